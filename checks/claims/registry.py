"""The checks, and the parts of the paper that each one reads."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from inspect import getdoc, signature
from typing import TypeVar

from checks.paper.entries import Paper
from checks.results import Kind, Note, Result, Weight

Function = Callable[..., Result | Iterable[Result]]
Quote = tuple[str, str]  # a block, and a few tokens that pick out a sentence of it
_F = TypeVar("_F", bound=Function)


@dataclass(frozen=True)
class Check:
    id: str
    run: Function
    statement: str  # what the paper says, in our words
    anchor: str  # the block that gives the claim its number
    reads: tuple[str, ...]  # blocks whose displays, cells or parameters are the check's input
    assumes: tuple[str, ...] = ()  # blocks whose wording it takes to be as published
    says: tuple[Quote, ...] = ()  # where the text makes a claim in words; without them the claim is withdrawn
    provided: tuple[Quote, ...] = ()  # single sentences of a section that it takes to be as published
    rests_on: tuple[str, ...] = ()
    weight: Weight = Weight.CONCLUSION
    kind: Kind = Kind.THEOREM
    logical: bool = False  # it reads its hypotheses from the manuscript, so no wording is taken to be as published
    until_new_result: bool = False  # the text implies it only until it has the drift theorem of the errata

    @property
    def module(self) -> str:
        return str(getattr(self.run, "func", self.run).__module__)

    @property
    def group(self) -> str:
        """Checks that share their solves or their statements go to one worker."""
        if self.kind in (Kind.PROOF, Kind.TABLE):
            return self.id
        return f"{self.module} {self.anchor * self.logical}"

    @property
    def simulates(self) -> bool:
        """Whether `--full` changes what it does."""
        return "full" in signature(self.run).parameters

    def view(self, paper: Paper) -> Paper:
        """All that it may see."""
        return paper.only(self.reads, clauses=self.logical)

    @property
    def blocks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.anchor, *self.reads, *self.assumes)))


CHECKS: dict[str, Check] = {}
NOTES: list[Note] = []
EXERCISED: dict[str, tuple[str, ...]] = {}


def _usual_kind(id: str) -> Kind:
    by_facet = {
        "constants": Kind.INSTANCE,
        "arithmetic": Kind.ARITHMETIC,
        "ranking": Kind.ARITHMETIC,
    }
    by_label = {
        "assump": Kind.ASSUMPTION,
        "tab": Kind.TABLE,
        "prose": Kind.PROSE,
        "experiment": Kind.PROSE,
        "repair": Kind.REPAIR,
    }
    return by_facet.get(id.partition("/")[2]) or by_label.get(id.partition(":")[0], Kind.THEOREM)


def check(
    id: str,
    *,
    statement: str = "",
    anchor: str = "",
    reads: Iterable[str] = (),
    assumes: Iterable[str] = (),
    says: Iterable[Quote] = (),
    provided: Iterable[Quote] = (),
    rests_on: Iterable[str] = (),
    weight: Weight = Weight.CONCLUSION,
    kind: Kind | None = None,
    logical: bool = False,
    until_new_result: bool = False,
) -> Callable[[_F], _F]:
    """Register a function of the `Paper`. Unless it is given, the statement is its docstring.

    A claim made in words is a keyword argument whose default is what the paper asserts.
    """

    def register(run: _F) -> _F:
        if id in CHECKS:
            raise ValueError(f"two checks have the id {id}")
        said, home = statement or " ".join((getdoc(run) or "").split()), anchor or id.split("/")[0]
        parts = (*reads,), (*assumes,), (*says,), (*provided,), (*rests_on,)
        CHECKS[id] = Check(id, run, said, home, *parts, weight, kind or _usual_kind(id), logical, until_new_result)
        return run

    return register


def note(label: str, text: str) -> None:
    NOTES.append(Note(label, text))


def exercised(label: str, *ids: str) -> None:
    """A definition or a verbal remark asserts nothing to check. These claims put it to use."""
    EXERCISED[label] = ids
