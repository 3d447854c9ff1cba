"""What the constants of a claim may depend on.

Where the text leaves that open, the strict reading lets them depend on less, and the lenient one on more. In "let
t > 0; then t² ≤ Ct" a proof may not let C depend on t, and a counterexample must defeat a C that does.
"""

from collections.abc import Iterable, Sequence

from checks.reading.english.logic import Dependence, mentioned
from checks.reading.formulas.names import keys_in, names_in
from checks.reading.formulas.symbols import Symbol
from checks.reading.scope.claims import Binding, Claim, Existence, How
from checks.reading.scope.context import OWN
from checks.reading.scope.symbols import UNDECLARED
from theory.logic import terms as tm
from theory.logic.statements import Hypothesis, Relation
from theory.logic.terms import Sort


def is_variable(symbol: Symbol) -> bool:
    """Whether it is a plain number, vector or matrix."""
    is_more = symbol.arguments or symbol.is_family or symbol.is_random or symbol.is_kernel
    return not is_more and symbol.sort is not Sort.LAW


def _said(claim: Claim, constant: Existence) -> Dependence:
    """The constant's own words, with those of the running text unless its own are complete."""
    return constant.dependence if constant.dependence.is_complete else constant.dependence | claim.dependence


def _is_among(binding: Binding, formulas: object) -> bool:
    names = mentioned(formulas)
    families = {name.family for formula in formulas for name in names_in(formula.tokens)}  # type: ignore[attr-defined]
    return binding.name.key in names or bool(binding.symbol.is_family and binding.name.family in families)


def by_the_words(claim: Claim, constant: Existence, binding: Binding) -> bool | None:
    """Whether the text lets the constant depend on this name. None if it does not say."""
    said = _said(claim, constant)
    if _is_among(binding, said.not_on) or binding.name.key in claim.uniform:
        return False
    if _is_among(binding, said.on) or binding.name.key in keys_in(constant.name.index):
        return True
    return False if said.is_complete else None


def parameters_in(hypotheses: Sequence[Hypothesis], conclusions: Sequence[Relation], recursive: set[str]) -> set[str]:
    """The variables that are an exponent, or that stand in a hypothesis on a function or a random variable."""
    relations = [*conclusions, *(given.relation for given in hypotheses)]
    powers = (a for relation in relations for t in relation.args for a in tm.within(t) if a.op == tm.POWER)
    found = {
        variable.op for a in powers if a.args[0].free or a.args[0].number is not None for variable in a.args[1].free
    }
    for given in hypotheses:
        functions = {a.op for t in given.relation.args for a in tm.within(t) if a.args and not tm.is_operation(a)}
        if functions - {"e", "ℙ"} and not functions & recursive:
            found |= {variable.op for variable in given.free if variable.sort is Sort.NUMBER}
    return found


def _by_default(constant: Existence, binding: Binding, is_parameter: bool, *, lenient: bool) -> bool:
    """Whether a constant may depend on a variable of which nothing is said."""
    is_point = binding.symbol.sort is Sort.VECTOR
    if binding.order == UNDECLARED:
        return is_parameter or (lenient and not is_point)
    if constant.order is not None and binding.origin in OWN:  # the order of the quantifiers decides
        return binding.order < constant.order
    if binding.how is How.EVERY:
        return False
    return is_parameter or lenient


def may_depend(claim: Claim, constant: Existence, binding: Binding, parameters: set[str], *, lenient: bool) -> bool:
    said = by_the_words(claim, constant, binding)
    if said is not None:
        return said
    is_parameter = binding.name.key in parameters
    if lenient and constant.order is None and binding.how is How.EVERY and not constant.is_generic:
        return is_parameter and binding.symbol.sort is Sort.NUMBER  # "for all q ≥ 2, … for some C"
    return _by_default(constant, binding, is_parameter, lenient=lenient)


def free_of(claim: Claim, constants: Iterable[Existence], *, lenient: bool) -> set[str]:
    """The slots of the functions, sequences, laws and random variables that the constants may not depend on.

    Those are the ones that the words exclude. Strictly, they are also each sequence that a recursion drives, and
    whatever shares a hypothesis with a variable that the words exclude, since it changes as that variable does.
    """
    excluded = []
    for constant in constants:
        denied = {slot for slot, binding in claim.bindings.items() if by_the_words(claim, constant, binding) is False}
        allowed = {slot for slot, binding in claim.bindings.items() if by_the_words(claim, constant, binding)}
        for premise in () if lenient else claim.premises:
            bound = {variable.name.key for variable in premise.every}
            slots = {
                claim.table.slot(name)
                for tokens in premise.formulas
                for name in names_in(tokens)
                if name.key not in bound
            }
            if any(slot in denied and is_variable(claim.bindings[slot].symbol) for slot in slots):
                denied |= slots & claim.bindings.keys() - allowed  # type: ignore[arg-type]
        denied |= set() if lenient else claim.recursions.keys() - allowed
        excluded.append({slot for slot in denied if not is_variable(claim.bindings[slot].symbol)})
    if not excluded:
        return set()
    return set.intersection(*excluded) if lenient else set.union(*excluded)
