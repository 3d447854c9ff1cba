"""The results of a paper as the files of a Coq project."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

from checks.claims.deciding import tex, text_of
from checks.coq.algebra import Library
from checks.coq.facts import PRELUDE
from checks.coq.syntax import comment, identifier
from checks.coq.theorem import translate
from checks.formulas.lexer import Unreadable
from checks.formulas.scope import Passage
from checks.formulas.sentences import Role
from checks.formulas.statements import statements_of
from checks.formulas.text import RESULTS, Text
from checks.paper.entries import Paper
from checks.referee.outcomes import added_by
from theory.errors import Undecided
from theory.logic.search.prover import prove
from theory.logic.statements import Statement
from theory.tactics.outlines import OUTLINES

_MAKEFILE = """\
COQC ?= coqc
RESULTS := {}

all: Assumptions.vo
Assumptions.vo: $(RESULTS)
$(RESULTS): Algebra.vo
Algebra.vo: Prelude.vo

%.vo: %.v
\t$(COQC) -noglob -Q . Tamed $<

.PHONY: all
"""


@dataclass(frozen=True)
class Source:
    """Where a theorem stands in the manuscript."""

    result: str
    label: str  # the result's, with that of the display if it has several
    heading: str
    words: str  # for the comment above it


@dataclass(frozen=True)
class Exported:
    label: str
    heading: str
    theorem: str
    file: str
    assumes: list[str]  # textbook facts
    added: list[str]  # hypotheses that the manuscript does not print


@dataclass(frozen=True)
class LeftOut:
    label: str
    heading: str
    reason: str


@dataclass
class Project:
    theorems: list[Exported] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)


def _fresh(label: str, taken: list[str]) -> str:
    """Each has a prefix such as lem_, so none is a word of Coq's. Some file systems ignore case."""
    stem = identifier(label.encode("ascii", "replace").decode().replace("'", "_"))[:100]
    stem = stem if "_" in stem and stem[0].isalpha() else f"result_{stem}"
    names = (stem, *(f"{stem}_{k + 2}" for k in range(len(taken))))
    return next(name for name in names if name.lower() not in map(str.lower, taken))


def exported(statement: Statement, source: Source, file: str, project: Project, library: Library) -> str:
    """Prove the statement, enter it in the project, and return its text in Coq. Raises `Undecided` if it cannot."""
    name = _fresh(source.label, [t.theorem for t in project.theorems])
    theorem = prove(statement, OUTLINES)
    text, assumes = translate(theorem, name, library)
    project.theorems.append(Exported(source.result, source.heading, name, file, assumes, [*added_by(theorem)]))
    return f"{comment(f'{source.heading} [{source.label}], {source.words}')}\n{text}"


def _theorems(
    paper: Paper, text: Text, passage: Passage, file: str, project: Project, library: Library
) -> Iterator[str]:
    claims = [c for c in passage.clauses if c.role is Role.CLAIM]
    if not claims or any(c.role is Role.UNREAD for c in passage.clauses):
        project.left_out.append(LeftOut(passage.name, passage.heading, "it has a sentence that we cannot read"))
        return
    for claim in claims:
        numbered = claim.display in paper.entries and paper[claim.display].number
        heading = f"{passage.heading} {paper[claim.display].heading}" if numbered else passage.heading
        labelled = claims[1:] and claim.display and "#" not in claim.display
        label = f"{passage.name} {claim.display}" if labelled else passage.name
        try:
            for statement in statements_of(text, passage, claim):
                source = Source(passage.name, label, heading, f"as printed: {tex(claim.tokens)}")
                yield exported(statement, source, file, project, library)
        except (Unreadable, Undecided) as why:
            project.left_out.append(LeftOut(passage.name, heading, str(why)))


def export(paper: Paper, progress: Callable[[int, int], None] | None = None) -> Project:
    """A file for each result of which the checker proves something."""
    text, project = text_of(paper), Project()
    results = [p for p in text.passages if p.kind in RESULTS and p.name in paper.entries]
    unread = (e for e in paper.entries.values() if e.kind in RESULTS and not e.clauses)
    project.left_out += [LeftOut(e.name, e.heading, "it has no formula that we read") for e in unread]
    return assembled({p.name: partial(_theorems, paper, text, p) for p in results}, project, progress)


def assembled(
    results: Mapping[str, Callable[[str, Project, Library], Iterator[str]]],
    project: Project,
    progress: Callable[[int, int], None] | None,
) -> Project:
    """Fill in the project's files. Each result, by its label, is a function that yields its theorems in Coq."""
    library, modules = Library(), list[str]()
    for done, (label, theorems_of) in enumerate(results.items(), start=1):
        module = _fresh(label, modules)
        if theorems := list(theorems_of(f"{module}.v", project, library)):
            project.files[f"{module}.v"] = "\n".join(["Require Import Tamed.Algebra.\n", *theorems])
            modules.append(module)
        if progress:
            progress(done, len(results))
    everything = "".join(f"\n  (@{t.theorem}," for t in project.theorems) + " tt" + ")" * len(project.theorems)
    project.files |= {
        "Prelude.v": PRELUDE,
        "Algebra.v": library.text(),
        "Assumptions.v": "".join(f"Require Import Tamed.{module}.\n" for module in modules)
        + f"Definition everything :={everything}.\nPrint Assumptions everything.\n",
        "Makefile": _MAKEFILE.format(" ".join(f"{module}.vo" for module in modules)),
    }
    return project
