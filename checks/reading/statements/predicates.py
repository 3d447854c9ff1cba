"""The relations that a fact stands for, be it a formula or a property such as "continuous"."""

from checks.reading.formulas import algebra, binders
from checks.reading.formulas.declarations import is_opaque
from checks.reading.formulas.meaning import Meaning
from checks.reading.formulas.names import Tokens, Unreadable, bare, names_in, parts
from checks.reading.formulas.parser import Chain, Node, parse
from checks.reading.formulas.reach import Role
from checks.reading.formulas.symbols import Fact, Predicate, Symbol
from checks.reading.statements.existence import has_remainder, is_finite
from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.operations import INFINITY, has_property
from theory.logic.statements import Kind, Relation, at_most, holds
from theory.logic.terms import OMEGA, Sort, Term

_TRENDS = {"→": "tends to", "↓": "decreases to", "↑": "increases to"}


def _as_object(tokens: Tokens, meaning: Meaning) -> Term:
    """A function, a random variable or a whole sequence, with its point, its outcome or its index bound."""
    if tokens[0] == "(" and (member := bare(tokens[1:-1])) and (index := bare(member.index)):
        inside, variable = meaning.bound(index, Sort.NUMBER)
        return tm.bind(variable, _as_object(member.tokens, inside))
    name = bare(tokens)
    if name and meaning.role(name) is Role.FUNCTION:
        function = meaning.function(Node("name", (name,)))
        _, point = meaning.bound(None, function.point)
        entry = meaning.table.entry(name)
        others = entry.arguments[1:] if isinstance(entry, Symbol) and entry.arguments else ()
        if others:
            raise Unreadable(f"we read that only of a function of one argument, and {name} has more")
        return tm.bind(point, function.at([point]))
    value = meaning.read(tokens)
    return tm.bind(OMEGA, value) if value.free & OMEGA.free else value


def _kernel(tokens: Tokens, meaning: Meaning, sort: Sort) -> Term:
    """A Markov kernel, as the map from a state to the random next state."""
    name = bare(tokens)
    if name is None:
        raise Unreadable("that is no Markov kernel")
    inside, state = meaning.bound(None, sort)
    return facts.kernel(state, inside.step(name, state))


def _states_of(tokens: Tokens, meaning: Meaning) -> Sort:
    """The sort of the points that a law or a kernel lives on."""
    name = bare(tokens)
    entry = name and meaning.table.entry(name)
    if isinstance(entry, Symbol) and entry.chain:
        entry = meaning.table.entry(entry.chain)
        return (entry.sort if isinstance(entry, Symbol) else None) or Sort.VECTOR
    return (entry.holds if isinstance(entry, Symbol) else None) or Sort.VECTOR


def _normal(value: Term, centre: Term, spread: Term, meaning: Meaning) -> list[Relation]:
    """With its mean and its variance or covariance, which the checker can use."""
    deviation = value - centre
    square = tm.outer(deviation, deviation) if value.sort is Sort.VECTOR else deviation * deviation
    moments = [
        algebra.related("=", meaning.averaged(value), centre),
        algebra.related("=", meaning.averaged(square), spread),
    ]
    return [has_property("normal", tm.bind(OMEGA, value), centre, spread), *moments]


def _of_predicate(fact: Predicate, meaning: Meaning) -> list[Relation]:
    """What a property says. One that the checker has no notion of is known only by its name."""
    match fact.word, fact.args:
        case "integer", (value,):
            return [holds(Kind.INTEGER, tm.scalar(meaning.read(value)))]
        case "continuous", (function,):
            return [holds(Kind.CONTINUOUS, tm.having(Sort.FUNCTION, _as_object(function, meaning)))]
        case "standard Gaussian", (value,):
            t = meaning.read(value)
            if t.sort is Sort.VECTOR:
                return [holds(Kind.NORMAL, tm.bind(OMEGA, t))]
            return _normal(t, tm.ZERO, tm.ONE, meaning)
        case "normal", (value, centre, spread):
            return _normal(meaning.read(value), meaning.read(centre), meaning.read(spread), meaning)
        case "invariant", (law, kernel):
            moves = _kernel(kernel, meaning, _states_of(kernel, meaning))
            return [holds(Kind.INVARIANT, tm.having(Sort.LAW, meaning.read(law)), moves)]
        case "has an invariant law", (kernel,):
            return [holds(Kind.HAS_INVARIANT_LAW, _kernel(kernel, meaning, _states_of(kernel, meaning)))]
    return [has_property(fact.word, *(_as_object(arg, meaning) for arg in fact.args))]


def converges_weakly(tokens: Tokens, meaning: Meaning) -> Relation:
    """μ_n ⇒ μ, along the variable of the index."""
    member, limit = parts(tokens, r"\Rightarrow")[0], parts(tokens, r"\Rightarrow")[-1]
    name = bare(member)
    if name is None or not names_in(name.index):
        raise Unreadable("we read ⇒ only as the weak convergence of laws that have an index")
    inside, index = meaning.bound(names_in(name.index)[-1], Sort.NUMBER)
    laws = [tm.having(Sort.LAW, t) for t in (inside.read(member), meaning.read(limit))]
    return has_property("converges weakly", tm.bind(index, laws[0]), laws[1])


def _tends_to(chain: Chain, meaning: Meaning) -> Relation:
    """a_k → 0 or η_j ↓ 0, as a property of the whole sequence."""
    member, target = chain.sides
    counter = member.name and bare(member.name.index)
    if not counter:
        raise Unreadable("in a hypothesis we read an arrow only after the member of a sequence, as in a_k → 0")
    inside, index = meaning.bound(counter, Sort.NUMBER)
    infinite = {"infinity": INFINITY, "minus_infinity": -INFINITY}
    limit = infinite[target.rule] if target.rule in infinite else meaning.term(meaning.tree(target))
    return has_property(_TRENDS[chain.relations[0]], tm.bind(index, inside.term(member)), limit)


def _is_optimal(point: Term, optimum: Node, meaning: Meaning) -> list[Relation]:
    """x* ∈ argmin_{x ∈ S} f(x), as: x* lies in S, and f(x*) ≤ f(x) for each x in S."""
    operator, body = optimum.children
    over = binders.ranging(operator)
    if not operator.word.startswith("arg") or len(over.names) > 1:
        raise Unreadable("we read argmin and argmax only over one variable")
    here = meaning.at(over.names[0], point)
    elsewhere = meaning.at(over.names[0], algebra.anywhere(point.sort or Sort.NUMBER))
    excess = elsewhere.term(body) - here.term(body)
    gain = excess if operator.word == "argmin" else -excess
    is_feasible = [link for fact in over.facts for link in here.relations(fact)]
    return [*is_feasible, at_most(0, elsewhere.indicator(over.facts) * gain)]


def without_infinities(chain: Chain) -> tuple[Chain, list[int]]:
    """The chain without −∞ < or ∞ > at its start, and < ∞ or > −∞ at its end. Also lists the sides so bounded."""
    sides, signs, bounded = chain.sides, chain.relations, []
    if signs and (sides[0].rule, signs[0]) in (("minus_infinity", "<"), ("infinity", ">")):
        sides, signs, bounded = sides[1:], signs[1:], [0]
    if signs and (signs[-1], sides[-1].rule) in (("<", "infinity"), (">", "minus_infinity")):
        sides, signs = sides[:-1], signs[:-1]
        bounded.append(len(sides) - 1)
    return Chain(sides, signs), bounded


def compared_sides(fact: Fact, meaning: Meaning) -> list[Term]:
    """The sides of a chain of equations and inequalities with no infinite end. Any other fact has none."""
    if (
        isinstance(fact, Predicate)
        or parts(fact, r"\in")[1:]
        or not {*parse(fact).relations} <= {"=", "≤", "<", "≥", ">"}
    ):
        return []
    chain, bounded = without_infinities(parse(fact))
    return [] if bounded else [meaning.term(meaning.tree(side)) for side in chain.sides]


def relations(fact: Fact, meaning: Meaning) -> list[Relation]:
    """What a hypothesis or a condition says. The means that it takes are noted in `meaning`."""
    if isinstance(fact, Predicate):
        return _of_predicate(fact, meaning)
    if r"\Rightarrow" in fact:
        return [converges_weakly(fact, meaning)]
    if len(members := parts(fact, r"\in")) == 2 and not is_opaque(members[1]):
        return meaning.relations(fact)
    chain, bounded = without_infinities(parse(fact))
    if len(chain.relations) == 1 and chain.relations[0] in _TRENDS:
        return [_tends_to(chain, meaning)]
    trees = [meaning.tree(side) for side in chain.sides]
    if chain.relations == ("∈",) and trees[1].rule == "ranged":
        return _is_optimal(meaning.term(trees[0]), trees[1], meaning)
    sides = [meaning.term(tree) for tree in trees]
    if any(map(has_remainder, sides)):
        raise Unreadable("we read O and o only in a conclusion")
    links = [algebra.related(sign, sides[k], sides[k + 1]) for k, sign in enumerate(chain.relations)]
    return [*links, *(relation for k in bounded for relation in is_finite(sides[k]))]
