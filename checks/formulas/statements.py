"""From a claim to a statement: its conclusions, its remainders, and what its constants may depend on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from checks.formulas.lexer import Name, Tokens, Unreadable, names
from checks.formulas.meaning import BIG_O, LITTLE_O, STATE, FiniteLaw, Meaning, has_remainder
from checks.formulas.parser import Chain, parse
from checks.formulas.premises import Premises, finite_means, relation_of
from checks.formulas.ranges import as_range, pieces, subjects
from checks.formulas.scope import Custom, Passage
from checks.formulas.sentences import Clause, Role
from checks.formulas.text import Text
from theory.logic import terms as tm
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


def statements_of(text: Text, passage: Passage, claim: Clause) -> list[Statement]:
    """One for each choice of hypotheses that the passage offers."""
    options = [None, *(c for c in passage.clauses if c.role is Role.INSTEAD and c.sentence < claim.sentence)]
    try:
        return [_Builder(text, passage, claim, option).statement() for option in options]
    except tm.IllSorted as why:
        raise Unreadable(str(why)) from None
    except RecursionError:
        raise Unreadable("it is nested too deeply") from None


class _Builder(Premises):
    def _claim(self, piece: Tokens) -> None:
        reader = self.scope.reader(self.own)
        if piece[0] == r"\exists":
            self.conclusions.append(holds(Kind.HAS_INVARIANT_LAW, reader.kernel(piece[1:])))
            return
        chain = parse(piece)
        if not chain.relations:
            raise Unreadable("a part of it asserts nothing")
        sides: list[Term] = []
        current, seen = dict(self.own), set[Atom]()
        for stage, (node, sign) in enumerate(zip(chain.sides, ("=", *chain.relations), strict=True)):
            if node.rule == "supremum":
                if stage or chain.relations[0] not in "≤<":
                    raise Unreadable("we bound a supremum only from above")
                self.scope.assume(self.passage, [Clause(Role.EVERY, node.children[0], 0)], own=self.own)
                self.clauses.append(Clause(Role.EVERY, node.children[0], self.claim.sentence))
                chain, node = (
                    replace(chain, relations=("≤", *chain.relations[1:]))
                    if chain.sides[1].rule == "infinity" or chain.relations[0] == "≤"
                    else _refuse(),
                    node.children[1],
                )
            if node.rule == "infinity" and stage == len(chain.relations) and sign == "<":
                sides += [self._constant(Name("C"), stage=stage)] if chain.sides[0].rule == "supremum" else []
                continue
            if len(chain.sides) > 2 and sign in "≤<≥>":  # a generic constant may grow along a chain
                grown = {
                    key: t for key, t in current.items() if isinstance(t, Term) and t.free & seen and key[0] in "CcK"
                }
                current |= {key: self._constant(Name(key), stage=stage) for key in grown}
            self.scope.generic = partial(self._generic, current=current, stage=stage)
            sides.append(replace(reader, outer=current).term(node))
            seen |= sides[-1].free
        self.own |= {key: t for key, t in current.items() if key not in self.own}
        self.conclusions += self._asserted(sides, chain.relations[: len(sides) - 1])
        finite = finite_means(reader)
        if any(c.role is Role.IS and c.tokens == ("finite",) for c in self.clauses):
            x = symbol(STATE.key, sort=Sort.VECTOR).free
            self.hypotheses += [Hypothesis(r, r.free & x, source=self.passage.heading) for r in finite]
        else:
            self.conclusions += finite

    def _generic(self, name: Name, current: dict[str, Meaning], stage: int) -> Term:
        if name.index and symbol(name.key).free <= self.scope.fixed:  # a hypothesis has named it
            return symbol(name.key)
        if {"η", "x"} & {index.key for index in names(name.index)}:
            raise Unreadable(f"{name.key} is a function, and no constant")
        found = current.get(name.key) or current.setdefault(name.key, self._constant(name, stage=stage))
        self.scope.fixed |= {symbol(index.key).atoms[0] for index in names(name.index)}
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
            if has_remainder(sides[0]) and has_remainder(sides[i + 1]):
                raise Unreadable("it is ambiguous what an equation between two remainders asserts")
            yield at_most(norm(gap), bound)

    def _remainder(self, a: Atom, scale: Term) -> Term:
        size, reader = norm(scale) * norm(a.args[0]), self.scope.reader()
        ranges = [
            (c, r)
            for c in self.clauses
            if c.role is Role.EVERY
            for p in pieces(c.tokens)
            if (r := as_range(p)) and r.limit
        ]
        said, earlier = (
            {
                reader.read(name).atoms[0]: r.limit
                for c, r in ranges
                for name in r.subjects
                if (c.sentence == self.claim.sentence) == here
            }
            for here in (True, False)
        )
        usual = {
            v: (r"\downarrow", "0")
            for v in sorted(size.free, key=lambda v: v.op)
            if self.text.notation.get(v.op, Custom()).small
        }
        if not (limits := said or usual or earlier):
            raise Unreadable("it does not say in which limit the remainder is taken")
        for variable, limit in limits.items():
            if variable not in self.limits:
                self._tends(variable, limit)
        if a.op == BIG_O:
            return size * self._constant(Name("C"))
        margin = symbol("δ′")
        self.scope.fixed |= margin.free
        self.hypotheses.append(Hypothesis(less(0, margin)))
        return size * margin

    def _tends(self, variable: Atom, limit: Tokens) -> None:
        t, edge = variable.term, self._constant(Name(f"{variable.op}₀"))
        near = {
            (r"\downarrow", "0"): (less(0, t), at_most(t, edge)),
            (r"\to", "0"): (less(0, norm(t)), at_most(norm(t), edge)),
            (r"\to", r"\infty"): (at_most(edge, t),),
        }
        if limit not in near:
            raise Unreadable("we read limits at 0 and at infinity only")
        self.hypotheses += map(Hypothesis, near[limit])
        self.limits.append(variable)

    def _varying(self, free: frozenset[Atom]) -> frozenset[Atom]:
        """Constants may depend on structural parameters, and on what is fixed before they are said to exist."""
        first = next(
            (i for i, c in enumerate(self.clauses) if c.role is Role.EXISTS and c.sentence == self.claim.sentence), None
        )

        def named(clauses: Sequence[Clause], *roles: Role) -> set[str]:
            return {
                name.key for c in clauses if c.role in roles for tokens in subjects(c.tokens) for name in names(tokens)
            }

        def said(word: str) -> set[str]:
            return {
                name.key
                for c in self.clauses
                if c.role is Role.IS and c.tokens[0] == word
                for name in names(c.tokens[1:])
            }

        ranging = named(self.clauses, Role.EVERY)
        fixed = {a.op for a in free if self.text.notation.get(a.op, Custom()).structural or a in self.scope.fixed}
        fixed |= {a.op for a in free if a.sort is Sort.NUMBER and a.op in self.scope.introduced - ranging}
        if first is not None:
            fixed = (fixed | named(self.clauses[:first], Role.EVERY, Role.LET)) - named(
                self.clauses[first:], Role.EVERY
            )
            if any(
                c.role is Role.EXISTS and named(self.clauses[first:i], Role.EVERY) for i, c in enumerate(self.clauses)
            ):
                raise Unreadable("we do not read quantifiers that alternate twice")
        fixed = said("only") or fixed - said("uniform") - said("small") - {"η"}
        pointwise = (
            self.limits
            and all(c.variable.op[0] == "C" or c.variable.op[-1] == "₀" for c in self.constants.values())
            and not self.own
        )
        return frozenset(
            self.limits
            if pointwise
            else {*self.limits, *(a for a in free - self.constants.keys() if a.op not in fixed)}
        )

    def statement(self) -> Statement:
        self._assume()
        self._read_hypotheses()
        for piece in pieces(self.claim.tokens):
            if piece == pieces(self.claim.tokens)[0] or not (as_range(piece) or self._defines(piece)):
                self._claim(piece)
        self._finish()
        statement = Statement(tuple(dict.fromkeys(self.hypotheses)), tuple(dict.fromkeys(self.conclusions)))
        used = tuple(c for a, c in self.constants.items() if a in statement.free)
        varying = self._varying(statement.free | OMEGA.free)
        for given in (h for h in statement.hypotheses if h.relation.is_inequality and h.free & self.constants.keys()):
            if not given.free & varying:  # or else a constant could be chosen so as to make the range empty
                varying |= given.free - self.constants.keys()
        if not statement.conclusions:
            raise Unreadable("it asserts nothing")
        return replace(statement, constants=used, varying=varying)

    def _finish(self) -> None:
        """The ranges of the constants, and what is said to be small or a law."""
        reader = self.scope.reader(self.own)
        for clause in self.clauses:
            if clause.role is Role.IS and clause.tokens[0] == "small":
                self._tends(variable := reader.read(clause.tokens[1:]).atoms[0], (r"\downarrow", "0"))
                self.limits.remove(variable)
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
        earlier = [
            c
            for c in self.passage.clauses
            if c.role is Role.CLAIM and c.tokens[0] == r"\exists" and c.sentence < self.claim.sentence
        ]
        self.conclusions += [holds(Kind.HAS_INVARIANT_LAW, reader.kernel(c.tokens[1:])) for c in earlier]


def _refuse() -> Chain:
    raise Unreadable("a strict bound on a supremum is beyond us")
