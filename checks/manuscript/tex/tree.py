"""Nest expanded tokens into groups, formulas and environments, with pylatexenc in strict mode.

pylatexenc sees a skeleton, in which each run of ordinary tokens is one letter. That is several times
faster than the full text, and each position in it leads back to a token and so to its line.
"""

import re
from collections.abc import Sequence
from itertools import accumulate, groupby
from typing import Any

from pylatexenc import latexwalker, macrospec

from checks.manuscript.nodes import Node, error, split

_STRUCTURE = re.compile(r"[{}$]|\\[][()]|\\(?:begin|end)\{.*")
_DISPLAY = r"\begin{equation*}"
_OPENERS = {
    r"\(": "$",
    r"\begin{math}": "$",
    r"\[": _DISPLAY,
    "$$": _DISPLAY,
    r"\begin{displaymath}": _DISPLAY,
}


def parse(tokens: Sequence[Node]) -> list[Node]:
    _check_dollars(tokens)
    structural = {text for text in {token.text for token in tokens} if _STRUCTURE.fullmatch(text)}
    runs: list[list[Node]] = []
    for is_structure, group in groupby(tokens, lambda token: token.text in structural):
        run = list(group)
        runs += [[token] for token in run] if is_structure else [run]
    pieces = [run[0].text if run[0].text in structural else "x" for run in runs]
    run_at = dict(zip(accumulate(map(len, pieces), initial=0), runs, strict=False))

    def convert(parsed: Any) -> list[Node]:
        nodes: list[Node] = []
        for item in parsed:
            first = run_at[item.pos][0]
            if isinstance(item, latexwalker.LatexCharsNode | latexwalker.LatexMacroNode):
                nodes += run_at[item.pos]
            else:
                opener = item.delimiters[0] if isinstance(item, latexwalker.LatexMathNode) else first.text
                nodes.append(Node(_OPENERS.get(opener, opener), first.place, convert(item.nodelist)))
        return nodes

    context = macrospec.LatexContextDb()  # empty, so that no environment is thought to take arguments
    context.set_unknown_macro_spec(macrospec.MacroSpec(""))
    context.set_unknown_environment_spec(macrospec.EnvironmentSpec(""))
    walker = latexwalker.LatexWalker("".join(pieces), latex_context=context, tolerant_parsing=False)
    try:
        return convert(walker.get_latex_nodes()[0])
    except latexwalker.LatexWalkerParseError as failure:
        found = run_at.get(failure.pos, [None])[0]
        opened = next((run_at[c[1]][0] for c in failure.open_contexts if c[1] in run_at), None)
        if found and (opened is None or opened.environment == "document"):
            raise error(found.place, f"unmatched {found.text}") from None
        blamed = opened or tokens[-1]
        before = f" before the {found.text} at {found.place}" if found else ""
        raise error(blamed.place, f"{blamed.text} is not closed{before}") from None


def _check_dollars(tokens: Sequence[Node]) -> None:
    """A lone $ would pair with the next one, and the parser would notice it only pages later."""
    for paragraph in split((token for token in tokens if token.text in ("$", r"\par")), r"\par"):
        if len(paragraph) % 2:
            place = next(p for p, line in groupby(t.place for t in paragraph) if len(list(line)) % 2)
            raise error(place, "$ is not closed before the paragraph ends")
