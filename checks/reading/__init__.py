"""Blocks of a manuscript as statements. It knows no paper: no letter, label or sentence.

The stages are `formulas` (tokens to terms), `english` (words to the logic of a sentence), `scope` (what is in force
at each conclusion) and `statements` (that, as a `Statement` of the checker, and in print). Start at `text.read_text`,
which takes a manuscript through them.
"""
