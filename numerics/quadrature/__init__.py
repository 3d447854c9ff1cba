"""Integrals with error estimates: Gibbs means, oracle moments, mean shifts and regimes."""
