"""The relations that a fact stands for, be it a formula or a property such as "continuous"."""

from dataclasses import replace

from checks.reading.formulas import algebra
from checks.reading.formulas.meaning import Meaning
from checks.reading.formulas.names import Tokens, Unreadable, bare, names_in, parts
from checks.reading.formulas.parser import Node, parse
from checks.reading.formulas.reach import Role
from checks.reading.formulas.symbols import Fact, Predicate, Symbol
from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.operations import has_property
from theory.logic.statements import Kind, Relation, equal, holds, integrable
from theory.logic.terms import NAMED, OMEGA, Sort, Term

REMAINDERS = (NAMED + "O", NAMED + "o")
_MAY_BE_INFINITE = tuple(NAMED + word for word in ("sum", "prod", "int", "sup", "lim"))


def has_remainder(t: Term) -> bool:
    return any(a.op in REMAINDERS for a in tm.within(t))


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
    match fact.word, fact.args:
        case "integer", (value,):
            return [holds(Kind.INTEGER, tm.scalar(meaning.read(value)))]
        case "continuous", (function,):
            return [holds(Kind.CONTINUOUS, tm.having(Sort.FUNCTION, _as_object(function, meaning)))]
        case "standard Gaussian", (value,):
            t = meaning.read(value)
            return (
                [holds(Kind.NORMAL, tm.bind(OMEGA, t))]
                if t.sort is Sort.VECTOR
                else _normal(t, tm.ZERO, tm.ONE, meaning)
            )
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


def finite_means(meaning: Meaning) -> list[Relation]:
    """That each mean is finite which `meaning` has taken of something random."""

    def sized(t: Term) -> Term:
        return tm.product(map(tm.norm, t.atom.args)) if t.atom and t.atom.op == tm.OUTER else t

    taken = (
        m for m in dict.fromkeys(meaning.means) if m.integrand.free & m.variable.free and not has_remainder(m.integrand)
    )
    return [integrable(sized(m.integrand), m.law, m.variable) for m in taken]


def is_finite(t: Term) -> list[Relation]:
    """What "t < ∞" says beside that its means are finite."""
    may_be_infinite = any(a.op.startswith(_MAY_BE_INFINITE) for a in tm.within(t))
    return [has_property("finite", t)] if may_be_infinite else []


def relations(fact: Fact, meaning: Meaning) -> list[Relation]:
    """What a hypothesis or a condition says. The means that it takes are noted in `meaning`."""
    if isinstance(fact, Predicate):
        return _of_predicate(fact, meaning)
    if r"\Rightarrow" in fact:
        return [converges_weakly(fact, meaning)]
    chain = parse(fact)
    if chain.sides[0].rule == "minus_infinity" and chain.relations[:1] == ("<",):
        chain = replace(chain, sides=chain.sides[1:], relations=chain.relations[1:])
    is_bounded = chain.sides[-1].rule == "infinity" and chain.relations[-1:] == ("<",)
    sides = [meaning.term(meaning.tree(side)) for side in (chain.sides[:-1] if is_bounded else chain.sides)]
    if any(map(has_remainder, sides)):
        raise Unreadable("we read O and o only in a conclusion")
    links = [algebra.related(sign, *sides[k : k + 2]) for k, sign in enumerate(chain.relations[: len(sides) - 1])]
    return [*links, *(is_finite(sides[-1]) if is_bounded else ())]


def same_value(size: Tokens, meaning: Meaning) -> Relation:
    return equal(facts.DIMENSION, meaning.read(size))
