"""Certificates and assumptions as results, under the paper's labels."""

from collections.abc import Mapping
from dataclasses import replace

from checks.paper.record import published
from checks.results import Kind, Result
from numerics.certified.assumptions import Condition, assumption
from numerics.certified.certificates import Certificate
from numerics.certified.regression_bounds import data_bounds
from theory.model.kernel import Kernel, require_kernel
from theory.model.regression import Regression
from theory.precision import own_precision
from theory.verdict import Verdict, weakest

LABELS = {
    "assump:poly-lip": "lipschitz",
    "assump:dissipative": "dissipative",
    "assump:envelope": "envelope",
    "eq:localized-growth-compatibility": "indicator",
    "assump:sg-oracle": "oracle",
}


def by_certificates(found: Mapping[str, Certificate], summary: str, scope: str) -> Result:
    """The summary stands only if each of the named certificates does."""
    verdict = weakest(certificate.verdict for certificate in found.values())
    steps = tuple(f"{name}: {certificate.summary}" for name, certificate in found.items())
    if verdict.holds:
        bounds = {name: [c.lower, c.upper] for name, c in found.items() if c.upper is not None}
        rates = {name: c.rate for name, c in found.items() if c.rate is not None}
        return Result(verdict, summary, scope, {"enclosures": bounds, "rates": rates}, steps)
    at, worst = next((i, c) for i, c in enumerate(found.values()) if c.verdict is verdict)
    return Result(verdict, steps[at].removeprefix(": "), scope, {"witness": worst.witness}, steps)


def with_second_route(proof: Result, certified: Result) -> Result:
    """A general proof, and certificates for some instances of it. Neither is believed against the other."""
    if not proof.verdict.holds or not certified.verdict.holds:
        return proof if certified.verdict.holds else certified
    steps = (*proof.steps, *(f"Second route, {step}" for step in certified.steps))
    evidence = {**proof.evidence, **certified.evidence, "certified for": certified.scope}
    return replace(proof, summary=f"{proof.summary} {certified.summary}", steps=steps, evidence=evidence)


def _short(value: object) -> str:
    return text if len(text := str(value)) < 5 else f"{float(value):.7g}"  # type: ignore[arg-type]


def condition_result(condition: Condition, scope: str) -> Result:
    constants = ", ".join(f"{name} = {_short(value)}" for name, value in condition.constants.items())
    found = by_certificates(condition.parts, f"It holds with {constants}.", scope)
    numbers = {name: float(value) for name, value in condition.constants.items()} if found.verdict.holds else {}
    return replace(found, evidence={**numbers, **found.evidence})


def quartic_risk(data: Regression, scope: str) -> Result:
    """Example 3.4 on this data: the three assumptions, with the envelope C_z(1 + ‖w‖²)."""
    level = data_bounds(data).curvature
    kernel = Kernel.read(data, envelope=f"{level}*(1+r^2)", eta=1)
    conditions = [assumption(kernel, name) for name in ("lipschitz", "dissipative", "envelope")]
    parts = {text: part for condition in conditions for text, part in condition.parts.items()}
    constants = {name: value for condition in conditions for name, value in condition.constants.items()}
    found = condition_result(Condition(parts, {"C_z": level, **constants}), scope)
    hint = f" The envelope is {_short(level)}*(1+r^2)." if found.verdict is Verdict.CERTIFIED else ""
    return replace(found, summary=found.summary + hint)


@own_precision()
def assumptions(kernel: Kernel) -> list[Result]:
    """Assumptions 3.1–3.3, (3.9) and 7.1 for one kernel; for a regression, Example 3.4 too."""
    require_kernel(kernel)
    scope = f"all x, d = {kernel.dim}"
    found = {label: condition_result(assumption(kernel, name), scope) for label, name in LABELS.items()}
    if isinstance(kernel.potential, Regression):
        found["ex:quartic-risk"] = quartic_risk(kernel.potential, scope)
    paper = published()
    return [
        replace(r, id=label, number=paper[label].number, heading=paper[label].heading, kind=Kind.ASSUMPTION)
        for label, r in found.items()
    ]
