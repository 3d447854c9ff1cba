"""Section 8: the experiments and their tables."""
