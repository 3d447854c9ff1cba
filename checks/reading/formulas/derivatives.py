"""Derivatives of terms. That of a function f which nothing defines is the function ∇f."""

from checks.reading.formulas.names import Unreadable
from theory.logic import operations
from theory.logic import terms as tm
from theory.logic.terms import NAMED, ZERO, Atom, Sort, Term, symbol


def derivative(t: Term, variable: Term) -> Term:
    """The slope in a number; in a vector, the gradient of a number or the Jacobian of a vector."""
    if variable.sort is Sort.MATRIX:
        raise Unreadable("we do not differentiate in a matrix")
    summands = []
    for monomial, coefficient in t.items():
        for a, n in (pair for pair in monomial if pair[0].free & variable.free):
            others = Term([(tuple(pair for pair in monomial if pair[0] is not a), coefficient)])
            summands.append(_scaled(others, _of_power(a, n, variable), variable))
    return tm.total(summands)


def _scaled(factor: Term, slope: Term, variable: Term) -> Term:
    """The product rule for one factor. A vector times a gradient is their outer product."""
    if factor.sort is Sort.VECTOR and variable.sort is Sort.VECTOR:
        return tm.outer(factor, slope)
    return factor * slope


def _of_power(a: Atom, exponent: Term | int, variable: Term) -> Term:
    """The derivative of a power of an atom, whose exponent does not depend on the variable."""
    if a.op == tm.NORM and a.args[0].sort is Sort.VECTOR:  # in this form it is right at 0 too
        return exponent * a.term ** (exponent - 2) * _of_inner(a.args[0], a.args[0], variable)
    if exponent == 1:
        return _of_atom(a, variable)
    return exponent * a.term ** (exponent - 1) * _of_atom(a, variable)


def _of_inner(moving: Term, fixed: Term, variable: Term) -> Term:
    """The derivative of ⟨moving, fixed⟩ with its second vector held fixed."""
    slope = derivative(moving, variable)
    if not slope:
        return ZERO
    if variable.sort is Sort.NUMBER:
        return tm.dot(slope, fixed)
    return operations.apply(operations.transpose(slope), fixed)


def _of_atom(a: Atom, variable: Term) -> Term:
    """The derivative of one atom that depends on the variable."""
    if not a.args:
        return operations.IDENTITY if a.sort is Sort.VECTOR else tm.ONE
    if a.op == tm.POWER:
        return _of_real_power(a, variable)
    if a.op == tm.DOT:
        return _of_inner(a.args[0], a.args[1], variable) + _of_inner(a.args[1], a.args[0], variable)
    if a.op == tm.APPLY and not a.args[0].free & variable.free and variable.sort is Sort.VECTOR:
        return operations.matrix_product(a.args[0], derivative(a.args[1], variable))
    if a.op == NAMED + "log":
        return derivative(a.args[0], variable) / a.args[0]
    if tm.is_operation(a) or a.sort is Sort.MATRIX:
        raise Unreadable("we do not differentiate that function")
    return _of_symbol(a, variable)


def _of_real_power(a: Atom, variable: Term) -> Term:
    """The derivative of a power whose exponent is no natural number."""
    base, exponent = a.args
    if exponent.free & variable.free:
        return a.term * derivative(exponent * operations.log(base), variable)
    if base.atom:
        return _of_power(base.atom, exponent, variable)
    return exponent * base ** (exponent - 1) * derivative(base, variable)


def _of_symbol(a: Atom, variable: Term) -> Term:
    """The chain rule. ∇f is the derivative in the first vector of f, or in its only argument."""
    point = next((arg for arg in a.args if arg.sort is Sort.VECTOR), a.args[0])
    is_only = sum(bool(arg.free & variable.free) for arg in a.args) == 1 and point.free & variable.free
    if not is_only or (point.sort is Sort.NUMBER and len(a.args) > 1):
        raise Unreadable("we differentiate a function only in its first argument")
    if point.sort is Sort.NUMBER:
        return _scaled(symbol(f"∇{a.op}", *a.args, sort=a.sort), derivative(point, variable), variable)
    if a.sort is Sort.NUMBER:
        return _of_inner(point, symbol(f"∇{a.op}", *a.args, sort=Sort.VECTOR), variable)
    jacobian, inner = symbol(f"∇{a.op}", *a.args, sort=Sort.MATRIX), derivative(point, variable)
    return operations.matrix_product(jacobian, inner) if inner.sort is Sort.MATRIX else tm.apply(jacobian, inner)
