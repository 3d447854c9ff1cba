"""Sentences: the lexicon, and the grammar that turns words and formulas into logic."""
