"""Taylor expansions with exact remainders, of reciprocals and of norms."""

from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.checker import Step
from theory.logic.search.context import Stuck, equation
from theory.logic.search.monomials import built, coefficient, powers, times
from theory.logic.search.signs import Signs, remarked
from theory.logic.statements import at_most
from theory.logic.terms import ONE, Atom, Term, norm


def expanded(context: Signs, t: Term, small: Term, order: tm.Number) -> Step:
    """An equation t = t′, in which every term below the order is a power of `small` times something free of it."""
    found, step = context.unfolded(t)
    multiples: list[tuple[Step | None, Term]] = [(step, ONE)]
    identities: dict[Atom, Step] = {}
    while low := [
        (a, part, host)
        for part in found
        if (powers(part).get(small, tm.ZERO).number or 0) < order
        for host in part.atoms
        for a in (tm.opened(host)[0].atoms if host.op == tm.MEAN else (host,))
        if a.args and a.free & small.free
    ]:
        context.search.spend(5)
        a, part, host = min(low, key=lambda item: item[0].op != tm.NORM)  # a norm first, so that ‖μ + h‖ − ‖μ‖ cancels
        if a not in identities:
            identities[a] = _one_order(context, a, small)
        left = a.term if a.op == tm.NORM else a.args[0] ** -1
        inside = tm.opened(host)[0] if host.op == tm.MEAN else part
        scale = built(times(powers(inside), powers(left), -1)) * coefficient(inside)
        change = equation(identities[a].claim.term * scale, tm.ZERO, (identities[a], scale))
        outside = ONE
        if host.op == tm.MEAN:
            change = context.use(facts.mean_of_zero, change.claim.term, *tm.opened(host)[1:], given=[change])
            outside = built(times(powers(part), powers(host.term), -1)) * coefficient(part)
        after, step = context.unfolded(found - change.claim.term * outside)
        if part in list(after):
            raise Stuck
        found, multiples = after, [*multiples, (change, outside), (step, ONE)]
    return remarked(equation(t, found, *multiples), "Expanded exactly")


def _one_order(context: Signs, a: Atom, small: Term) -> Step:
    def at_zero(t: Term) -> Term:
        return context.form(tm.substitute(t, {small.atoms[0]: tm.ZERO}))

    if a.op == tm.NORM:
        v, limit = a.args[0], at_zero(a.args[0])
        below = context.form(tm.group(a.term + norm(limit)))
        triangle = context.use(facts.triangle, v, -limit)
        context.learn(
            context.sum(
                at_most(norm(v - limit), below), triangle, (context.use(facts.brackets, a.term + norm(limit)), 1)
            )
        )
        step = context.vanishes(a.term - norm(limit) - (tm.dot(v, v) - tm.dot(limit, limit)) / below)
    elif a.op == tm.POWER and (a.args[1].number or 0) < 0 and (base := a.args[0].atom) and base.op == tm.GROUP:
        limit = context.unfolded(at_zero(base.term))[0]
        step = context.vanishes(1 / base.term - (1 - (base.args[0] - limit) / base.term) / limit)
    else:
        raise Stuck
    return remarked(step, "An identity")
