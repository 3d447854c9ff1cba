"""The textbook facts that the checker trusts. None is a result of the paper, and each has a property test.

A fact takes terms, and returns its side conditions and its conclusion. Its docstring is its exact statement. Every
function is taken to be measurable, a derivative that is written exists everywhere, and 0^0 = 1. Where a power has no
real value, as 1/0 has none, it stands for a number of which nothing is known.
"""

from collections.abc import Callable
from dataclasses import dataclass

from theory.logic import terms as tm
from theory.logic.statements import Kind, Relation, at_most, equal, holds, integrable, less
from theory.logic.terms import OMEGA, Sort, Term, apply, bind, dot, hinge, mean, norm, substitute, symbol

_ORDER = "the axioms of an ordered field"
_ANALYSIS = "Rudin, Principles of Mathematical Analysis"
_INEQUALITIES = "Hardy, Littlewood and Pólya, Inequalities"
_MATRICES = "Horn and Johnson, Matrix Analysis"
_PROBABILITY = "Billingsley, Probability and Measure"
_CHAINS = "Meyn and Tweedie, Markov Chains and Stochastic Stability"

DIMENSION = symbol("dim")


@dataclass(frozen=True)
class Instance:
    conclusion: Relation
    conditions: tuple[Relation, ...] = ()
    every: tuple[Term, ...] = ()  # variables for all of whose values the conditions must hold


@dataclass(frozen=True)
class Fact:
    name: str
    source: str
    instance: Callable[..., Instance]


FACTS: dict[Callable[..., Instance], Fact] = {}


def fact(name: str, source: str) -> Callable[[Callable[..., Instance]], Callable[..., Instance]]:
    return lambda function: FACTS.setdefault(function, Fact(name, source, function)).instance


def _if(*relations: Relation, every: tuple[Term, ...] = ()) -> Instance:
    """All but the last imply the last."""
    return Instance(relations[-1], relations[:-1], every)


def _free_of(variable: Term, *terms: Term) -> None:
    if any(variable.free & t.free for t in terms):
        raise tm.IllSorted("a coefficient depends on the variable")


@fact("equality", _ORDER)
def antisymmetry(t: Term) -> Instance:
    """If 0 ≤ t ≤ 0 then t = 0."""
    return _if(at_most(0, t), at_most(t, 0), equal(t, 0))


@fact("equality", _ORDER)
def leibniz(f: Term, variable: Term, s: Term, t: Term) -> Instance:
    """If s = t then f(s) = f(t)."""
    return _if(equal(s, t), equal(*(substitute(f, {variable.atoms[0]: value}) for value in (s, t))))


@fact("equality", _ORDER)
def brackets(t: Term) -> Instance:
    """(t) = t."""
    return _if(equal(tm.group(t), t))


@fact("the positive part", _ORDER)
def hinge_above(t: Term) -> Instance:
    """If t ≥ 0 then t₊ = t."""
    return _if(at_most(0, t), equal(hinge(t), t))


@fact("the positive part", _ORDER)
def hinge_below(t: Term) -> Instance:
    """If t ≤ 0 then t₊ = 0."""
    return _if(at_most(t, 0), equal(hinge(t), 0))


@fact("the norm", _MATRICES)
def norm_nonnegative(v: Term) -> Instance:
    """‖v‖ ≥ 0."""
    return _if(at_most(0, norm(v)))


@fact("the norm", _MATRICES)
def norm_squared(v: Term) -> Instance:
    """‖v‖² = ⟨v, v⟩, for a number or a vector."""
    return _if(equal(norm(v) ** 2, dot(v, v)))


@fact("the norm", _MATRICES)
def norm_scaled(c: Term, v: Term) -> Instance:
    """‖cv‖ = |c|‖v‖."""
    return _if(equal(norm(tm.scalar(c) * v), norm(c) * norm(v)))


@fact("the norm", _ORDER)
def absolute_value(t: Term) -> Instance:
    """If t ≥ 0 then |t| = t."""
    return _if(at_most(0, t), equal(norm(t), t))


@fact("the norm", _ORDER)
def below_absolute(t: Term) -> Instance:
    """t ≤ |t|."""
    return _if(at_most(t, norm(t)))


@fact("the triangle inequality", _MATRICES)
def triangle(*parts: Term) -> Instance:
    """‖v₁ + … + vₙ‖ ≤ ‖v₁‖ + … + ‖vₙ‖."""
    return _if(at_most(norm(tm.total(parts)), tm.total(map(norm, parts))))


@fact("Cauchy–Schwarz", _INEQUALITIES)
def cauchy_schwarz(v: Term, w: Term) -> Instance:
    """|⟨v, w⟩| ≤ ‖v‖‖w‖."""
    return _if(at_most(norm(dot(v, w)), norm(v) * norm(w)))


@fact("the operator norm", _MATRICES)
def operator_norm(matrix: Term, v: Term) -> Instance:
    """‖Mv‖ ≤ ‖M‖‖v‖."""
    return _if(at_most(norm(apply(matrix, v)), norm(matrix) * norm(v)))


@fact("the operator norm", _MATRICES)
def trace_bound(matrix: Term) -> Instance:
    """|tr M| ≤ d‖M‖ in dimension d."""
    return _if(at_most(norm(tm.trace(matrix)), DIMENSION * norm(matrix)))


@fact("the laws of powers", _ANALYSIS)
def power_positive(a: Term, s: Term) -> Instance:
    """If a > 0 then a^s > 0."""
    return _if(less(0, a), less(0, a**s))


@fact("the laws of powers", _ANALYSIS)
def power_nonnegative(a: Term, s: Term) -> Instance:
    """If a, s ≥ 0 then a^s ≥ 0."""
    return _if(at_most(0, a), at_most(0, s), at_most(0, a**s))


@fact("the laws of powers", _ANALYSIS)
def power_of_zero(s: Term) -> Instance:
    """If s > 0 then 0^s = 0."""
    return _if(less(0, s), equal(tm.ZERO**s, 0))


@fact("the laws of powers", _ORDER)
def reciprocal(a: Term) -> Instance:
    """If a ≠ 0 then a·a⁻¹ = 1."""
    return _if(less(0, a * a), equal(a * a**-1, 1))


def _in_domain(bases: tuple[Term, ...], exponents: tuple[Term, ...], positive: bool) -> list[Relation]:
    return [less(0, a) for a in bases] if positive else [at_most(0, t) for t in (*bases, *exponents)]


@fact("the laws of powers", _ANALYSIS)
def power_sum(a: Term, s: Term, t: Term, positive: bool) -> Instance:
    """a^s·a^t = a^(s+t), if a > 0, or else if a, s, t ≥ 0."""
    return _if(*_in_domain((a,), (s, t), positive), equal(a**s * a**t, a ** (s + t)))


@fact("the laws of powers", _ANALYSIS)
def power_of_power(a: Term, s: Term, t: Term, positive: bool) -> Instance:
    """(a^s)^t = a^(st), if a > 0, or else if a, s, t ≥ 0."""
    return _if(*_in_domain((a,), (s, t), positive), equal((a**s) ** t, a ** (s * t)))


@fact("the laws of powers", _ANALYSIS)
def power_of_product(a: Term, b: Term, s: Term, positive: bool) -> Instance:
    """(ab)^s = a^s·b^s, if a, b > 0, or else if a, b, s ≥ 0."""
    return _if(*_in_domain((a, b), (s,), positive), equal((a * b) ** s, a**s * b**s))


@fact("monotonicity of powers", _ANALYSIS)
def power_monotone(a: Term, b: Term, s: Term) -> Instance:
    """If 0 ≤ a ≤ b and s ≥ 0 then a^s ≤ b^s."""
    return _if(at_most(0, a), at_most(a, b), at_most(0, s), at_most(a**s, b**s))


@fact("monotonicity of powers", _INEQUALITIES)
def power_of_sum(s: Term, *parts: Term) -> Instance:
    """If s and a₁, …, aₙ are nonnegative, then (a₁ + … + aₙ)^s ≤ n^s(a₁^s + … + aₙ^s)."""
    bound = tm.term(len(parts)) ** s * tm.total(a**s for a in parts)
    return _if(*(at_most(0, t) for t in (s, parts[0], *parts[1:])), at_most(tm.total(parts) ** s, bound))


@fact("Young's inequality", _INEQUALITIES)
def young(a: Term, b: Term, s: Term, t: Term) -> Instance:
    """If a, b, s, t ≥ 0 then a^s·b^t ≤ a^(s+t) + b^(s+t)."""
    return _if(*(at_most(0, v) for v in (a, b, s, t)), at_most(a**s * b**t, a ** (s + t) + b ** (s + t)))


@fact("convexity of powers", _INEQUALITIES)
def power_convex(a: Term, b: Term, s: Term) -> Instance:
    """If a, b ≥ 0 and s ≥ 1 then (a + b)^s ≤ 2^(s−1)(a^s + b^s)."""
    return _if(
        at_most(0, a), at_most(0, b), at_most(1, s), at_most((a + b) ** s, tm.term(2) ** (s - 1) * (a**s + b**s))
    )


@fact("Bernoulli's inequality", _INEQUALITIES)
def bernoulli(a: Term, s: Term) -> Instance:
    """If a ≥ 0 and 0 ≤ s ≤ 1 then a^s ≤ 1 + s(a − 1)."""
    return _if(at_most(0, a), at_most(0, s), at_most(s, 1), at_most(a**s, 1 + s * (a - 1)))


@fact("Taylor's remainder", _ANALYSIS)
def power_taylor(a: Term, b: Term, s: Term) -> Instance:
    """If a, b ≥ 0 and s ≥ 2 then b^s ≤ a^s + s·a^(s−1)(b − a) + s(s−1)(a^(s−2) + b^(s−2))(b − a)²/2."""
    bound = a**s + s * a ** (s - 1) * (b - a) + s * (s - 1) * (a ** (s - 2) + b ** (s - 2)) * (b - a) ** 2 / 2
    return _if(at_most(0, a), at_most(0, b), at_most(2, s), at_most(b**s, bound))


def intermediate(f: str, x: Term, h: Term) -> Term:
    """The τ of `taylor`."""
    return symbol(f"τ[{f}]", x, h)


@fact("Taylor's remainder", _ANALYSIS)
def taylor(f: str, x: Term, h: Term) -> Instance:
    """f(x + h) = f(x) + ⟨∇f(x), h⟩ + ⟨h, ∇²f(x + τh)h⟩/2, for a τ that depends on f, x and h."""
    if tm.is_operation(symbol(f, x).atoms[0]):
        raise tm.IllSorted(f"{f} is no function of the statement")
    gradient = symbol(f"∇{f}", tm.having(Sort.VECTOR, x), sort=Sort.VECTOR)
    hessian = symbol(f"∇∇{f}", x + intermediate(f, x, h) * h, sort=Sort.MATRIX)
    return _if(equal(symbol(f, x + h), symbol(f, x) + dot(gradient, h) + dot(h, apply(hessian, h)) / 2))


@fact("Taylor's remainder", _ANALYSIS)
def taylor_point(f: str, x: Term, h: Term, end: bool) -> Instance:
    """That τ is in [0, 1]."""
    return _if(at_most(intermediate(f, x, h), 1) if end else at_most(0, intermediate(f, x, h)))


@fact("linearity of the mean", _PROBABILITY)
def mean_of_zero(t: Term, law: Term, variable: Term) -> Instance:
    """If t = 0 everywhere, so is its mean."""
    return _if(equal(t, 0), equal(mean(t, law, variable), 0), every=(variable,))


@fact("linearity of the mean", _PROBABILITY)
def integrable_sum(f: Term, law: Term, variable: Term, constant: Term, *pairs: Term) -> Instance:
    """If t₁, …, tₙ are integrable and c₀, …, cₙ are constant, then f = c₀ + c₁t₁ + … + cₙtₙ is integrable."""
    _free_of(variable, constant, *pairs[::2])
    whole = constant + tm.total(c * t for c, t in zip(pairs[::2], pairs[1::2], strict=True))
    parts = (integrable(t, law, variable) for t in pairs[1::2])
    return _if(*parts, equal(f, whole), integrable(f, law, variable), every=(variable,))


@fact("monotonicity of the mean", _PROBABILITY)
def mean_monotone(t: Term, law: Term, variable: Term) -> Instance:
    """If t is integrable and nonnegative everywhere, its mean is nonnegative."""
    return _if(integrable(t, law, variable), at_most(0, t), at_most(0, mean(t, law, variable)), every=(variable,))


@fact("monotonicity of the mean", _PROBABILITY)
def mean_positive(t: Term, law: Term, variable: Term) -> Instance:
    """If t is integrable and positive everywhere, its mean is positive."""
    return _if(integrable(t, law, variable), less(0, t), less(0, mean(t, law, variable)), every=(variable,))


@fact("monotonicity of the mean", _PROBABILITY)
def dominated(t: Term, bound: Term, law: Term, variable: Term) -> Instance:
    """If ‖t‖ is everywhere below an integrable bound, then t is integrable."""
    conditions = integrable(bound, law, variable), at_most(norm(t), bound)
    return _if(*conditions, integrable(t, law, variable), every=(variable,))


@fact("monotonicity of the mean", _PROBABILITY)
def integrable_norm(t: Term, law: Term, variable: Term) -> Instance:
    """If t is integrable, so is ‖t‖."""
    return _if(integrable(t, law, variable), integrable(norm(t), law, variable))


@fact("Jensen's inequality", _PROBABILITY)
def jensen(t: Term, s: Term, law: Term, variable: Term) -> Instance:
    """If s ≥ 1 is constant and ‖t‖^s is integrable, then ‖E t‖^s ≤ E‖t‖^s."""
    _free_of(variable, s)
    bound = at_most(norm(mean(t, law, variable)) ** s, mean(norm(t) ** s, law, variable))
    return _if(at_most(1, s), integrable(norm(t) ** s, law, variable), bound)


def _normal(xi: Term) -> Relation:
    return holds(Kind.NORMAL, bind(OMEGA, tm.having(Sort.VECTOR, xi)))


@fact("Gaussian moments", _PROBABILITY)
def normal_mean(xi: Term) -> Instance:
    """A standard normal vector has mean 0."""
    return _if(_normal(xi), equal(mean(xi), 0))


@fact("Gaussian moments", _PROBABILITY)
def normal_moments(xi: Term, s: Term) -> Instance:
    """If ξ is standard normal and s ≥ 0 is constant, then ‖ξ‖^s is integrable."""
    _free_of(OMEGA, s)
    return _if(_normal(xi), at_most(0, s), integrable(norm(xi) ** s))


@fact("Gaussian moments", _PROBABILITY)
def normal_square(xi: Term, matrix: Term | None) -> Instance:
    """If ξ is standard normal in dimension d and M is constant, then E⟨ξ, Mξ⟩ = tr M, and E‖ξ‖² = d."""
    if matrix is None:
        return _if(_normal(xi), equal(mean(dot(xi, xi)), DIMENSION))
    _free_of(OMEGA, matrix)
    return _if(_normal(xi), equal(mean(dot(xi, apply(matrix, xi))), tm.trace(matrix)))


def kernel(x: Term, after: Term) -> Term:
    """The Markov kernel that moves x to `after`."""
    return bind(x, bind(OMEGA, after))


def iterate(step: Term, start: Term, k: Term) -> Term:
    """The state after ⌊k⌋ steps with fresh noise, from a random start."""
    return symbol("⟳", step, bind(OMEGA, start), k, OMEGA, sort=Sort.VECTOR)


def _after(f: Term, x: Term, after: Term) -> Term:
    _free_of(OMEGA, f)
    return substitute(f, {x.atoms[0]: after})


@fact("invariance", _CHAINS)
def invariance(f: Term, law: Term, x: Term, after: Term) -> Instance:
    """If π is invariant for Q and f is π-integrable, then ∫Qf dπ = ∫f dπ."""
    conditions = holds(Kind.INVARIANT, law, kernel(x, after)), integrable(f, law, x)
    return _if(*conditions, equal(mean(mean(_after(f, x, after)) - f, law, x), 0))


@fact("invariance", _CHAINS)
def invariance_integrable(f: Term, law: Term, x: Term, after: Term) -> Instance:
    """If π is invariant for Q and f is π-integrable, then so is Qf."""
    conditions = holds(Kind.INVARIANT, law, kernel(x, after)), integrable(f, law, x)
    return _if(*conditions, integrable(mean(_after(f, x, after)), law, x))


def _drift(v: Term, x: Term, after: Term, a: Term, b: Term) -> list[Relation]:
    """V ≥ 0 and QV ≤ (1 − a)V + b, with constants 0 < a ≤ 1 and b ≥ 0."""
    _free_of(x + OMEGA, a, b)
    moved = _after(v, x, after)
    return [
        at_most(0, v),
        less(0, a),
        at_most(a, 1),
        at_most(0, b),
        integrable(moved),
        at_most(mean(moved), (1 - a) * v + b),
    ]


@fact("the comparison theorem", _CHAINS)
def stationary_moment(v: Term, x: Term, after: Term, a: Term, b: Term, law: Term, finite: bool) -> Instance:
    """If V ≥ 0 and QV ≤ (1 − a)V + b with 0 < a ≤ 1, then V is integrable for each invariant π, and a∫V dπ ≤ b."""
    found = integrable(v, law, x) if finite else at_most(a * mean(v, law, x), b)
    return _if(*_drift(v, x, after, a, b), holds(Kind.INVARIANT, law, kernel(x, after)), found, every=(x,))


@fact("the comparison theorem", _CHAINS)
def trajectory_moment(v: Term, x: Term, after: Term, a: Term, b: Term, start: Term, k: Term, finite: bool) -> Instance:
    """Under the same drift condition, if V(Y₀) is integrable then so is V(Y_k), and a·E V(Y_k) ≤ a·E V(Y₀) + b."""
    _free_of(OMEGA, k)
    first, last = (_after(v, x, y) for y in (start, iterate(kernel(x, after), start, k)))
    found = integrable(last) if finite else at_most(a * mean(last), a * mean(first) + b)
    return _if(*_drift(v, x, after, a, b), at_most(0, k), integrable(first), found, every=(x,))


@fact("the Krylov–Bogoliubov theorem", _CHAINS)
def krylov_bogoliubov(s: Term, x: Term, after: Term, a: Term, b: Term) -> Instance:
    """If the next state is continuous in x, and V = 1 + ‖x‖^s meets that drift condition for a constant s > 0, then
    the kernel has an invariant law.
    """
    _free_of(x + OMEGA, s)
    conditions = *_drift(1 + norm(x) ** s, x, after, a, b), less(0, s), holds(Kind.CONTINUOUS, bind(x, after))
    return _if(*conditions, holds(Kind.HAS_INVARIANT_LAW, kernel(x, after)), every=(x, OMEGA))


@fact("continuity", _ANALYSIS)
def continuity(t: Term, x: Term) -> Instance:
    """Sums, products, norms, positive parts, their positive powers, and powers of positive functions keep it."""
    conditions: list[Relation] = []
    for a in (a for a in t.atoms if a.free & x.free and a.args):
        if a.op not in (tm.NORM, tm.HINGE, tm.GROUP, tm.DOT, tm.POWER):
            conditions.append(holds(Kind.CONTINUOUS, bind(x, a.term)))
            continue
        conditions += [c for arg in a.args for c in continuity(arg, x).conditions]
        if a.op == tm.POWER:
            hinged = a.args[0].atom and a.args[0].atom.op == tm.HINGE
            conditions.append(less(0, a.args[1] if hinged else a.args[0]))
    return _if(*conditions, holds(Kind.CONTINUOUS, bind(x, t)), every=(x,))


@fact("continuity", _ANALYSIS)
def lipschitz(f: Term, x: Term, y: Term, k: Term, s: Term) -> Instance:
    """If ‖f(x) − f(y)‖ ≤ k(1 + ‖x‖^s + ‖y‖^s)‖x − y‖ for constants k and s ≥ 0, then f is continuous."""
    _free_of(x + y, k, s)
    _free_of(y, f, x)
    bound = at_most(norm(f - substitute(f, {x.atoms[0]: y})), k * (1 + norm(x) ** s + norm(y) ** s) * norm(x - y))
    return _if(at_most(0, s), bound, holds(Kind.CONTINUOUS, bind(x, f)), every=(x, y))
