"""Make a `Statement` of a claim: its hypotheses, its constants, its conclusions, and what varies.

Where the text allows two readings, the strict statement claims more and the lenient one less. A proof must be of the
strict one, and a counterexample must be against the lenient one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from checks.reading.english.logic import mentioned
from checks.reading.formulas import algebra
from checks.reading.formulas.meaning import Meaning, anywhere
from checks.reading.formulas.names import Name, Tokens, Unreadable, bare
from checks.reading.formulas.parser import Chain, parse
from checks.reading.formulas.reach import descendants
from checks.reading.formulas.symbols import Predicate
from checks.reading.scope.claims import Claim, Existence, How, Limit, Premise
from checks.reading.statements import dependence, predicates
from checks.reading.statements.predicates import REMAINDERS, has_remainder
from theory.errors import Undecided
from theory.logic import terms as tm
from theory.logic.facts import DIMENSION
from theory.logic.operations import EULER
from theory.logic.statements import Constant, Hypothesis, Kind, Relation, Statement, at_most, less
from theory.logic.terms import NAMED, OMEGA, Atom, Sort, Term, norm, symbol

_VERSION = symbol("∗")  # a hidden argument of each function that the constants may not depend on
_MARGIN = symbol("δ#")  # the ε of a limit
_ANYWHERE = frozenset().union(*(anywhere(sort).free for sort in (Sort.NUMBER, Sort.VECTOR, Sort.MATRIX)))
_SIGNS: dict[Tokens, Kind | None] = {(">", "0"): Kind.POSITIVE, (r"\ge", "0"): Kind.NONNEGATIVE, ("<", r"\infty"): None}


@dataclass(frozen=True)
class Built:
    statement: Statement
    premises: dict[Premise, tuple[Hypothesis, ...]]  # those that it has, each with what it became
    dropped: tuple[tuple[Premise, str], ...]  # those that have no meaning, each with the reason
    limits: tuple[Limit, ...]  # that it is in
    fixed: tuple[str, ...]  # the slots that its constants may depend on
    used: frozenset[str]  # the slots that it has


def _defined(sides: Sequence[Term]) -> Iterator[Relation]:
    """Outside its means, it takes no root or logarithm of a negative number, and does not divide by zero."""
    for a in dict.fromkeys(a for side in sides for a in side.atoms):
        if a.op == tm.POWER and a.args[0] != EULER:
            base, exponent = a.args[0], a.args[1].number
            if exponent is None or exponent.denominator > 1:
                yield at_most(0, base)
            if exponent is not None and exponent < 0:
                yield less(0, norm(base))
        elif a.op == NAMED + "log":
            yield less(0, a.args[0])
        elif a.op == tm.NORM:
            yield from (
                relation
                for relation in _defined(a.args)
                if relation.kind is Kind.POSITIVE and relation.term.atom and relation.term.atom.op != tm.NORM
            )


def _sign_of(constant: Existence) -> tuple[Kind | None, list[Tokens | Predicate]]:
    """The sign that a constant is said to have, and the rest of its range."""
    name = constant.name.tokens
    signs: list[Kind | None] = []
    others: list[Tokens | Predicate] = []
    for fact in constant.facts:
        if isinstance(fact, tuple) and fact in (("0", "<", *name), ("0", "<", *name, "<", r"\infty")):
            signs.append(Kind.POSITIVE)
        elif isinstance(fact, tuple) and fact[: len(name)] == name and fact[len(name) :] in _SIGNS:
            signs.append(_SIGNS[fact[len(name) :]])
        else:
            others.append(fact)
    return Kind.POSITIVE if constant.is_generic or Kind.POSITIVE in signs else next(filter(None, signs), None), others


class _Builder:
    def __init__(self, claim: Claim, *, lenient: bool) -> None:
        self.claim, self.lenient = claim, lenient
        self.existing = [constant for constant in claim.constants if constant.name.key in claim.bindings]
        self.constants: dict[Atom, Constant] = {}
        self.hypotheses: list[Hypothesis] = []
        self.limits: list[Limit] = []
        self.is_pointwise = False  # it has a remainder or a limit, which is taken at each value of the other variables
        self.versioned = dependence.free_of(claim, self.existing or self._said_of_remainders(), lenient=lenient)
        letters = [name for size in claim.dimensions if (name := bare(size)) and name.key in claim.bindings]
        self.dimensions = {name.key for name in letters}
        self.meaning = Meaning(
            claim.table,
            dict.fromkeys(self.versioned, (_VERSION,)),
            claim.recursions,
            dict.fromkeys(self.dimensions, DIMENSION),
        )

    def _said_of_remainders(self) -> list[Existence]:
        """Words on what constants depend on hold for thresholds and for the constant of an O too."""
        return [Existence(Name(("C",)))] if self.claim.limits and self.claim.dependence.is_complete else []

    def fresh(self) -> Meaning:
        return replace(self.meaning, means=[])

    def constant(
        self, key: str, *, stage: int = 0, sign: Kind | None = Kind.POSITIVE, either_way: bool = False
    ) -> Term:
        """A capital is pushed up, and a small letter down, unless only the other way can help."""
        taken = {a.op for a in self.constants} | self.claim.bindings.keys() - {c.name.key for c in self.existing}
        while key in taken:
            key += "′"
        variable, large = symbol(key), key[0].isupper()
        self.constants[variable.atoms[0]] = Constant(variable.atoms[0], large, either_way or not large, stage, sign)
        return variable

    def premise(self, premise: Premise) -> tuple[Hypothesis, ...]:
        if any(not dependence.is_variable(variable.symbol) for variable in premise.every):
            raise Unreadable("we do not read a hypothesis about all functions or all random variables")
        bound = {v.name.key: symbol(v.name.key, sort=v.symbol.sort or Sort.NUMBER) for v in premise.every}
        conditions = [
            r for fact in premise.conditions for r in predicates.relations(fact, self.fresh().with_outer(bound))
        ]
        meaning = self.fresh().with_outer(bound)
        said = predicates.relations(premise.fact, meaning)
        # "E X² ≥ 1" does not say that the mean is finite.
        is_only_below = bool(said) and all(_is_lower_bound_on_means(relation) for relation in said)
        is_bounded = isinstance(premise.fact, tuple) and premise.fact[-1] == r"\infty"
        said += [] if is_only_below and not is_bounded and not self.lenient else predicates.finite_means(meaning)
        variables = frozenset().union(OMEGA.free, _ANYWHERE, *(t.free for t in bound.values()))
        return tuple(
            Hypothesis(
                relation,
                variables & relation.free.union(*(c.free for c in conditions)),
                tuple(conditions),
                premise.source,
                premise.origin,
            )
            for relation in said
        )

    def ranges_of_constants(self) -> list[Relation]:
        """Declare the constants. What their ranges say beyond a sign is part of the conclusion."""
        more: list[Tokens | Predicate] = []
        for constant in self.claim.constants:
            sign, others = _sign_of(constant)
            if constant in self.existing:
                self.constant(
                    constant.name.key, sign=sign, either_way=sign is Kind.POSITIVE and not constant.is_generic
                )
            more += others if constant in self.existing else constant.facts  # the second has been given a value
        return [relation for fact in more for relation in predicates.relations(fact, self.fresh())]

    def conclusions(self) -> list[Relation]:
        fact, meaning = self.claim.conclusion, self.fresh()
        if isinstance(fact, Predicate) or r"\Rightarrow" in fact:
            return [*predicates.relations(fact, meaning), *predicates.finite_means(meaning)]
        chain = parse(fact)
        is_bounded = chain.sides[-1].rule == "infinity" and chain.relations[-1:] == ("<",)
        if chain.relations == ("→",):
            return [self._tends_to(chain, meaning), *predicates.finite_means(meaning)]
        sides = list(self._sides(replace(chain, sides=chain.sides[:-1]) if is_bounded else chain, meaning))
        links = list(self._links(sides, chain.relations[: len(sides) - 1]))
        links += predicates.is_finite(sides[-1]) if is_bounded else []
        return [*links, *(() if self.lenient else _defined(sides)), *predicates.finite_means(meaning)]

    def _sides(self, chain: Chain, meaning: Meaning) -> Iterator[Term]:
        """A generic constant may grow from one side of a chain to the next."""
        growing = {c.name.key for c in self.existing if c.is_generic or (self.lenient and c.name.stem == "C")}
        seen: set[str] = set()
        for stage, side in enumerate(chain.sides):
            tree = meaning.tree(side)
            here = {node.name.key for node in descendants(tree) if node.name} & growing
            if chain.sides[2:] and stage and chain.relations[stage - 1] != "=":
                meaning = meaning.with_outer({key: self.constant(key, stage=stage) for key in sorted(here & seen)})
                for a in (symbol(key).atoms[0] for key in here - seen):
                    self.constants[a] = replace(self.constants[a], stage=stage)
            seen |= here
            yield meaning.term(tree)

    def _links(self, sides: Sequence[Term], signs: Sequence[str]) -> Iterator[Relation]:
        """With remainders, each side is held against the first: O(·) is an upper bound, so two never cancel."""
        for k, sign in enumerate(signs):
            left, right = sides[k : k + 2]
            if any(map(has_remainder, sides[: k + 2])):
                yield self._with_remainders(sides[0], right, signs[: k + 1])
            elif sign in ("≲", "≳"):
                small, large = (left, right) if sign == "≲" else (right, left)
                yield at_most(small, self.constant("C", stage=k) * large)
            else:
                yield algebra.related(sign, left, right)

    def _with_remainders(self, first: Term, last: Term, signs: Sequence[str]) -> Relation:
        if has_remainder(first) or {*signs} - {"=", "≤"}:
            raise Unreadable("we read O and o only on the right of = or ≤")
        gap, bound = first, tm.ZERO
        for scale, rest in tm.split(last, lambda a: has_remainder(a.term)):
            if rest == tm.ONE:
                gap -= scale
            elif rest.atom and rest.atom.op in REMAINDERS and not has_remainder(rest.atom.args[0]):
                size = norm(scale) * norm(rest.atom.args[0])
                self._in_a_limit(size)
                bound += size * (self.constant("C") if rest.atom.op == REMAINDERS[0] else self._margin())
            else:
                raise Unreadable("a remainder stands inside another term")
        return at_most(gap if "≤" in signs else norm(gap), bound)

    def _margin(self) -> Term:
        self.hypotheses.append(Hypothesis(less(0, _MARGIN)))
        return _MARGIN

    def _in_a_limit(self, t: Term) -> None:
        """A remainder needs a limit: the conclusion's own, or else an earlier one in a variable that it has."""
        sure = [limit for limit in self.claim.limits if limit.is_sure]
        own = [limit for limit in self.claim.limits if self.meaning.value(limit.variable).free & t.free]
        if not (own or (sure and t.number is not None)):
            raise Unreadable("it does not say in which limit that is taken")
        self.limits += [] if any(limit.is_sure for limit in own) else own[-1:]
        self.is_pointwise = True

    def _tends_to(self, chain: Chain, meaning: Meaning) -> Relation:
        value = meaning.term(meaning.tree(chain.sides[0]))
        self._in_a_limit(value)
        if chain.sides[1].rule in ("infinity", "minus_infinity"):
            return at_most(1, self._margin() * (value if chain.sides[1].rule == "infinity" else -value))
        return at_most(norm(value - meaning.term(meaning.tree(chain.sides[1]))), self._margin())

    def near(self, limit: Limit) -> list[Hypothesis]:
        """That a variable is beyond a threshold, which is one more constant."""
        t, (arrow, *target) = self.meaning.value(limit.variable), limit.arrow
        if t.atom is None or t.atom.args:
            raise Unreadable("only a variable can tend to a limit")
        if target in ([r"\infty"], ["+", r"\infty"]):
            return [Hypothesis(at_most(self.constant(f"N{t.atom.op}₀"), t))]
        side = {r"\downarrow": "+", r"\searrow": "+", r"\uparrow": "-", r"\nearrow": "-"}.get(arrow)
        if len(target) > 4 and target[-4] in ("^", "_") and target[-2] in ("+", "-"):
            side, target = target[-2], target[:-4]
        elif target[-1] in ("+", "-"):
            side, target = target[-1], target[:-1]
        gap = t - self.meaning.read(tuple(target))
        distance = {"+": gap, "-": -gap}[side] if side else norm(gap)
        return [Hypothesis(less(0, distance)), Hypothesis(at_most(distance, self.constant(f"{t.atom.op.lower()}₀")))]

    def fixed(self, conclusions: Sequence[Relation]) -> set[str]:
        """The slots of the variables that the constants may depend on."""
        claim = self.claim
        parameters = dependence.parameters_in(self.hypotheses, conclusions, set(claim.recursions))
        variables = {
            slot: b
            for slot, b in claim.bindings.items()
            if dependence.is_variable(b.symbol) and b.how is not How.EXISTS
        }
        if not self.constants:
            return parameters & variables.keys()
        thresholds = [Existence(Name(("C",)))] if not self.existing or self.limits else []
        fixed = set()
        for slot, binding in variables.items():
            allowed = [
                dependence.may_depend(claim, c, binding, parameters, lenient=self.lenient) for c in self.existing
            ]
            for threshold in thresholds:
                said = dependence.by_the_words(claim, threshold, binding)
                usual = self.is_pointwise or (self.lenient and binding.symbol.sort is Sort.NUMBER)
                usual = usual or dependence.may_depend(claim, threshold, binding, parameters, lenient=self.lenient)
                allowed += [usual if said is None else said] if not self.existing else []
            if slot in self.dimensions:
                allowed = [self._may_depend_on_dimension(c, slot) for c in self.existing or thresholds]
            if any(allowed) if self.lenient else all(allowed):
                fixed.add(slot)
        return fixed - {limit.variable.key for limit in self.limits}

    def _may_depend_on_dimension(self, constant: Existence, slot: str) -> bool:
        """A list of what it depends on often leaves out the dimension, so only a proof takes that at its word."""
        said = dependence.by_the_words(self.claim, constant, self.claim.bindings[slot])
        is_denied = slot in mentioned((constant.dependence.not_on, self.claim.dependence.not_on))
        return said is not False or (self.lenient and not is_denied and bool(constant.dependence.on))

    def built(self) -> Built:
        claim, kept, dropped = self.claim, {}, []
        ranges = self.ranges_of_constants()
        for premise in (premise for premise in claim.premises if premise.is_sure or self.lenient):
            try:
                kept[premise] = self.premise(premise)
            except (Unreadable, tm.IllSorted, Undecided) as why:
                dropped.append((premise, str(why)))
        self.hypotheses += (given for hypotheses in kept.values() for given in hypotheses)
        self.limits = [limit for limit in claim.limits if limit.is_sure or self.lenient]
        conclusions = list(dict.fromkeys((*self.conclusions(), *ranges)))
        if not conclusions:
            raise Unreadable("it asserts nothing")
        for limit in {limit.variable: limit for limit in self.limits}.values():
            self.hypotheses += self.near(limit)
        self.hypotheses += self._background(conclusions)
        statement = Statement(tuple(dict.fromkeys(self.hypotheses)), tuple(conclusions))
        constants = tuple(constant for a, constant in self.constants.items() if a in statement.free)
        fixed = self.fixed(conclusions)
        varying = self._varying(statement, fixed)
        atoms = [
            a
            for r in (*conclusions, *(r for h in self.hypotheses for r in (h.relation, *h.conditions)))
            for t in r.args
            for a in tm.within(t)
        ]
        used = (
            {a.op.lstrip("∇") for a in atoms if a.args or a in statement.free} | self.dimensions
        ) & claim.bindings.keys()
        allowed = (fixed - {a.op for a in varying}) | {
            slot for slot in used - self.versioned if not dependence.is_variable(claim.bindings[slot].symbol)
        }
        statement = replace(statement, constants=constants, varying=varying)
        return Built(
            statement, kept, tuple(dropped), tuple(self.limits), tuple(sorted(allowed & used)), frozenset(used)
        )

    def _background(self, conclusions: Sequence[Relation]) -> Iterator[Hypothesis]:
        """What is true of e and of the dimension."""
        relations = (*conclusions, *(given.relation for given in self.hypotheses))
        atoms = {a for relation in relations for t in relation.args for a in tm.within(t)}
        if EULER.atom in atoms:
            yield from (Hypothesis(less(Fraction("2.718"), EULER)), Hypothesis(less(EULER, Fraction("2.719"))))
        if DIMENSION.atom in atoms or any(a.sort in (Sort.VECTOR, Sort.MATRIX) for a in atoms):
            yield Hypothesis(at_most(1, DIMENSION))
        sizes = (size for size in self.claim.dimensions if not (name := bare(size)) or name.key not in self.dimensions)
        yield from (Hypothesis(predicates.same_value(size, self.fresh())) for size in sizes)

    def _varying(self, statement: Statement, fixed: set[str]) -> frozenset[Atom]:
        is_fixed = {*fixed, _MARGIN.atoms[0].op}
        if not self.dimensions or self.dimensions <= fixed or not self.constants:
            is_fixed.add(DIMENSION.atoms[0].op)
        free = statement.free | OMEGA.free | DIMENSION.free
        varying = {a for a in free if a.op not in is_fixed and a not in self.constants}
        for given in statement.hypotheses:  # or else a constant could be chosen so that no value is in the range
            if given.free & self.constants.keys() and not given.free & varying and not self.lenient:
                varying |= given.free - self.constants.keys()
        return frozenset(varying)


def _is_lower_bound_on_means(relation: Relation) -> bool:
    slopes = (
        [c for monomial, c in relation.term.items() if any(a.op == tm.MEAN for a, _ in monomial)]
        if relation.is_inequality
        else []
    )
    return bool(slopes) and all(c > 0 for c in slopes)


def built(claim: Claim, *, lenient: bool = False) -> Built:
    """Raises `Unreadable` if the conclusion has no meaning. A hypothesis that has none is dropped, and listed."""
    try:
        return _Builder(claim, lenient=lenient).built()
    except (tm.IllSorted, Undecided) as why:
        raise Unreadable(str(why)) from None
    except RecursionError:
        raise Unreadable("it is nested too deeply") from None
