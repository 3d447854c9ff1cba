"""What the names of one statement mean: its own, those of the standing text, and the paper's notation."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from checks.formulas.lexer import RELATIONS, Name, Tokens, Unreadable, bare, name_at, names, parts
from checks.formulas.meaning import Definition, FiniteLaw, Meaning, Reader, Symbol, definition
from checks.formulas.parser import parse
from checks.formulas.ranges import as_range, is_region, pieces, subjects
from checks.formulas.sentences import Clause, Role
from theory.logic.statements import Origin
from theory.logic.terms import Atom, Sort, Term, symbol

GENERIC = re.compile(r"[CcK]′*(_.+)?|m")
RESULTS = ("lemma", "proposition", "theorem", "corollary")
ASSUMED = "assumed"  # marks a sentence of the running text that may assume something, and was not published
REUSED = "reused"  # marks a hypothesis's constant whose name a proof uses for a generic one
ANEW = "anew"  # marks a sentence that may begin another part of a result, as an item of a list does
_SORTS = ("scalar", "vector", "random")


@dataclass(frozen=True)
class Custom:
    """What the paper means by a name that a statement does not introduce."""

    meaning: Meaning | None = None  # None if the text must define it
    implies: tuple[Clause, ...] = ()  # what is assumed wherever it is used
    structural: bool = False  # constants may depend on it
    small: bool = False  # a remainder O(·) is taken as it tends to 0
    standing: bool = False  # the running text says what it is, and without that sentence we do not know
    index: Tokens = ()  # a variable that another index may stand for
    same_as: str = ""  # the name that it stands for wherever that one is introduced


Notation = Mapping[str, Custom]


@dataclass(frozen=True)
class Passage:
    """The clauses of a block, or of one sentence of the running text."""

    name: str
    kind: str
    heading: str
    clauses: tuple[Clause, ...]
    headings: Mapping[str, str] = field(default_factory=dict)  # of its numbered displays

    def source(self, clause: Clause) -> str:
        return self.headings.get(clause.display, self.heading)


@dataclass(frozen=True)
class Item:
    """A relation or a property that is assumed, as yet unread."""

    tokens: Tokens
    source: str
    word: str = ""
    bound: tuple[Tokens, ...] = ()  # the ranges that it holds for
    everywhere: bool = False  # for all x, though it does not say so
    display: str = ""
    own: Mapping[str, Meaning] = field(default_factory=dict)  # names that mean something else here
    at_a_point: bool = False  # it may be meant for one x, as "suppose b(x) = 0" is
    origin: Origin = Origin.PRINTED


Standing = tuple[Passage, Sequence[Name]]  # with the names that it introduces


@cache
def defined_by(piece: Tokens) -> Definition | None:
    if not {"=", ":="} & {*piece} or len(parts(piece)) > 1:
        return None
    chain = parse(piece)
    if piece[:2] == (r"\nabla", "F") and (potential := name_at(piece, 1)):
        return Definition(replace(potential[0], stem="∇F"), (Name("x"),), chain.sides[1]) if ":=" in piece else None
    found = definition(*chain.sides[:2]) if chain.relations[0] in ("=", ":=") else None
    body = piece[min(piece.index(sign) for sign in ("=", ":=") if sign in piece) :]
    return found if found and all(name.key != found.head.key for name in names(body)) else None


def _introduced(passage: Passage, notation: Notation) -> Iterator[Name]:
    for clause in passage.clauses:
        for piece in pieces(clause.tokens[1:] if clause.role in (Role.IS, Role.UNREAD) else clause.tokens):
            if clause.role in (Role.LET, Role.GIVEN, Role.IS, Role.UNREAD):
                try:
                    own = [found.head] if (found := defined_by(piece)) else [*filter(None, map(bare, subjects(piece)))]
                except Unreadable:
                    own = list(names(piece))[:1]
                yield from own or (name for name in names(piece) if notation.get(name.key, Custom()).standing)


def _origin(passage: Passage, clause: Clause, *, standing: bool) -> Origin:
    if clause.supplied:
        return Origin.RESTATED
    if standing:
        return Origin.STANDING if passage.kind else Origin.CONVENTION
    return Origin.PRINTED


class Scope:
    def __init__(self, notation: Notation, standing: Sequence[Standing], later: Sequence[Standing]) -> None:
        self.notation, self.standing, self.later = notation, standing, later
        self.meanings: dict[str, Meaning] = {}
        self.introduced: set[str] = set()  # by the statement or what it cites, so that no custom applies
        self.items: list[Item] = []
        self.generic: Callable[[Name], Term] = self.parameter
        self.fixed: set[Atom] = set()  # parameters that no range marks as such
        self.used: list[Passage] = []
        self.defined_in: dict[str, str] = {}  # the display that gives a name its meaning
        self.doubts: list[str] = []  # words that may narrow the hypotheses, and that no witness is known to meet
        self.displays: set[str] = set()  # whose definitions have been used

    def reader(self, own: Mapping[str, Meaning] | None = None) -> Reader:
        laws = tuple(key for key, meaning in self.meanings.items() if isinstance(meaning, FiniteLaw))
        return Reader(self.lookup, [], own or {}, laws=laws)

    def parameter(self, name: Name) -> Term:
        """A constant that a hypothesis uses without a word is positive."""
        found = symbol(name.key)
        if found.atoms[0] not in self.fixed:
            self.fixed |= found.free
            self.items.append(Item((), "", "positive", own={"": found}))
        return found

    def lookup(self, name: Name) -> tuple[Meaning, Tokens]:
        if (found := self._known(name)) is not None:
            return found, name.index
        for other in self._relatives(name):
            if (found := self._known(other)) is not None:
                return found, other.index
        if GENERIC.fullmatch(name.key):
            return self.generic(name), name.index
        raise Unreadable(f"nothing that we can read says what {name} is")

    def _relatives(self, name: Name) -> Iterator[Name]:
        """V_2 is V_q at q = 2."""
        if name.index and not GENERIC.fullmatch(name.key):
            heads = [m.head for m in self.meanings.values() if isinstance(m, Definition) and m.parameters]
            heads += [
                name.with_index(custom.index)
                for key, custom in self.notation.items()
                if custom.index and name.with_index(custom.index).key == key
            ]
            yield from (
                name.with_index(h.index) for h in heads if bare(h.index) and name.with_index(h.index).key == h.key
            )

    def _known(self, name: Name) -> Meaning | None:
        key, custom = name.key, self.notation.get(name.key, Custom())
        if key.startswith("∇F") and key[1:] in self.meanings:
            raise Unreadable("we read ∇F only as the gradient of the potential")
        if key == "b" and key not in self.introduced and self.meanings.keys() & {"F", "F_z"}:
            raise Unreadable("we do not derive the drift from a potential")
        if key not in self.meanings and custom.same_as in self.introduced:
            same = self.meanings[custom.same_as]
            return replace(same, atom=custom.same_as) if isinstance(same, Symbol) else same
        if key not in self.meanings:
            ahead = self.later if custom.standing or (key in self.notation and custom.meaning is None) else ()
            passage = next(
                (p for p, introduced in (*self.standing[::-1], *ahead) if any(n.key == key for n in introduced)), None
            )
            if passage and passage not in self.used:
                self.used.append(passage)
                self.assume(passage, passage.clauses, standing=True)
            if custom.standing and not passage:
                raise Unreadable(f"the sentence that says what {key} is has changed")
        if key not in self.meanings and custom.meaning is not None:
            self.meanings[key] = custom.meaning
            self.assume(Passage(key, "", "", custom.implies), custom.implies, standing=True)
        self.displays |= {self.defined_in.get(key, "")} - {""}
        return self.meanings.get(key)

    def declare(self, tokens: Tokens, kind: Symbol | None, *, firmly: bool, usual: bool) -> None:
        """`firmly` makes it a new variable, whatever was said of that name before. It may keep its `usual` range."""
        if (name := bare(tokens)) is None:
            raise Unreadable("that is not a name")
        custom = self.notation.get(name.key, Custom())
        old = self.meanings.get(name.key, custom.meaning)
        if firmly and kind is None and isinstance(old, Symbol) and len(old.args) > 1:
            kind = Symbol()  # a bare g is no longer the oracle g(x, U)
        fits = (
            isinstance(old, Symbol)
            and (kind is None or (old.sort, old.args) == (kind.sort, kind.args))
            and not (kind and kind.hidden)
        )
        if isinstance(old, Term) and (old.free or not firmly):  # such as the dimension, which a range only restricts
            return
        if not firmly and (name.key in self.meanings or old is not None or self._is_standing(name)):
            return
        keeps = isinstance(self.meanings.get(name.key), Definition | FiniteLaw) and name.key in self.introduced
        if not keeps:
            self.meanings[name.key] = old if fits and old else kind or Symbol()
        if usual and name.key not in self.introduced and (kind is None or custom.meaning == kind):
            del self.meanings[name.key]
            self.meanings.setdefault(name.key, self._known(name) or Symbol())
        self.introduced.add(name.key)

    def _is_standing(self, name: Name) -> bool:
        return any(n.key == name.key for _, introduced in self.standing for n in introduced)

    def assume(
        self,
        passage: Passage,
        clauses: Sequence[Clause],
        *,
        standing: bool = False,
        own: Mapping[str, Meaning] | None = None,
    ) -> None:
        """Take in declarations and definitions, and queue the hypotheses. The standing text yields to the statement."""
        taken, own = set(self.introduced) if standing else set(), own if own is not None else {}
        sorted_ = {name for c in clauses if c.role is Role.IS and c.tokens[0] in _SORTS for name in parts(c.tokens[1:])}
        for clause in clauses:
            if clause.role is Role.UNREAD:
                raise Unreadable(f"{passage.heading} has a sentence that we cannot read")
            bound = tuple(
                p for c in clauses if c.role is Role.BOUND and c.sentence == clause.sentence for p in pieces(c.tokens)
            )
            item = Item(
                (),
                passage.source(clause),
                "",
                bound,
                clause.role is not Role.IF and clause.role is not Role.EVERY,
                clause.display,
                own,
                origin=_origin(passage, clause, standing=standing),
            )
            self.doubts += clause.tokens[:1] * (clause.role is Role.DOUBT)
            if clause.role is Role.IS:
                self._describe(replace(item, tokens=clause.tokens[1:], word=clause.tokens[0]), taken)
            elif clause.role in (Role.LET, Role.GIVEN, Role.IF, Role.EVERY):
                found = pieces(clause.tokens)
                # A range after a formula, as in "…, x ∈ ℝ^d", says where that formula holds.
                after = [
                    p
                    for p in found[1:]
                    if not as_range(found[0]) and (is_region(p) or ((r := as_range(p)) and not r.word))
                ]
                for piece in (p for p in found if p not in after):
                    bounds = any(name.stem in "CKLM" for name in names(piece))
                    point = passage.kind in RESULTS and not (clause.display or bounds or as_range(piece))
                    part = replace(item, tokens=piece, bound=(*bound, *after), at_a_point=point)
                    self._assume(part, clause.role, taken, sorted_)
        self.introduced = taken if standing else self.introduced

    def _assume(self, item: Item, role: Role, taken: set[str], sorted_: set[Tokens]) -> None:
        if found := as_range(item.tokens):
            again = [
                self.meanings.get(key) for name in found.subjects if (key := (bare(name) or Name("")).key) in taken
            ]
            if again and all(isinstance(meaning, Definition) for meaning in again):  # a value must be in the range
                self.items += [replace(item, tokens=relation) for relation in found.relations]
            if again:
                return
            if found.limit:
                self.declare(found.subjects[0], None, firmly=False, usual=True)
                return
            if role in (Role.LET, Role.EVERY):
                self._declare_ends(item, found.subjects, role)
            firmly = role in (Role.LET, Role.EVERY) or bool(found.word) or ":" in item.tokens
            for name in found.subjects:  # "η" and "η ≤ 1" are still positive, and "a random vector ξ" is any
                usual = (found.symbol is None and name not in sorted_) or found.is_upper_bound
                if firmly and name == ("d",) and found.symbol and not found.relations:  # a real d is no dimension
                    self.meanings["d"] = found.symbol
                self.declare(name, found.symbol, firmly=firmly, usual=usual)
            self.items += [replace(item, tokens=relation) for relation in found.relations]
            self.items += [replace(item, tokens=name, word=found.word) for name in found.subjects if found.word]
        elif (new := defined_by(item.tokens)) and self._is_definition(new, item, role):
            self.items += [item] * (len(parse(item.tokens).sides) > 2 and not (role is Role.LET and item.display))
            if new.head.key not in taken:
                cases = new.body.rule == "cases"
                self.meanings[new.head.key] = FiniteLaw(tuple(c.children for c in new.body.children)) if cases else new
                self.introduced.add(new.head.key)
                self.defined_in[new.head.key] = item.display
        else:
            self._infer(item.tokens)
            self.items.append(item)

    def _declare_ends(self, item: Item, own: Sequence[Tokens], role: Role) -> None:
        """In "let 0 < s < t" the t is new too. After "for all", we do not know what may depend on it."""
        sides = parts(tuple("," if token in RELATIONS else token for token in item.tokens))
        for side, name in ((side, bare(side)) for side in sides if side not in own):
            if name is None or GENERIC.fullmatch(name.key) or name.key in {*self.meanings, *item.own}:
                continue
            usual = self.notation.get(name.key, Custom()).meaning
            if name.key not in self.notation or getattr(usual, "sort", None) is Sort.VECTOR:
                self.declare(side, Symbol(), firmly=usual is not None, usual=False)
                self.doubts += [f"the range of {name}"] * (role is Role.EVERY)
                self.introduced -= {name.key} if role is Role.EVERY else set()

    def _is_definition(self, new: Definition, item: Item, role: Role) -> bool:
        """Else the equation is a hypothesis. To give a mere variable a value comes to the same."""
        key, custom = new.head.key, self.notation.get(new.head.key)
        old = self.meanings.get(key, custom and custom.meaning)
        if ":=" in item.tokens or (custom and custom.meaning is None):
            return True
        if isinstance(old, Term) or (isinstance(old, Definition | FiniteLaw) and key in self.introduced):
            return False
        if not new.parameters:
            return not item.bound and (role is Role.LET or not isinstance(old, Definition))
        is_new = old is None and not self._is_standing(new.head)
        return is_new or (
            role is Role.LET
            and not any(name.key in self.introduced for name in new.parameters[: bool(not item.display)])
        )

    def _infer(self, piece: Tokens) -> None:
        """In E G = μ, a new μ is of the other side's sort."""
        chain = parse(piece)
        for side in chain.sides[1:] if "=" in chain.relations else ():
            if (
                side.name
                and not GENERIC.fullmatch(side.name.key)
                and side.name.key not in {*self.meanings, *self.notation}
                and not self._is_standing(side.name)
            ):
                self.meanings[side.name.key] = Symbol(self.reader().term(chain.sides[0]).sort or Sort.NUMBER)
                self.fixed |= self.reader().value(side.name).free

    def _describe(self, item: Item, taken: set[str]) -> None:
        if item.word in ("small", "large", "uniform", "only", "depends", "fixed", "finite", ASSUMED, REUSED, ANEW):
            return
        for tokens in parts(item.tokens) if item.word not in ("invariant", "Gibbs") else [item.tokens]:
            name = bare(tokens)
            if name and name.key in taken:
                continue
            if name and item.word in (*_SORTS, "standard normal"):
                old = self.meanings.get(name.key)
                old = old if isinstance(old, Symbol) else Symbol()
                sort = {"scalar": Sort.NUMBER, "random": old.sort}.get(item.word, Sort.VECTOR)
                random = ("U",) if item.word in ("random", "standard normal") and not old.args else old.hidden
                self.meanings[name.key] = replace(old, sort=sort, hidden=random)
                self.introduced.add(name.key)
            if item.word not in _SORTS:
                self.items.append(replace(item, tokens=tokens))


def with_names(passages: Sequence[Passage], notation: Notation) -> list[Standing]:
    return [(passage, list(_introduced(passage, notation))) for passage in passages]
