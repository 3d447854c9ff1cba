"""Read a LaTeX manuscript, without running TeX, into named blocks of normalised tokens.

The stages are `tex` (tokens, macros, nesting), `outline` (blocks), `counters` (their numbers) and `names`.
`labels` finds the references that lead nowhere.
"""

from checks.manuscript.model import Block, Cell, Manuscript, Place, Table
from checks.manuscript.reader import read_manuscript, tokenize_math

__all__ = ["Block", "Cell", "Manuscript", "Place", "Table", "read_manuscript", "tokenize_math"]
