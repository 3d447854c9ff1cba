"""The definitions of the envelopes and of the chains, held against the kernel that we analyse."""

from dataclasses import replace

import sympy as sp

from checks.claims.displays import by_displays, by_proof, tex
from checks.claims.registry import check, exercised
from checks.formulas.context import Context
from checks.formulas.equations import find_difference
from checks.formulas.judge import read
from checks.formulas.lexer import Unreadable
from checks.paper.entries import Paper
from checks.paper.notation import (
    ALPHA,
    BETA,
    DENOMINATOR,
    DRAW,
    DRIFT,
    ENVELOPE,
    ERROR,
    INDICATOR,
    MODEL,
    NOISE,
    STATE,
    TAMED,
    THETA,
    at_state,
    spelled,
)
from checks.paper.protocols import ALPHA_STATED
from checks.results import Result, Weight
from theory.logic.instances import Instance
from theory.logic.normal_form import Length, Mean, Randomness, Vector, is_zero, normal_form
from theory.logic.proofs import identity
from theory.model import envelopes
from theory.model.kernel import Kernel
from theory.model.symbols import ETA, R
from theory.stability.lyapunov import moment_after_step
from theory.verdict import Verdict

_NEXT, _NOISY, _SCALED = map(Vector, ("Y_next", "bhat", "epsilon"))
_RANDOM_ENVELOPE = sp.Symbol("Atilde", positive=True)


def _context(*, stochastic: bool) -> Context:
    state = r"Y_k^{\mathrm{sg}}" if stochastic else "Y_k"
    symbols = {
        **MODEL,
        **at_state(state),
        state.replace("_k", "_{k+1}"): _NEXT,
        r"\xi_{k+1}": NOISE,
        **spelled(DRAW, "g(x,U)", f"g({state},U_{{k+1}})"),
        r"\zeta(x,U)": ERROR,
        r"\widehat b^T_\eta(x,U)": _NOISY,
        r"\varepsilon_\eta(x,U)": _SCALED,
        r"\widetilde A_\eta(x,U)": _RANDOM_ENVELOPE,
    }
    draw = -DRIFT + ERROR
    drift = (-draw if stochastic else DRIFT) / DENOMINATOR
    definitions = {
        TAMED: DRIFT / DENOMINATOR,
        DRAW: draw,
        _NOISY: -draw / DENOMINATOR,
        _SCALED: -ERROR / DENOMINATOR,
        _NEXT: STATE + ETA * drift + sp.sqrt(2 * ETA / BETA) * NOISE,
    }
    values = {ETA: sp.Rational(1, 16), ALPHA: sp.Rational(1, 4), BETA: 3, ENVELOPE: 12, STATE: 2, DRIFT: -8}
    law = [
        (sp.Rational(1, 3), {ERROR: 10, _RANDOM_ENVELOPE: 18}),
        (sp.Rational(2, 3), {ERROR: -5, _RANDOM_ENVELOPE: 3}),
    ]
    instance = Instance({**values, NOISE: 7, **law[0][1]}, law)
    return Context(
        symbols,
        [instance],
        Randomness(frozenset({ERROR, _RANDOM_ENVELOPE}), {ERROR: sp.S.Zero}),
        definitions,
        symmetric=NOISE,
    )


def _same_kernel() -> Result:
    """Our transcription of the step, held against `Kernel`, from which the other checks derive."""
    kernel = Kernel.read("x^6/6", envelope="1 + x^2", eta=1, alpha="1/3", beta=5, sigma=3)
    model = {STATE: R, DRIFT: -(R**5), ENVELOPE: 1 + R**2, ALPHA: kernel.alpha, BETA: kernel.beta}
    law = [(sp.S.One / 4, {ERROR: a * kernel.sigma, NOISE: b}) for a in (1, -1) for b in (1, -1)]
    square = Instance(model, law).evaluate(Mean(Length(_context(stochastic=True).definitions[_NEXT]) ** 2))
    step = identity(
        "On a test model, our transcription has the mean square of the kernel that we analyse.",
        sp.factor(square - moment_after_step(kernel, kernel.rays[0], 2)),
        0,
    )
    return by_proof([step], "It is the definition that the other checks analyse and simulate.", "all d")


@check("def:hybrid-envelope", reads=["eq:hybrid-envelope"])
def localized_envelope(paper: Paper) -> Result:
    """The localized envelope is a soft term past R plus a hard term past S."""
    soft, hard, inner, outer = sp.symbols("c_s c_h R S", nonnegative=True)
    symbols = {
        **MODEL,
        "c_s": soft,
        "c_h": hard,
        "R": inner,
        r"S_\eta": outer,
        r"A_\eta^{c_s,c_h}(x)": ENVELOPE,
    }
    instances = [
        Instance({INDICATOR: a, inner: 2, outer: 5, THETA: sp.Rational(1, 3), soft: s, hard: h})
        for a in (10, 3, 1)
        for s, h in ((1, 1), (1, 0), (0, 1))
    ]
    whole = soft * envelopes.soft(INDICATOR, inner, THETA) + hard * envelopes.hard(INDICATOR, outer)
    derived = by_proof((), "It is the envelope that every other check analyses and simulates.", "all parameters")
    return by_displays(
        paper.displays("eq:hybrid-envelope"),
        Context(symbols, instances, definitions={ENVELOPE: whole}, defines=ENVELOPE),
        derived,
    )


@check("eq:tamed-drift", reads=["eq:tamed-drift"], provided=[(ALPHA_STATED, r"fix $ \alpha")])
def tamed_drift(paper: Paper) -> Result:
    """The tamed drift is b/(1 + η^α A)."""
    return by_displays(
        paper.displays("eq:tamed-drift"),
        replace(_context(stochastic=False), defines=TAMED),
        _same_kernel(),
    )


@check(
    "eq:tamed-chain",
    reads=["eq:tamed-chain"],
    provided=[(ALPHA_STATED, r"fix $ \alpha"), (ALPHA_STATED, "standard gaussian")],
)
def tamed_chain(paper: Paper) -> Result:
    """The chain takes an Euler step with the tamed drift."""
    return by_displays(
        paper.displays("eq:tamed-chain"),
        replace(_context(stochastic=False), defines=_NEXT),
        _same_kernel(),
    )


@check("eq:sg-tamed-kernel", reads=["eq:sg-tamed-kernel"], assumes=["eq:sg-oracle"])
def stochastic_chain(paper: Paper) -> Result:
    """The stochastic-gradient chain divides the oracle's draw by the same denominator."""
    return by_displays(
        paper.displays("eq:sg-tamed-kernel"),
        replace(_context(stochastic=True), defines=_NEXT),
        _same_kernel(),
    )


@check("eq:sg-tamed-drift-decomposition", reads=["eq:sg-tamed-drift-decomposition"], assumes=["eq:sg-oracle"])
def decomposition(paper: Paper) -> Result:
    """The stochastic drift is the tamed drift plus the scaled oracle error."""
    derived = by_proof((), "Each equality is an identity.", "all d")
    return by_displays(paper.displays("eq:sg-tamed-drift-decomposition"), _context(stochastic=True), derived)


@check("eq:sg-centered-tamed-drift", reads=["eq:sg-centered-tamed-drift"], assumes=["eq:sg-oracle"])
def centring(paper: Paper) -> Result:
    """With a deterministic denominator the scaled oracle error is centred."""
    derived = by_proof((), "The denominator leaves the expectation.", "all d, all unbiased oracles")
    return by_displays(paper.displays("eq:sg-centered-tamed-drift"), _context(stochastic=True), derived)


exercised("tab:comparison", "eq:oracle-preservation", "eq:sg-centered-tamed-drift")

_FAILURE = "eq:random-denominator-centering-failure"


@check(_FAILURE, reads=[_FAILURE], assumes=["eq:sg-oracle"], weight=Weight.READING)
def centring_failure(paper: Paper) -> Result:
    """A random denominator, unlike a deterministic one, does not give the tamed drift as its mean."""
    context, entry = _context(stochastic=True), paper[_FAILURE]
    chain, *extra = read(entry.formula, context)
    result = by_displays(
        [entry],
        context,
        by_proof(
            (),
            "The sides agree for a deterministic denominator, and differ for a random one.",
            "a two-point oracle",
        ),
    )
    if not result.verdict.holds:
        return result
    if extra or chain.relations != ("≠",):
        raise Unreadable("it is not one statement that two quantities differ")
    left, right = (s.xreplace(context.definitions).xreplace({_RANDOM_ENVELOPE: ENVELOPE}) for s in chain.sides)
    if is_zero(left - right, context.randomness):
        return result
    if not (witness := find_difference(left, right, context)):
        raise Unreadable("we cannot tell whether its sides agree for a deterministic denominator")
    opposite = is_zero(left + right, context.randomness)
    derived = f"with a deterministic denominator the left side is {normal_form(left, context.randomness)}"
    return replace(
        result,
        verdict=Verdict.REFUTED,
        summary=("The sign is wrong: g estimates ∇F = −b, so as" if opposite else "As")
        + " printed the sides differ for a deterministic denominator too, and the display shows nothing.",
        scope="as a way to tell random denominators from deterministic ones",
        evidence={"printed": [tex(entry.formula)], "derived": derived, "witness": f"with Ã = A, {witness}"},
        place=entry.place,
        fix=(
            "Put a minus sign before g. Experiments 2 and 3 write g = b + σU, which is the opposite convention to"
            " (7.1)."
        ),
    )
