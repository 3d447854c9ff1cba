"""The reference chain notices its own faults."""

from numerics.chains import metropolis
from theory import Kernel


def test_virial_catches_a_wrong_gradient(monkeypatch):
    """The chains still mix and sample the right law, so nothing else would show it."""
    kernel = Kernel.read("x^2/2", eta=1)
    assert metropolis.metropolis(kernel, steps=600).converged
    monkeypatch.setattr(metropolis, "gradient", lambda kernel, x: 1.2 * x)
    assert not metropolis.metropolis(kernel, steps=600).converged
