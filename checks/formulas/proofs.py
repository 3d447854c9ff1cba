"""Read a proof. Its words mostly give reasons, so only those are read that open a case or introduce a name."""

import re
from collections.abc import Container, Iterator
from dataclasses import replace

from checks.formulas.lexer import RELATIONS, Tokens, Unreadable, bare, name_at, names, parts
from checks.formulas.parser import parse
from checks.formulas.ranges import as_range, pieces, subjects
from checks.formulas.scope import GENERIC, Passage, defined_by
from checks.formulas.sentences import Clause, Formula, Role, Sentence
from checks.formulas.text import Text

_EARLIER = 10**4
_INHERITED = (
    Role.IF,
    Role.LET,
    Role.GIVEN,
    Role.BOUND,
    Role.CITES,
    Role.IS,
    Role.EVERY,
    Role.EXISTS,
    Role.DOUBT,
    Role.UNREAD,
)
_CUES = {
    Role.CASE: r"\b(if|when|whenever|suppose|assume|provided|region|regime|case|tail|event)( that|( ,)? where)? $",
    Role.LET: r"\b(let|set|write|define|put|fix|where) $",
    Role.EVERY: r"\bfor( all| every| each| any)? $",
    Role.EXISTS: r"\b(there (exists?|is|are)|for some)( an?| some)?( positive)?( constants?| numbers?)? $",
}
_REASON = re.compile(
    r"\b(since|because|as|us(ing|es?|ed)|by|then|hence|so|thus|therefore|gives?|have|get|obtain|yields?) $"
)
_HEDGED = ("the case that the words describe",)
_SMALL = re.compile(r"(sufficiently small|small enough) $")
_CLOSES = re.compile(
    r"\b((both|all|either|each|any|two|three|four|the) (cases|regimes|regions)|"
    r"(either|each|any) case|in general|altogether)\b"
)
_HEDGES = re.compile(
    r"\b(contradict\w*|contrary|would|false|fails?|otherwise|opposite|other|left with|large|outside|inside|near|"
    r"close to|unless|cases?|region|without loss)\b"
)


def _role(formula: Formula, words: str, before: Role | None, found: list[Clause]) -> Role | None:
    cued = next((role for role, cue in _CUES.items() if re.search(cue, words)), None)
    if formula.display:
        asserts = any(len(parts(formula.tokens, sign)) > 1 for sign in RELATIONS)
        return Role.CASE if cued is Role.CASE and "case" not in words else Role.CLAIM if asserts else None
    is_range = bool(subjects(formula.tokens))
    if not cued and (re.fullmatch("(, )?and ", words) or (words == ", " and is_range and before is not Role.CASE)):
        cued = before if before not in (Role.CLAIM, Role.DOUBT) else None
    if cued is Role.LET and not {"=", ":=", r"\in", r"\sim", r"\downarrow"} & {*formula.tokens}:
        after_claim = any(clause.role is Role.CLAIM for clause in found)
        cued = None if after_claim else Role.LET if is_range else Role.CASE
    if cued is Role.EVERY and not is_range:
        cued = Role.CASE
    if not cued and formula.relates and not _REASON.search(words):
        return Role.DOUBT
    return cued if formula.relates or cued is Role.EXISTS else None


def proof_clauses(sentence: Sentence, number: int) -> list[Clause]:
    """A formula in the text that is neither a reason nor a condition that we recognise is a doubt."""
    found: list[Clause] = []
    words, role, whole = "", None, " ".join(item for item in sentence if isinstance(item, str))
    for item in sentence:
        if isinstance(item, str):
            words += f"{item} "
            continue
        try:
            role = _role(item, words, role, found)
        except Unreadable:  # a set that we do not know
            role = Role.DOUBT
        if _SMALL.search(words) and (name := name_at(item.tokens, 0)):
            found.append(Clause(Role.IS, ("small", *item.tokens[: name[1]]), number))
        found += [Clause(role, (*_HEDGED * (role is Role.DOUBT), *item.tokens), number, item.display)] if role else []
        words = ""
    if not any(c.role is Role.CASE for c in found):
        if _CLOSES.search(whole):
            found.insert(0, Clause(Role.CASE, (), number))
        elif _HEDGES.search(whole) and "as in" not in whole:
            found.insert(0, Clause(Role.DOUBT, _HEDGED, number))
    return found


def _as_definition(tokens: Tokens, known: Container[str]) -> Tokens | None:
    """An equation defines a new name that is its left side, or its last summand as a remainder is."""
    first = pieces(tokens)[0]
    if found := defined_by(first):
        return tokens if found.head.key not in known and len(parse(first).sides) == 2 else None
    *rest, last = parts(first, "+")
    head, sides = name_at(last, 0), parts(first[: -len(last) - 1], "=")
    if (
        rest
        and head
        and head[0].index
        and head[0].key not in known
        and not GENERIC.fullmatch(head[0].key)
        and len(sides) == 2
    ):
        return (*last, "=", *sides[0], "-", "(", *sides[1], ")") if defined_by((*last, "=", "0")) else None
    return None


def _heads(clause: Clause) -> Iterator[str]:
    for piece in pieces(clause.tokens) if clause.role in (Role.LET, Role.GIVEN, Role.EVERY) else ():
        found, own = defined_by(piece), as_range(piece)
        yield from (
            [found.head.key]
            if found
            else (name.key for tokens in (own.subjects if own else ()) for name in names(tokens))
        )


def with_definitions(text: Text, proof: Passage) -> Passage:
    """After the hypotheses of what it proves, and with its definitions told from its claims."""
    result = next((p for p in text.passages if proof.name == f"proof:{p.name}"), Passage("", "", "", ()))
    others = {c.sentence for c in result.clauses if c.role is Role.INSTEAD}
    kept = (c for c in result.clauses if c.role in _INHERITED and c.sentence not in others)
    given = [
        replace(c, sentence=c.sentence - _EARLIER)
        for c in kept
        if c.tokens[0] not in ("says", "uniform", "only", "depends")
    ]
    known = {*text.notation, *(name.key for _, (_, introduced) in text.standing for name in introduced)}
    found = []
    for clause in (*given, *proof.clauses):
        try:
            if clause.role is Role.CLAIM and (tokens := _as_definition(clause.tokens, known)):
                clause = replace(clause, role=Role.LET, tokens=tokens)
            own = {*_heads(clause)}
            narrows = (
                clause.sentence >= 0
                and own
                and own <= known
                and as_range(clause.tokens)
                and r"\in" not in clause.tokens
            )
            if clause.role is Role.IF or (clause.role is Role.LET and narrows and {*clause.tokens} & RELATIONS.keys()):
                clause = replace(clause, role=Role.CASE)
            known |= own
        except Unreadable:
            clause = clause if clause.role is Role.CLAIM else replace(clause, role=Role.UNREAD)
        # A line that holds without a hypothesis holds with it. It is only that it cannot be refuted.
        found.append(
            replace(clause, role=Role.DOUBT, tokens=("a sentence that we cannot read",))
            if clause.role is Role.UNREAD
            else clause
        )
    return replace(proof, clauses=tuple(found), headings={**result.headings, **proof.headings})


def at_line(proof: Passage, claim: Clause) -> Iterator[tuple[Passage, bool]]:
    """What is in force at one line: in no case, in the last one, and with the ones before it as outer cases.

    Each comes with whether that case is surely still open, so that a proof in it counts.
    """
    earlier = [c for c in proof.clauses if c.sentence <= claim.sentence and c.role is not Role.CLAIM]
    closed = max((c.sentence for c in earlier if c.role is Role.CASE and not c.tokens), default=0)
    cases = [c for c in earlier if c.role is Role.CASE and c.tokens and not 0 <= c.sentence < closed]
    starts = sorted({c.sentence for c in cases if c.sentence >= 0}, reverse=True)
    since = max([closed, *starts])
    hedges = [c for c in earlier if c.role is Role.DOUBT and c.tokens[:1] == _HEDGED and c.sentence >= since]
    kept = [
        c
        for c in earlier
        if c.role is not Role.CASE and c.tokens[:1] != _HEDGED and (c.sentence == claim.sentence or not _is_generic(c))
    ]
    # "For every t" speaks of all t again.
    ranged = {name.key for c in earlier if c.role is Role.EVERY and c.sentence > since for name in names(c.tokens)}
    is_open = not any(c.sentence > since for c in hedges) and not any(
        n.key in ranged for c in cases if c.sentence == since for n in names(c.tokens)
    )
    own = [c for c in cases if c.sentence < 0]
    for chosen in dict.fromkeys(
        ((), (*own,), *((*own, *(c for c in cases if c.sentence >= start)) for start in starts[:2]))
    ):
        conditions = (replace(c, role=Role.IF, sentence=claim.sentence) for c in chosen)
        yield replace(proof, clauses=(*kept, *hedges, *conditions, claim)), is_open or len(chosen) <= len(own)


def _is_generic(clause: Clause) -> bool:
    """What a sentence says of a generic constant does not outlast it."""
    own = [bare(tokens) for tokens in subjects(clause.tokens)] if clause.role in (Role.EXISTS, Role.EVERY) else []
    return bool(own) and all(
        n and GENERIC.fullmatch(n.key) and (n.key != "m" or clause.role is Role.EXISTS) for n in own
    )
