"""What LaTeX would warn of: a reference to no label, and a label that is set twice."""

import re
from collections.abc import Collection, Iterator, Sequence

from checks.manuscript.model import Fault
from checks.manuscript.nodes import Node, descend

_SET_BY_PACKAGES = re.compile(r"(Very)?LastPages?|TotPages|sub@.*")


def repeated_labels(labels: Sequence[Node]) -> Iterator[Fault]:
    """Each use of a label after its first."""
    first: dict[str, Node] = {}
    for node in labels:
        if node.label in first:
            text = f"the label '{node.label}' is already used at {first[node.label].place}; references go to the last"
            yield Fault(node.place, node.label, text)
        first.setdefault(node.label, node)


def dangling_references(preamble: Sequence[Node], document: Node, labels: Collection[str]) -> Iterator[Fault]:
    r"""The references of the document that lead neither to one of `labels` nor to a \label anywhere in the text.

    Under \externaldocument a label may stand in another document, and so nothing is reported.
    """
    tokens = [node for node in descend([*preamble, document]) if len(node.text) > 1]
    if any(node.text in (r"\externaldocument", r"\zexternaldocument") for node in tokens):
        return
    known = {*labels, *(node.label for node in tokens if node.label)}
    for node in dict.fromkeys(node for node in descend([document]) if node.text.startswith("ref:")):
        name = node.text.removeprefix("ref:")
        if name not in known and not _SET_BY_PACKAGES.fullmatch(name):
            yield Fault(node.place, name, f"the reference to '{name}' has no label")
