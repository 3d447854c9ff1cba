"""The steps of a result in their logical order, which is not always that of its sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from checks.manuscript.layout import ITEM, LIST_END
from checks.reading.english.grammar import Parsed
from checks.reading.english.lexicon import Lexicon
from checks.reading.english.logic import Assert, Assume, Let, NewTerm, Part, Some, Step, Things, Where, mentioned
from checks.reading.english.parsing import unread_in
from checks.reading.english.sentences import Sentence


@dataclass(frozen=True)
class Said:
    """A sentence with what the grammar has made of it."""

    sentence: Sentence
    parsed: Parsed


def rule_for_constants(step: Step) -> list[Things]:
    """What the step says, if it only says what constants depend on, as "constants may depend on d" does."""
    parts = () if isinstance(step, NewTerm) else step.parts
    rules = [p for p in parts if isinstance(p, Things) and p.is_constant and not p.formulas and not p.conditions]
    return rules if len(rules) == len(parts) else []


def _explained(parts: tuple[Part, ...], asides: tuple[Part, ...]) -> tuple[Part, ...]:
    """The parts with an explanation. One that speaks of a constant goes inside the "there is" of that constant."""
    match parts:
        case [Some(constants, body) as some] if mentioned(constants) & mentioned(asides):
            return (replace(some, body=_explained(body, asides)),)
    return (Where(asides, parts, is_trailing=True),)


def _with_lists_of_hypotheses(text: Sequence[Said]) -> Iterator[tuple[Said, Step]]:
    """Each step. The items of a list are assumed if only hypotheses lead to it, and "then" follows it."""
    end = next((k for k, said in enumerate(text) if said.sentence.opens == LIST_END), 0)
    leading = [step for said in text[:end] if not said.sentence.depth for step in said.parsed.steps]
    is_assumed = (
        end > 0
        and text[end].sentence.items[0].text == "then"
        and not any(item.text == "or" for said in text[:end] for item in said.sentence.items)
        and all(isinstance(step, Let | Assume) and not unread_in(step.parts) for step in leading)
    )
    for k, said in enumerate(text):
        for step in said.parsed.steps:
            if is_assumed and k < end and isinstance(step, Assert) and not step.is_inferred:
                yield said, Assume(step.parts)
            else:
                yield said, step


def ordered_steps(text: Sequence[Said], lexicon: Lexicon) -> list[tuple[Said, Step]]:
    """Each step of each sentence.

    "Here t > 0" explains the conclusion before it, and so does a hypothesis after the last conclusion. A rule for
    constants that follows a conclusion holds from the start.
    """

    def begins_with_here(said: Said) -> bool:
        return bool(lexicon.phrases["here"].at(said.sentence.items, 0))

    steps = list(_with_lists_of_hypotheses(text))
    concluding = [k for k, (said, step) in enumerate(steps) if isinstance(step, Assert) and not begins_with_here(said)]
    last = max(concluding, default=len(steps))
    ordered: list[tuple[Said, Step]] = []
    for k, (said, step) in enumerate(steps):
        earlier_said, earlier = ordered[-1] if ordered else (said, None)
        if isinstance(step, NewTerm):
            ordered.append((said, step))
            continue
        explains = (k > last or begins_with_here(said)) and not unread_in(step.parts)
        outside_lists = replace(said, sentence=replace(said.sentence, opens="", depth=0))
        if rule_for_constants(step):
            is_for_earlier_ones = isinstance(earlier, Assert) and said.sentence.opens != ITEM
            if is_for_earlier_ones:
                ordered.insert(0, (outside_lists, step))
            else:
                ordered.append((said, step))
        elif explains and isinstance(earlier, Assert) and not unread_in(earlier.parts[:1]):
            ordered[-1] = earlier_said, replace(earlier, parts=_explained(earlier.parts, step.parts))
        elif k > last and isinstance(step, Let | Assume):
            ordered.insert(0, (outside_lists, step))
        else:
            ordered.append((said, step))
    return ordered
