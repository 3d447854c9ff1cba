"""The passages of a manuscript: what stands from earlier ones, and what a citation refers to."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from checks.formulas.lexer import Tokens, Unreadable, name_at
from checks.formulas.ranges import pieces
from checks.formulas.scope import RESULTS, Notation, Passage, with_names
from checks.formulas.sentences import Role

__all__ = ["RESULTS", "Text"]


class Text:
    """The passages of a manuscript, in order."""

    def __init__(self, passages: Sequence[Passage], notation: Notation) -> None:
        self.passages, self.notation = list(passages), notation
        self.standing = [
            (i, with_names([found], notation)[0]) for i, p in enumerate(passages) for found in self._lasting(p)
        ]

    def _lasting(self, passage: Passage) -> Iterator[Passage]:
        """What outlasts its passage: the running text, definitions, and what a result says of a name such as V_q."""
        if passage.kind in ("section", "definition"):
            yield passage
            return
        for clause in (
            c for c in passage.clauses if c.role in (Role.LET, Role.IF, Role.CLAIM) and passage.kind != "proof"
        ):
            for piece in pieces(clause.tokens)[clause.role is Role.CLAIM :]:
                head = name_at(piece, 0)
                if (
                    head
                    and head[0].key in self.notation
                    and self.notation[head[0].key].meaning is None
                    and "=" in piece
                ):
                    yield replace(passage, clauses=(replace(clause, role=Role.LET, tokens=piece),))

    def at(self, label: str) -> tuple[int, Passage]:
        """The passage of that name, or that holds the display of that name."""
        for i, passage in enumerate(self.passages):
            if (label == passage.name and passage.kind != "section") or any(
                c.display == label for c in passage.clauses
            ):
                return i, passage
        raise Unreadable(f"we cannot read {label}")

    def cited(self, tokens: Tokens) -> Iterator[str]:
        for before, label in pairwise(("", *tokens)):
            if label == "--":
                (first, start), (last, _) = self.at(before), self.at(tokens[tokens.index(before) + 2])
                yield from (p.name for p in self.passages[first:last] if p.kind == start.kind and before == start.name)
            else:
                yield label
