"""Which edits answer each finding about this paper."""

import re

from checks.ledger.fixing.editor import Editor
from checks.ledger.fixing.sources import Edit
from checks.paper.erratum import GENERAL_DRIFT, erratum_text
from checks.paper.mends import COMPUTED_CELLS, COVERS_EXPERIMENTS, MENDS, Mend
from checks.paper.protocols import P_SCAN
from checks.paper.tables import Comparison
from checks.results import Result
from checks.revision.reading import Revision
from theory.verdict import Verdict

_OUTSIDE_THEORY = "prose:experiments-within-theory"
_SETTLED_TABLES = (P_SCAN, "tab:envelope-range-diagnostic")  # the paper states all that Tables 4 and 5 depend on
_END_OF_PROOF = r"\\end\s*\{proof\}"
_END_OF_TABLE = r"\\end\s*\{table\*?\}"
_LAST_STOP_OF_LINE = r"\.(?=[ \t]*[\r\n])"


class Planner:
    def __init__(self, revision: Revision, editor: Editor) -> None:
        self._revision = revision
        self._editor = editor
        self._blocks = {revision.names.get(block.name, block.name): block for block in revision.manuscript.blocks}

    def edits_for(self, claim: Result) -> list[Edit]:
        """All the edits that a refuted claim needs. There are none if any of them cannot be made."""
        if claim.id == _OUTSIDE_THEORY and GENERAL_DRIFT not in self._blocks:
            needed = self._drift_theorem()
        else:
            needed = [*self._cells(claim), *(self._mend(mend) for mend in MENDS if claim.id in mend.claims)]
        edits = [edit for edit in needed if edit]
        return edits if len(edits) == len(needed) else []

    def _mend(self, mend: Mend) -> Edit | None:
        if mend.block not in self._blocks:
            return None
        change = self._editor.replace_formula if mend.is_formula else self._editor.replace_words
        return change(self._blocks[mend.block], mend.old, mend.new)

    def _cells(self, claim: Result) -> list[Edit | None]:
        """The wrong cells, and under Table 4 a sentence on why they have no standard error."""
        wrong = [cell for cell in claim.cells if cell.verdict is Verdict.REFUTED and cell.table in _SETTLED_TABLES]
        edits = [self._cell(cell) for cell in wrong]
        if any(cell.table == P_SCAN for cell in wrong) and not self._editor.says(COMPUTED_CELLS):
            remark = self._editor.add_sentence(self._blocks[P_SCAN], _END_OF_TABLE, f"\n\n{COMPUTED_CELLS}")
            if remark:  # the cells are right without it
                edits.append(remark)
        return edits

    def _cell(self, cell: Comparison) -> Edit | None:
        if not 1e-3 <= cell.computed < 999:  # it needs a power of ten, which the authors set in their own way
            return None
        rows = list(self._revision.paper.rows(cell.table))
        row = [row.name for row in rows].index(cell.row)
        column = rows[row].columns.index(cell.column)
        return self._editor.replace_cell(self._blocks[cell.table], row, column, f"{cell.computed:#.3g}".rstrip("."))

    def _drift_theorem(self) -> list[Edit | None]:
        """The theorem after the proof of Proposition 7.2, and a sentence that cites it before the experiments."""
        proof, setup = self._blocks.get("proof:prop:sg-moment"), self._blocks.get("subsec:numerical-protocol")
        if not proof or not setup:
            return [None]
        edits = [self._editor.add_statement(proof, _END_OF_PROOF, f"\n\n{self._theorem_text()}", GENERAL_DRIFT)]
        if not self._editor.says(COVERS_EXPERIMENTS):
            edits.append(self._editor.add_sentence(setup, _LAST_STOP_OF_LINE, f"\n{COVERS_EXPERIMENTS}"))
        return edits

    def _theorem_text(self) -> str:
        """With the symbols and the labels that this revision uses."""
        text = erratum_text().rstrip()
        for own, published in self._revision.symbols.items():
            text = f" {own} ".join(re.split(re.escape(published) + "(?![A-Za-z])", text))
        labels = {published: own for own, published in self._revision.names.items()}
        return re.sub(r"(?<=\\ref\{)[^}]*", lambda label: labels.get(label[0], label[0]), text)
