"""The relations that a conclusion asserts: the links of its chain, its remainders, or its limit."""

from collections.abc import Iterator, Sequence

from checks.reading.formulas import algebra
from checks.reading.formulas.meaning import Meaning
from checks.reading.formulas.names import Unreadable
from checks.reading.formulas.parser import Chain, descendants, parse
from checks.reading.formulas.symbols import Predicate
from checks.reading.scope.claims import Claim, Limit
from checks.reading.statements import existence, predicates
from checks.reading.statements.constants import Constants, existing
from checks.reading.statements.existence import BIG_O, SMALL_O, has_remainder
from checks.reading.statements.limits import MARGIN
from theory.logic import terms as tm
from theory.logic.statements import Kind, Relation, at_most
from theory.logic.terms import OMEGA, Term, norm


class Conclusions:
    """Reads one conclusion. It adds to `constants` those that the conclusion hides, and notes the limits it is in."""

    def __init__(self, claim: Claim, meaning: Meaning, constants: Constants, *, lenient: bool) -> None:
        self.claim, self.meaning, self.constants, self.lenient = claim, meaning.afresh(), constants, lenient
        self.limits: list[Limit] = [limit for limit in claim.limits if limit.is_sure or lenient]
        self.is_pointwise = False  # it has a remainder or a limit, which is taken at each value of the other variables

    def relations(self) -> list[Relation]:
        """What the conclusion says, and that each of its means is finite."""
        fact = self.claim.conclusion
        if isinstance(fact, Predicate) or r"\Rightarrow" in fact:
            said = predicates.relations(fact, self.meaning)
        elif parse(fact).relations == ("→",):
            said = [self._tends_to(parse(fact))]
        else:
            said = self._of_chain(parse(fact))
        return [*said, *existence.finite_means(self.meaning)]

    def _of_chain(self, whole: Chain) -> list[Relation]:
        """Strictly, a chain also says that each of its sides has a value."""
        chain, bounded = predicates.without_infinities(whole)
        sides = list(self._sides(chain))
        said = list(self._links(sides, chain.relations))
        said += (relation for k in bounded for relation in existence.is_finite(sides[k]))
        if self.lenient:
            return [self._almost_surely(relation) for relation in said]
        return [*said, *existence.in_domain(sides), *existence.finite_if_repeated(self.meaning)]

    def _almost_surely(self, relation: Relation) -> Relation:
        """X² > 0 as X² ≥ 0 if something is Gaussian, since one outcome at which X = 0 may have probability 0."""
        has_a_density = any(
            isinstance(premise.fact, Predicate) and premise.fact.word in ("normal", "standard Gaussian")
            for premise in self.claim.premises
        )
        if has_a_density and relation.kind is Kind.POSITIVE and relation.free & OMEGA.free:
            return at_most(0, relation.term)
        return relation

    def _sides(self, chain: Chain) -> Iterator[Term]:
        """The term of each side. A generic constant may grow along a chain, as the C of a ≤ Cb ≤ Cc does."""
        growing = {c.name.key for c in existing(self.claim) if c.is_generic or (self.lenient and c.name.stem == "C")}
        meaning = self.meaning
        seen: set[str] = set()
        for stage, side in enumerate(chain.sides):
            tree = meaning.tree(side)
            here = growing & {node.name.key for node in descendants(tree) if node.name}
            may_grow = len(chain.sides) > 2 and stage > 0 and chain.relations[stage - 1] != "="
            if may_grow:
                meaning = meaning.with_outer({key: self.constants.new(key, stage=stage) for key in sorted(here & seen)})
                for key in here - seen:
                    self.constants.postpone(key, stage)
            seen |= here
            yield meaning.term(tree)

    def _links(self, sides: Sequence[Term], signs: Sequence[str]) -> Iterator[Relation]:
        """Each link of a chain. O(·) is an upper bound, so that two of them never cancel.

        From the first remainder on, each side is therefore held against the last side that had none. The chain
        a = b + O(h²) = c + O(h) says that a = b + O(h²), and that a = c + O(h).
        """
        first_rough = next((k for k, side in enumerate(sides) if has_remainder(side)), len(sides))
        exact = max(first_rough - 1, 0)
        for k, sign in enumerate(signs):
            left, right = sides[k], sides[k + 1]
            if k + 1 >= first_rough:
                yield self._with_remainders(sides[exact], right, signs[exact : k + 1])
            elif sign == "≲":
                yield at_most(left, self.constants.new("C", stage=k) * right)
            elif sign == "≳":
                yield at_most(right, self.constants.new("C", stage=k) * left)
            else:
                yield algebra.related(sign, left, right)

    def _with_remainders(self, exact: Term, rough: Term, signs: Sequence[str]) -> Relation:
        """a = b + O(r) + o(s) as |a − b| ≤ C|r| + ε|s|. With ≤ among the signs, a − b is bounded only above."""
        if has_remainder(exact) or not {*signs} <= {"=", "≤"}:
            raise Unreadable("we read O and o only on the right of = or ≤")
        gap, bound = exact, tm.ZERO
        for scale, rest in tm.split(rough, lambda a: has_remainder(a.term)):
            if rest == tm.ONE:
                gap -= scale
            elif rest.atom and rest.atom.op in (BIG_O, SMALL_O) and not has_remainder(rest.atom.args[0]):
                size = norm(scale) * norm(rest.atom.args[0])
                self._take_limit_for(size)
                bound += size * (self.constants.new("C") if rest.atom.op == BIG_O else MARGIN)
            else:
                raise Unreadable("a remainder stands inside another term")
        return at_most(gap if "≤" in signs else norm(gap), bound)

    def _tends_to(self, chain: Chain) -> Relation:
        """a → b as |a − b| ≤ ε, and a → ∞ as εa ≥ 1."""
        value, target = self.meaning.term(self.meaning.tree(chain.sides[0])), chain.sides[1]
        self._take_limit_for(value)
        if target.rule == "infinity":
            return at_most(1, MARGIN * value)
        if target.rule == "minus_infinity":
            return at_most(1, -MARGIN * value)
        if target.rule == "hinge":
            raise Unreadable("we do not read a limit that is approached from one side")
        return at_most(norm(value - self.meaning.term(self.meaning.tree(target))), MARGIN)

    def _take_limit_for(self, t: Term) -> None:
        """A remainder needs a limit: the conclusion's own, or else an earlier one in a variable that it has."""
        fitting = [limit for limit in self.claim.limits if self.meaning.value(limit.variable).free & t.free]
        fits_any = t.number is not None and any(limit.is_sure for limit in self.claim.limits)  # as o(1) does
        if not fitting and not fits_any:
            raise Unreadable("it does not say in which limit that is taken")
        if fitting and not any(limit.is_sure for limit in fitting):
            self.limits.append(fitting[-1])
        self.is_pointwise = True
