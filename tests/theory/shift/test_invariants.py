"""The invariant form of the vector expansion, against its components."""

import sympy as sp

from theory import expand_vector


def test_invariant_shrinkage_is_the_component_along_the_mean():
    mean, cov = sp.Matrix([3, 4]), sp.Matrix([[2, 1], [1, 3]])
    values = (
        {"r": 5} | {f"s{j}": mean.dot(cov**j * mean) for j in (1, 2)} | {f"tr{j}": (cov**j).trace() for j in (1, 2)}
    )
    general, special = expand_vector(4, gaussian=True), expand_vector(4, [3, 4], cov.tolist())
    for k in (2, 4):
        shrinkage = general.shrinkage[k]
        found = shrinkage.subs({s: values[s.name] for s in shrinkage.free_symbols})
        assert found == sp.Matrix(special.coefficients[k]).dot(mean) / 5
