"""A `Claim` as a `Statement` of the checker, and as LaTeX that reads back as the same statement."""
