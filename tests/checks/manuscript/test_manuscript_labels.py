"""References to no label, labels used twice, and missing files, as the reader reports them."""

import pytest

from checks import read_manuscript
from theory.errors import InputError


def found(faults):
    return [(fault.place.line, fault.name) for fault in faults]


@pytest.mark.parametrize(
    "reference",
    [
        r"\ref{gone}",
        r"\eqref{gone}",
        r"\cref{here, gone}",
        r"\see{gone} \see{gone}",
        r"\[a\overset{\ref{gone}}=b\]",
        r"\begin{tabular}{l}A\\\ref{gone}\end{tabular}",
        r"\begin{proof}[Proof of \ref{gone}]\end{proof}",
        r"\ref{gone}\iffalse\label{gone}\fi % \label{gone}",
    ],
)
def test_a_reference_to_no_label(read, reference):
    manuscript = read(f"\\ref{{here}}\n{reference}\n\\section{{A}}\\label{{here}}", r"\newcommand\see[1]{\ref{#1}}")
    assert found(manuscript.label_faults) == [(3, "gone")]


@pytest.mark.parametrize(
    ("body", "preamble"),
    [
        (r"\pageref{LastPage}", ""),
        (r"\ref{a}", r"\externaldocument{supplement}"),
        (r"\ref{a}\begin{lstlisting}[caption={A},label={a}] x\end{lstlisting}", ""),
        (r"\ref{a}\begin{tikzpicture}\addplot{x};\label{a}\end{tikzpicture}", ""),
        (r"\ref{a}\begin{claim}[label=a] x\end{claim}", r"\declaretheorem{claim}"),
        (r"\sout{\ref{a}}", r"\newtcolorbox{aside}[1]{title=\ref{#1}}"),
        (r"\begin{restatable}{lemma}{again}\label{a} x\end{restatable}\again* \ref{a}", ""),
    ],
)
def test_no_note_where_latex_has_no_warning(read, body, preamble):
    assert read(body, preamble).label_faults == ()


def test_a_label_used_twice_names_both_lines(read, tmp_path):
    body = "\\section{A}\\label{a}\n\\input{part}\n\\begin{equation}x\\label{a}\\end{equation}"
    manuscript = read(body, files={"part.tex": r"\begin{lemma}\label{a} x\end{lemma}"})
    assert [str(fault.place) for fault in manuscript.label_faults] == [
        f"{tmp_path}/part.tex:1",
        f"{tmp_path}/main.tex:4",
    ]
    assert all(f"already used at {tmp_path}/main.tex:2" in fault.text for fault in manuscript.label_faults)
    assert [block.kind for block in manuscript.blocks if block.labels] == ["equation"]


@pytest.mark.parametrize("command", [r"\input{gone}", r"\input gone ", r"\include{gone}", r"\import{a/}{gone}"])
def test_a_missing_file_may_hold_the_labels(read, command):
    manuscript = read(f"\\ref{{there}}\n{command}")
    assert (found(manuscript.missing), manuscript.label_faults) == ([(3, "gone")], ())


def test_only_a_file_that_the_text_needs_is_missing(read):
    files = {"own.sty": r"\input{internal}", "binary.tex": "\x01"}
    body = "\\InputIfFileExists{optional}{}{}\\iffalse\\input{old}\\fi\n\\input{binary}"
    assert found(read(body, r"\usepackage{own}\input{macros}", files=files).missing) == [(1, "macros"), (3, "binary")]


def test_a_missing_file_is_named_if_it_held_the_whole_document(tmp_path):
    (tmp_path / "main.tex").write_text(r"\documentclass{article}\input{body}")
    with pytest.raises(InputError, match="cannot find the input file 'body'"):
        read_manuscript(tmp_path / "main.tex")


def test_the_path_may_be_text(read, tmp_path):
    assert read(r"\input{part}", files={"part.tex": "x"}) == read_manuscript(str(tmp_path / "main.tex"))
    for path in (None, 3, str(tmp_path / "absent.tex")):
        with pytest.raises(InputError):
            read_manuscript(path)
