"""Bounds with generic constants: each loss is bounded by monomials, until each of those is below some gain.

The search works on exponents alone, where it is linear. Only the plan that succeeds is written down as steps.
"""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Assume, Cases, Step
from theory.logic.printing import ONE_TERM
from theory.logic.search.context import THRESHOLD, Stuck, attempt
from theory.logic.search.monomials import Powers, built, coefficient, times, without
from theory.logic.search.rules import Rule, Rules
from theory.logic.search.signs import Signs, remarked
from theory.logic.statements import Kind, Relation, at_most
from theory.logic.terms import ONE, Atom, Term

_DEPTH, _SPLITS = 6, 2
Key = frozenset[tuple[Term, Term]]
Used = tuple[tuple[Rule, Term], ...]  # each rule with its power
Over = tuple[Term, Term] | None  # the law and the variable, while under a mean


@dataclass(frozen=True)
class Fit:
    """After these rules, the loss is a fixed multiple of the gain."""

    gain: Term
    rules: Used


@dataclass(frozen=True)
class Split:
    on: Relation
    below: "Fit | Split"
    above: "Fit | Split"


@dataclass(frozen=True)
class Move:
    """A rule, raised to a power; or, without one, going under a mean or coming out of it."""

    rule: Rule | None
    weight: Term
    plans: dict[Key, "Plan"]


Plan = Fit | Split | Move | None  # None needs no further bound


class Domination(Rules):
    def __init__(
        self, context: Signs, varies: Callable[[Atom], bool], losses: Sequence[Term], gains: Sequence[Term] | None
    ) -> None:
        """Without gains, the aim is any integrable bound."""
        super().__init__(context, varies, [*losses, *(gains or ())])
        self.gains = gains
        self._plans: dict[tuple[Key, Over], tuple[Plan] | int] = {}
        self._fits: dict[Key, Fit | Split | None] = {}
        self._threshold: Term | None = None
        self._cases: dict[tuple[Term, Term, bool], tuple[Relation, Rule, Rule]] = {}
        self._spare = {base for gain in gains or () for base in self.core(gain) if not self.is_confined(base)}
        last = self.search.latest(a for gain in gains or () for a in gain.free)
        self._stage = self.search.ranks[last][0] if last else 0

    def plan(self, loss: Term, over: Over = None) -> Plan:
        for depth in range(_DEPTH + 1):
            if found := self._plan(self.core(loss), over, depth):
                return found[0]
        raise Stuck

    def _plan(self, core: Powers, over: Over, depth: int) -> tuple[Plan] | None:
        key = frozenset(core.items()), over
        found = self._plans.get(key, -1)
        if isinstance(found, int) and found < depth:
            self.search.spend()
            self._plans[key] = depth
            found = self._plans[key] = next(((plan,) for plan in self._options(core, over, depth)), depth)
        return None if isinstance(found, int) else found

    def _all(self, cores: Sequence[Powers], over: Over, depth: int) -> dict[Key, Plan] | None:
        plans = {}
        for core in cores:
            if not (found := self._plan(core, over, depth)):
                return None
            plans[frozenset(core.items())] = found[0]
        return plans

    def _options(self, core: Powers, over: Over, depth: int) -> Iterator[Plan]:
        if over:
            random = {base: s for base, s in core.items() if base.free & over[1].free}
            if not random or self.context.directly_integrable(self.context.form(built(random)), *over):
                if self.gains is None:
                    yield None
                else:
                    means = self.context.form(tm.mean(built(random), *over))
                    after = [times(times(core, random, -1), self.core(self.size(part))) for part in means]
                    if (plans := self._all(after, None, depth)) is not None:
                        yield Move(None, ONE, plans)
        elif fit := self._fit(core):
            yield fit
        for rule, weight in (move for move in self.moves(core, over, self.gains or ()) if depth or move[0].is_free):
            if (
                plans := self._all(
                    [times(times(core, rule.below, -weight), p, weight) for p in rule.above],
                    over,
                    depth - (not rule.is_free),
                )
            ) is not None:
                yield Move(rule, weight, plans)
        for base in (b for b, s in core.items() if not over and s == ONE and b.atoms[0].op == tm.MEAN):
            body, law, variable = tm.opened(base.atoms[0])
            rest = times(core, {base: ONE}, -1)
            alone = not any(b.free & variable.free for b in rest) and not self.context.held & variable.free
            if alone and (plans := self._all([times(rest, self.core(self.size(body)))], (law, variable), depth)):
                yield Move(None, base, plans)

    def _fit(self, core: Powers) -> Fit | Split | None:
        """A firm fit has a constant that can be pushed until the multiple is as small as we like."""
        key = frozenset(core.items())
        if key not in self._fits:
            self._fits[key], known = None, self.simple
            ends = [
                (gain, *end)
                for gain in self.gains or ()
                for end in islice(self._cancel(core, times(core, self.core(gain), -1), known, self._spare, ()), 6)
            ]
            tries = ((splits, firm) for firm in (True, False)[not self.search.open :] for splits in range(_SPLITS + 1))
            self._fits[key] = next(filter(None, (self._by_cases(ends, (), *how) for how in tries if ends)), None)
        return self._fits[key]

    def _by_cases(
        self, ends: Sequence[tuple[Term, Used, Powers, Powers]], cases: tuple[Rule, ...], splits: int, firm: bool
    ) -> Fit | Split | None:
        def known(base: Term, _: Term) -> list[Rule]:
            return [rule for rule in cases if base in rule.ratio]

        for gain, used, core, ratio in ends:
            for rules, _, left in self._cancel(core, ratio, known, (), used):
                pushed = self.search.latest(base.atoms[0] for base in left)
                if self.favours(pushed, left[pushed.term]) if pushed else not firm:
                    return Fit(gain, rules)
        ratios = [[b for b in ratio if not self.is_constant(b)] for *_, ratio in ends] if splits else []
        pairs = [pair for bases in sorted(ratios, key=len) for pair in combinations([*bases[:3], ONE], 2)]
        for a, b in (
            pair
            for pair in dict.fromkeys(pairs)
            if not any({*pair} - {ONE} == rule.ratio.keys() - {self._threshold} for rule in cases)
        ):
            for small, large, scaled in ((a, b, False), (a, b, True), (b, a, True))[: 3 if firm else 1]:
                on, low, high = self._case(small, large, scaled)
                if (first := self._by_cases(ends, (*cases, low), splits - 1, firm)) and (
                    second := self._by_cases(ends, (*cases, high), splits - 1, firm)
                ):
                    return Split(on, first, second)
        return None

    def _case(self, small: Term, large: Term, scaled: bool) -> tuple[Relation, Rule, Rule]:
        if (small, large, scaled) not in self._cases:
            if scaled and not self._threshold:
                self._threshold = self.search.constant("T", THRESHOLD, self._stage)
            on = at_most(small, large * (self._threshold if scaled and self._threshold else ONE))
            low, high = (self.rules(Step(case, Assume()))[0] for case in (on, on.negated()))
            self._cases[small, large, scaled] = on, low, high
        return self._cases[small, large, scaled]

    def _cancel(
        self, core: Powers, ratio: Powers, known: Callable[[Term, Term], list[Rule]], spare: Container[Term], used: Used
    ) -> Iterator[tuple[Used, Powers, Powers]]:
        """Ways to bring the ratio down to constants and spare bases, by rules that have one monomial on each side."""
        self.search.spend()
        rules = {
            b: [r for r in known(b, s) if all(r is not u for u, _ in used)]
            for b, s in ratio.items()
            if not self.is_constant(b)
        }
        needed = [base for base in rules if base not in spare]
        if not needed:
            yield used, core, ratio
        if len(used) > 4 or not all(rules[base] for base in needed):
            return
        for base in sorted(needed or rules, key=lambda b: (self.is_confined(b), not self.nonnegative(ratio[b])))[:2]:
            for rule in rules[base]:
                weight = ratio[base] / rule.ratio[base] if rule.ratio[base].number else None
                if weight and self.nonnegative(weight) and self.is_legal(times(core, rule.below, -weight)):
                    after = times(core, rule.ratio, -weight), times(ratio, rule.ratio, -weight)
                    yield from self._cancel(*after, known, spare, (*used, (rule, weight)))

    def bounded(self, loss: Term, plan: Plan, over: Over = None) -> tuple[Step, list[tuple[Term, Plan]]]:
        """A step that bounds the loss by a sum of leaves, each with what remains of its plan."""
        context = self.context
        if not isinstance(plan, Move) or (over and not plan.rule):
            return context.sum(at_most(loss, loss)), [(loss, plan)]
        if plan.rule:
            first, plans = self.applied(plan.rule, plan.weight, loss), plan.plans
        else:
            body, law, variable = tm.opened(plan.weight.atoms[0])
            inner = context.form(without(loss, plan.weight) * body)
            pointwise, leaves = self.bounded(inner, self._stored(plan.plans, inner, (law, variable)), (law, variable))
            average = context.use(facts.mean_monotone, pointwise.claim.term, law, variable, given=[pointwise])
            bound = context.form(tm.mean(tm.total(leaf for leaf, _ in leaves), law, variable))
            first = context.sum(at_most(loss, bound), average)
            plans = {key: p for _, leaf in leaves if isinstance(leaf, Move) for key, p in leaf.plans.items()}
        parts = [self.bounded(part, self._stored(plans, part, over), over) for part in first.claim.term + loss]
        leaves = [leaf for _, found in parts for leaf in found]
        return context.sum(at_most(loss, tm.total(t for t, _ in leaves)), first, *(step for step, _ in parts)), leaves

    def _stored(self, plans: dict[Key, Plan], part: Term, over: Over) -> Plan:
        key = frozenset(self.core(part).items())
        return plans[key] if key in plans else self.plan(part, over)

    def settled(self, leaf: Term, plan: Plan, share: Fraction) -> Step:
        """leaf ≤ multiples of gains. Where a constant can be pushed, the multiple is `share`."""
        context = self.context
        if isinstance(plan, Split):
            sides = [self.settled(leaf, side, share) for side in (plan.below, plan.above)]
            claim = at_most(leaf, tm.total(side.claim.term + leaf for side in sides))
            return Step(claim, Cases(plan.on), tuple(context.sum(claim, side) for side in sides))
        assert isinstance(plan, Fit)
        steps, bound = [], leaf
        for rule, weight in plan.rules:
            steps.append(self.applied(rule, weight, bound))
            bound = steps[-1].claim.term + bound
        ratio = times(self.powers(bound), self.powers(plan.gain), -1)
        pushed = self.search.latest(a for base in ratio if self.is_constant(base) for a in base.atoms)
        if pushed and bound:
            rest = built(times(ratio, {pushed.term: ratio[pushed.term]}, -1)) * coefficient(bound)
            factor = context.form(rest / (share * coefficient(plan.gain)))
            chosen = context.choose(pushed, ratio[pushed.term], factor)
            return context.sum(at_most(leaf, plan.gain * share), *steps, (chosen, plan.gain * share))
        return context.sum(at_most(leaf, bound), *steps)


def by_domination(context: Signs, claim: Relation) -> Step:
    search, grouped = context.search, _grouped(context, claim.term)
    parts = list(claim.term - grouped.claim.term)
    losses = [-part for part in parts if not context.sign(part)]
    gains = sorted((part for part in parts if context.sign(part)), key=lambda gain: not gain.free & search.open)

    def is_doubtful(a: Atom) -> bool:
        return not search.varies(a) and not context.sign(a.term, True)

    sure = [gain for gain in gains if not any(map(is_doubtful, gain.atoms))]
    steps = attempt(_absorbed, Domination(context, search.varies, losses, sure), losses)
    if steps is None and sure == gains:
        raise Stuck
    if steps is None:  # a gain that may vanish has to be matched, so every such quantity counts
        steps = _absorbed(Domination(context, lambda a: search.varies(a) or is_doubtful(a), losses, gains), losses)
    return context.sum(claim, grouped, *steps)


def _absorbed(finder: Domination, losses: Sequence[Term]) -> list[Step]:
    sizes = [finder.size(loss) for loss in losses]
    plans = [finder.plan(size) for size in sizes]
    bounds = [finder.bounded(size, plan) for size, plan in zip(sizes, plans, strict=True)]
    share = Fraction(1, 2**_SPLITS * (1 + sum(len(leaves) for _, leaves in bounds)))
    steps = [finder.context.use(facts.below_absolute, loss) for loss in losses]
    for size, (step, leaves) in zip(sizes, bounds, strict=True):
        parts = [finder.settled(leaf, plan, share) for leaf, plan in leaves]
        whole = at_most(size, size + tm.total(part.claim.term for part in (step, *parts)))
        steps.append(remarked(finder.context.sum(whole, step, *parts), ONE_TERM))
    return steps


def _grouped(context: Signs, t: Term) -> Step:
    """An equation t = t′, in which coefficients such as q − 1 are put in brackets if they have a sign."""
    search, multiples = context.search, []
    groups: dict[Term, Term] = {}
    for fixed, rest in tm.split(t, lambda a: search.varies(a) or bool(a.free & search.open)):
        groups[rest] = groups.get(rest, tm.ZERO) + fixed
    for rest, fixed in groups.items():
        mixed = len({coefficient(part) > 0 for part in fixed}) > 1
        if side := next((s for s in (1, -1) if mixed and context.sign(fixed * s)), None):
            multiples.append((context.use(facts.brackets, fixed * side), -rest * side))
    return context.sum(Relation(Kind.ZERO, (tm.total(step.claim.term * m for step, m in multiples),)), *multiples)


def integrable_bound(context: Signs, f: Term, law: Term, variable: Term) -> Step:
    """‖f‖ ≤ a sum of monomials that are known to be integrable."""
    finder = Domination(context, lambda a: bool(a.free & variable.free), [f], None)
    size = finder.size(f)
    step, _ = finder.bounded(size, finder.plan(size, (law, variable)), (law, variable))
    return context.sum(at_most(tm.norm(f), size + step.claim.term), step)
