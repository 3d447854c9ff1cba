"""Read the sentences of a statement into clauses. Every word must be accounted for, or the sentence is unread."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from checks.formulas.lexer import RELATIONS, Name, Tokens, Unreadable, bare, name_at, names, parts
from checks.formulas.ranges import ARROWS, subjects


class Role(StrEnum):
    LET = "let"  # introduces its subject, for the rest of the block
    GIVEN = "given"  # a hypothesis, for the rest of the block
    IF = "if"  # a hypothesis of this sentence's claims
    EVERY = "every"  # a range of this sentence's claims
    BOUND = "bound"  # a range of this sentence's hypotheses
    EXISTS = "exists"
    CLAIM = "claim"
    CITES = "cites"  # labels; "--" stands between the ends of a run
    INSTEAD = "instead"  # the sentence's hypotheses may replace those of these labels
    IS = "is"  # a word, then what it is said of
    CASE = "case"  # in a proof: a hypothesis until the next one; an empty one closes it
    DOUBT = "doubt"  # words that may restrict what is claimed, so that it can be proved but not refuted
    UNREAD = "unread"  # whether it may hold a hypothesis, then its formulas


@dataclass(frozen=True)
class Clause:
    role: Role
    tokens: Tokens
    sentence: int
    display: str = ""  # its name, if the formula is displayed
    line: int = 0  # of a claim that is not displayed, from the start of its block
    supplied: bool = False  # by a gloss, and not printed


@dataclass(frozen=True)
class Formula:
    tokens: Tokens
    display: str = ""
    line: int = 0

    @property
    def relates(self) -> bool:
        return bool(self.display or {*self.tokens} & {*RELATIONS, r"\in", r"\to", r"\downarrow", r"\sim"})


Sentence = Sequence[str | Formula]  # words in lower case, punctuation, references and formulas

_KINDS = r"(?:assumption|condition|hypothesis|definition|lemma|proposition|theorem|corollary|equation)s? "
_REF = rf"(?:{_KINDS})?ref:\S+ "
_LINKS = "moreover|furthermore|in addition|also|finally|similarly"
_LIST = r"§\d+ (?:(?:, |and )+§\d+ )*"
_PHRASES = {
    "cite": rf"(?:(?:the )?(?:assumptions|hypotheses|conditions) of )?{_REF}(?:(?:, |and |-- |to )+{_REF})*"
    r"(?:holds? |(?:is|are) (?:satisfied|in force) )?",
    "instead": rf"instead of {_REF}",
    "small": r"(?:for (?:all |every )?|(?:, )?independent of )(?:sufficiently small|small enough) §\d+ |"
    r"for (?:all |every )?§\d+ (?:sufficiently small|small enough) ",
    "large": r"for (?:all |every )?(?:sufficiently large|large enough) §\d+ ",
    "depends": rf"(?:, )?(?:possibly )?depending on {_LIST}(?:, )?",
    "uniform": rf"(?:, )?(?:independent of|not depending on|uniformly in) {_LIST}(?:, )?",
    "only": rf"(?:, )?(?:depending|that depends?|which depends?) only on {_LIST}(?:, )?",
    "invariant": r"§\d+ is invariant for §\d+ ",
    "exists_law": r"§\d+ (?:admits|has) (?:an|at least one) invariant (?:law|(?:probability )?measure) ",
    "finite": r"all integrals are finite ",
    "assume": r"(?:we )?(?:assume|suppose|grant) (?:also |further |in addition )?(?:that )?",
    "under": r"under ",
    "let": r"(?:let|fix|define|set|write|put|take) ",
    "if": r"(?:if|whenever|when|provided that|provided) ",
    "exists": r"(?:there (?:exists?|is|are)(?: some)?|for some) ",
    "every": r"(?:for (?:all|every|each|any)|for|as) ",
    "hence": r"(?:in particular|hence|thus|therefore|consequently|indeed|equivalently|in fact|(?<=, )so(?: that)?) ",
    "such": r"(?:such|so) that ",
    "with": r"(?:with|where|satisfying) ",
    "then": r"(?:then|we have|one has|it holds that|it follows that|the following holds|but|satisf(?:y|ies)(?= §)) ",
    "be": r"(?:be|is|are) ",
    "word": r"(?:positive|non(?: - )?negative|continuous|random|oracle|scalar|real|one - dimensional|vectors?|"
    r"standard (?:gaussian|normal)) ",
    "doubt": r"(?:constant(?= function)|deterministic(?= (?:scalar|real|vector|random|oracle))|"
    r"integers?|bounded|smooth|differentiable|convex|symmetric|lipschitz|compactly supported) ",
    "formula": r"§\d+ ",
    "comma": r"[,;:] ",
    "and": r"and ",
    "constant": r"constants? ",
    "filler": r"(?:an?|the|that|(?:tamed )?(?:drift|chain|kernel)|measurable|"
    r"numbers?|variables?|parameters?|functions?|envelope|stepsize|threshold|"
    rf"deterministic|unbiased|holds?|{_LINKS}|almost surely|inequality|identity|estimate|bound|cite) ",
}
_PATTERN = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _PHRASES.items()))
_WORDS = {
    "oracle": "random",
    "real": "scalar",
    "one - dimensional": "scalar",
    "vectors": "vector",
    "non - negative": "nonnegative",
    "standard gaussian": "standard normal",
}
CUES = re.compile(
    r"\b(assum\w+|suppos\w+|let|fix|define[ds]?|set|take|write|throughout|henceforth|from now on|"
    r"allow\w*|requir\w+|provided|restrict\w*|only if|unless|here|denotes?)\b"
)


def sentences(
    tokens: Sequence[str], displays: Iterator[Formula], lines: Sequence[int]
) -> Iterator[list[str | Formula]]:
    """A display loses its full stop, so a capital letter after one starts a sentence too."""
    found: list[str | Formula] = []
    formula: list[str] | None = None
    for token, line in zip(tokens, lines, strict=True):
        if token == "$" and formula is not None:
            found, formula = [*found, Formula(tuple(formula), "", line)], None
        elif formula is not None or token == "$":
            formula = [] if formula is None else [*formula, token]
        elif token == "<display>":
            found.append(next(displays))
        else:
            after_display = bool(found) and isinstance(found[-1], Formula) and bool(found[-1].display)
            if token == "." or (after_display and token[0].isupper()):
                yield from filter(None, [found])
                found = []
            found += [token if ":" in token else token.lower()] * (token != ".")
    yield from filter(None, [found])


def formulas(sentence: Sentence) -> list[Formula]:
    return [item for item in sentence if isinstance(item, Formula)]


def spelled(sentence: Sentence, shown: Mapping[int, str] | None = None) -> str:
    """With §1, §2, … for its formulas."""
    numbers = iter(range(1, len(sentence) + 1))
    marks = (item if isinstance(item, str) else (shown or {}).get(n := next(numbers), f"§{n}") for item in sentence)
    return "".join(f"{mark} " for mark in marks)


class _Reading:
    """The mode says what the next formula is. It falls back to `base` when a range or a condition ends."""

    def __init__(self, sentence: Sentence, number: int) -> None:
        self.formulas, self.number = formulas(sentence), number
        self.clauses: list[Clause] = []
        self.base = self.mode = Role.CLAIM
        self.words: list[str] = []  # adjectives that wait for their noun
        self.subject: Tokens | None = None
        self.predicate = False  # after "be"
        self.fresh = False  # nothing has been read in this mode yet
        self.previous = ""
        self.lead = ""  # the words that began this mode
        self.asides: dict[int, bool] = {}  # ranges after a bare "for" or "where", and whether they are of a constant
        self.is_second = False  # after "and for" or "and if"
        self.is_split = False  # ", and" has followed a claim
        self.is_constant = False  # that word waits for its formula
        self.condition: int | None = None  # where an "if" that no "then" has closed began

    def add(self, role: Role, tokens: Tokens, display: str = "", line: int = 0) -> None:
        self.clauses.append(Clause(role, tokens, self.number, display, line))

    def enter(self, mode: Role) -> None:
        self.mode, self.fresh, self.predicate = mode, True, False

    def listed(self, text: str) -> list[Tokens]:
        return [self.formulas[int(n) - 1].tokens for n in re.findall(r"§(\d+)", text)]

    @property
    def has_claim(self) -> bool:
        return Role.CLAIM in self.roles

    @property
    def roles(self) -> list[Role]:
        return [clause.role for clause in self.clauses]

    def phrase(self, kind: str, text: str) -> None:
        assuming = Role.GIVEN if self.base is not Role.CLAIM else Role.IF
        match kind:
            case "hence" if self.fresh or not self.clauses or self.mode in (Role.CLAIM, Role.EVERY, Role.EXISTS):
                if text.startswith("so") and self.mode is not Role.EVERY:
                    self.enter(Role.CLAIM)
                elif text.startswith("so") or (self.mode is Role.EVERY and self.base is not Role.CLAIM):
                    raise Unreadable("it is ambiguous whether that is assumed or claimed")
                return
            case "hence" if self.mode is not Role.IF:  # what follows from a hypothesis is claimed
                self.phrase("then", "then ")
            case "constant":
                self.is_constant = not self.predicate
                self.asides |= {i: True for i in list(self.asides)[-1:] if self.predicate}
                return
            case "cite" if self.mode in (Role.GIVEN, Role.IF, Role.LET):
                self.add(Role.CITES, tuple(label or "--" for label in re.findall(r"ref:(\S+)|(?<= )(?:--|to) ", text)))
                self.fresh = False
            case "instead":
                self.add(Role.INSTEAD, (text.split()[-1].removeprefix("ref:"),))
            case "small" | "large" if self.base is not Role.CLAIM:
                raise Unreadable("we do not read a hypothesis that holds only near a limit")
            case "small" | "large":
                formulas = [part for tokens in self.listed(text) for part in subjects(tokens) or [tokens]]
                self.clauses += [
                    Clause(Role.EVERY, tokens, self.number) for tokens in self.listed(text) if Formula(tokens).relates
                ]
                self.clauses += [Clause(Role.IS, (kind, *part), self.number) for part in formulas]
            case "doubt" if self.mode is not Role.CLAIM:
                self.add(Role.DOUBT, (text.strip(), *["exists"] * (self.mode is Role.EXISTS)))
                self.words += ["continuous"] * (
                    text.strip() in ("smooth", "differentiable", "lipschitz") and not self.predicate
                )
            case "uniform" | "only" | "depends":
                self.clauses += [
                    Clause(Role.IS, (kind, *part), self.number)
                    for tokens in self.listed(text)
                    for part in parts(tokens)
                ]
            case "invariant" if self.mode is not Role.CLAIM:
                self.add(Role.IS, ("invariant", *self.listed(text)[0], ",", *self.listed(text)[1]))
            case "exists_law" if self.base is Role.CLAIM and self.mode is not Role.IF:
                self.add(Role.CLAIM, (r"\exists", *self.listed(text)[0]))
            case "finite":
                self.add(Role.IS, ("finite",))
            case "assume" | "let" if not self.has_claim:
                self.base = Role.GIVEN if kind == "assume" else Role.LET
                self.enter(self.base)
            case "under":
                self.enter(Role.GIVEN)
            case "if" if self.base is Role.CLAIM:
                self.condition = None if self.has_claim else len(self.clauses)
                self.enter(Role.IF)
            case "every":
                self.enter(Role.EVERY)
            case "exists" if self.base is not Role.CLAIM and (
                self.previous == "comma" or text == "for some " or Role.BOUND in self.roles
            ):
                raise Unreadable("it is ambiguous whether that is assumed to exist, and what it may depend on")
            case "exists" if self.condition is None or self.previous == "comma":
                self.close_condition()
                self.enter(Role.EXISTS if self.base is Role.CLAIM else Role.LET)
            case "such" if text == "so that " and self.mode not in (Role.EXISTS, Role.CLAIM):
                raise Unreadable("it is ambiguous whether that is assumed or claimed")
            case "such" | "with" if self.mode is Role.EXISTS or (kind == "such" and self.mode is Role.CLAIM):
                self.enter(Role.CLAIM)
            case "such" | "with" if self.mode is Role.EVERY:
                self.enter(Role.EVERY if self.condition is not None or self.base is not Role.CLAIM else Role.IF)
            case "such" | "with":
                self.enter(assuming)
            case "then" if not (text.startswith("satisf") and self.base is not Role.CLAIM):
                self.close_condition()
                self.base = Role.CLAIM
                self.enter(Role.CLAIM)
            case "then":
                self.enter(assuming)
            case "be" if self.mode is not Role.CLAIM:
                self.predicate = True
            case "word" if self.mode is not Role.CLAIM:
                word = _WORDS.get(text.strip(), text.strip())
                if self.predicate and self.subject:
                    if word == "continuous" and self.clauses[-1].tokens == (*self.subject, "(", "x", ")"):
                        self.clauses[-1] = Clause(self.clauses[-1].role, self.subject, self.number)
                    self.add(Role.IS, (word, *self.subject))
                else:
                    self.words.append(word)
            case "formula":
                self.formula(self.formulas[int(text[1:]) - 1])
            case "comma" | "and":
                self.predicate = False
            case _ if kind != "filler":
                raise Unreadable(f"'{text.strip()}' is out of place")
        self.is_split |= kind == "and" and self.previous == "comma" and self.has_claim
        self.is_second |= kind in ("every", "if") and self.previous == "and"
        self.lead = text if self.fresh and kind not in ("filler", "word", "doubt", "comma") else self.lead
        self.previous = self.previous if kind == "filler" else kind

    def close_condition(self) -> None:
        """A range inside an "if" is the hypothesis's own, unless the "if" has a comma before it."""
        start, self.condition = self.condition, None
        for i in range(len(self.clauses) if start is None else start, len(self.clauses)):
            if self.clauses[i].role is Role.EVERY:
                self.clauses[i] = Clause(Role.BOUND, self.clauses[i].tokens, self.number)

    def formula(self, formula: Formula) -> None:
        role, named = self.mode, subjects(formula.tokens)
        taken = {
            name for c in self.clauses if c.role in (Role.EVERY, Role.EXISTS, Role.BOUND) for name in subjects(c.tokens)
        }
        is_range = bool(named) and not formula.display and not {*named} & taken
        if not self.fresh and role in (Role.EVERY, Role.EXISTS) and not is_range:
            role = Role.IF if self.condition is not None and not formula.display else self.base
        elif not self.fresh and role in (Role.IF, Role.GIVEN) and self.base is Role.CLAIM and self.previous != "and":
            role = Role.CLAIM if formula.display or (self.previous == "comma" and role is Role.GIVEN) else role
        if role is not self.mode and self.previous == "and":
            raise Unreadable("it is ambiguous where a range ends")
        if role is Role.CLAIM:
            self.close_condition()
            if not formula.relates:
                raise Unreadable("a formula asserts nothing")
            if self.has_claim and {Role.IF, Role.EVERY, Role.IS} & {*self.roles[self.roles.index(Role.CLAIM) :]}:
                raise Unreadable("it is ambiguous which condition belongs to which claim")
        if self.is_split and (role is Role.IF or self.lead == "for ") and self.lead not in ("where ", "with "):
            raise Unreadable("it is ambiguous which condition belongs to which claim")
        self.mode, self.fresh, self.predicate = role, False, False
        role = Role.BOUND if role is Role.EVERY and self.base is not Role.CLAIM else role
        same = (c for c in self.clauses if c.role is role and {*names(c.tokens)} == {*names(formula.tokens)})
        if self.is_second and any(same):
            raise Unreadable("it is ambiguous whether those are two cases or one")
        if role in (Role.EVERY, Role.BOUND) and self.lead == "as " and not {*ARROWS} & {*formula.tokens}:
            raise Unreadable("'as' gives a reason there, and no limit")
        if (
            role in (Role.IF, Role.EVERY)
            and self.lead in ("for ", "with ", "where ")
            and named
            and self.condition is None
        ):
            self.asides[len(self.clauses)] = self.is_constant
        self.is_constant, self.is_second = self.is_constant and role is not Role.CLAIM, False
        self.add(role, formula.tokens, formula.display, formula.line * (role is Role.CLAIM))
        head = name_at(formula.tokens, 0)
        self.subject = _joined(named) if named else formula.tokens[: head[1]] if head else None
        if self.words and (not self.subject or role is Role.CLAIM):
            raise Unreadable("a word has nothing to describe")
        self.clauses += [Clause(Role.IS, (word, *(self.subject or ())), self.number) for word in self.words]
        self.words = []
        if self.lead == "fix " and named:
            self.add(Role.IS, ("fixed", *_joined(named)))

    def close_asides(self) -> None:
        """After a claim, "where C > 0 is a constant" says that there is one. Another capital may be meant so too."""
        for i, is_constant in self.asides.items():
            clause = self.clauses[i]
            own = [bare(tokens) or Name("?") for tokens in subjects(clause.tokens)]
            if clause.tokens[-2:] not in ((">", "0"), (r"\ge", "0"), ("<", r"\infty")):
                continue
            if Role.CLAIM in self.roles[:i] and (is_constant or all(name.stem in ("C", "c", "K") for name in own)):
                self.clauses[i] = replace(clause, role=Role.EXISTS)
            elif is_constant or (Role.CLAIM in self.roles[:i] and all(name.stem.isupper() for name in own)):
                self.add(Role.DOUBT, (f"what is meant of {own[0]}",))


def _joined(items: Sequence[Tokens]) -> Tokens:
    return tuple(token for item in items for token in (",", *item))[1:]


def clauses(sentence: Sentence, number: int) -> list[Clause]:
    """Raises `Unreadable` at the first word that the grammar does not know."""
    reading, text, at = _Reading(sentence, number), spelled(sentence), 0
    while at < len(text):
        if not (found := _PATTERN.match(text, at)):
            raise Unreadable(f"we do not read the word '{text[at:].split()[0]}' there")
        reading.phrase(found.lastgroup or "", found[0])
        at = found.end()
    if (
        reading.words
        or (reading.fresh and reading.previous not in ("exists_law", "finite", "invariant"))
        or (reading.base is Role.CLAIM and not reading.has_claim)
    ):
        raise Unreadable("it is not clear what the sentence asserts")
    reading.close_asides()
    return reading.clauses
