"""Edit a one-file manuscript in one place at a time, and count what `verify` makes of each edit.

    python benchmarks/mutations.py PAPER.tex [--every N] [--only GROUP] [--list]

A mutant is `refuted`, sent to `review`, `passed` (read again and found true), or `missed` (not reported at all).
"""

import argparse
import re
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from joblib import Parallel, delayed

from checks import read_manuscript, verify
from checks.revision.reading import read_revision
from checks.revision.wording import is_interpreted
from theory import InputError

EXACT_TABLES = {"2", "3", "4", "5"}
NORM = r"\\\|(?!\^)[^|]*\\\|"
# What no mutation may touch: labels, layout, and the digits in a name.
INERT = re.compile(r"\\(?:label|ref|eqref|begin|end)\{[^}]*\}|%.*|\\[\[\]]|_\{?(?:k\+1|k\\ge0|\d)\}?|\^\{c_s,1\}|_\+")
OPERATORS = {
    "sign": [(r"\+(?!O)", "-"), (r"(?<![{])-", "+")],
    "factor": [(r"(?<![\^\d.{])\d+(?:\.\d+)?", lambda m: f"{float(m[0]) + 1:g}"), (r"(?<![:<])=(?!-)", "=2 ")],
    "exponent": [
        (r"\^(\d)", lambda m: f"^{int(m[1]) + 1}"),
        (r"\^\{([^{}]*(?:\d|\\alpha)[^{}]*)\}", r"^{2(\1)}"),
        (r"\^(q|r|\\alpha)\b", r"^{2\1}"),
        (r"\^(q|r)\b", r"^{\1/2}"),
        (r"\\eta\^\\alpha", r"\\eta"),
        (r"\\eta(?<![_{]\\eta)(?![_^a-z])", r"\\eta^2"),
    ],
    "norm power": [(rf"{NORM}(\^|_)?", lambda m: m[0] + "^2" * (not m[1]))],
    "reversed": [(r"\\le\b", r"\\ge"), (r"\\ne\b", "=")],
    "dropped term": [
        (r"(?<![\^_])1\+", ""),
        (r"(?m)\+\s*[^-+()\[\]{}&\n]*(?:\{[^{}]*\}[^-+()\[\]{}&\n]*)*?(?=[.,]?$)", ""),
    ],
}


def formula_mutants(lines, block):
    first, last = block.places[0].line - 1, block.places[-1].line
    for n in range(first, last):
        inert = [m.span() for m in INERT.finditer(lines[n])]
        for operator, rules in OPERATORS.items():
            for pattern, replacement in rules:
                for m in re.finditer(pattern, lines[n]):
                    new = replacement(m) if callable(replacement) else m.expand(replacement)
                    if new != m[0] and not any(a <= m.start() < b for a, b in inert):
                        yield operator, n, lines[n][: m.start()] + new + lines[n][m.end() :]


def cell_mutants(lines, block):
    """Each value moves by twelve standard errors and last digits, and by a tenth of itself at least."""
    for n in sorted({cell.place.line - 1 for row in block.table.rows for cell in row}):
        for m in re.finditer(
            r"&\s*(?:\\\(|\$)?\(?(\d+(?:\.(\d+))?)(?:\s*\\pm\s*([\d.]+)(\\times10\^\{-\d\})?)?", lines[n]
        ):
            digits, error = len(m[2] or ""), 0 if m[4] else float(m[3] or 0)
            moved = float(m[1]) + max(12 * (error + 10.0**-digits), float(m[1]) / 10)
            yield "cell", n, f"{lines[n][: m.start(1)]}{moved:.{digits}f}{lines[n][m.end(1) :]}"


def inline_mutants(lines, block):
    """The first digit or relation in each line's inline mathematics: hypotheses and parameters."""
    for n in sorted({place.line - 1 for place in block.places}):
        if m := re.search(r"\\\((?:(?!\\\)).)*?(?:(?<![_\d])(\d)|(\\ge|\\le)\b)", lines[n]):
            new = str(int(m[1]) % 9 + 1) if m[1] else {r"\ge": r"\le", r"\le": r"\ge"}[m[2]]
            yield "inline", n, lines[n][: m.start(m.lastindex)] + new + lines[n][m.end() :]


def mutants(path):
    lines, prints = path.read_text(encoding="utf-8").split("\n"), read_revision(path).version.prints
    decided = {display.name: display.claim for display in verify(path).displays if display.verdict}
    for block in read_manuscript(path).blocks:
        claims = ()
        if block.table:
            group = "Tables 2-5" if block.number in EXACT_TABLES else "other tables"
            found = list(cell_mutants(lines, block))
        elif block.kind != "equation":
            group, found = "inline mathematics", list(inline_mutants(lines, block))[:3]
        elif block.name in decided and block.parent.startswith("proof:"):
            group, found, claims = "proof lines", list(formula_mutants(lines, block)), [decided[block.name]]
        elif block.name in prints and is_interpreted(block.name, prints[block.name]):
            group, found = "formulas read", list(formula_mutants(lines, block))
        else:  # only a digest is compared, so one of each kind will do
            group, found = "other formulas", list({m[0]: m for m in formula_mutants(lines, block)}.values())[:2]
        for operator, n, line in dict.fromkeys(found):
            text = "\n".join([*lines[:n], line, *lines[n + 1 :]])
            yield group, f"{operator}, line {n + 1}: {line.strip()}", text, claims


def _swap_rows(m):
    rows = m[1].split("\\\\")
    return m[0].replace(m[1], "\\\\".join([*rows[-2::-1], rows[-1]]))


# Pattern and replacement. The later ones restate a formula, and apply where the manuscript has it.
HARMLESS = {
    "reflow": (r"(?m)^([^%\n]*[a-z,])\n(?=[a-z]+ [^%\n]*$)", r"\1 "),
    "blank lines": (r"\n\n", "\n\n\n"),
    "comments": (r"(?m)^(\\end\{equation\})$", r"% checked: x = 2\n\1 % see above"),
    "spacing": (r"(\\le|\\ge)(?![a-z])", r"\\,\1\\; "),
    "leq": (r"\\le(?![a-z])", r"\\leq"),
    "dfrac": (r"\\frac", r"\\dfrac"),
    "delimiter sizes": (r"\\(?:left|right|[bB]ig[lr]?)(?=[()\[\]])", ""),
    "dollars": (r"\\[()]", "$"),
    "renumbering": (r"(\\section\{.*)", r"\1\\stepcounter{equation}"),
    "iffalse": (r"(\\begin\{proof\})", r"\\iffalse \\[1=2\\] \\fi\1"),
    "environment macros": (
        r"(?s)\\begin\{document\}.*",
        lambda m: r"\newcommand{\beq}{\begin{equation}}" + m[0].replace(r"\begin{equation}", r"\beq "),
    ),
    "renamed labels": (r"\{(eq|lem|prop|thm|tab|assump):", r"{\1:v2-"),
    "lemma to proposition": (r"\\(begin|end)\{lemma\}", r"\\\1{proposition}"),
    "rows reversed": (r"(?s)\\midrule(.*?)\\bottomrule", _swap_rows),
    "CRLF": (r"\n", "\r\n"),
    "variance as moments": (r"=-\\lambda\\operatorname\{Var\}\(g\)", r"=-\\lambda(\\E[g^2]-\\mu^2)"),
    "terms reordered": (
        r"-\\lambda\\operatorname\{Var\}\(g\)\+O\(\\lambda\^2\)",
        r"O(\\lambda^2)-\\operatorname{Var}(g)\\lambda",
    ),
    "next order": (r"\(g\)\+O\(\\lambda\^2\)", r"(g)+\\lambda^2(\\E[g^3]-\\mu^3)+O(\\lambda^3)"),
    "weaker remainder": (r"\(g\)\+O\(\\lambda\^2\)", r"(g)+o(\\lambda)"),
    "drift expanded": (r"\(1-c_q\\eta\)V_q\(x\)\+C_q\\eta", r"V_q(x)+\\eta(C_q-c_qV_q(x))"),
    "weaker drift": (r"\(1-c_q\\eta\)V_q\(x\)\+C_q\\eta", r"(1-c_q\\eta)V_q(x)+C_q"),
    "weaker step": (r"C\\eta\^\{1-\\alpha\}\(1\+\\\|x\\\|\)", r"C\\eta^{1/2}(1+\\|x\\|^2)"),
    "noise as a fraction": (r"\\sqrt\{2\\beta\^\{-1\}\\eta\}\\,\\xi_", r"\\sqrt{\\frac{2\\eta}{\\beta}}\\,\\xi_"),
    "denominator commuted": (r"\{1\+\\eta\^\\alpha A_\\eta\(x\)\}", r"{A_\\eta(x)\\eta^\\alpha+1}"),
    "weaker Euler term": (r"(?m)^\\eta\^\{\\gamma/2\}$", r"\\eta^{\\gamma/3}"),
}


def rewrites(path):
    text = path.read_text(encoding="utf-8")
    for name, (pattern, replacement) in HARMLESS.items():
        if (new := re.sub(pattern, replacement, text)) != text:
            yield "harmless rewrites", name, new, ()


def outcome(text, claims):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "paper.tex").write_bytes(text.encode())
        try:
            changes = verify(path, claims).changes
        except InputError:
            return "not LaTeX"
    statuses = {change.status for change in changes}
    return (
        "refuted" if "broken" in statuses else "review" if "review" in statuses else "passed" if changes else "missed"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paper", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take every N-th edit")
    parser.add_argument("--only", default="", help="one group of edits, such as 'formulas read'")
    parser.add_argument("--list", action="store_true", help="print each edit with its outcome")
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    if verify(options.paper).changes:
        parser.error("the manuscript itself differs from the published version")
    edits = [e for e in (*mutants(options.paper), *rewrites(options.paper)) if options.only in e[0]][:: options.every]
    outcomes = Parallel(n_jobs=options.jobs, return_as="generator")(delayed(outcome)(*edit[2:]) for edit in edits)
    counts = defaultdict(Counter)
    for (group, name, *_), found in zip(edits, outcomes, strict=True):
        found = "passed" if found == "missed" and group == "harmless rewrites" else found
        counts[group][found] += 1
        if options.list or found == "missed":
            print(f"{found:9} {group}: {name}", flush=True)
    for group, count in counts.items():
        print(
            f"{group}: " + ", ".join(f"{count[o]} {o}" for o in ("refuted", "review", "passed", "missed", "not LaTeX"))
        )
