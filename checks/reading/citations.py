"""What a citation stands for: an assumption's statements, a result's hypotheses, or a display with its quantifiers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from checks.manuscript import Block
from checks.reading.english.lexicon import standard_lexicon
from checks.reading.english.logic import (
    Assert,
    Assume,
    Cites,
    Every,
    If,
    Let,
    Part,
    Some,
    Step,
    Things,
    Unread,
    Where,
    Word,
    formulas_in,
)
from checks.reading.english.parsing import unread_in
from checks.reading.scope.assuming import Assuming, Marks
from checks.reading.scope.claims import How
from checks.reading.scope.context import OWN
from checks.reading.steps import Said, ordered_steps
from theory.logic.statements import Origin

RESULTS = ("lemma", "proposition", "theorem", "corollary", "claim", "fact")
SETTINGS = ("definition", "notation", "convention")
ASSUMPTIONS = ("assumption", "hypothesis", "condition")


def heading_of(block: Block) -> str:
    if block.kind == "equation":
        return f"({block.number})" if block.number else "A display"
    return f"{block.kind.capitalize()} {block.number}".strip()


def _conditions(parts: Sequence[Part]) -> Iterator[Let | Assume]:
    """The hypotheses in a sentence that asserts one thing: its conditions and ranges, up to a "there is"."""
    match parts:
        case [If(conditions, body)]:
            yield from (Assume(conditions), *_conditions(body))
        case [Where(asides, body, _)]:
            yield from (Assume(asides), *_conditions(body))
        case [Every(variables, body)]:
            yield from (Let(variables), *_conditions(body))


def _hypotheses(text: Sequence[Said]) -> Iterator[Step]:
    """All that a result assumes before its first conclusion."""
    for _, step in ordered_steps(text, standard_lexicon()):
        if isinstance(step, Assert):
            yield from (
                [Assume(step.parts)] if isinstance(next(iter(step.parts), None), Unread) else _conditions(step.parts)
            )
            return
        yield step


def _leading_to(display: str, parts: Sequence[Part]) -> tuple[Part, ...]:
    """The parts that hold this display, with the quantifiers around them."""
    kept: list[Part] = []
    for part in (part for part in parts if any(formula.display == display for formula in formulas_in(part))):
        if isinstance(part, Things) and part.conditions and all(f.display != display for f in part.formulas):
            kept += _leading_to(display, part.conditions)
        elif isinstance(part, Every | Some | If | Where) and (body := _leading_to(display, part.body)):
            kept.append(replace(part, body=body))
        elif isinstance(part, If | Where):
            kept += _leading_to(display, part.conditions if isinstance(part, If) else part.asides)
        else:
            kept.append(part)
    return tuple(kept)


class Citations:
    def __init__(
        self, blocks: Sequence[Block], text_of: Callable[[Block], Sequence[Said]], alone: Callable[[Said, str], Said]
    ) -> None:
        """`text_of` gives a block's sentences, and `alone` one display of a sentence as a sentence of its own."""
        self.blocks, self.text_of, self.alone = blocks, text_of, alone
        self.by_name = {block.name: block for block in blocks}
        self.position: Mapping[str, int] = {
            label: k for k, block in enumerate(blocks) for label in (block.name, *block.labels)
        }
        self._open: list[str] = []

    def _cited(self, cites: Cites) -> Iterator[Block | str]:
        """Each block of the citation, or the label if it has none. A run is all the blocks of its kind between two."""
        for entry in cites.labels:
            ends = entry if isinstance(entry, tuple) else (entry, entry)
            if missing := [label for label in ends if label not in self.position]:
                yield missing[0]
                continue
            first, last = (self.position[label] for label in ends)
            run = [block for block in self.blocks[first : last + 1] if block.kind == self.blocks[first].kind]
            is_numbered = [block for block in run if block.number or block is run[0]]
            yield from is_numbered if first <= last and run[-1] is self.blocks[last] else [ends[1]]

    def __call__(self, cites: Cites, assuming: Assuming) -> None:
        for block in self._cited(cites):
            steps = None if isinstance(block, str) or block.name in self._open else self.steps(block)
            if steps is None:
                label = block if isinstance(block, str) else block.name
                assuming.skip(
                    Unread((Word(f"ref:{label}", cites.place),), f"we cannot tell what citing '{label}' assumes"),
                    assuming,
                )
            elif isinstance(block, Block) and block.name not in assuming.context.cited:
                assuming.context.cited |= {block.name} if assuming.origin in OWN else set()
                self.assume(block, steps, assuming)

    def assume(self, block: Block, steps: Sequence[Step], assuming: Assuming) -> None:
        assumption = block.name if block.kind in ASSUMPTIONS else ""
        marks: Marks = {**assuming.marks, "is_assumed": False, "assumption": assumption}
        origin = Origin.CITED if assuming.origin in OWN else assuming.origin
        self._open.append(block.name)
        try:
            for step in steps:
                if isinstance(step, Let | Assume | Assert):
                    how = How.LET if isinstance(step, Let) else None
                    replace(assuming, origin=origin, source=heading_of(block), how=how, marks=marks).parts(step.parts)
                    if any(standard_lexicon().occurs("choice", unread.items) for unread in unread_in(step.parts)):
                        assuming = replace(assuming, is_sure=False)  # "one of the following holds"
        finally:
            self._open.pop()

    def steps(self, block: Block) -> list[Step] | None:
        if block.unread:
            return None
        if block.kind in ASSUMPTIONS:
            return [step for said in self.text_of(block) for step in said.parsed.steps]
        if block.kind in RESULTS:
            return list(_hypotheses(self.text_of(block)))
        if block.kind == "definition":  # it is in force anyway
            return []
        if block.kind != "equation" or block.parent is None:
            return None
        for said in (said for said in self.text_of(self.by_name[block.parent]) if block.name in said.sentence.displays):
            if said.parsed.stopped_at:
                said = self.alone(said, block.name)
            parts = [
                part for step in said.parsed.steps if isinstance(step, Let | Assume | Assert) for part in step.parts
            ]
            return [Assume(_leading_to(block.name, parts))]
        return None
