r"""Formulas that say what a name is or where it lies: t ≥ 0, x ∈ ℝ^d, f: ℝ → ℝ, ξ ∼ N(0, I), (a_k)_{k≥0}, λ ↓ 0."""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from checks.reading.formulas.lexer import is_operator
from checks.reading.formulas.names import (
    DOTS,
    Name,
    Tokens,
    Unreadable,
    as_tex,
    bare,
    closing,
    keys_in,
    outer_positions,
    parts,
    script,
    unused,
)
from checks.reading.formulas.symbols import Fact, Predicate, Symbol
from theory.logic.terms import Sort

REALS, INTEGERS, NATURALS, COMPLEX = r"\mathbb{R}", r"\mathbb{Z}", r"\mathbb{N}", r"\mathbb{C}"
_ORDER = ("<", r"\le", ">", r"\ge", r"\ne")
_ARROWS = (r"\to", r"\longrightarrow", r"\downarrow", r"\searrow", r"\uparrow", r"\nearrow")
_POSITIVE, _NONNEGATIVE, _EITHER = (">", "0"), (r"\ge", "0"), ("+",)
_INFINITE = ((r"\infty",), ("+", r"\infty"), ("-", r"\infty"))
_MEMBER = Name(("i",))


@dataclass(frozen=True)
class Index:
    """The index of a sequence's general member, with its range."""

    variable: Name
    facts: tuple[Fact, ...]


@dataclass(frozen=True)
class Declaration:
    names: tuple[Name, ...]  # for a sequence, its general member
    symbol: Symbol = Symbol()  # what they are
    facts: tuple[Fact, ...] = ()  # what else it says of them
    likely: tuple[Fact, ...] = ()  # what it may also mean, as n ∈ ℕ may mean that n ≥ 1
    index: Index | None = None
    limit: Tokens = ()  # the arrow and its target
    is_whole_range: bool = False  # it gives their values in full, as t ∈ ℝ does and t ≤ 1 does not


def is_integer(tokens: Tokens) -> Predicate:
    """The fact that a value is an integer."""
    return Predicate("integer", (tokens,))


def _between(value: Tokens, low: Tokens, high: Tokens) -> tuple[Fact, ...]:
    """The facts of an integer in a range. An empty or infinite end is no bound."""
    facts: list[Fact] = [is_integer(value)]
    if low:
        facts.append((*value, r"\ge", *low))
    if high and high != (r"\infty",):
        facts.append((*value, r"\le", *high))
    return tuple(facts)


def _counted(items: list[Tokens]) -> tuple[Tokens, Tokens] | None:
    """The first and last of a list such as 0, 1, …, n. The last is empty if the list goes on for ever."""
    dots = next((k for k, item in enumerate(items) if item in [(mark,) for mark in DOTS]), 0)
    starts = ["".join(item) for item in items[:dots]]
    if not dots or not all(start.isdecimal() for start in starts) or items[dots + 2 :]:
        return None
    if any(int(later) - int(earlier) != 1 for earlier, later in pairwise(starts)):
        return None
    return items[0], items[dots + 1] if items[dots + 1 :] else ()


def _half_line(value: Tokens, letter: str, decoration: Tokens) -> Declaration | None:
    """ℝ, ℤ or ℕ, perhaps with a sign such as that of ℝ_+."""
    whole: tuple[Fact, ...] = () if letter == REALS else (is_integer(value),)
    nonnegative = (*value, *_NONNEGATIVE)
    positive = (*value, *_POSITIVE) if letter == REALS else (*value, r"\ge", "1")
    number = Declaration((), Symbol(Sort.NUMBER), whole)
    if not decoration and letter != NATURALS:
        return number
    if decoration in (_POSITIVE, ("+", "+"), (r"\ge", "1")) or (letter == NATURALS and decoration in [("*",), _EITHER]):
        return replace(number, facts=(*whole, positive if decoration[-1] != "1" else (*value, r"\ge", "1")))
    if decoration == _NONNEGATIVE or (letter == NATURALS and decoration == ("0",)):
        return replace(number, facts=(*whole, nonnegative))
    if decoration in ((), _EITHER):
        return replace(number, facts=(*whole, nonnegative), likely=(positive,))
    return None


def _number_space(value: Tokens, space: Tokens) -> Declaration | None:
    """ℝ^d, ℝ^{m×n}, or a set of numbers such as ℕ or ℝ_+."""
    below, end = script(space, 1, "_")
    above, end = script(space, end, "^")
    if end < len(space) or (below and above):
        return None
    if space[0] == REALS and above not in ((), _EITHER, ("*",)):
        dimensions = tuple(parts(above, r"\times"))
        sort = {1: Sort.VECTOR, 2: Sort.MATRIX}.get(len(dimensions))
        return Declaration((), Symbol(sort, dimensions=dimensions)) if sort else None
    return _half_line(value, space[0], below or above)


def _interval(value: Tokens, space: Tokens) -> Declaration | None:
    """(a, b], [0, ∞) and the like."""
    ends = parts(space[1:-1])
    if len(ends) != 2 or space[0] not in ("(", "[") or closing(space, 0) != len(space) - 1:
        return None
    low = (*ends[0], "<" if space[0] == "(" else r"\le", *value)
    high = (*value, "<" if space[-1] == ")" else r"\le", *ends[1])
    bounds = tuple(bound for bound, end in zip((low, high), ends, strict=True) if end not in _INFINITE)
    return Declaration((), Symbol(Sort.NUMBER), bounds)


def _listed(value: Tokens, space: Tokens) -> Declaration | None:
    """[n], {1, …, n} or {0, 1}."""
    items = parts(space[1:-1])
    if space[0] == "[" and space[-1] == "]" and len(items) == 1:
        return Declaration((), Symbol(Sort.NUMBER), _between(value, ("1",), items[0]))
    if space[0] != r"\{" or closing(space, 0) != len(space) - 1 or {":", r"\mid", "|", r"\pm"} & {*space}:
        return None
    if ends := _counted(items):
        return Declaration((), Symbol(Sort.NUMBER), _between(value, *ends))
    if {*DOTS} & {*space}:
        return None
    least, greatest = ((extreme, "(", *space[1:-1], ")") for extreme in (r"\min", r"\max"))
    vanishes = tuple(token for item in items for token in ("(", *value, "-", "(", *item, ")", ")"))
    facts = ((*least, r"\le", *value, r"\le", *greatest), (*vanishes, "=", "0"))
    return Declaration((), Symbol(Sort.NUMBER), facts)


_ORDERS_OF_SMOOTHNESS: dict[Tokens, str] = {
    ("1",): "continuously differentiable",
    ("2",): "twice continuously differentiable",
    (r"\infty",): "infinitely differentiable",
}


def _smooth_functions(value: Tokens, space: Tokens) -> Declaration | None:
    """C^1, C^2(ℝ^d) or C_c^∞(ℝ^d)."""
    kind, end = script(space, 1, "_")
    order, end = script(space, end, "^")
    word = _ORDERS_OF_SMOOTHNESS.get(order)
    if space[0] not in ("C", r"\mathcal{C}") or word is None or kind not in ((), ("c",)):
        return None
    facts = [Predicate(word, (value,))]
    if kind:
        facts.append(Predicate("compactly supported", (value,)))
    if end == len(space):
        return Declaration((), Symbol(arguments=(None,)), tuple(facts))
    function = _function(Name(("f",)), space[end + 1 : -1], (REALS,))
    return replace(function, facts=tuple(facts))


def is_optimum(tokens: Tokens) -> bool:
    """Whether the formula begins with argmin or argmax."""
    return bool(tokens) and "arg" in tokens[0] and (tokens[0] == r"\arg" or is_operator(tokens[0]))


def is_opaque(space: Tokens) -> bool:
    """Whether lying in this set is a relation of its own. Lying in (0, 1] or in ℕ is written out as other facts."""
    return bool(bare(space)) or is_optimum(space)


def membership(value: Tokens, space: Tokens) -> Declaration:
    """What it says of a value that it lies in this set."""
    if space[-4:] == (r"\setminus", r"\{", "0", r"\}"):
        whole = membership(value, space[:-4])
        return replace(whole, facts=(*whole.facts, (*value, r"\ne", "0")))
    if space[:1] in ((REALS,), (INTEGERS,), (NATURALS,)):
        known = _number_space(value, space)
    elif space[:1] == (COMPLEX,):
        known = Declaration((), facts=(Predicate("complex", (value,)),))
    elif is_opaque(space):
        known = Declaration((), facts=((*value, r"\in", *space),))
    elif space:
        known = _interval(value, space) or _listed(value, space) or _smooth_functions(value, space)
    else:
        known = None
    if known is None:
        raise Unreadable(f"we do not read the set '{as_tex(space)}'")
    return known


def _function(name: Name, domain: Tokens, values: Tokens) -> Declaration:
    """A function from a product of sets. A bound on its values holds at every point."""
    spaces = parts(domain, r"\times")
    points = [unused(Name((letter,)), keys_in((*name.tokens, *domain, *values))) for letter in "xyzw"[: len(spaces)]]
    inputs = [membership(point.tokens, space) for point, space in zip(points, spaces, strict=False)]
    arguments = tuple(token for point in points for token in (",", *point.tokens))[1:]
    output = membership((*name.tokens, "(", *arguments, ")"), values)
    symbol = Symbol(
        output.symbol.sort,
        arguments=tuple(part.symbol.sort for part in inputs),
        dimensions=tuple(size for part in (*inputs, output) for size in part.symbol.dimensions),
        domain=domain if any(part.facts for part in inputs) else (),
    )
    facts = [Predicate("everywhere", (fact, arguments)) for fact in output.facts if isinstance(fact, tuple)]
    if COMPLEX in (*domain, *values):
        facts.append(Predicate("complex", (name.tokens,)))
    return Declaration((name,), symbol, tuple(facts))


def law(value: Tokens, tokens: Tokens) -> Declaration:
    """What it says of a random variable that it has this law: a normal one, or one that has a name."""
    if bare(tokens):
        return Declaration((), Symbol(is_random=True), (Predicate("distributed", (value, tokens)),))
    parameters = parts(tokens[2:-1])
    if tokens[:2] not in (("N", "("), (r"\mathcal{N}", "("), (r"\mathrm{N}", "(")) or len(parameters) != 2:
        raise Unreadable(f"we do not read the law '{as_tex(tokens)}'")
    mean, spread = parameters
    identity = bare(spread)
    if mean == ("0",) and identity and identity.stem in ("I", "Id", "𝐈"):
        symbol = Symbol(Sort.VECTOR, is_random=True, dimensions=(identity.index,) if identity.index else ())
        return Declaration((), symbol, (Predicate("standard Gaussian", (value,)),))
    sort = Sort.NUMBER if spread == ("1",) else None
    return Declaration((), Symbol(sort, is_random=True), (Predicate("normal", (value, mean, spread)),))


def _sequence_in_brackets(tokens: Tokens) -> Declaration | None:
    r"""(a_k), (a_k)_{k ≥ 0} or \{a_k\}_{k=1}^n."""
    end = closing(tokens, 0) if tokens[:1] in (("(",), (r"\{",)) else None
    member = bare(tokens[1:end]) if end else None
    variable = member and bare(member.index)
    if not (end and member and variable):
        return None
    below, after = script(tokens, end + 1, "_")
    above, after = script(tokens, after, "^")
    if after < len(tokens):
        return None
    if below[: len(variable.tokens) + 1] == (*variable.tokens, "=") and above:
        facts = _between(variable.tokens, below[len(variable.tokens) + 1 :], above)
    elif (over := declaration(below) if below else Declaration((variable,))) and over.names == (variable,):
        is_real = "<" in below and below[0] == "0"  # a family such as (π_η)_{0<η≤1}
        facts = over.facts if is_real else tuple(dict.fromkeys((is_integer(variable.tokens), *over.facts)))
    else:
        return None
    is_sequence = is_integer(variable.tokens) in facts
    return Declaration((member,), Symbol(is_family=True, is_sequence=is_sequence), index=Index(variable, facts))


def _subjects(tokens: Tokens) -> Declaration | None:
    """Bare names, or a sequence such as X_1, …, X_n, which other names may come before."""
    if sequence := _sequence_in_brackets(tokens):
        return sequence
    items = parts(tokens)
    names = [bare(item) for item in items]
    if all(names):
        return Declaration(tuple(filter(None, names)))
    members = [name for name in names if name and name.index]
    if not members or any(not name and item[1:] for name, item in zip(names, items, strict=True)):
        return None
    others = [name for name in names if name and not name.index]
    ends = _counted([name.index if name else item for name, item in zip(names, items, strict=True)][len(others) :])
    if not ends or len({member.family for member in members}) > 1:
        return None
    variable = unused(_MEMBER, keys_in(tokens))
    general = replace(members[0], index=variable.tokens)
    index = Index(variable, _between(variable.tokens, *ends))
    return Declaration((*others, general), Symbol(is_family=True, is_sequence=True), index=index)


def _said_of_each(subjects: Declaration, each: list[Declaration]) -> Declaration:
    """The subjects, with what has been said of each one."""
    return replace(
        subjects,
        symbol=subjects.symbol | each[0].symbol,
        facts=tuple(fact for one in each for fact in one.facts),
        likely=tuple(fact for one in each for fact in one.likely),
        is_whole_range=True,
    )


def _generated_field(field: Name, right: Tokens) -> Declaration | None:
    """𝓕_k = σ(g_0, …, g_{k−1})."""
    counter = bare(field.index)
    is_generated = right[:2] == (r"\sigma", "(") and closing(right, 1) == len(right) - 1
    members = _subjects(right[2:-1]) if is_generated else None
    if not (counter and members and members.index and len(members.names) == 1):
        return None
    return Declaration(
        (field,),
        Symbol(Sort.SET, is_random=True, is_family=True, is_sequence=True),
        (Predicate("generated", (field.tokens, parts(right[2:-1])[-1])),),
        index=Index(counter, (is_integer(counter.tokens),)),
        is_whole_range=True,
    )


def _member(name: Name, space: Tokens) -> Declaration:
    """What it says of a name that it lies in this set. If we do not read the set, that is reported when it is used."""
    try:
        return membership(name.tokens, space)
    except Unreadable:
        if not space:
            raise
        return Declaration((), facts=((*name.tokens, r"\in", *space),))


def _with_sign(subjects: Declaration, sign: str, right: Tokens) -> Declaration | None:
    """What names are said to be by ∈, :, ∼, ⊂, an arrow, or a list of values."""
    names = subjects.names
    if sign == r"\in":
        return _said_of_each(subjects, [_member(name, right) for name in names])
    if sign == r"\sim":
        return _said_of_each(subjects, [law(name.tokens, right) for name in names])
    if sign == ":" and len(ends := parts(right, r"\to", r"\longrightarrow", r"\mapsto")) == 2:
        return _said_of_each(subjects, [_function(name, *ends) for name in names])
    if sign in (r"\subset", r"\subseteq") and not (space := membership(("x",), right)).facts:
        symbol = Symbol(Sort.SET, arguments=None, dimensions=space.symbol.dimensions, holds=space.symbol.sort)
        return replace(subjects, symbol=symbol, is_whole_range=True)
    if sign in _ARROWS and len(names) == 1 and not subjects.index and not keys_in(names[0].index):
        return replace(subjects, symbol=Symbol(Sort.NUMBER), limit=(sign, *right))
    if sign in ("=", ":=") and len(names) == 1 and (field := _generated_field(names[0], right)):
        return field
    if sign == "=" and (counted := _counted(parts(right))):
        each = [Declaration((), Symbol(Sort.NUMBER), _between(name.tokens, *counted)) for name in names]
        return _said_of_each(subjects, each)
    return None


def _inequality(tokens: Tokens) -> Declaration | None:
    """In a chain the subjects are the inner sides. Of two sides it is the first, or the second after a number."""
    cuts = [at for at in outer_positions(tokens) if tokens[at] in _ORDER]
    sides = [tokens[start + 1 : end] for start, end in pairwise((-1, *cuts, len(tokens)))]
    if not cuts:
        return None
    if len(sides) > 2:
        places = [k for k in range(1, len(sides) - 1) if _subjects(sides[k])]
    else:
        places = [0] if keys_in(sides[0]) else [1]
    each = [_subjects(sides[k]) for k in places]
    has_another_list = any(parts(side)[1:] for k, side in enumerate(sides) if k not in places[:1])
    if not each or not each[0] or has_another_list:
        return None
    start, end = (-1, *cuts)[places[0]] + 1, (*cuts, len(tokens))[places[0]]
    facts = tuple((*tokens[:start], *name.tokens, *tokens[end:]) for name in each[0].names)
    names = tuple(name for one in each if one for name in one.names)
    symbol = each[0].symbol if r"\ne" in tokens else each[0].symbol | Symbol(Sort.NUMBER)
    return Declaration(names, symbol, facts, index=each[0].index, is_whole_range=len(sides) > 2)


@lru_cache(maxsize=20_000)
def declaration(tokens: Tokens) -> Declaration | None:
    """What the formula declares. None if it is about more than bare names."""
    if not tokens:
        return None
    if subjects := _subjects(tokens):
        return subjects
    signs = (r"\in", ":", r"\sim", r"\subset", r"\subseteq", "=", ":=", *_ARROWS)
    at = next((at for at in outer_positions(tokens) if tokens[at] in signs), None)
    if at is None:
        return _inequality(tokens)
    subjects = _subjects(tokens[:at]) if at else None
    return subjects and _with_sign(subjects, tokens[at], tokens[at + 1 :])
