"""The definitions of the envelopes and of the chains, and what follows from them at once."""

from dataclasses import replace

from checks.claims.deciding import ours, tex
from checks.claims.registry import check, exercised
from checks.claims.statements import as_result, by_statement
from checks.formulas.lexer import Unreadable, parts
from checks.paper.entries import Paper
from checks.results import Display, Kind, Result, Weight
from theory.errors import Undecided
from theory.verdict import Verdict

_BELOW = r"{1+\eta^\alpha A_\eta(x)}"
_NOISE = r"\sqrt{2\eta/\beta}\xi"
_FAILURE = "eq:random-denominator-centering-failure"


def _as_simulated(paper: Paper, name: str, *forms: str) -> Result:
    """A definition is neither true nor false. If it is not ours, our numbers are not about the manuscript."""
    evidence = {"printed": [tex(paper[name].formula)]}
    for form in forms:
        (found,) = ours(paper, f"Assume all integrals are finite. Then ${form}$.")
        if found.verdict is Verdict.PROVED:
            result = as_result([found], "It is the definition that the numerical checks use.", evidence=evidence)
            return replace(result, displays=(Display(name, result.verdict, result.summary, "definition"),))
    why = f"It differs from the one that the numerical checks use, for {found.reason}"
    summary = (
        why if found.verdict is Verdict.REFUTED else f"We cannot match it with the one that we use: {found.reason}"
    )
    evidence["derived"] = forms[0]  # type: ignore[assignment]
    return Result(Verdict.UNDETERMINED, f"{summary}.", "not decided", evidence, place=paper[name].place, review=True)


@check("def:hybrid-envelope", reads=["eq:hybrid-envelope"], kind=Kind.DEFINITION, logical=True)
def localized_envelope(paper: Paper) -> Result:
    """The localized envelope is a soft term past R plus a hard term past S."""
    form = r"A_\eta^{c_s,c_h}(x)=c_s(\bar A(x)-R)_+^\theta+c_h(\bar A(x)-S_\eta)_+"
    return _as_simulated(paper, "eq:hybrid-envelope", form)


@check("eq:tamed-drift", reads=["eq:tamed-drift"], kind=Kind.DEFINITION, logical=True)
def tamed_drift(paper: Paper) -> Result:
    """The tamed drift is b/(1 + η^α A)."""
    return _as_simulated(paper, "eq:tamed-drift", rf"b^T_\eta(x)=\frac{{b(x)}}{_BELOW}")


@check("eq:tamed-chain", reads=["eq:tamed-chain"], kind=Kind.DEFINITION, logical=True)
def tamed_chain(paper: Paper) -> Result:
    """The chain takes an Euler step with the tamed drift."""
    forms = (rf"Q_\eta f(x)=\mathbb{{E}}[f(x+\eta\frac{{b(x)}}{_BELOW}{sign}{_NOISE})]" for sign in "+-")
    return _as_simulated(paper, "eq:tamed-chain", *forms)


@check("eq:sg-tamed-kernel", reads=["eq:sg-tamed-kernel"], assumes=["eq:sg-oracle"], kind=Kind.DEFINITION, logical=True)
def stochastic_chain(paper: Paper) -> Result:
    """The stochastic-gradient chain divides the oracle's draw by the same denominator."""
    step = rf"\eta\frac{{b(x)-\zeta(x,U)}}{_BELOW}"
    forms = (rf"Q_\eta^{{\rm sg}}f(x)=\mathbb{{E}}[f(x+{step}{sign}{_NOISE})]" for sign in "+-")
    return _as_simulated(paper, "eq:sg-tamed-kernel", *forms)


def _identity(name: str, statement: str, *assumes: str, id: str = "", kind: Kind | None = None) -> None:
    @check(id or name, statement=statement, anchor=name, reads=[name], assumes=assumes, kind=kind, logical=True)
    def run(paper: Paper) -> Result:
        return by_statement(paper, paper[name].parent or "", name)


_identity("eq:kernel-conditional-expectation", "The kernel averages a function over one step.")
_identity(
    "eq:sg-tamed-drift-decomposition",
    "The stochastic drift is the tamed drift plus the scaled oracle error.",
    "eq:sg-oracle",
)
_identity(
    "eq:sg-centered-tamed-drift", "With a deterministic denominator the scaled oracle error is centred.", "eq:sg-oracle"
)
_identity(
    "section:introduction#5", "A deterministic denominator keeps the oracle unbiased.", id="prose:unbiased-scaling"
)
_identity("eq:intro-hybrid-envelope", "The introduction has the envelope of Definition 3.5.", id="prose:template")
_identity(
    "section:envelope-compatibility-of-localized-rules#1", "The soft rule has no hard term.", id="prose:soft-rule"
)
_identity("sec:quantitative-residual#1", "π(H) is the mean of H.", id="prose:stationary-mean", kind=Kind.DEFINITION)
_identity("sec:sg-extension#2", "The denominator does not increase the oracle's variance.", id="prose:scaled-variance")
exercised("tab:comparison", "eq:oracle-preservation", "eq:sg-centered-tamed-drift")


@check(_FAILURE, reads=[_FAILURE], assumes=["eq:sg-oracle"], weight=Weight.READING, kind=Kind.PROSE, logical=True)
def centring_failure(paper: Paper) -> Result:
    """A random denominator, unlike a deterministic one, typically does not give the tamed drift as its mean."""
    result = _tells_apart(paper)
    return replace(result, displays=(Display(_FAILURE, result.verdict, result.summary, "claim"),))


def _tells_apart(paper: Paper) -> Result:
    entry = paper[_FAILURE]
    said = any(clause.display == _FAILURE for clause in paper[entry.parent or ""].clauses)
    if len(sides := parts(entry.formula, r"\ne")) != 2 or not said:
        raise Unreadable("it does not say that two quantities typically differ")
    same, opposite = (*sides[0], "=", *sides[1]), (*sides[0], "=", "-", "(", *sides[1], ")")
    fixed, flipped = ours(paper, r"Define $\tilde A_\eta(x,U):=A_\eta(x)$. Then #1. Then #2.", same, opposite)
    evidence = {"printed": [tex(entry.formula)]}
    if fixed.verdict is Verdict.REFUTED:
        return Result(
            Verdict.REFUTED,
            ("The sign is wrong: g estimates ∇F = −b, so as" if flipped.verdict.holds else "As")
            + " printed the sides differ for a deterministic denominator too, and the display shows nothing.",
            "as a way to tell random denominators from deterministic ones",
            {**evidence, "derived": "with Ã = A the sides must agree", "witness": f"Ã = A, {fixed.reason}"},
            place=entry.place,
            fix="Put a minus sign before g. Experiments 2 and 3 write g = b + σU, the opposite convention to (7.1).",
        )
    (random,) = ours(paper, "Assume all integrals are finite. Then #1.", same)
    if random.verdict.holds:
        summary = "Its two sides are equal for every denominator."
        return Result(Verdict.REFUTED, summary, "all models", {**evidence, "witness": "any model"}, place=entry.place)
    if Verdict.UNDETERMINED in (fixed.verdict, random.verdict):
        raise Undecided(fixed.reason or random.reason)
    summary = f"The sides agree for a deterministic denominator, and differ for {random.reason}."
    return Result(Verdict.CERTIFIED, summary, "that model", evidence, fixed.proof)
