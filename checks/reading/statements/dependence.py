"""What the constants of a claim may depend on.

Where the text leaves that open, the strict reading lets them depend on less, and the lenient one on more. In "let
t > 0; then t² ≤ Ct" a proof may not let C depend on t, and a counterexample must defeat a C that does.
"""

from collections.abc import Iterator, Sequence

from checks.reading.english.logic import Dependence, Formula, mentioned
from checks.reading.formulas.meaning import STANDARD_NAMES
from checks.reading.formulas.names import Name, bare, keys_in, names_in
from checks.reading.formulas.symbols import Symbol
from checks.reading.scope.claims import Binding, Claim, Existence, How, Limit, Premise
from checks.reading.scope.context import OWN
from checks.reading.scope.symbols import UNDECLARED
from checks.reading.statements.constants import existing
from checks.reading.statements.limits import MARGIN
from theory.logic import terms as tm
from theory.logic.facts import DIMENSION
from theory.logic.operations import EULER
from theory.logic.statements import Kind, Statement, holds
from theory.logic.terms import OMEGA, Atom, Sort, Term

_HIDDEN = Existence(Name(("C",)))  # stands for a threshold, or for the constant of an O


def is_variable(symbol: Symbol) -> bool:
    """Whether it is a plain number, vector or matrix."""
    is_more = symbol.arguments or symbol.is_family or symbol.is_random or symbol.is_kernel
    return not is_more and symbol.sort is not Sort.LAW


def dimensions_of(claim: Claim) -> set[str]:
    """The keys of the letters that are the dimension, as d is in ℝ^d. There even e or I is no more than a letter."""
    names = (name for size in claim.dimensions if (name := bare(size)))
    return {name.key for name in names if name.key in claim.bindings or name.family in STANDARD_NAMES}


def _said(claim: Claim, constant: Existence) -> Dependence:
    """The constant's own words, with those of the running text unless its own are complete."""
    return constant.dependence if constant.dependence.is_complete else constant.dependence | claim.dependence


def _is_among(binding: Binding, formulas: Sequence[Formula]) -> bool:
    names = mentioned(formulas)
    families = {name.family for formula in formulas for name in names_in(formula.tokens)}
    return binding.name.key in names or bool(binding.symbol.is_family and binding.name.family in families)


def by_the_words(claim: Claim, constant: Existence, binding: Binding) -> bool | None:
    """Whether the text lets the constant depend on this name. None if it does not say."""
    said = _said(claim, constant)
    if _is_among(binding, said.not_on) or binding.name.key in claim.uniform:
        return False
    if _is_among(binding, said.on) or binding.name.key in keys_in(constant.name.index):
        return True
    return False if said.is_complete else None


def _is_object(a: Atom) -> bool:
    """Whether it is a value of a function, a sequence, a random variable or a law that the text names."""
    return bool(a.args) and not tm.is_operation(a) and a.term not in (EULER, tm.CHANCE)


def _exponents(statement: Statement) -> Iterator[tuple[Atom, Term]]:
    """Each variable in an exponent, with the base of that power. Powers of e do not count."""
    for a in statement.atoms:
        if a.op == tm.POWER and a.args[0] != EULER:
            yield from ((variable, a.args[0]) for variable in a.args[1].free)


def _in_hypotheses_on_objects(claim: Claim, statement: Statement) -> Iterator[Atom]:
    """The numbers in hypotheses on functions or random variables, such as the L of |f(x)| ≤ L|x|. Recursions aside."""
    for given in statement.hypotheses:
        objects = {a.op for t in given.relation.args for a in tm.within(t) if _is_object(a)}
        if objects and not objects & claim.recursions.keys():
            yield from (variable for variable in given.free if variable.sort is Sort.NUMBER)


def _beside_constants(statement: Statement) -> Iterator[Atom]:
    """The variables whose powers a constant multiplies in a conclusion, such as the h of Ch² and of C√h."""
    constants = {constant.variable for constant in statement.constants}
    summands = (summand for relation in statement.conclusions if relation.is_arithmetic for summand in relation.term)
    for summand in summands:
        if constants & {*summand.atoms}:
            bases = (a.args[0].atom if a.op == tm.POWER else a for a in summand.atoms)
            yield from filter(None, bases)


def _parameters(claim: Claim, statement: Statement, *, lenient: bool) -> set[str]:
    """The variables that a reader expects a constant to depend on: exponents, and numbers in hypotheses on functions.

    Strictly, these are none of them:
    - an exponent that counts steps, as in 2^n, or in (1 + η)^k for an integer k and a given η;
    - a point or an index, as in f(t) and a_k;
    - a variable whose power the bound shows, as in Ch².
    """

    def counts_steps(variable: Atom, base: Term) -> bool:
        bindings = [claim.bindings.get(a.op) for a in base.free]
        is_given = all(b and b.how is How.LET and b.symbol.sort is Sort.NUMBER for b in bindings)
        is_integer = any(given.relation == holds(Kind.INTEGER, variable.term) for given in statement.hypotheses)
        return not base.free or (is_given and is_integer)

    parameters = {variable for variable, base in _exponents(statement) if lenient or not counts_steps(variable, base)}
    parameters |= {*_in_hypotheses_on_objects(claim, statement)}
    if not lenient:
        parameters -= {arg.atom for a in statement.atoms if _is_object(a) for arg in a.args if arg.atom}
        parameters -= {*_beside_constants(statement)}
    return {variable.op for variable in parameters}


def _by_default(constant: Existence, binding: Binding, is_parameter: bool, *, lenient: bool) -> bool:
    """Whether a constant may depend on a variable of which nothing is said."""
    is_point = binding.symbol.sort is Sort.VECTOR
    if binding.order == UNDECLARED:
        return lenient and (is_parameter or not is_point)
    if constant.order is not None and binding.origin in OWN:  # the order of the quantifiers decides
        return binding.order < constant.order
    if binding.how is How.EVERY:
        return False
    return is_parameter or lenient


def _may_depend(claim: Claim, constant: Existence, binding: Binding, parameters: set[str], *, lenient: bool) -> bool:
    """Whether a constant may depend on a variable, by the words or else by default."""
    said = by_the_words(claim, constant, binding)
    if said is not None:
        return said
    is_parameter = binding.name.key in parameters
    if lenient and constant.order is None and binding.how is How.EVERY and not constant.is_generic:
        return is_parameter and binding.symbol.sort is Sort.NUMBER  # "for all q ≥ 2, … for some C"
    return _by_default(constant, binding, is_parameter, lenient=lenient)


def _may_depend_on_dimension(claim: Claim, constant: Existence, slot: str, *, lenient: bool) -> bool:
    """Whether a constant may depend on the dimension. A list often omits it, so only a proof takes one at its word."""
    if by_the_words(claim, constant, claim.bindings[slot]) is not False:
        return True
    is_denied = slot in mentioned((constant.dependence.not_on, claim.dependence.not_on))
    return lenient and bool(constant.dependence.on) and not is_denied


def fixed_variables(
    claim: Claim, statement: Statement, limits: Sequence[Limit], *, is_pointwise: bool, lenient: bool
) -> set[str]:
    """The slots of the variables that the constants may depend on: strictly all of them, and leniently any.

    `is_pointwise` says that the conclusion has a remainder or a limit, which is taken at each value of the others.
    """
    parameters = _parameters(claim, statement, lenient=lenient)
    variables = {slot: b for slot, b in claim.bindings.items() if is_variable(b.symbol) and b.how is not How.EXISTS}
    if not statement.constants:
        return parameters & variables.keys()

    def may_depend(constant: Existence, slot: str) -> bool:
        binding = variables[slot]
        if slot in dimensions_of(claim):
            return _may_depend_on_dimension(claim, constant, slot, lenient=lenient)
        is_usual = is_pointwise or (lenient and binding.symbol.sort is Sort.NUMBER)
        if constant is _HIDDEN and is_usual and by_the_words(claim, constant, binding) is None:
            return True
        return _may_depend(claim, constant, binding, parameters, lenient=lenient)

    enough = any if lenient else all
    fixed = {slot for slot in variables if enough(may_depend(c, slot) for c in existing(claim) or [_HIDDEN])}
    return fixed - {limit.variable.key for limit in limits}


def varying(claim: Claim, statement: Statement, fixed: set[str], *, lenient: bool) -> frozenset[Atom]:
    """The variables that are chosen after the constants. `fixed` has the slots of those that are chosen before."""
    constants = {constant.variable for constant in statement.constants}
    variables = (statement.free | OMEGA.free | DIMENSION.free) - constants - MARGIN.free
    if not constants or dimensions_of(claim) <= fixed:
        variables -= DIMENSION.free
    later = {variable for variable in variables if variable.op not in fixed}
    if not lenient:
        # A range such as t ≤ c needs a variable that varies, or else c could be chosen to leave no value in it.
        for given in statement.hypotheses:
            if given.free & constants and not given.free & later:
                later |= given.free - constants
    return frozenset(later)


def _slots_of(premise: Premise, claim: Claim) -> set[str]:
    bound = {variable.name.key for variable in premise.every}
    names = (name for tokens in premise.formulas for name in names_in(tokens) if name.key not in bound)
    return {slot for name in names if (slot := claim.table.slot(name)) and slot in claim.bindings}


def _excluded(claim: Claim, constant: Existence, *, lenient: bool) -> set[str]:
    """The slots that a constant may not depend on.

    Those are the ones that the words exclude. Strictly, they are also each sequence that a recursion drives, and
    whatever shares a hypothesis with a variable that the words exclude, since it changes as that variable does.
    """
    said = {slot: by_the_words(claim, constant, binding) for slot, binding in claim.bindings.items()}
    denied = {slot for slot, may in said.items() if may is False}
    if lenient:
        return denied
    allowed = {slot for slot, may in said.items() if may}
    for premise in claim.premises:
        slots = _slots_of(premise, claim)
        if any(is_variable(claim.bindings[slot].symbol) for slot in slots & denied):
            denied |= slots - allowed
    return denied | (claim.recursions.keys() - allowed)


def versioned(claim: Claim, *, lenient: bool) -> set[str]:
    """The slots of the functions, sequences, laws and random variables that the constants may not depend on.

    Words on what constants depend on hold for thresholds and for the constant of an O too.
    """
    constants = existing(claim)
    if not constants and claim.limits and claim.dependence.is_complete:
        constants = [_HIDDEN]
    each = [_excluded(claim, constant, lenient=lenient) for constant in constants]
    if not each:
        return set()
    excluded = set.intersection(*each) if lenient else set.union(*each)
    return {slot for slot in excluded if not is_variable(claim.bindings[slot].symbol)}
