"""What the paper's symbols mean where a statement does not say."""

from checks.formulas.meaning import Chain, Kernel, Symbol
from checks.formulas.scope import Custom, Notation, defined_by
from checks.formulas.sentences import Clause, Role
from checks.manuscript import tokenize_math as tex
from theory.logic.facts import DIMENSION
from theory.logic.operations import EULER
from theory.logic.terms import OMEGA, Sort

ASSUMPTIONS = ("assump:poly-lip", "assump:dissipative", "assump:envelope")
_VECTOR, _OUTCOME = Sort.VECTOR, Sort.OUTCOME
_FUNCTION, _RANDOM = Symbol(args=(_VECTOR,)), Symbol(_VECTOR, hidden=("U",))
_ORACLE = Symbol(_VECTOR, (_VECTOR, _OUTCOME))
_ETA = tex(r"\eta")


def _given(*formulas: str) -> tuple[Clause, ...]:
    return tuple(Clause(Role.GIVEN, tex(formula), 0) for formula in formulas)


def _parameter(*formulas: str) -> Custom:
    return Custom(Symbol(), _given(*formulas), structural=True)


_LOCALIZED = defined_by(tex(r"A_\eta(x) := A_\eta^{c_s,c_h}(x)"))
assert _LOCALIZED
_HEAD = defined_by(tex(r"Q_\eta^{c_s,c_h} := 0"))
assert _HEAD

NOTATION: Notation = {
    **{name: Custom(Symbol(_VECTOR)) for name in ("x", "y", "u", "v", "w", "y_0")},
    **{name: Custom(OMEGA) for name in ("U", "U_k+1")},
    "e": Custom(EULER, _given(r"2.718<e<2.719")),
    "k": Custom(Symbol(), _given(r"k\ge0")),
    "d": Custom(DIMENSION, _given(r"d\ge1"), structural=True),
    "α": Custom(Symbol(), structural=True, standing=True),
    "β": _parameter(r"\beta>0"),
    "q": _parameter(r"q\ge2"),
    "r": _parameter("r>0"),
    "c_S": _parameter("c_S>0"),
    "δ_0": _parameter(),
    **{name: Custom(Symbol(), structural=True, standing=True) for name in ("θ", "R", "c_s", "c_h")},
    "η": Custom(Symbol(), _given(r"\eta>0"), small=True),
    "η_0": Custom(Symbol()),
    "λ": Custom(Symbol(), _given(r"\lambda>0"), small=True),
    "ε": Custom(Symbol(), _given(r"\varepsilon>0"), small=True),
    "A_η^,": Custom(),
    "S_η": Custom(Symbol(hidden=("η",)), standing=True),
    "b": Custom(Symbol(_VECTOR, (_VECTOR,))),
    **{name: Custom() for name in ("∇F", "∇F_z")},
    "A": Custom(_FUNCTION, _given(r"A(x)\ge0")),
    "Ā": Custom(_FUNCTION, standing=True),
    "A_η": Custom(Symbol(args=(_VECTOR,), hidden=("η",)), _given(r"A_\eta(x)\ge0"), same_as="A"),
    "Ã_η": Custom(Symbol(args=(_VECTOR, _OUTCOME), hidden=("η",)), _given(r"\tilde A_\eta(x,U)\ge0")),
    "g": Custom(Symbol(_VECTOR, _ORACLE.args, atom="g_U"), standing=True),
    "ζ": Custom(_ORACLE, standing=True),
    "ε_η": Custom(index=_ETA),
    "ξ": Custom(_RANDOM),
    "ξ_k+1": Custom(Symbol(_VECTOR, hidden=("U",), atom="ξ")),
    "V_q": Custom(index=tex("q")),
    **{name: Custom(_FUNCTION) for name in ("f", "ϕ", "H", "u_H")},
    "Φ": Custom(_ORACLE),  # any Markov kernel is x ↦ Φ(x, U)
    "Q_η": Custom(Kernel(tex("Y_k"), tex("Y_{k+1}")), index=_ETA),
    "Q_η^sg": Custom(Kernel(tex(r"Y_k^{\rm sg}"), tex(r"Y_{k+1}^{\rm sg}")), index=_ETA),
    "Q_η^,": Custom(Kernel(tex("Y_k"), tex("Y_{k+1}"), (_LOCALIZED,), _HEAD.head)),
    "Δ_η^sg": Custom(Kernel(tex(r"Y_k^{\rm sg}"), tex(r"Y_{k+1}^{\rm sg}"), increment=True)),
    "Δ_η^,": Custom(Kernel(tex("Y_k"), tex("Y_{k+1}"), (_LOCALIZED,), _HEAD.head, increment=True)),
    "Y_k+1^sg": Custom(),
    "Y_k": Custom(Chain(tex(r"Q_\eta"), tex("Y_0"))),
    # With an infinite moment at the start, (4.3) would say nothing.
    "Y_0": Custom(Symbol(_VECTOR, hidden=("y_0", "U")), _given(r"\mathbb{E}\|Y_0\|^q<\infty")),
    **{name: Custom(Symbol(Sort.LAW, hidden=("η",))) for name in ("π_η", "π_η^sg")},
    "π_z": Custom(Symbol(Sort.LAW, hidden=("β",)), (Clause(Role.IS, ("Gibbs", *tex(r"\pi_z,\beta b(x)")), 0),)),
}
