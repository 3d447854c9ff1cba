"""Running the claims: selection, workers, dependencies, and the verdicts against a baseline."""
