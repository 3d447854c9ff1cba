"""Counterexamples. `hunt` guesses one; only `replay`, with the meaning that `models` gives to terms, is trusted."""
