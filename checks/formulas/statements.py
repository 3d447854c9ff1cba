"""From a claim to a statement: its conclusions, its remainders, and what its constants may depend on."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import product

from checks.formulas.lexer import Name, Tokens, Unreadable, names
from checks.formulas.meaning import BIG_O, LITTLE_O, STATE, FiniteLaw, Meaning, Symbol, has_remainder
from checks.formulas.parser import Chain, Node, parse
from checks.formulas.premises import Premises, relation_of
from checks.formulas.ranges import as_range, pieces, subjects
from checks.formulas.scope import GENERIC, REUSED, Custom, Passage
from checks.formulas.sentences import Clause, Role
from checks.formulas.text import Text
from theory.logic import terms as tm
from theory.logic.facts import DIMENSION
from theory.logic.search.constants import is_pushed_up, role_of
from theory.logic.search.context import LARGE, SMALL
from theory.logic.statements import (
    Constant,
    Hypothesis,
    Kind,
    Relation,
    Statement,
    at_most,
    equal,
    holds,
    less,
)
from theory.logic.terms import OMEGA, Atom, Sort, Term, norm, symbol


@dataclass(frozen=True)
class Reading:
    """A proof must be of the strict statement, and a witness must be against the lenient one."""

    strict: Statement
    lenient: Callable[[], Statement]  # it raises `Unreadable` if no witness would count
    displays: frozenset[str]  # whose definitions it uses


def _built(builder: "_Builder") -> Statement:
    try:
        found = builder.statement()
    except tm.IllSorted as why:
        raise Unreadable(str(why)) from None
    except RecursionError:
        raise Unreadable("it is nested too deeply") from None
    if builder.lenient and builder.scope.doubts:
        raise Unreadable(f"we cannot tell whether a model meets '{builder.scope.doubts[0]}'")
    return found


def readings_of(text: Text, passage: Passage, claim: Clause) -> Iterator[Reading]:
    """One for each choice of hypotheses that the passage offers."""
    for option in (None, *(c for c in passage.clauses if c.role is Role.INSTEAD and c.sentence < claim.sentence)):
        strict, lenient = (_Builder(text, passage, claim, option, lenient=flag) for flag in (False, True))
        yield Reading(_built(strict), partial(_built, lenient), frozenset(strict.scope.displays))


def statements_of(text: Text, passage: Passage, claim: Clause) -> list[Statement]:
    return [reading.strict for reading in readings_of(text, passage, claim)]


def _names_in(node: Node) -> list[Name]:
    return [part.children[0] for part in node.nodes if part.rule == "name"]


def _defined(sides: Sequence[Term]) -> Iterator[Relation]:
    """Outside its means, it takes no root of a negative number and does not divide by zero."""
    for a in dict.fromkeys(a for side in sides for a in side.atoms if a.op == tm.POWER):
        base, n = a.args[0], a.args[1].number
        yield from [at_most(0, base)] * (n is None or n.denominator > 1)
        yield from [less(0, norm(base))] * ((n or 0) < 0)


def _bounded(given: Hypothesis) -> tuple[Atom, bool, Fraction] | None:
    """The variable that it bounds by a number, whether from below, and that number."""
    t = given.relation.term
    if not given.relation.is_inequality or len(t.atoms) != 1 or t.atoms[0].args:
        return None
    slope = dict(t.items()).get(((t.atoms[0], 1),))
    return (t.atoms[0], slope > 0, Fraction(-dict(t.items()).get((), 0)) / slope) if slope else None


def _given_constants(statement: Statement, said: Container[Atom], *, lenient: bool) -> Statement:
    """In a proof, a C on the smaller side or a c on the larger one may come from an earlier line, and not be chosen."""
    if lenient:
        return replace(statement, constants=tuple(replace(c, either_way=True) for c in statement.constants))
    kept, given = [], []
    for constant in statement.constants:
        ways = {is_pushed_up(statement, replace(constant, large=large, either_way=True)) for large in (True, False)}
        if (
            ways == {not constant.large}
            and constant.variable not in said
            and role_of(statement, constant) in (SMALL, LARGE)
        ):
            given.append(Hypothesis(less(0, constant.variable.term)))
        else:
            kept.append(constant if constant.variable in said else replace(constant, either_way=False))
    return replace(statement, constants=tuple(kept), hypotheses=(*statement.hypotheses, *given))


class _Builder(Premises):
    def _claim(self, piece: Tokens) -> None:
        reader = self.scope.reader(self.own)
        if piece[0] == r"\exists":
            self.conclusions.append(holds(Kind.HAS_INVARIANT_LAW, reader.kernel(piece[1:])))
            return
        chain = parse(piece)
        if not chain.relations:
            raise Unreadable("a part of it asserts nothing")
        keys = {name.key for name in names(piece)}
        for key in keys & {getattr(self.text.notation.get(key, Custom()).meaning, "atom", "") for key in keys}:
            raise Unreadable(f"we do not tell one draw of {key} from another")
        sides: list[Term] = []
        current, seen = dict(self.own), set[Atom]()
        for stage, (node, sign) in enumerate(zip(chain.sides, ("=", *chain.relations), strict=True)):
            if node.rule == "supremum":
                chain, node = self._supremum(chain, stage), node.children[1]
            if node.rule == "infinity" and stage == len(chain.relations) and sign == "<":
                sides += [self._constant(Name("C"), stage=stage)] if chain.sides[0].rule == "supremum" else []
                continue
            if len(chain.sides) > 2 and sign in "≤<≥>":  # a generic constant may grow along a chain
                grown = {
                    key: t
                    for key, t in current.items()
                    if isinstance(t, Term)
                    and t.free & seen
                    and key[0] in "CcK"
                    and (
                        self.lenient or self.passage.kind == "proof" or key not in self._named(self._here, Role.EXISTS)
                    )
                }
                current |= {key: self._constant(Name(key), stage=stage) for key in grown}
            for name in (n for n in _names_in(node) if self._is_reused(n) and n.key not in current):
                current[name.key] = self._constant(name, stage=stage)
            self.scope.generic = partial(self._generic, current=current, stage=stage)
            sides.append(replace(reader, outer=current).term(node))
            for a in (sides[-1].free - seen) & self.constants.keys():  # it may depend on those to its left
                self.constants[a] = replace(
                    self.constants[a], stage=stage if len(chain.sides) > 2 else self.constants[a].stage
                )
            seen |= sides[-1].free
        self.own |= {key: t for key, t in current.items() if key not in self.own}
        self.conclusions += self._asserted(sides, chain.relations[: len(sides) - 1])
        self.conclusions += () if self.lenient else _defined(sides)
        finite = self._finite_means(reader)
        if any(c.role is Role.IS and c.tokens == ("finite",) for c in self.clauses):
            x = symbol(STATE.key, sort=Sort.VECTOR).free
            self.hypotheses += [Hypothesis(r, r.free & x, source=self.passage.heading) for r in finite]
        else:
            self.conclusions += finite

    def _supremum(self, chain: Chain, stage: int) -> Chain:
        """A bound on it is one for each value of its variable."""
        over, bound = chain.sides[stage].children[0], chain.sides[-1].rule == "infinity"
        if stage or not (chain.relations[0] == "≤" or (bound and chain.relations == ("<",))):
            raise Unreadable("we bound a supremum only from above, and not strictly")
        own = {name.key for tokens in subjects(over) for name in names(tokens)}
        beside = {n.key for side in chain.sides[1:] for name in _names_in(side) for n in (name, *names(name.index))}
        if not own or own & (beside | self._named(self._here, Role.EVERY) | self._named(self.clauses, Role.LET)):
            raise Unreadable("the variable of a supremum stands outside it too")
        self.clauses += [Clause(Role.IS, ("bound",), self.claim.sentence)] * bound
        self.clauses += [
            Clause(Role.EVERY, over, self.claim.sentence),
            Clause(Role.IS, ("uniform", *(t for s in subjects(over) for t in (*s, ","))), 0),
        ]
        self.scope.assume(self.passage, self.clauses[-2:-1], own=self.own)
        return replace(chain, relations=("≤", *chain.relations[1:]))

    @property
    def _here(self) -> list[Clause]:
        return [clause for clause in self.clauses if clause.sentence == self.claim.sentence]

    def _named(self, clauses: Sequence[Clause], *roles: Role) -> set[str]:
        return {name.key for c in clauses if c.role in roles for tokens in subjects(c.tokens) for name in names(tokens)}

    def _said(self, word: str) -> set[str]:
        return {n.key for c in self.clauses if c.role is Role.IS and c.tokens[0] == word for n in names(c.tokens[1:])}

    def _is_reused(self, name: Name) -> bool:
        """A C may have grown, even if a hypothesis has one of that name. Strictly, a C_A is that hypothesis's."""
        named = symbol(name.key).free <= self.scope.fixed or isinstance(self.scope.meanings.get(name.key), Symbol)
        free = name.stem == "C" and name.key not in self._named(self.clauses, Role.EVERY, Role.LET)
        generic = not name.index or name.key in self._said(REUSED)
        return (self.lenient or (self.passage.kind == "proof" and generic)) and named and free

    def _generic(self, name: Name, current: dict[str, Meaning], stage: int) -> Term:
        if name.key not in current and symbol(name.key).free <= self.scope.fixed:  # a hypothesis has named it
            return symbol(name.key)
        if {"η", "x"} & {index.key for index in names(name.index)}:
            raise Unreadable(f"{name.key} is a function, and no constant")
        found = current.get(name.key) or current.setdefault(name.key, self._constant(name, stage=stage))
        assert isinstance(found, Term)
        return found

    def _asserted(self, sides: Sequence[Term], signs: Sequence[str]) -> Iterator[Relation]:
        """With remainders, each side is held against the first: O(·) is an upper bound, so two never cancel."""
        for i, sign in enumerate(signs):
            if not any(map(has_remainder, sides[: i + 2])):
                yield relation_of(sign, sides[i], sides[i + 1])
                continue
            if {*signs[: i + 1]} != {"="}:
                raise Unreadable("we read a remainder only in an equation")
            gap, bound = tm.ZERO, tm.ZERO
            for side, way in ((sides[0], 1), (sides[i + 1], -1)):
                for scale, rest in tm.split(side, lambda a: has_remainder(a.term)):
                    if rest == tm.ONE:
                        gap += scale * way
                    elif rest.atom and rest.atom.op in (BIG_O, LITTLE_O) and not has_remainder(rest.atom.args[0]):
                        bound += self._remainder(rest.atom, scale)
                    else:
                        raise Unreadable("a remainder stands inside another term")
            only = all(has_remainder(part) for part in sides[i + 1] - sides[i]) and has_remainder(sides[i])
            if (only or has_remainder(sides[0])) and has_remainder(sides[i + 1]):
                raise Unreadable("it is ambiguous what an equation between two remainders asserts")
            yield at_most(norm(gap), bound)

    def _remainder(self, a: Atom, scale: Term) -> Term:
        size = norm(scale) * norm(a.args[0])
        earlier = self._stated_limits(self.clauses)
        variables = sorted(size.free, key=lambda v: v.op)
        usual = {
            v: earlier.get(v, (r"\downarrow", "0"))
            for v in variables
            if v in earlier or self.text.notation.get(v.op, Custom()).small
        }
        if not (limits := self._stated_limits(self._here) or usual or earlier):
            raise Unreadable("it does not say in which limit the remainder is taken")
        moving = frozenset().union(*(v.free for v in limits))
        if any(part.atoms and not part.free & moving for part in scale * a.args[0]):
            raise Unreadable("a remainder is in another variable than the limit")
        self._in_limits(limits if self.lenient else {**usual, **limits})
        if a.op == BIG_O:
            return size * self._constant(Name("C"))
        margin = symbol("δ′")
        self.scope.fixed |= margin.free
        self.hypotheses.append(Hypothesis(less(0, margin)))
        return size * margin

    def _stated_limits(self, clauses: Sequence[Clause]) -> dict[Atom, Tokens]:
        ranges = (
            as_range(piece)
            for c in clauses
            if c.role in (Role.EVERY, Role.LET, Role.GIVEN, Role.IF)
            for piece in pieces(c.tokens)
        )
        return {
            self._variable_of(name): found.limit for found in ranges if found and found.limit for name in found.subjects
        }

    def _variable_of(self, tokens: Tokens) -> Atom:
        if (found := self.scope.reader(self.own).read(tokens).atom) is None or (found.args and found.op != tm.NORM):
            raise Unreadable("only a variable can tend to a limit")
        return found

    def _in_limits(self, limits: Mapping[Atom, Tokens]) -> None:
        for variable in limits.keys() - {*self.limits}:
            self._tends(variable, limits[variable])
            self.limits += sorted(variable.free, key=lambda v: v.op)

    def _tends(self, variable: Atom, limit: Tokens) -> None:
        t, edge = variable.term, self._constant(Name(f"{'R' if variable.args else variable.op}₀"))
        near = {
            (r"\downarrow", "0"): (less(0, t), at_most(t, edge)),
            (r"\to", "0"): (less(0, norm(t)), at_most(norm(t), edge)),
            (r"\to", r"\infty"): (at_most(edge, t),),
        }
        if limit not in near:
            raise Unreadable("we read limits at 0 and at infinity only")
        self.hypotheses += map(Hypothesis, near[limit])
        self.tending.append((variable, 1 if limit[1] == r"\infty" else -1))

    def _varying(self, free: frozenset[Atom]) -> frozenset[Atom]:
        """Constants may depend on structural parameters, and on what is fixed before they are said to exist."""
        clauses, key = self.clauses, {a: "d" if a.term == DIMENSION else a.op for a in free | DIMENSION.free}
        mentioned = [name for name in names(self.claim.tokens) if name.stem != "η"]
        uniform = self._said("uniform") | self._said("small") | self._said("large")
        ranging = self._named(clauses, Role.EVERY)
        fixed = {k for a, k in key.items() if self.text.notation.get(k, Custom()).structural or a in self.scope.fixed}
        numbers = {k for a, k in key.items() if a.sort is Sort.NUMBER and (self.lenient or self._is_parameter(a))}
        fixed |= numbers & self.scope.introduced - ranging
        # A threshold or an unnamed bound may be meant to depend on what was fixed before it.
        marks = [
            i
            for i, c in enumerate(clauses)
            if self.lenient and c.role is Role.IS and c.tokens[0] in ("small", "large", "bound")
        ]
        marks = (
            marks
            if all(a.op[-1] in "₀0" or any(c.tokens == ("bound",) for c in clauses) for a in self.constants)
            else []
        )
        said = [
            i
            for i, c in enumerate(clauses)
            if c.role is Role.EXISTS and (c in self._here or self._named([c], c.role) & {n.key for n in mentioned})
        ]
        if said and self._named(clauses[said[0] : said[-1]], Role.EVERY) and clauses[said[0]] in self._here:
            raise Unreadable("we do not read quantifiers that alternate twice")
        depends = self._said("depends") | (self._said("fixed") if self.lenient else set())
        trails, stepsize = bool(said) and self._trails(clauses[said[0]]), {"η"} - depends
        for first in () if trails and not self.lenient else (said or marks)[:1]:
            fixed |= (before := self._named(clauses[:first], Role.EVERY, Role.LET, Role.GIVEN, Role.IF))
            fixed -= self._named(clauses[first:], Role.EVERY)
            fixed -= self._named(clauses[first:], Role.IF) - before - {*self.text.notation}
            if trails:  # it is then no function of a point, or of the only variable
                fixed -= {k for a, k in key.items() if a.sort is Sort.VECTOR} or (
                    ranging if len(ranging) == 1 else set()
                )
            if self.lenient and said and not trails:
                stepsize -= self._named([c for c in clauses[:first] if c in self._here], Role.EVERY)
        indices = [
            {i.key for i in names(n.index)} for n in mentioned if GENERIC.fullmatch(n.key) and self._is_constant(n)
        ]
        if not self.lenient and any(own & ranging - fixed != indices[0] & ranging - fixed for own in indices):
            raise Unreadable("its constants depend on different variables")
        fixed = self._said("only") or (fixed | depends).union(*indices) - uniform - stepsize.difference(*indices)
        functions = {
            a.op.lstrip("∇")
            for c in self.conclusions
            for t in c.args
            for a in tm.within(t)
            if a.args and not tm.is_operation(a)
        }
        if not self.lenient and (
            (functions and self._said("only")) or self._said("uniform") - {*key.values()} - {"x", "η"}
        ):
            raise Unreadable("we cannot keep a constant from depending on a function or a law")
        # O(·) is taken at each value of the other variables, unless it is said to be uniform.
        if self.limits and not self.own:
            fixed = {*key.values()} - uniform - {a.op for a in self.limits}
        return frozenset({*self.limits, *(a for a, k in key.items() if k not in fixed and a not in self.constants)})

    def _is_parameter(self, a: Atom) -> bool:
        """An exponent, or a number in a hypothesis on a function. The t of "let t ≥ 0" is just a variable."""
        relations = [*self.conclusions, *(h.relation for h in self.hypotheses)]
        powers = (b for r in relations for t in r.args for b in tm.within(t) if b.op == tm.POWER)
        return any(a in b.args[1].free for b in powers) or any(
            a in h.free and (h.every or h.source != self.passage.heading) for h in self.hypotheses
        )

    def _is_constant(self, name: Name) -> bool:
        found = self.own.get(name.key)
        return isinstance(found, Term) and found.atom in self.constants

    def statement(self) -> Statement:
        self._assume()
        said = set(self.constants)
        if (
            self.claim.tokens[0] == r"\sup"
            and (side := parse(pieces(self.claim.tokens)[0]).sides[0]).rule == "supremum"
        ):
            # Its range comes first, or the standing text would narrow it.
            self.scope.assume(self.passage, [Clause(Role.EVERY, side.children[0], self.claim.sentence)], own=self.own)
        self._read_hypotheses()
        # Claims about one constant that is said to exist are one claim.
        shared = any(c.role is Role.EXISTS for c in self._here) and self.passage.kind != "proof"
        before = self.passage.clauses[: self.passage.clauses.index(self.claim)] if shared else ()
        beside = [c.tokens for c in self._beside(self.claim)]
        for claim in (*(c for c in before if c.role is Role.CLAIM and c.sentence == self.claim.sentence), self.claim):
            for piece in (piece for piece in pieces(claim.tokens) if piece not in beside):
                self._claim(piece)
        self._in_limits(self._stated_limits(self._here))
        self._finish()
        self._doubt_running_text()
        statement = Statement(tuple(dict.fromkeys(self.hypotheses)), tuple(dict.fromkeys(self.conclusions)))
        used = tuple(c for a, c in self.constants.items() if a in statement.free)
        varying = self._varying(statement.free | OMEGA.free)
        for given in (h for h in statement.hypotheses if h.relation.is_inequality and h.free & self.constants.keys()):
            if not (given.free & varying or self.lenient):  # or else a constant could be chosen to empty the range
                varying |= given.free - self.constants.keys()
        for bound in (h.relation for h in statement.hypotheses if not h.free and h.relation.is_inequality):
            value = bound.term.number  # as θ ≤ 1 is after "for θ = 2"
            if value is not None and (value < 0 or (value == 0 and bound.kind is Kind.POSITIVE)):
                raise Unreadable("it gives a name a value outside its range")
        if not statement.conclusions:
            raise Unreadable("it asserts nothing")
        statement = replace(statement, constants=used, varying=varying)
        return _given_constants(statement, said, lenient=self.lenient) if self.passage.kind == "proof" else statement

    def _is_overruled(self, given: Hypothesis) -> bool:
        """A stated bound on a parameter may replace the usual one on that side, and does replace one that it denies."""
        usual = given.source.split(" ")[0] in ("", "Section", "Definition") and given.source != self.passage.heading
        if not usual or given.free & self.constants.keys() or not (bound := _bounded(given)):
            return False
        stated = [b for h in self.hypotheses if h.source == self.passage.heading and (b := _bounded(h))]
        a, below, end = bound
        if a.op in self._said("positive") | self._said("nonnegative") and not self.lenient:
            return True
        # "θ ≥ 1" beside the usual θ ≤ 1 would leave one value, which is not what it means.
        return any(
            not self.lenient if side == below else at <= end if below else at >= end for b, side, at in stated if b is a
        )

    def _finish(self) -> None:
        """The ranges of the constants, and what is said to be small or a law."""
        reader = self.scope.reader(self.own)
        for clause in self.clauses:
            if clause.role is Role.IS and clause.tokens[0] in ("small", "large"):
                limit = (r"\downarrow", "0") if clause.tokens[0] == "small" else (r"\to", r"\infty")
                self._tends(self._variable_of(clause.tokens[1:]), limit)
            for piece in pieces(clause.tokens) if clause.role is Role.EXISTS else ():
                self.conclusions += [
                    r for tokens in getattr(as_range(piece), "relations", ()) for r in self._links(reader, tokens)
                ]
        for law in (m for m in list(self.scope.meanings.values()) if isinstance(m, FiniteLaw)):
            chances = [reader.term(p) for _, p in law.outcomes]
            self.conclusions += [equal(tm.total(chances), 1), *(at_most(0, p) for p in chances)]
        self._read_hypotheses()
        # The paper's η₀ is as small as need be, unless the statement says what it is.
        for a in {
            a for h in self.hypotheses for a in h.free if a.op == "η_0" and a.op not in self.scope.introduced
        } - self.constants.keys():
            self.constants[a] = Constant(a, large=False)
            self.hypotheses = [h for h in self.hypotheses if h.free != {a}]
        self.hypotheses = [h for h in self.hypotheses if not self._is_overruled(h)]
        for (a, way), given in product(self.tending, self.hypotheses):
            slopes = dict(given.relation.term.items()) if given.relation.is_inequality and not given.every else {}
            if slopes.pop(((a, 1),), 0) * way < 0 and slopes:  # or else the claim would hold for want of values
                raise Unreadable("a variable may be bounded away from its limit")
        earlier = [
            c
            for c in self.passage.clauses
            if c.role is Role.CLAIM and c.tokens[0] == r"\exists" and c.sentence < self.claim.sentence
        ]
        self.conclusions += [holds(Kind.HAS_INVARIANT_LAW, reader.kernel(c.tokens[1:])) for c in earlier]
