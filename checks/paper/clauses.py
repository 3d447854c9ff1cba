"""A block's sentences as clauses: by a gloss if the sentence is as published, and else by the grammar."""

import hashlib
import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

from checks.formulas.lexer import Unreadable
from checks.formulas.proofs import proof_clauses
from checks.formulas.scope import ANEW, ASSUMED, RESULTS, REUSED
from checks.formulas.sentences import (
    CUES,
    Clause,
    Formula,
    Role,
    Sentence,
    clauses,
    formulas,
    sentences,
    spelled,
)
from checks.manuscript import Block, tokenize_math
from checks.paper.glosses import GENERIC_IN, GLOSSES
from checks.paper.words import gist_as_published

PER_SENTENCE = 10  # a gloss may have several sentences, numbered within its own
_LASTS = "throughout|^(in|for) the (rest|remainder) of|in (what follows|the sequel)|for simplicity"
_ASSUMES = r"assum(e|ed|ing)|suppose|in force|restrict|speciali[sz]e|only consider|consider only|henceforth|now on"
_GOES_ON = re.compile(
    r"(then|hence|thus|therefore|consequently|moreover|furthermore|also|finally|equivalently|indeed|similarly|"
    r"if(?= §)|in (particular|addition|fact)|.*\b(also|further|in addition)) "
)
_ITEM = re.compile(r"(\( )?([ivx]+|[a-h1-9]) \) ")
_PIECE = re.compile(r"\$[^$]*\$|#\d+|ref:[\w:-]+|[A-Za-z]+|[,.]")


def _digest(block: str, sentence: Sentence, gloss: str) -> str:
    free = [int(n) for n in re.findall(r"#(\d+)", gloss)]
    words = gist_as_published(spelled(sentence).removeprefix("equivalently "))
    fixed = [formula.tokens for n, formula in enumerate(formulas(sentence), start=1) if n not in free]
    shown = str(fixed).replace("longrightarrow", "to")
    return hashlib.sha256(f"{block}\n{gloss}\n{words}\n{shown}".encode()).hexdigest()[:10]


def _spliced(text: str, slots: Sequence[Formula]) -> Formula:
    """Our own formula, in which #n may stand for a printed one."""
    texts, numbers = re.split(r"#\d+", text), [int(n) - 1 for n in re.findall(r"#(\d+)", text)]
    tokens = tokenize_math(" @ ".join(texts))
    for n in numbers:
        at = tokens.index("@")
        tokens = (*tokens[:at], "(", *slots[n].tokens, ")", *tokens[at + 1 :])
    return replace(slots[numbers[-1]], tokens=tokens) if numbers else Formula(tokens)


def written(text: str, slots: Sequence[Formula] = (), start: int = 0) -> list[Clause]:
    """The clauses of our own words, with mathematics between dollars."""
    found: list[list[str | Formula]] = [[]]
    for piece in _PIECE.findall(text):
        if piece == ".":
            found.append([])
        elif piece[0] in "$#":
            found[-1].append(_spliced(piece[1:-1], slots) if piece[0] == "$" else slots[int(piece[1:]) - 1])
        else:
            found[-1].append(piece if ":" in piece else piece.lower())
    return [clause for i, sentence in enumerate(found) if sentence for clause in clauses(sentence, start + i)]


def _glossed(gloss: str, slots: Sequence[Formula], start: int) -> Iterator[Clause]:
    """The clauses of a gloss, with those marked whose formula is the gloss's own."""
    own = {tokenize_math(formula) for formula in re.findall(r"\$([^$#]*)\$", gloss)}
    return (replace(clause, supplied=clause.tokens in own) for clause in written(gloss, slots, start))


def _sentences(block: Block, displays: Sequence[Formula], labels: dict[str, str]) -> Iterator[Sentence]:
    tokens = [f"ref:{labels.get(t[4:], t[4:])}" if t.startswith("ref:") else t for t in block.tokens[block.body :]]
    lines = [(p.line - block.place.line) * (p.file == block.place.file) for p in block.places[block.body :]]
    return sentences(tokens, iter([*displays, *[Formula(("?",))] * tokens.count("<display>")]), lines)


def _is_standing(sentence: Sentence) -> bool:
    """Whether a sentence of the running text may lay down a hypothesis."""
    if CUES.search(spelled(sentence)):
        return any(formula.relates for formula in formulas(sentence))
    return any({r"\in", r"\le", r"\ge", "<", ">"} & {*f.tokens} for f in formulas(sentence) if not f.display)


def _remark_digest(block: str, sentence: Sentence) -> str:
    """Of a sentence that only looks like a hypothesis. Without a word such as "assume", its formulas are enough."""
    return _digest(block, sentence if CUES.search(spelled(sentence)) else formulas(sentence), "?")


def _words_digest(block: str, sentence: Sentence) -> str:
    return _digest(block, spelled(sentence).split(), "words")


def assumes_in_words(words: str) -> bool:
    lasts, says = (re.search(rf"\b({cue})\b", words) for cue in (_LASTS, "is|are|has|have|take|set"))
    return bool(re.search(rf"\b({_ASSUMES})\b", words) or (lasts and says))


def _may_assume(sentence: Sentence) -> bool:
    """Whether a sentence of the running text may lay down a hypothesis that is about no name of its own."""
    words = spelled(sentence)
    states = "ref:" in words or any(f.relates for f in formulas(sentence))
    return assumes_in_words(words) or bool(states and re.search(rf"\b({_LASTS}|the rest of)\b", words))


def _doubt_digest(block: str, clause: Clause) -> str:
    """Of a formula in a proof's text. We have read the published ones, and they restrict nothing."""
    inline = clause.role in (Role.DOUBT, Role.CLAIM) and clause.tokens[1:] and not clause.display
    return _digest(block, [Formula(clause.tokens)], "?") if inline else ""


def published_digests(name: str, block: Block, displays: Sequence[Formula]) -> Iterator[str]:
    """Of the sentences that have a gloss, and of those of the running text that only look like hypotheses."""
    found = list(_sentences(block, displays, {}))
    glossed = {
        next(i for i, s in enumerate(found) if quote in spelled(s)): gloss
        for quote, gloss in GLOSSES.get(name, {}).items()
    }
    for i, sentence in enumerate(found):
        if i in glossed:
            yield _digest(name, sentence, glossed[i])
        elif block.kind == "proof":
            own = proof_clauses(sentence, 0, as_published=True)
            yield from filter(None, (_doubt_digest(name, clause) for clause in own))
            yield from [_words_digest(name, sentence)] * (own != proof_clauses(sentence, 0))
        elif block.kind == "section":
            yield from [_remark_digest(name, sentence)] * _is_standing(sentence)
            yield from [_words_digest(name, sentence)] * _may_assume(sentence)


def _of_result(sentence: Sentence, number: int, rest: Sequence[Sentence]) -> list[Clause]:
    """We do not see where the items of a list begin, so any sentence that does not go on from the last may be one."""
    item = _ITEM.match(spelled(sentence))
    found = clauses(sentence[len(item[0].split()) if item else 0 :], number)
    if number and (item or not _GOES_ON.match(spelled(sentence))):
        found.insert(0, Clause(Role.IS, (ANEW,), number))
    if rest and rest[0][0] == "then" and "then" not in sentence and any(c.role is Role.CLAIM for c in found):
        raise Unreadable("it is ambiguous whether that is assumed or claimed")
    return found


def read_clauses(
    name: str, block: Block, displays: Sequence[Formula], labels: dict[str, str], published: Container[str]
) -> Iterator[Clause]:
    if name in GENERIC_IN:
        yield Clause(Role.IS, (REUSED, *tokenize_math(GENERIC_IN[name])), -1)
    found = list(_sentences(block, displays, labels))
    for i, sentence in enumerate(found):
        number, slots = i * PER_SENTENCE, formulas(sentence)
        gloss = next((g for g in GLOSSES.get(name, {}).values() if _digest(name, sentence, g) in published), None)
        is_known = _words_digest(name, sentence) in published
        if block.kind == "section" and gloss is None and not is_known and _may_assume(sentence):
            yield Clause(Role.IS, (ASSUMED,), number)
        try:
            if gloss is not None:
                yield from _glossed(gloss, slots, number)
            elif block.kind == "proof":
                own = proof_clauses(sentence, number, as_published=is_known)
                yield from (c for c in own if _doubt_digest(name, c) not in published)
            elif block.kind in RESULTS:
                yield from _of_result(sentence, number, found[i + 1 :])
            elif block.kind != "section" or _is_standing(sentence):
                yield from clauses(sentence, number)
        except Unreadable:
            if block.kind != "section" or _remark_digest(name, sentence) not in published:
                tokens = (token for formula in slots if formula.relates for token in (*formula.tokens, ","))
                yield Clause(Role.UNREAD, ("assumes" if CUES.search(spelled(sentence)) else "says", *tokens), number)
