"""Read a proof. Its words mostly give reasons, so only those are read that open a case or introduce a name."""

import re
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from checks.formulas.lexer import RELATIONS, Tokens, Unreadable, bare, name_at, names, parts
from checks.formulas.parser import parse
from checks.formulas.ranges import ARROWS, as_range, pieces, subjects
from checks.formulas.scope import ANEW, GENERIC, RESULTS, Passage, defined_by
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
    Role.CASE: r"\b(if|when|whenever|suppose|assume|provided|region|regime|case( \w+ :)?|tail|event)"
    r"( that|( ,)? where)? $",
    Role.LET: r"\b(let|set|write|define|put|fix|where) $",
    Role.EVERY: r"\bfor( all| every| each| any)? $",
    Role.EXISTS: r"\b(there (exists?|is|are)|for some)( an?| some)?( positive)?( constants?| numbers?)? $",
}
_REASON = re.compile(
    r"\b(since|because|as|us(ing|es?|ed)|by|then|hence|so|thus|therefore|gives?|have|get|obtain|yields?|"
    r"(note|observe|recall|follows|shows|see) that|(clearly|indeed|consequently)( ,)?) $"
)
_HEDGED = ("the case that the words describe",)
_SMALL = re.compile(r"(sufficiently small|small enough) $")
_CLOSES = re.compile(
    r"\b((both|all|either|each|any|two|three|four|the) (cases|regimes|regions)|"
    r"(either|each|any) case|in general|altogether)\b"
)
# Words that may restrict a line or deny it, unless they lead to a formula that we read. A case may have a description.
_DENIES = "if|when|whenever|unless|except|even|not|no|cannot|never|only|or|whether|outside|contradict\\w*|contrary"
_RESTRICTS = (
    r"inside|within|near|close|beyond|away|while|once|provided|large|small|otherwise|else|opposite|conversely|regions?|"
    r"without|symmetry|would|false|fails?|exclude|wrong|impossible|absurd|decreas(e|ing)|suppos\w+|assum(e|ed|ing)|"
    r"restrict\w*|wlog|normali[sz]\w+|rescal\w+|unit|ball"
)
# Words that only assert a line or give its reason. We cannot list those that may do more.
_PLAIN = (
    "a an the this these it its we and but that which is are be by from of to with as since because then hence thus "
    "therefore so also moreover furthermore consequently indeed similarly clearly now next first second finally here "
    "there again further above before preceding previous last both sides side left right hand s have has get obtain "
    "find see conclude deduce note observe recall compute calculate check verify show prove use apply expand holds "
    "follows gives give yields yield implies imply shows proves becomes leads equals completes using applying "
    "expanding multiplying dividing adding subtracting summing rearranging simplifying squaring integrating taking "
    "combining collecting inequality inequalities identity estimate estimates bound bounds expansion formula "
    "computation calculation algebra square squares term terms expectation expectations norms denominator numerator "
    "claim result proof lemma proposition theorem definition assumption claimed desired required direct directly "
    "simple easy easily elementary immediate immediately straightforward positive nonnegative convexity monotonicity "
    "linearity invariance define set put write "
    "cauchy schwarz young jensen taylor"
)
_IDLE = re.compile(
    r"\b(in (particular|addition|fact|turn|other words|ref:\S+|the (first|second|last) (step|line))|as in|"
    r"for (example|instance)|where (we|the (first|second|last) \w+)( have)? use[ds]?|for (all|every|each|any)(?= §)|"
    r"one(?= (has|gets|obtains|finds|sees))|(?<=by )(\S+ ){1,5}(?=inequality|formula|theorem|lemma))"
)
_UNSURE = ("words that may have closed the case",)
_WIDENS = re.compile(
    r"\b(combin\w+|collect\w+|putting|summ\w+ up|summary|always|everywhere|overall|finally|conclu\w+|proves?|"
    r"either|both|regardless|arbitrary|together|now|next|for (all|every|each|any) §)"
)
_LINKS = "then|hence|thus|therefore|so|also|moreover|furthermore|consequently|indeed|similarly|clearly"
_GOES_ON = re.compile(
    rf"(, )?({_LINKS}|by|since|because|using|applying|multiplying|dividing|here|and|in (particular|this case)|"
    r"it follows|we (have|get|obtain)|let|set|write|put|define|fix|.*\b(gives?|yields?|implies)) "
)
_LEADS = re.compile(rf"(({_LINKS}|now|next|first|finally|and|but|while|whereas|note|that|,|;) )*")
_PASSING = re.compile(r"\b(if|when|whenever|provided|for( all| every| each| any)?)( that)? $")
_JOINS = re.compile(r"(while|whereas|but|;|otherwise|(, )?and (if|when|for|otherwise|[#])|, and|and(?= [^¶§])) ")
_OPENS = ("if", "when", "on")  # a sentence whose last formula is what holds in that case
_CONDITIONS = (Role.CASE, Role.EVERY)
_SAID = Role.GIVEN  # of a formula that the text asserts, as a reason or in passing


def may_restrict(word: str) -> bool:
    """Even alone, as a word that a published proof has gained."""
    return bool(re.fullmatch(f"{_DENIES}|{_RESTRICTS}", word))


def _role(formula: Formula, words: str, before: Role | None, found: list[Clause]) -> Role | None:
    cued = next((role for role, cue in _CUES.items() if re.search(cue, words)), None)
    if formula.display:
        asserts = any(len(parts(formula.tokens, sign)) > 1 for sign in RELATIONS)
        return Role.CASE if cued is Role.CASE and "case" not in words else Role.CLAIM if asserts else None
    is_range = bool(subjects(formula.tokens))
    if not cued and (re.fullmatch("(, )?and ", words) or (words == ", " and is_range and before is not Role.CASE)):
        cued = before if before not in (Role.CLAIM, Role.DOUBT, _SAID) else None
    if cued is Role.LET and not {"=", ":=", r"\in", r"\sim", r"\downarrow"} & {*formula.tokens}:
        after_claim = any(clause.role is Role.CLAIM for clause in found)
        cued = None if after_claim else Role.LET if is_range else Role.CASE
    if cued is Role.EVERY and not is_range and formula.relates:
        cued = Role.CASE
    if not cued and formula.relates and not (_REASON.search(words) or (words == "and " and before is _SAID)):
        return Role.DOUBT
    return cued if formula.relates or cued is Role.EXISTS else None


def _is_asserted(formula: Formula, words: str, role: Role | None) -> bool:
    """In the text. After "as" or "using", a limit or a variable's value only says how a line is obtained."""
    if formula.display or not formula.relates or role not in (None, Role.DOUBT):
        return False
    left, *right = parts(formula.tokens, "=")
    chooses = (right and bare(left)) or {*ARROWS} & {*formula.tokens}
    return not (chooses and re.search(r"\b(as|us(ing|es?|ed)|by|with|at|taking|letting) $", words))


def _marks(sentence: Sentence) -> str:
    return "".join(f"{i if isinstance(i, str) else '#' if i.display else '¶' if i.relates else '§'} " for i in sentence)


def _hedges(before: str, after: str, found: list[Clause], number: int) -> Iterator[Clause]:
    """For the words that nothing accounts for, before and after the sentence's last case."""
    roles = {clause.role for clause in found}
    words = {*re.findall(r"(?<!\S)[^\W\d_]+(?!\S)", _IDLE.sub("", after))}
    limits = r"¶ implies|(is|are) that #|§ (is |are )?(positive|nonnegative)" + r"|\b(be|with)\b" * (Role.LET in roles)
    if re.search(rf"\b({_DENIES})\b", before) or words - {*_PLAIN.split()} or re.search(limits, after):
        yield Clause(Role.DOUBT, _HEDGED, number)
    elif not roles & {*_CONDITIONS} and (_WIDENS.search(after) or not (Role.LET in roles or _GOES_ON.match(after))):
        yield Clause(Role.DOUBT, _UNSURE, number)


def proof_clauses(sentence: Sentence, number: int, *, as_published: bool = False) -> list[Clause]:
    """A formula in the text is claimed, unless it is a condition. If no word asserts it, it is a doubt too.

    So are words that may restrict a line. We have read those that were published, and they do not.
    """
    found: list[Clause] = []
    said: list[Clause] = []
    later: list[Clause] = []
    words, role, before, after, passing = "", None, "", "", False
    for at, item in enumerate(sentence):
        roles, rest = {clause.role for clause in found}, _marks(sentence[at:])
        if Role.CLAIM in roles and roles & {*_CONDITIONS} and _JOINS.match(rest) and "#" in rest and number % 10 < 8:
            later = proof_clauses(sentence[at + (item == "while") :], number + 2, as_published=as_published)
            break
        if isinstance(item, str):
            words += f"{item} "
            continue
        try:
            follows = role is Role.CASE and words == ", " and at == len(sentence) - 1 and sentence[0] in _OPENS
            role = None if follows and not item.display else _role(item, words, role, found)
        except Unreadable:  # a set that we do not know
            role = Role.DOUBT
        if _is_asserted(item, words, role):
            said.append(Clause(Role.CLAIM, item.tokens, number, "", item.line))
        if role in _CONDITIONS and words not in ("and ", ", ", ", and "):
            before += "or " * bool(said and roles & {*_CONDITIONS})  # each formula may have a case of its own
            passing = bool(_PASSING.search(words))  # "if" or "for" holds on only in the line that it leads to
            # It may belong to a reason, as in "since it grows for t ≥ 1", or be a second case beside the first.
            stray = not _LEADS.fullmatch(_PASSING.sub("", words)) or (
                _PASSING.match(words) is not None and after.endswith("¶ ") and not roles
            )
            aside = Role.CLAIM not in roles and re.search(r"(?<![,:] )(?<!that )(?<!have )\b(for|if|when) $", words)
            doubt = Clause(Role.DOUBT, _HEDGED if aside else _UNSURE, number)
            found += [doubt] * (passing and stray and not as_published)
            before += "or " * (Role.CASE in roles and words.removeprefix(", ").startswith("and "))
        passing &= role is not Role.CLAIM
        if words.endswith("fix ") and role and not as_published:
            found += [Clause(Role.IS, ("fixed", *name), number) for name in subjects(item.tokens)]
        if _SMALL.search(words) and (name := name_at(item.tokens, 0)):
            found.append(Clause(Role.IS, ("small", *item.tokens[: name[1]]), number))
            words = re.sub(rf"(for (all |every )?)?{_SMALL.pattern}", "", words)
        found += [Clause(role, (*_HEDGED * (role is Role.DOUBT), *item.tokens), number, item.display)] if role else []
        after += (re.sub(_CUES[role], "", words) if role in _CUES else words) + _marks([item])
        before, after = (before + after, "") if role is Role.CASE else (before, after)
        role, words = role or (_SAID if item.relates and words != "as " else None), ""
    after += words
    if not any(c.role is Role.CASE for c in found) and _CLOSES.search(after):
        found.insert(0, Clause(Role.CASE, (), number))
        after = re.sub(rf"(in |for )?(the |these )?({_CLOSES.pattern})", "", after)
    if not as_published:
        found += _hedges(before, after, found, number)
        found += [Clause(Role.CITES, (label,), number) for label in re.findall(r"ref:(\S+)", _marks(sentence))]
        # After "it is clear if t ≤ 1", the next line is in the other case.
        found += [Clause(Role.DOUBT, _HEDGED, number + 1)] * (passing and not later)
    return found + said + later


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


def _is_ranged_again(clause: Clause, result: Passage) -> bool:
    """Whether two parts of the result give one variable different ranges."""
    first = min((c.sentence for c in result.clauses if c.role is Role.CLAIM), default=0)
    ranges = [c for c in result.clauses if c.role in (Role.EVERY, Role.LET) and subjects(c.tokens)]
    return clause in ranges and any(
        c.tokens != clause.tokens and max(c.sentence, clause.sentence) > first and {*_heads(c)} & {*_heads(clause)}
        for c in ranges
    )


def _inherited(result: Passage) -> Iterator[Clause]:
    """What the result assumes. If its parts assume different things, a line may belong to any of them."""
    others = {c.sentence for c in result.clauses if c.role is Role.INSTEAD}
    claiming = {c.sentence for c in result.clauses if c.role is Role.CLAIM}
    first = min(claiming, default=0)
    has_parts = any(c.tokens == (ANEW,) and c.sentence > first for c in result.clauses)
    for c in (c for c in result.clauses if c.role in _INHERITED and c.sentence not in others):
        if c.tokens[0] in ("says", "uniform", "only", "depends"):
            continue
        partial = c.role is Role.IF or (c.role is Role.GIVEN and (c.sentence > first or has_parts))
        if again := _is_ranged_again(c, result):
            yield from (Clause(Role.LET, name, c.sentence - _EARLIER) for name in subjects(c.tokens))
        if again or (partial and len(claiming) > 1 and c.sentence <= max(claiming) and not _defines(c)):
            yield replace(c, role=Role.CASE, sentence=c.sentence - _EARLIER)
            yield Clause(Role.DOUBT, _UNSURE, -1)
            continue
        yield replace(c, sentence=c.sentence - _EARLIER)


def _defines(clause: Clause) -> bool:
    return all((new := defined_by(piece)) and new.parameters for piece in pieces(clause.tokens))


def _narrows(clause: Clause, known: set[str], variables: set[str]) -> bool:
    """Whether "let" or "for" picks out values of a variable that we have, and so opens a case."""
    own, found = {*_heads(clause)}, as_range(clause.tokens)
    if clause.sentence < 0 or not own or clause.role not in (Role.LET, Role.EVERY):
        return False
    if found:
        return bool(found.relations) and own <= (known if clause.role is Role.LET else variables - {"η"})
    new = defined_by(clause.tokens)
    return bool(new and not new.parameters and (own <= variables or (own <= known and not [*names(clause.tokens)][1:])))


def _rests_on_assumptions(text: Text, citation: Clause) -> bool:
    with suppress(Unreadable):
        _, cited = text.at(citation.tokens[0])
        return cited.kind == "assumption" or (cited.kind in RESULTS and Role.CITES in (c.role for c in cited.clauses))
    return False


def with_definitions(text: Text, proof: Passage) -> Passage:
    """After the hypotheses of what it proves, and with its definitions told from its claims."""
    result = next((p for p in text.passages if proof.name == f"proof:{p.name}"), Passage("", "", "", ()))
    known = {*text.notation, *(name.key for _, (_, introduced) in text.standing for name in introduced)}
    found, variables = [], set[str]()
    try:
        given = list(_inherited(result))
    except Unreadable:
        given = [Clause(Role.UNREAD, ("assumes",), -1)]
    # A result that cites nothing may take for granted what its proof cites.
    silent, granted = all(c.role is not Role.CITES for c in given), Clause(Role.DOUBT, ("what the proof cites",), -1)
    given += [granted for c in proof.clauses if silent and c.role is Role.CITES and _rests_on_assumptions(text, c)]
    for clause in (*given, *(c for c in proof.clauses if c.role is not Role.CITES)):
        try:
            if clause.role is Role.CLAIM and clause.display and (tokens := _as_definition(clause.tokens, known)):
                clause = replace(clause, role=Role.LET, tokens=tokens)
            own = {*_heads(clause)}
            if clause.role is Role.IF or _narrows(clause, known, variables):
                clause = replace(clause, role=Role.CASE)
            known |= own
            variables |= (
                own
                if subjects(clause.tokens) and not _is_generic(clause) and r"\downarrow" not in clause.tokens
                else set()
            )
        except Unreadable:
            clause = clause if clause.role is Role.CLAIM else replace(clause, role=Role.UNREAD)
        # A line that holds without a hypothesis holds with it. It is only that it cannot be refuted.
        found.append(
            replace(clause, role=Role.DOUBT, tokens=("a sentence that we cannot read",))
            if clause.role is Role.UNREAD
            else clause
        )
    return replace(proof, clauses=tuple(found), headings={**result.headings, **proof.headings})


def _keys(clauses: Iterable[Clause]) -> set[str]:
    return {name.key for clause in clauses for name in names(clause.tokens)}


def at_line(proof: Passage, claim: Clause) -> Iterator[tuple[Passage, bool]]:
    """What is in force at one line: in no case, in the last one, and with the ones before it as outer cases.

    Each comes with whether those cases are surely still open, so that a proof in them counts.
    """
    earlier = [c for c in proof.clauses if c.sentence <= claim.sentence and c.role is not Role.CLAIM]
    closed = max((c.sentence for c in earlier if c.role is Role.CASE and not c.tokens), default=0)
    earlier = [c for c in earlier if not (0 <= c.sentence < closed and (c.role is Role.CASE or is_hedge(c)))]
    kept = [
        c
        for c in earlier
        if c.role is not Role.CASE and c.tokens != _UNSURE and (c.sentence == claim.sentence or not _is_generic(c))
    ]
    cases = [c for c in earlier if c.role is Role.CASE and c.tokens]
    # Among cases, words that we do not follow may open another.
    kept += [c for c in earlier if c.tokens == _UNSURE and any(0 <= case.sentence < c.sentence for case in cases)]
    own = [c for c in cases if c.sentence < 0]
    *outer, last = [list(g) for n, g in groupby(cases, lambda c: c.sentence) if n >= 0] or [[]]
    lines = [c.sentence for c in proof.clauses if c.role is Role.CLAIM]

    def is_used(case: list[Clause], until: list[Clause]) -> bool:
        return any(case[0].sentence <= n < until[0].sentence for n in lines)

    def is_open(chosen: list[Clause]) -> bool:
        since = min((c.sentence for c in chosen), default=claim.sentence + 1)
        if since < 0:
            inner = [c for c in chosen if c.sentence >= 0]
            return not any(c.tokens == _UNSURE and c.sentence < 0 for c in earlier) and is_open(inner)
        # "For every t" speaks of all t again.
        again = _keys(c for c in earlier if c.role is Role.EVERY and c.sentence > since)
        with suppress(Unreadable):
            again |= {n.key for piece in pieces(claim.tokens)[1:] if subjects(piece) for n in names(piece)} - {"η"}
        return not (
            any(is_hedge(c) and c.sentence >= since for c in earlier)
            or (again & _keys(chosen) and since < claim.sentence)
            or (chosen and is_used(chosen, last))
        )

    # A case gives way to a later one about the same names.
    standing = [
        c
        for i, case in enumerate(outer)
        if not any(_keys(case) == _keys(other) and is_used(case, other) for other in (*outer[i + 1 :], last))
        for c in case
    ]
    previous = outer[-1] if outer else []
    nested = (own + some + last for some in ([], previous, standing, standing + previous))
    for chosen in dict.fromkeys(tuple(dict.fromkeys(some)) for some in ([], last, own, *nested)):
        conditions = (replace(c, role=Role.IF, sentence=claim.sentence) for c in chosen)
        parts = {c.sentence for c in chosen if c.sentence < 0}
        doubts = [Clause(Role.DOUBT, ("the part of the result that is meant",), -1)] * (len(parts) > 1)
        yield replace(proof, clauses=(*kept, *doubts, *conditions, claim)), is_open([*chosen])


def is_hedge(clause: Clause) -> bool:
    return clause.role is Role.DOUBT and clause.tokens[:1] in (_HEDGED, _UNSURE)


def _is_generic(clause: Clause) -> bool:
    """What a sentence says of a generic constant does not outlast it."""
    own = [bare(tokens) for tokens in subjects(clause.tokens)] if clause.role in (Role.EXISTS, Role.EVERY) else []
    return bool(own) and all(
        n and GENERIC.fullmatch(n.key) and (n.key != "m" or clause.role is Role.EXISTS) for n in own
    )
