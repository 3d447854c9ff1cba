"""Expansions: the mean shift of a random denominator, and the stationary bias."""
