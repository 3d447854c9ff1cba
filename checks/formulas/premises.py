"""Which hypotheses are in force at a claim, and which constants are said to exist."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from checks.formulas.lexer import Name, Tokens, Unreadable, bare, names, parts
from checks.formulas.meaning import STATE, Meaning, Reader, Symbol, has_remainder
from checks.formulas.parser import Chain, parse
from checks.formulas.ranges import as_range, is_region, pieces, subjects
from checks.formulas.scope import ANEW, ASSUMED, Custom, Item, Passage, Scope, defined_by
from checks.formulas.sentences import Clause, Role
from checks.formulas.text import RESULTS, Text
from theory.logic import terms as tm
from theory.logic.statements import (
    Constant,
    Hypothesis,
    Kind,
    Relation,
    at_most,
    equal,
    holds,
    integrable,
    less,
)
from theory.logic.terms import OMEGA, Atom, Sort, Term, norm, symbol

_LASTING = (Role.LET, Role.GIVEN, Role.BOUND, Role.CITES, Role.IS, Role.EXISTS, Role.DOUBT, Role.UNREAD)


def relation_of(sign: str, left: Term, right: Term) -> Relation:
    if has_remainder(left - right):
        raise Unreadable("we read a remainder only in an equation that is claimed")
    if sign == "≠":
        return less(0, norm(left - right))
    if sign in ("=", ":="):
        (left - right).sort  # noqa: B018 - it raises if the sides are of different sorts
        return equal(left, right)
    return (
        {"≤": at_most, "<": less}[sign](left, right)
        if sign in "≤<"
        else relation_of("≤<"["≥>".index(sign)], right, left)
    )


def finite_means(reader: Reader) -> list[Relation]:
    def sized(t: Term) -> Term:
        return tm.product(map(norm, t.atom.args)) if t.atom and t.atom.op == tm.OUTER else t

    means = (mean for mean in dict.fromkeys(reader.means) if mean[0].free & mean[2].free and not has_remainder(mean[0]))
    return [integrable(sized(t), law, variable) for t, law, variable in means]


def _declared_by(piece: Tokens) -> list[Name]:
    return [new.head] if (new := defined_by(piece)) else [name for tokens in subjects(piece) for name in names(tokens)]


def _ranged(clause: Clause) -> set[Tokens]:
    return {*subjects(clause.tokens)}


def _caps(clause: Clause) -> bool:
    """Such as t ≤ 1, which keeps what was said of t before."""
    return all((found := as_range(piece)) and found.is_upper_bound for piece in pieces(clause.tokens))


def _as_assumed(clauses: Sequence[Clause]) -> list[Clause]:
    """What a block says is so, as hypotheses. Its constants become parameters, so they must come first."""
    for i, clause in enumerate(clauses):
        ranged = any(c.role in (Role.EVERY, Role.BOUND) and c.sentence == clause.sentence for c in clauses[:i])
        points = (
            any((r := as_range(piece)) and r.symbol == Symbol(Sort.VECTOR) for piece in pieces(clause.tokens))
            if clause.role is Role.EXISTS
            else False
        )
        if points or (clause.role is Role.EXISTS and ranged) or clause.tokens[:1] in (("small",), ("large",)):
            raise Unreadable("we do not read a hypothesis with those quantifiers")
    roles = {Role.CLAIM: Role.GIVEN, Role.EXISTS: Role.LET, Role.EVERY: Role.BOUND, Role.IF: Role.BOUND}
    return [replace(c, role=roles.get(c.role, c.role)) for c in clauses]


class Premises:
    def __init__(self, text: Text, passage: Passage, claim: Clause, option: Clause | None, *, lenient: bool) -> None:
        """Where the text allows two readings, the strict one claims more and the lenient one less."""
        self.lenient = lenient
        self.text, self.passage, self.claim, self.option = text, passage, claim, option
        position = next(
            (
                i
                for i, p in enumerate(text.passages)
                if p.name == passage.name and (p.kind != "section" or p is passage)
            ),
            len(text.passages),
        )
        self.scope = Scope(
            text.notation,
            [pair for i, pair in text.standing if i < position],
            [pair for i, pair in text.standing if i > position],
        )
        self.own: dict[str, Meaning] = {}  # the constants that are said to exist
        self.constants: dict[Atom, Constant] = {}
        self.hypotheses: list[Hypothesis] = []
        self.conclusions: list[Relation] = []
        self.limits: list[Atom] = []
        self.tending: list[tuple[Atom, int]] = []  # up or down
        self.clauses = self._in_force()
        self.before = text.passages[:position]

    def _in_force(self) -> list[Clause]:
        """A later sentence counts if it claims nothing, as "Here t > 0" does."""
        every, claim = self.passage.clauses, self.claim
        claiming = {c.sentence for c in every if c.role is Role.CLAIM}
        assuming = {c.sentence for c in every if c.role in (Role.LET, Role.GIVEN)}
        others = {c.sentence for c in every if c.role is Role.INSTEAD and c != self.option}
        here = [c for c in (*every, *self._beside(claim)) if c.sentence == claim.sentence]
        again = {name for c in here if c.role in (Role.EVERY, Role.LET) for name in subjects(c.tokens)}
        if claim.tokens[:3] == (r"\sup", "_", "{"):
            again |= {*subjects(parse(pieces(claim.tokens)[0]).sides[0].children[0])}
        mentioned = {name.key for name in names(claim.tokens)}
        for c in reversed(every) if self.passage.kind == "proof" else ():  # and what those names are defined by
            if c.role is Role.LET and "=" in c.tokens and {n.key for n in [*names(c.tokens)][:1]} & mentioned:
                mentioned |= {name.key for name in names(c.tokens)}

        anew = {name for c in here if c.role is Role.EVERY and not _caps(c) for name in subjects(c.tokens)}
        everywhere = ("x",) in anew and any(claim.sentence > n for n in claiming)
        anew &= {name for c in every if c.role is Role.LET and c.sentence < claim.sentence for name in _ranged(c)}

        def may_have_ended(c: Clause) -> bool:
            """As "let t ≥ 1" has after "let t ≤ 1" or "for all t", and "for t ≥ 1" where t has another range too."""
            rivals = (d for d in every if d.sentence != c.sentence and d.sentence < claim.sentence + (d.role is c.role))
            if c.role is Role.EVERY:
                return any(d.role in (Role.EVERY, Role.LET) and _ranged(c) & _ranged(d) for d in rivals)
            if everywhere and is_region(c.tokens):
                return True
            return bool({*names(c.tokens)} & {*map(bare, anew)}) or any(
                d.role is c.role
                and (_ranged(c) & _ranged(d) or (c.role is Role.GIVEN and {*names(c.tokens)} & {*names(d.tokens)}))
                and any(c.sentence <= n < d.sentence for n in claiming)
                for d in rivals
            )

        def is_of_another_part(c: Clause) -> bool:
            """A condition that leads to an earlier claim, where this claim does not go on from that one."""
            first = min(n for n in (*claiming, claim.sentence) if n >= c.sentence)
            starts = [d.sentence for d in every if d.tokens == (ANEW,) and first < d.sentence <= claim.sentence]
            if c.role is Role.CITES:
                is_condition = any(d.role is c.role and d.sentence in starts for d in every)
            else:
                is_condition = c.role is Role.GIVEN or any(_ranged(c) & _ranged(d) for d in every[: every.index(c)])
            return c.role is not Role.EVERY and is_condition and bool(starts)

        def may_last(c: Clause) -> bool:
            """An earlier claim's condition, unless this one has its own on the same names."""
            own = [d for d in here if d.role in (Role.IF, Role.EVERY) and not _caps(d)]
            return not any({*names(c.tokens)} == {*names(d.tokens)} or _ranged(c) & _ranged(d) for d in own)

        def counts(c: Clause) -> bool:
            if c.sentence > claim.sentence:
                return c.tokens[0] == "assumes" if c.role is Role.UNREAD else c.sentence > max(claiming)
            if c.sentence == claim.sentence:
                return True
            if c.role is Role.IS and c.tokens[0] not in ("uniform", "only", "depends", "finite"):
                return c.tokens[1:] not in again and (c.tokens[0] == "small" or c.sentence not in claiming - assuming)
            lapses = c.role in (Role.EVERY, Role.LET, Role.GIVEN, Role.CITES) and not self.lenient
            if lapses and ((c.role is not Role.CITES and may_have_ended(c)) or is_of_another_part(c)):
                return False
            if (
                c.role in (Role.IF, Role.EVERY)
                and self.lenient
                and {n.key for n in names(c.tokens)} & mentioned
                and may_last(c)
            ):
                return True
            if c.role is not Role.EVERY:
                return c.role in _LASTING
            own = subjects(c.tokens)
            keys = {n.key for s in own for n in names(s)}
            return bool(own) and not again & {*own} and (self._is_customary(own) or bool(mentioned & keys))

        found = [c for c in every if c.role is not Role.CLAIM and c.sentence not in others and counts(c)]
        return [*found, *self._beside(claim)]

    def _beside(self, claim: Clause) -> list[Clause]:
        """The pieces after a claim's first that are no claims: where it holds, and what its names mean."""
        own = (
            c
            for c in self.passage.clauses
            if c.role is Role.LET or (c.role is Role.EVERY and c.sentence == claim.sentence)
        )
        declared = [name for c in own for piece in pieces(c.tokens) for name in _declared_by(piece)]
        if self.passage.kind == "proof":  # which does not choose the paper's parameters
            declared += [n for n in names(claim.tokens) if self.text.notation.get(n.key, Custom()).structural]
        found = []
        for piece in pieces(claim.tokens)[1:]:
            new, is_range = defined_by(piece), as_range(piece)
            if (
                is_range
                and not self.lenient
                and is_range.relations
                and r"\in" not in piece
                and {*_declared_by(piece)} & {*declared}
            ):
                continue  # it may be one more claim about a variable that has its range
            custom = self.text.notation.get(new.head.key, Custom()) if new else None
            defines = (
                new
                and custom
                and custom.meaning is None
                and (":=" in piece or new.parameters)
                and new.head not in declared
            )
            role = Role.EVERY if is_range else Role.IF if is_region(piece) else Role.LET if defines else None
            found += [Clause(role, piece, claim.sentence, claim.display)] if role else []
        return found

    def _is_customary(self, own: Sequence[Tokens]) -> bool:
        return all(name.key in self.text.notation for tokens in own for name in names(tokens))

    def _cite(self, clauses: Sequence[Clause], found: dict[str, tuple[Passage, list[Clause]]]) -> None:
        for label in (label for c in clauses if c.role is Role.CITES for label in self.text.cited(c.tokens)):
            _, passage = self.text.at(label)
            if (
                label in found
                or (self.option and label in self.option.tokens)
                or passage.name == label == self.passage.name
            ):
                continue
            own = [c for c in passage.clauses if c.display == label]
            if own:  # a display, with what its sentence introduces
                own = [
                    c
                    for c in passage.clauses
                    if c.sentence == own[0].sentence and (c in own or c.role in (Role.EXISTS, Role.EVERY, Role.BOUND))
                ]
            elif passage.kind in RESULTS:  # its hypotheses, and the ranges of its parameters
                first = min((c.sentence for c in passage.clauses if c.role is Role.CLAIM), default=len(passage.clauses))
                others = {c.sentence for c in passage.clauses if c.role is Role.INSTEAD}
                own = [
                    c
                    for c in passage.clauses
                    if c.sentence <= first
                    and c.sentence not in others
                    and c.role in _LASTING
                    and c.role is not Role.EXISTS
                    and c.tokens[0] not in ("uniform", "only", "depends", "small")
                ]
                own += [
                    replace(c, role=Role.LET)
                    for c in passage.clauses
                    if c.role is Role.EVERY and c.sentence <= first and self._is_structural(c)
                ]
            else:
                own = list(passage.clauses)
            found[label] = passage, _as_assumed(own)
            self._cite(own, found)

    def _is_structural(self, clause: Clause) -> bool:
        own = [name for tokens in subjects(clause.tokens) for name in names(tokens)]
        return bool(own) and all(self.text.notation.get(name.key, Custom()).structural for name in own)

    def _assume(self) -> None:
        scope, cited = self.scope, dict[str, tuple[Passage, list[Clause]]]()
        self._cite(self.clauses, cited)
        own = (
            name
            for c in self.clauses
            if c.role is Role.EVERY
            for tokens in subjects(c.tokens)
            for name in names(tokens)
        )
        ranging = {name.key for name in own} - self.text.notation.keys()
        roles = [c.role for c in self.clauses]
        later = self.clauses[roles.index(Role.CITES) :] if cited else []
        again = {bare(n) for c in later if c.role is Role.EVERY and self._is_structural(c) for n in _ranged(c)}
        for name in again & {n for _, own in cited.values() for c in own for n in names(c.tokens)} - {Name("q")}:
            raise Unreadable(f"it ranges over {name}, which its hypotheses have fixed")
        for label, (passage, clauses) in sorted(cited.items(), key=lambda item: self.text.at(item[0])[0]):
            new = [
                name
                for c in clauses
                if c.role is Role.LET and passage.kind == "assumption"
                for tokens in subjects(c.tokens)
                for name in names(tokens)
            ]
            # A letter may be used again for something else.
            primed: dict[str, Meaning] = {
                n.key: symbol(f"{n.key}′")
                for n in new
                if n.key in scope.introduced | ranging and label == passage.name and n.key not in ("A", "H")
            }
            scope.fixed |= {a for meaning in primed.values() if isinstance(meaning, Term) for a in meaning.free}
            scope.assume(passage, clauses, own=primed)
            scope.used.append(passage)
        for clause in (c for c in self.clauses if c.role is Role.EXISTS):
            for piece in pieces(clause.tokens):
                if not (found := as_range(piece)) or (found.symbol and found.symbol != type(found.symbol)()):
                    raise Unreadable("only numbers can be said to exist")
                for tokens, name in ((tokens, next(names(tokens))) for tokens in found.subjects):
                    if self._trails(clause) and name.key in scope.introduced | self._let | self.text.notation.keys():
                        raise Unreadable(f"it is ambiguous whether that {name} is a new one")
                    usual = {(*tokens, ">", "0"), (*tokens, "<", r"\infty"), ("0", "<", *tokens)}
                    positive = (
                        {r for r in found.relations if name in names(r)} <= usual
                        and ("0" in piece or name.stem in "CcKm")
                        and r"\in" not in piece
                    )
                    sign = Kind.POSITIVE if positive else None
                    self.own[name.key] = self._constant(name, either_way=">" in piece, sign=sign)
        if any(c.role is Role.DOUBT and "exists" in c.tokens for c in self.clauses):
            raise Unreadable("we do not read what is said of a constant")
        scope.assume(self.passage, self.clauses, own=self.own)

    def _trails(self, clause: Clause) -> bool:
        """Whether it stands after the claim in its sentence."""
        return (
            clause.sentence == self.claim.sentence
            and clause in self.passage.clauses[self.passage.clauses.index(self.claim) :]
        )

    def _doubt_running_text(self) -> None:
        if any(p not in self.scope.used and c.tokens == (ASSUMED,) for p in self.before for c in p.clauses):
            self.scope.doubts.append("what the running text assumes")

    def _finite_means(self, reader: Reader) -> list[Relation]:
        """In "let X ≥ 0 with E X = 1" the X is random, though no word says so."""
        for t, _, variable in reader.means:
            own = {a.op for a in t.free} & self.scope.introduced - {STATE.key}
            plain = {key for key in own if not (c := self.text.notation.get(key, Custom())).structural and not c.small}
            if variable == OMEGA and not t.free & OMEGA.free and plain and not reader.laws:
                raise Unreadable(f"it takes the mean of {min(plain)}, which is not said to be random")
        return finite_means(reader)

    def _constant(
        self, name: Name, *, either_way: bool = False, stage: int = 0, sign: Kind | None = Kind.POSITIVE
    ) -> Term:
        key, taken = name.key, {a.op for a in (*self.constants, *self.scope.fixed)} | self.scope.introduced
        while key in taken:
            key += "′"
        found = symbol(key)
        large = name.stem[0].isupper()
        self.constants[found.atoms[0]] = Constant(found.atoms[0], large, either_way or not large, stage, sign)
        return found

    def _read_hypotheses(self) -> None:
        """Reading one may call for more of the standing text."""
        self.scope.generic = self.scope.parameter
        while self.scope.items:
            self.hypotheses += self._hypotheses(self.scope.items.pop(0))

    def _hypotheses(self, item: Item) -> Iterator[Hypothesis]:
        ranges = [as_range(piece) for piece in item.bound]
        if any(found and found.limit for found in ranges):
            raise Unreadable("we do not read a hypothesis that holds only near a limit")
        bound = {
            name.key: self._variable(name, found.symbol.sort if found.symbol else None)
            for found in ranges
            if found
            for name in map(bare, found.subjects)
            if name
        }
        own = {**item.own, **{key: t for key, t in bound.items() if key != "η"}}
        for name in names(item.tokens):  # C_j for all j is a function of j
            indices = [bound[index.key] for index in names(name.index) if index.key in bound]
            if indices and name.stem in "CcKs" and name.key not in self.scope.meanings:
                own[name.key] = symbol(name.stem + "_", *indices)
                yield Hypothesis(less(0, own[name.key]), frozenset().union(*(t.free for t in indices)))  # type: ignore[arg-type]
        reader = self.scope.reader(own)
        pairs = zip(item.bound, ranges, strict=True)
        conditions = [
            r
            for piece, found in pairs
            for tokens in (found.relations if found else [piece])
            for r in self._links(self.scope.reader(own), tokens)
        ]
        relations = self._property(reader, item) if item.word else self._links(reader, item.tokens)
        if any(
            r.is_inequality and c > 0 and a.op == tm.MEAN for r in relations for m, c in r.term.items() for a, _ in m
        ):
            raise Unreadable("a lower bound on a mean does not say that it is finite")
        for relation in (*relations, *self._finite_means(reader)):
            every = {a for t in bound.values() for a in t.free} | OMEGA.free
            applied = {
                arg.atom
                for t in relation.args
                for a in tm.within(t)
                if a.args and not tm.is_operation(a)
                for arg in a.args
            }
            if (
                item.everywhere
                and (self.lenient or not item.at_a_point)
                and (STATE.key not in self._let or item.source != self.passage.heading)
                and (x := symbol(STATE.key, sort=Sort.VECTOR).atoms[0]) in applied
            ):
                every.add(x)
            linked = [c for c in conditions if c.free & every & relation.free or not c.free & every]
            linked = [
                c for c in conditions if c in linked or c.free & every & frozenset().union(*(d.free for d in linked))
            ]
            free = relation.free.union(*(c.free for c in linked))
            yield Hypothesis(relation, frozenset(every & free), tuple(linked), item.source, item.origin)

    @property
    def _let(self) -> set[str]:
        return {
            name.key
            for c in self.clauses
            if c.role is Role.LET
            for tokens in subjects(c.tokens)
            for name in names(tokens)
        }

    def _variable(self, name: Name, sort: Sort | None) -> Term:
        usual = self.text.notation.get(name.key, Custom()).meaning
        return symbol(name.key, sort=sort or getattr(usual, "sort", Sort.NUMBER))

    def _links(self, reader: Reader, tokens: Tokens) -> list[Relation]:
        chain = parse(tokens)
        if not chain.relations:
            raise Unreadable("a part of it asserts nothing")
        if chain.sides[-1].rule == "infinity" and chain.relations[-1] == "<":
            chain = Chain(chain.sides[:-1], chain.relations[:-1])
        sides = [reader.term(side) for side in chain.sides]
        return [relation_of(sign, *pair) for sign, pair in zip(chain.relations, pairwise(sides), strict=True)]

    def _property(self, reader: Reader, item: Item) -> list[Relation]:
        x = symbol(STATE.key, sort=Sort.VECTOR)
        if item.word == "invariant":
            law, kernel = parts(item.tokens)
            return [holds(Kind.INVARIANT, self._law(reader, law), reader.kernel(kernel))]
        if item.word == "Gibbs":
            law, slope = parts(item.tokens)
            return [holds(Kind.GIBBS, self._law(reader, law), tm.bind(x, reader.read(slope)))]
        t = reader.read(item.tokens) if item.tokens else item.own[""]
        assert isinstance(t, Term)
        if item.word in ("positive", "nonnegative"):
            return [(less if item.word == "positive" else at_most)(0, t)]
        return [
            holds(Kind.CONTINUOUS, tm.bind(x, t))
            if item.word == "continuous"
            else holds(Kind.NORMAL, tm.bind(OMEGA, t))
        ]

    def _law(self, reader: Reader, tokens: Tokens) -> Term:
        found = (name := bare(tokens)) and reader.meaning(name)
        if not isinstance(found, Term) or found.sort is not Sort.LAW:
            raise Unreadable("that is no law")
        return found
