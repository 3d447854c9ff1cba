"""Names that nothing declares, and that custom may give a meaning: i, Γ(n + 1), x*, x⁺, the μ of dμ.

A plain letter that nothing declares is any number. These are not.
"""

from collections.abc import Iterable, Iterator

from checks.reading.formulas.declarations import is_optimum
from checks.reading.formulas.meaning import Meaning
from checks.reading.formulas.names import SCRIPTS, Name, Tokens, Unreadable, bare, keys_in, name_at, names_in, parts
from checks.reading.formulas.parser import Node, descendants, is_formula, parse
from checks.reading.formulas.reach import resolved
from checks.reading.formulas.symbols import EQUALS, Predicate, formulas_of
from checks.reading.scope.claims import Binding, Claim, How
from checks.reading.scope.symbols import UNDECLARED
from checks.reading.statements.constants import claim_formulas
from checks.reading.statements.dependence import is_variable
from theory.logic import terms as tm
from theory.logic.operations import has_property
from theory.logic.statements import Relation
from theory.logic.terms import Sort

_PLUSES = (("^", "{", "+", "}"), ("_", "{", "+", "}"))


def is_declared(binding: Binding) -> bool:
    """Whether the text introduces the name, and does not merely use it."""
    return binding.order != UNDECLARED and binding.how is not How.USED


def successors(claim: Claim) -> dict[str, Tokens]:
    """For each x whose x⁺ is a name and no positive part, the formula that a hypothesis gives it.

    That is so in x⁺ = x − η∇f(x), and in λ₊ = 1 + √2 if nothing declares λ. It is not so in x⁺ = 0.
    """
    bodies = {}
    for premise in claim.premises:
        if not isinstance(premise.fact, tuple) or premise.every or premise.conditions:
            continue
        left, *rights = parts(premise.fact, *EQUALS)
        name = bare(left[:-4]) if rights and left[-4:] in _PLUSES else None
        if name is None:
            continue
        binding = claim.bindings.get(name.key)
        is_step = name.key in keys_in(rights[-1]) and not bare(rights[-1])
        if is_step or (binding and not is_declared(binding)):
            bodies[name.key] = rights[-1]
    return bodies


def _tokens_after(key: str, tokens: Tokens) -> Iterator[Tokens]:
    """The token that follows each use of a name. It is empty at the end of the formula."""
    for at in range(len(tokens)):
        found = name_at(tokens, at)
        if found and found[0].key == key:
            yield tokens[found[1] : found[1] + 1]


def _may_be_function(name: Name, claim: Claim) -> bool:
    """Whether the conclusion has the name, and parentheses follow it wherever it stands, as in Γ(n + 1)."""
    is_in_conclusion = any(name.key in keys_in(tokens) for tokens in formulas_of(claim.conclusion))
    following = {after for tokens in claim_formulas(claim) for after in _tokens_after(name.key, tokens)}
    return is_in_conclusion and following == {("(",)}


def _may_be_imaginary(name: Name, claim: Claim) -> bool:
    """Whether it is an i that has no range and is no index."""
    is_index = any(name.key in keys_in(other.index) for tokens in claim_formulas(claim) for other in names_in(tokens))
    return name.key == "i" and not is_index and claim.bindings[name.key].order == UNDECLARED


def _undeclared_variables(claim: Claim, used: Iterable[str]) -> list[Binding]:
    bindings = (claim.bindings[slot] for slot in sorted(used))
    return [b for b in bindings if is_variable(b.symbol) and not is_declared(b) and b.how is not How.EXISTS]


def _check_marks(claim: Claim) -> None:
    """Names such as Q^{c,1} and Q^{c,2} share a key, so that only a definition can tell them apart."""
    marks: dict[str, Tokens] = {}
    for name in (name for tokens in claim_formulas(claim) for name in names_in(tokens) if "," in name.mark):
        if claim.table.slot(name) in claim.bindings and marks.setdefault(name.family, name.mark) != name.mark:
            raise Unreadable(f"nothing says how {name.stem} depends on the list in its superscript")


def _members_of_unknown_sets(claim: Claim) -> Iterator[Name]:
    """The names that are said to lie in a set of which we do not know what it holds."""
    for fact in (premise.fact for premise in claim.premises):
        match parts(fact, r"\in") if isinstance(fact, tuple) else []:
            case [left, space] if (member := bare(left)) and not is_optimum(space):
                name = bare(space)
                binding = claim.bindings.get(name.key) if name else None
                if binding is None or not is_declared(binding):
                    yield member


def _degree(node: Node, keys: set[str]) -> int:
    """How many of these names the tree multiplies together, outside norms and functions. Any power counts as two."""
    if node.rule in ("call", "size"):
        return 0
    if node.name:
        return int(node.name.key in keys)
    degrees = [_degree(child, keys) for child in node.children if isinstance(child, Node)]
    if node.rule == "raised":
        return 2 * degrees[0]
    return sum(degrees) if node.rule in ("product", "dot", "cross", "fraction") else max(degrees, default=0)


def _check_products(claim: Claim) -> None:
    """After "let A, B ∈ G", the two are taken for numbers for want of a sort. That would make AB = BA true."""
    bindings = (claim.bindings.get(name.key) for name in _members_of_unknown_sets(claim))
    keys = {binding.name.key for binding in bindings if binding and binding.symbol.sort is Sort.NUMBER}
    if keys:
        for tokens in filter(is_formula, formulas_of(claim.conclusion)):
            for side in parse(tokens).sides:
                if any(_degree(node, keys) > 1 for node in descendants(resolved(side, claim.table.role))):
                    raise Unreadable(f"it multiplies {min(keys)}, and nothing that we read says that it is a number")


def check_undeclared(claim: Claim) -> None:
    """Raise `Unreadable` if a name of the claim may be something else than the symbol that it is taken for."""
    if any(isinstance(premise.fact, Predicate) and premise.fact.word == "complex" for premise in claim.premises):
        raise Unreadable("we judge only what is about real numbers")
    _check_marks(claim)
    _check_products(claim)
    for name in (binding.name for binding in _undeclared_variables(claim, claim.bindings)):
        if _may_be_imaginary(name, claim) and name.tokens not in claim.dimensions:
            raise Unreadable("nothing says whether i is the imaginary unit")
        if _may_be_function(name, claim):
            raise Unreadable(f"nothing says whether {name}(…) is a product or the value of a function")


def _may_be_derived(binding: Binding, claim: Claim) -> bool:
    """Whether custom may tie the name to another: x* and x̄, A′ beside a matrix A, x₁ beside a vector x, x₋, λ_max."""
    name = binding.name
    plain = claim.bindings.get(Name(name.base).key)
    has_parts = plain is not None and plain is not binding and plain.symbol.sort in (Sort.VECTOR, Sort.MATRIX)
    has_word_for_index = any(len(token) > 1 and token[-1] == "}" for token in name.index)
    is_extreme = name.index in (("-",), (r"\min",), (r"\max",), ("*",), (r"\star",), (r"\infty",))
    is_decorated = bool(name.mark) or len(name.base) > 1 or name.base[0].startswith(SCRIPTS)
    return is_decorated or has_word_for_index or is_extreme or has_parts


def check_free_to_choose(claim: Claim, used: frozenset[str]) -> None:
    """Raise `Unreadable` if a counterexample would choose a value for a name that may have one by custom."""
    for binding in _undeclared_variables(claim, used):
        if binding.order == UNDECLARED and _may_be_derived(binding, claim):
            raise Unreadable(f"nothing that we read says what {binding.name} is")


def may_have_any_mass(binding: Binding) -> bool:
    """Whether it is a measure of which no words that we read say that it is a probability measure."""
    return binding.symbol.sort is Sort.LAW and (not is_declared(binding) or binding.how is How.FREE)


def unit_masses(claim: Claim, meaning: Meaning) -> Iterator[Relation]:
    """That each measure which nothing declares has mass 1. Terms take that for granted, so a proof must show it."""
    for law in dict.fromkeys(mean.law for mean in meaning.means if mean.law != tm.CHANCE):
        binding = claim.bindings.get(law.atoms[0].op)
        if binding and may_have_any_mass(binding):
            yield has_property("a probability measure", law)
