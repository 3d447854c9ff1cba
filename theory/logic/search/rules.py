"""Known inequalities as rules: one nonnegative monomial is at most a sum of others."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Step
from theory.logic.search.context import attempt
from theory.logic.search.monomials import Powers, base_and_exponent, built, coefficient, factors, times
from theory.logic.search.signs import Signs
from theory.logic.statements import at_most
from theory.logic.terms import ONE, Atom, Term, norm

_STRUCTURAL = (tm.NORM, tm.POWER, tm.GROUP, tm.DOT, tm.HINGE)


@dataclass(frozen=True, eq=False)
class Rule:
    """`step` says left ≤ right. `below` and `above` are their monomials without the fixed coefficients."""

    step: Step
    left: Term
    below: Powers
    above: tuple[Powers, ...]
    ratio: Powers  # left over right, if right is one monomial
    is_free: bool = False  # it takes a norm apart, which cannot go on for ever


class Rules:
    def __init__(self, context: Signs, varies: Callable[[Atom], bool], terms: Sequence[Term]) -> None:
        self.context, self.search, self.varies = context, context.search, varies
        self._cores: dict[Term, Powers] = {}
        self._by_base: dict[Term, list[Rule]] = {}
        self._signs: dict[Term, bool] = {}
        self._simple: dict[tuple[Term, Term], list[Rule]] = {}
        self._moves: dict[object, list[tuple[Rule, Term]]] = {}
        self._opened: set[Atom] = set()
        for step in reversed(context.inequalities):  # the latest lemma is likely to be the one that is meant
            self._add(step)
        for a in (a for t in terms for a in tm.within(t) if a.op in (tm.GROUP, tm.HINGE)):
            self.about(a.term)

    def size(self, monomial: Term) -> Term:
        return self.context.form(norm(monomial))

    def powers(self, monomial: Term) -> Powers:
        found: Powers = {}
        for a, n in factors(monomial):
            base, s = base_and_exponent(a)
            if not (base.atom or base.number) or self.search.varies(s):
                base, s = a.term, ONE
            found = times(
                found, {base if base.sort is tm.Sort.NUMBER and self.context.sign(base) else norm(base): s}, n
            )
        return found

    def core(self, monomial: Term) -> Powers:
        """The bases that vary, and the constants that may be pushed."""
        if monomial not in self._cores:
            found = self.powers(monomial).items() if monomial else ()
            self._cores[monomial] = {b: s for b, s in found if b.atom and (self.is_constant(b) or self.varies(b.atom))}
        return self._cores[monomial]

    def nonnegative(self, t: Term) -> bool:
        if t not in self._signs:
            self._signs[t] = bool(self.context.sign(t)) if t.number is None else t.number >= 0
        return self._signs[t]

    def is_constant(self, base: Term) -> bool:
        return base.atom in self.search.open

    def favours(self, constant: Atom, exponent: Term) -> bool:
        return bool(self.context.sign(-exponent if self.search.large[constant] else exponent, True))

    def is_legal(self, rest: Powers) -> bool:
        return all(self.nonnegative(s) or self.context.sign(base, True) for base, s in rest.items())

    def rules(self, step: Step) -> list[Rule]:
        context, found = self.context, []
        for part in (-part for part in step.claim.term if context.sign(-part)):
            left = context.form(built(self.core(part)))
            scale = context.form(built(times(self.core(part), self.powers(part), -1)) / coefficient(part))
            others = [other for other in step.claim.term + part if not context.sign(-other)]
            if not context.sign(scale, True):
                continue
            right = context.form(tm.total(map(self.size, others)) * scale)
            sizes = ((context.use(facts.below_absolute, other), scale) for other in others)
            if bound := attempt(context.sum, at_most(left, right), (step, scale), *sizes):
                above = tuple(map(self.core, right))
                ratio = times(self.core(left), above[0], -1) if len(above) == 1 else {}
                found.append(Rule(bound, left, self.core(left), above, ratio))
        return found

    def _add(self, step: Step | None, free: Term | None = None) -> None:
        if step and any(self.varies(a) for a in step.claim.term.atoms):
            for rule in self.rules(self.context.restated(step)):
                rule = replace(rule, is_free=True) if free in rule.below else rule
                for base in {**rule.below, **rule.ratio}:
                    self._by_base.setdefault(base, []).append(rule)

    def about(self, base: Term) -> list[Rule]:
        if (a := base.atoms[0]) not in self._opened:
            self._opened.add(a)
            for step in self._textbook(a):
                self._add(step, base if a.op == tm.NORM else None)
        return self._by_base.get(base, [])

    def _textbook(self, a: Atom) -> Iterator[Step | None]:
        context = self.context
        if a.op == tm.GROUP:
            same = context.use(facts.brackets, a.args[0])
            yield from (context.sum(at_most(0, same.claim.term * side), (same, side)) for side in (1, -1))
        elif a.op == tm.HINGE:
            yield from context.hinge_bounds(a)[1:]
        elif a.op == tm.NORM and len(a.args[0]) > 1:
            yield context.use(facts.triangle, *a.args[0])
        elif a.op == tm.NORM and (inner := a.args[0].atom):
            bounds = {tm.DOT: facts.cauchy_schwarz, tm.APPLY: facts.operator_norm, tm.TRACE: facts.trace_bound}
            if inner.op in bounds:
                yield context.use(bounds[inner.op], *inner.args)
            elif inner.op == tm.MEAN:
                body, law, variable = tm.opened(inner)
                yield attempt(context.use, facts.jensen, body, ONE, law, variable)

    def simple(self, base: Term, s: Term) -> list[Rule]:
        """The rules with one monomial on each side that take this power of the base away."""
        if (base, s) not in self._simple:
            found = (r for r in self.about(base) if base in r.ratio and not self.nonnegative(-s * r.ratio[base]))
            self._simple[base, s] = sorted(found, key=lambda rule: len(rule.ratio))
        return self._simple[base, s]

    def is_confined(self, base: Term) -> bool:
        """Whether it is known which side of a constant the base is on."""
        alone = (rule for rule in self.about(base) if base in rule.ratio)
        return any(all(b == base or self.is_constant(b) for b in rule.ratio) for rule in alone)

    def moves(self, core: Powers, over: tuple[Term, Term] | None, gains: Sequence[Term]) -> list[tuple[Rule, Term]]:
        """Rules with their powers. Under a mean, only those that change what is random."""
        if (key := (frozenset(core.items()), over)) in self._moves:
            return self._moves[key]
        offered = [pair for gain in gains for pair in self.core(gain).items()]
        wanted = {base for base, _ in offered}
        bases = [b for b in core if not self.is_constant(b) and (not over or b.free & over[1].free)]
        found: list[tuple[Rule, Term]] = []
        for base in sorted(bases, key=lambda b: -len(b.key)):
            for rule in self.about(base):
                own, new = (rule.ratio or rule.below).get(base), [b for p in rule.above for b in p if b not in wanted]
                if own is None or (_is_plain(base) and not all(map(_is_plain, new))):
                    continue
                if not over and rule.ratio and all(b == base or self.is_constant(b) for b in rule.ratio):
                    continue  # the final comparison uses those
                whole = core[base] / own if own.number else ONE * (own == core[base])
                if whole and self.nonnegative(whole):
                    found += [(rule, weight) for weight in dict.fromkeys((whole, ONE))]
                elif not own.number and self.nonnegative(own) and self.nonnegative(core[base] - own):
                    found.append((rule, ONE))
        for base, s in offered if not over else ():  # a gain's denominator, which the loss lacks
            if base.atoms[0].op == tm.GROUP and ((lack := core.get(base, tm.ZERO) - s).number or 0) > 0 > (
                s.number or 0
            ):
                found += [(rule, lack) for rule in self.about(base) if rule.below == {base: ONE}]
        found += [(rule, ONE) for rule in self._young(core, bases, over)] if over else []
        return self._moves.setdefault(key, [(r, w) for r, w in found if self.is_legal(times(core, r.below, -w))])

    def _young(self, core: Powers, random: Sequence[Term], over: tuple[Term, Term]) -> Iterator[Rule]:
        """Part two random factors, or raise one to a power that is known to be integrable."""
        context = self.context
        choices = [(a, b, core[a], core[b]) for a, b in combinations(random, 2)]
        if len(random) == 1 and not context.directly_integrable(context.form(random[0] ** core[random[0]]), *over):
            known = (self.powers(m) for law, m in context.integrables() if law == over[0])
            choices += [(a, ONE, core[a], p[a] - core[a]) for p in known for a in random if p.keys() == {a}]
        for choice in choices:
            if step := attempt(context.use, facts.young, *choice):
                yield from self.rules(context.restated(step))

    def applied(self, rule: Rule, weight: Term, loss: Term) -> Step:
        """loss ≤ what the rule, raised to this power, makes of it."""
        context, right = self.context, rule.step.claim.term + rule.left
        rest, steps = built(times(self.powers(loss), rule.below, -weight)) * coefficient(loss), [rule.step]
        if weight != ONE:
            steps = [context.use(facts.power_monotone, rule.left, right, weight, given=steps)]
            steps += [context.use(facts.power_of_sum, weight, *right)] if len(right) > 1 else []
        bound = context.form(loss + rest * tm.total(step.claim.term for step in steps))
        return context.sum(at_most(loss, bound), *((step, rest) for step in steps))


def _is_plain(base: Term) -> bool:
    """Built from variables alone. Hypotheses bound functions by such things, and not the other way round."""
    return all(not a.args or a.op in _STRUCTURAL for a in tm.within(base))
