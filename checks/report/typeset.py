"""Mathematics for the web page. What comes from a manuscript is escaped, or rebuilt from a list of safe tags."""

import re
from xml.etree.ElementTree import Element

import sympy as sp
from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

from checks.report.printing import latex
from checks.results import plain

_TAGS = {
    "mi",
    "mn",
    "mo",
    "mtext",
    "mfrac",
    "msqrt",
    "msub",
    "msup",
    "msubsup",
    "mover",
    "munder",
    "mtable",
    "mtr",
    "mtd",
}
_ATTRIBUTES = ("mathvariant", "stretchy", "accent", "columnalign")


def _markup(node: Element) -> Markup:
    tag = node.tag if node.tag in _TAGS else "mrow"
    text = re.sub(r"&#x([0-9A-Fa-f]{1,5});", lambda code: chr(int(code[1], 16)), node.text or "")
    attributes = {key: value for key, value in node.attrib.items() if key in _ATTRIBUTES}
    if text in ("‖", "|"):  # as operators, bars would be spaced like a relation
        tag, attributes = "mi", {"mathvariant": "normal"}
    opening = Markup("").join(Markup(' {}="{}"').format(*pair) for pair in attributes.items())
    return Markup("<{0}{1}>{2}{3}</{0}>").format(tag, opening, text, Markup("").join(map(_markup, node)))


def formula(tex: str) -> Markup:
    try:
        return Markup('<math displaystyle="true">{}</math>').format(_markup(convert_to_element(tex)))
    except Exception:  # the converter has no common base for its errors
        return Markup("<code>{}</code>").format(tex)


def prose(text: object) -> Markup:
    """Plain text, with its ^ and _ set as powers and indices."""
    raised = re.sub(r"\^(?:\(([^()]*)\)|([−-]?(?:\d+(?:\.\d+)?|alpha|\w)))", r"<sup>\1\2</sup>", str(escape(text)))
    return Markup(re.sub(r"(?<=[^\W_])_([^\W_]|[a-z]{3}\b)(?![a-z])", r"<sub>\1</sub>", raised))


def value(item: object) -> Markup:
    """A piece of evidence."""
    if isinstance(item, sp.Expr):
        return formula(latex(item))
    if isinstance(item, dict):
        return Markup("<br>").join(Markup("{}: {}").format(prose(k), value(v)) for k, v in item.items())
    if isinstance(item, list | tuple):
        return Markup(", ").join(map(value, item))
    return prose(f"{item:.8g}" if isinstance(item, float) else item if hasattr(item, "error") else plain(item))
