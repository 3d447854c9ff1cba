"""Section 2: the mean shift of a gradient-dependent denominator."""
