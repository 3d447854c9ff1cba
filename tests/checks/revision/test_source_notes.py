"""What the commands say of a missing input file, a reference to no label, and a label used twice."""

import pytest

from checks import verify
from theory.errors import InputError

LEMMA, SHIFT = "lem:effective-linear", "prop:gradient-dependent-denominator-bias"
CAUSE = "cannot find the input file 'gone'"


@pytest.fixture
def torn(note):
    """Lemma 1.2 stood in the file that is gone, so that the proposition seems to have its number."""
    start, stop = note.text.index(r"\begin{lemma}"), note.text.index(r"\begin{proposition}")
    note.edit((note.text[start:stop], "\\input{gone}\n"))
    return note


@pytest.mark.parametrize(
    "only", [(), ("--only", SHIFT), ("--only", LEMMA), ("--only", "tab:envelope-range-diagnostic")]
)
def test_verify_fails_at_the_missing_file(torn, tamed, only):
    run = tamed("verify", torn.path, *only)
    (line,) = (line for line in run.out.splitlines() if CAUSE in line and ": review: " in line)
    assert line.startswith(torn.line(r"\input{gone}"))
    assert run.status == 1


def test_a_file_missing_from_the_preamble_fails_any_selection(note):
    ledger = verify(note.edit((r"\begin{document}", r"\input{gone}\begin{document}")), [SHIFT])
    assert [CAUSE in change.message for change in ledger.problems] == [True]


@pytest.mark.parametrize(
    "words",
    [
        ("verify", "PAPER", "--only", "1.2"),
        ("verify", "PAPER", "--only", "Lemma 1.2"),
        ("verify", "PAPER", "--only", "lem:unknown"),
        ("verify", "PAPER", "--only", f"{SHIFT}/unknown"),
        ("explain", "1.2", "PAPER"),
        ("lock", "PAPER"),
        ("fix", "PAPER"),
        ("fix", "PAPER", "--write"),
        ("export", "PAPER", "--coq", "FOLDER"),
    ],
    ids=" ".join,
)
def test_what_needs_the_whole_text_is_refused(torn, tamed, tmp_path, words):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    run = tamed(*({"PAPER": torn.path, "FOLDER": tmp_path / "coq"}.get(word, word) for word in words))
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert torn.line(r"\input{gone}") + f": {CAUSE}" in run.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_explain_names_the_missing_file(torn, tamed):
    assert CAUSE in " ".join(tamed("explain", SHIFT, torn.path).out.split())


def test_a_main_file_alone_is_not_called_another_paper(note):
    note.path.write_text(r"\documentclass{article}\begin{document}\input{gone}\end{document}")
    with pytest.raises(InputError, match=CAUSE):
        verify(note.path)


def test_a_finding_in_the_missing_file_is_not_called_fixed(paper):
    claim = "tab:fixed-eta-p-scan"
    label = paper.text.index(rf"\label{{{claim}}}")
    start, stop = paper.text.rindex(r"\begin{table}", 0, label), paper.text.index(r"\end{table}", label)
    table, finding = paper.text[start:stop] + r"\end{table}", [f"{claim}/local-hard"]
    assert "fixed" in [change.status for change in verify(paper.edit((table, "")), finding).changes]
    assert "fixed" not in [change.status for change in verify(paper.edit((table, r"\input{gone}")), finding).changes]


def test_label_faults_are_notes_with_their_lines(note, tamed):
    note.edit(
        ("These notes", r"\label{twice} These notes"),
        (r"\section{Numbers}", "\\label{twice}%\n\\section{Numbers} See \\ref{nowhere}."),
    )
    run = tamed("verify", note.path, "--only", LEMMA, "--json")
    notes = [(found["label"], found["place"]) for found in run.json["notes"] if "place" in found]
    assert notes == [("twice", note.line(r"\label{twice}%")), ("nowhere", note.line(r"\ref{nowhere}"))]
    assert run.status == 0


@pytest.mark.parametrize("only", [2.1, [2.1], None])
def test_a_selection_must_be_text(only):
    """As numbers, 2.1 and 2.10 are the same."""
    with pytest.raises(InputError, match="as text"):
        verify(only=only)


def test_verify_and_outline_print_the_notes(note, tamed):
    note.edit(("These notes", r"\ref{nowhere} These notes"))
    line = note.line(r"\ref{nowhere}") + ": note: the reference to 'nowhere' has no label."
    assert line in tamed("verify", note.path, "--only", LEMMA).out.splitlines()
    assert line in tamed("outline", note.path).out.splitlines()


def test_outline_names_the_missing_file(torn, tamed):
    assert CAUSE in tamed("outline", torn.path).out
    assert [note["label"] for note in tamed("outline", torn.path, "--json").json["notes"]] == ["gone"]
