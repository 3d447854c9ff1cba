"""Mathematics for the web page. What comes from a manuscript is escaped, or rebuilt from a list of safe tags."""

import re
from collections.abc import Container, Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

import sympy as sp
from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

from checks.latex import latex
from checks.results import plain

_TOKENS = ("mi", "mn", "mo", "mtext")
_TAGS = (*_TOKENS, "mfrac", "msqrt", "mroot", "msub", "msup", "msubsup", "mover", "munder", "munderover")
_GRID = ("mtable", "mtr", "mtd")
_ATTRIBUTES = ("mathvariant", "stretchy", "accent", "columnalign", "form")
_OPENING, _CLOSING = ("(", "[", r"\{", r"\langle"), (")", "]", r"\}", r"\rangle")
_RELATIONS = {"=", ":=", "<", ">", r"\le", r"\ge", r"\ne", r"\in", r"\sim", r"\to", r"\longrightarrow", r"\Rightarrow"}
_BARS = ("|", r"\|")
_TALL = {r"\frac", r"\int", r"\sum"}
_LIMITS = ("∑", "∏", "sup", "inf", "lim", "max", "min")
# The lexer drops spacing, and the converter gets these wrong.
_RESPELT = (
    (r"\\mathrm\{(as|if|for|and|\w+ [\w ]+)\}", r"\\text{ \1 }"),
    (r"(?<=[\w})|]) ?\\mathrm\{d\}", "\\\\text{\N{THIN SPACE}d}"),
    (r"\\mathrm\{([A-Za-z]+)\}", r"\\text{\1}"),
    (":=", "≔"),
    (r"\\sim\b", "∼"),
    (r"(?<=\d) (?=\( \S+ \\to )", "\\\\text{\N{EM SPACE}}"),
)


def _text(node: Element) -> str:
    return re.sub(r"&#x([0-9A-Fa-f]{1,5});", lambda code: chr(int(code[1], 16)), node.text or "")


def _markup(node: Element) -> Markup:
    tag, text = node.tag if node.tag in _TAGS + _GRID else "mrow", _text(node)
    attributes = {key: value for key, value in node.attrib.items() if key in _ATTRIBUTES}
    if text in ("‖", "|") and attributes.get("stretchy") == "true":
        attributes |= {"lspace": "0", "rspace": "0"}
    elif re.fullmatch("[‖|/∇⊤∞Γ-Ω]", text):  # upright, and not spaced like a relation
        tag, attributes = "mi", {"mathvariant": "normal"}
    elif text in tuple("≔′∼⟶:"):
        tag = "mo"
    elif tag in ("msub", "msubsup") and _text(node[0]) in _LIMITS:
        tag = "munder" if tag == "msub" else "munderover"
    elif tag == "mover":
        attributes["accent"] = "true"
        node[1].text = {"^": "ˆ", "~": "˜"}.get(_text(node[1]), node[1].text)
    for before, sign in pairwise(node):
        if _text(sign) == "−" and _text(before) in tuple("=≔<>≤≥([,"):
            sign.set("form", "prefix")
    opening = Markup("").join(Markup(' {}="{}"').format(*pair) for pair in attributes.items())
    return Markup("<{0}{1}>{2}{3}</{0}>").format(tag, opening, text, Markup("").join(map(_markup, node)))


def formula(tex: str, *, continued: bool = False) -> Markup:
    """If it is `continued` from another, a sign at its start stands between two terms."""
    respelt = tex
    for pattern, spelling in _RESPELT:
        respelt = re.sub(pattern, spelling, respelt)
    try:
        root = convert_to_element(respelt)
        if continued:
            root[0][0].set("form", "infix")
        return Markup('<math displaystyle="true">{}</math>').format(_markup(root))
    except Exception:  # the converter has no common base for its errors
        return Markup("<code>{}</code>").format(tex)


def _cut(tokens: Sequence[str], marks: Container[str]) -> list[list[str]]:
    """Before each mark that stands outside all brackets."""
    parts: list[list[str]] = [[]]
    depth = 0
    for token in tokens:
        outside = depth == 0 and not any(parts[-1].count(bar) % 2 for bar in _BARS)
        if token in marks and outside and parts[-1] and parts[-1][-1] not in (*_RELATIONS, "^", "_"):
            parts.append([])
        parts[-1].append(token)
        depth += token in (*_OPENING, "{") or token.startswith(r"\begin")
        depth -= token in (*_CLOSING, "}") or token.startswith(r"\end")
    return parts


def _sized(tokens: list[str]) -> str:
    """LaTeX in which the brackets around something tall grow with it."""
    opened: list[int] = []
    sized = list(tokens)
    for end, token in enumerate(tokens):
        if token in _OPENING or (token in _BARS and not (opened and tokens[opened[-1]] == token)):
            opened.append(end)
        elif token in _CLOSING + _BARS and opened and _TALL & {*tokens[(start := opened.pop()) : end]}:
            sized[start], sized[end] = r"\left" + tokens[start], r"\right" + token
    return " ".join(sized)


def display(tokens: Sequence[str]) -> Markup:
    """MathML breaks no lines, so each term is set alone, and a chain that is too long aligns at its relations."""
    clauses: list[list[str]] = []
    for part in _cut(tokens, (",",)):
        if clauses and part[0] == ",":
            clauses[-1].append(part.pop(0))
        last = clauses[-1] if clauses else []
        if last and ((len(last) < 8 and _RELATIONS.isdisjoint(last)) or r"\ldots" in part[:1] + last[-2:]):  # a list
            clauses[-1] += part
        else:
            clauses.append(part)

    def side(part: list[str], later: bool) -> Markup:
        terms = (formula(_sized(t), continued=later or k > 0) for k, t in enumerate(_cut(part, ("+", "-"))))
        return Markup('<span class="side">{}</span>').format(Markup("").join(terms))

    return Markup("").join(
        Markup('<span class="clause">{}<span class="chain">{}</span></span>').format(
            side(first, False), Markup("").join(side(part, True) for part in rest)
        )
        for first, *rest in (_cut(clause, _RELATIONS) for clause in clauses)
    )


def prose(text: object) -> Markup:
    """Plain text, with its ^ and _ set as powers and indices."""
    raised = re.sub(r"\^(?:\(([^()]*)\)|([−-]?(?:\d+(?:\.\d+)?|alpha|\w)))", r"<sup>\1\2</sup>", str(escape(text)))
    return Markup(re.sub(r"(?<=[^\W_])_([^\W_]|[a-z]{3}\b)(?![a-z])", r"<sub>\1</sub>", raised))


def reading(text: str) -> Markup:
    """A reading as `tamed read` prints it: words, formulas between dollars, and perhaps a list."""
    flat = re.sub(r"\\(begin|end)\{enumerate\}", "", text).replace("\\item ", "• ")
    pieces = flat.split("$")
    return Markup("").join(formula(piece) if k % 2 else escape(piece) for k, piece in enumerate(pieces))


def value(item: object) -> Markup:
    """A piece of evidence."""
    if isinstance(item, sp.Basic):
        return formula(latex(item))
    if isinstance(item, dict):
        return Markup("<br>").join(Markup("{}: {}").format(prose(k), value(v)) for k, v in item.items())
    if isinstance(item, list | tuple):
        if any(isinstance(part, dict) or len(str(part)) > 30 for part in item):
            return Markup("<ul>{}</ul>").format(Markup("").join(Markup("<li>{}</li>").format(value(p)) for p in item))
        return Markup(", ").join(map(value, item))
    return prose(f"{item:.8g}" if isinstance(item, float) else item if hasattr(item, "error") else plain(item))
