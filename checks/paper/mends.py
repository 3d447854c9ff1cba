"""The errata as edits. Each answers findings without guessing a fact that only the authors know."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mend:
    claims: tuple[str, ...]  # it is made if one of these is refuted
    block: str
    old: str  # words; or, for a formula, a pattern
    new: str
    is_formula: bool = False


MENDS = (
    Mend(
        ("prose:any-effectively-linear-envelope", "prose:no-invariant-law"),
        "subsec:exact-gradient-recursion",
        "satisfying the same effective-linearity condition",
        "that is effectively linear too, and grows no faster than that assumption allows",
    ),
    Mend(
        ("prose:soft-rows-are-stationary",),
        "experiment:4",
        "this estimates the stationary risk bias",
        "this estimates the risk bias: the stationary one if the rule has a hard component, and else a metastable one, "
        "since the purely soft chains are transient",
    ),
    Mend(
        ("prose:noise-coupling",),
        "experiment:4",
        "because the denominator is coupled to the stochastic-gradient noise",
        "mainly because it damps the drift everywhere; its dependence on the stochastic-gradient noise adds little",
    ),
    Mend(
        ("tab:envelope-range-diagnostic/soft-preserves",),
        "experiment:4",
        "Soft denominators preserve the reference region and provide",
        "The localized soft rule leaves the reference region intact, and both soft rules provide",
    ),
    # This one answers no finding, since the risk in that sentence still depends on R. It is listed because
    # manuscripts and their locks hold the words, which must still count as the published ones.
    Mend(
        (),
        "experiment:6",
        "rule is active on about",
        "rule has its growth indicator above that threshold on about",
    ),
    Mend(
        ("eq:random-denominator-centering-failure",),
        "eq:random-denominator-centering-failure",
        r"(?:\\neq?(?![A-Za-z])|≠)\s*(?![\s-])",
        r"\g<0>-",
        is_formula=True,
    ),
    Mend(
        ("prop:hybrid-moment-stability/proof",),
        "proof:prop:hybrid-moment-stability",
        r"\\sqrt\s*\{\s*2\s*(\\?[A-Za-z]+)\s*\}",
        r"\\sqrt{2\\beta^{-1} \1}",
        is_formula=True,
    ),
    Mend(
        ("thm:sg-weak-consistency/proof",),
        "proof:thm:sg-weak-consistency",
        r"(\\\(|\$)\s*-\s*(\\?[A-Za-z]+_\{?j\}?\s*\\(?:var)?epsilon)",
        r"\1\2",
        is_formula=True,
    ),
)

# Sentences that are added, in words alone apart from a reference.
COVERS_EXPERIMENTS = (
    "The hard-tailed envelopes below grow one order faster than the earlier stability results allow, and "
    r"Theorem~\ref{thm:general-drift} covers them instead."
)
COMPUTED_CELLS = (
    "An entry without a standard error is computed from the transition density, since short runs miss rare excursions."
)
