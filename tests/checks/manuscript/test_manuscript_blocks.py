import pytest

BODY = r"""\title{On\\ Kettles}\maketitle\begin{abstract}Water boils.\end{abstract}
\section{Heat}\label{s} Before \[a=b.\] between
\begin{prop}[Boiling point]\label{p} It holds: $$c$$ \end{prop}
\begin{remark}[A watched pot] Never.\end{remark}
\begin{proof}\paragraph{Step 1} Clear. \[d\]\end{proof}
\begin{remark} Untitled.\end{remark}
\subsection{Trials}
\noindent\textbf{Experiment 1: Cold start.}\par As \textbf{Experiment 2} shows.
\begin{table}\caption{Times}\begin{tabular}{l}A\\1\end{tabular}\end{table}
\paragraph{Experiment~2 (warm)} Quick.

{\bf Experiment 3.} Slow.
\section*{Proofs}
\begin{proof}[Proof of \cref{p}] Again.\end{proof}"""
PREAMBLE = r"\newtheorem{prop}{Proposition}\newtheorem{remark}[prop]{Remark}"


def test_names_kinds_numbers_parents_and_tokens(read):
    paper = read(BODY, PREAMBLE)
    assert paper.title == "On Kettles"
    assert [(b.name, b.kind, b.number, b.parent, " ".join(b.tokens)) for b in paper.blocks] == [
        ("front", "section", "", None, "Water boils ."),
        ("s", "section", "1", None, "Heat Before <display> between"),
        ("s#1", "equation", "", "s", "a = b"),
        ("p", "proposition", "1", "s", "Boiling point It holds : <display>"),
        ("p#1", "equation", "", "p", "c"),
        ("remark:a-watched-pot", "remark", "2", "s", "A watched pot Never ."),
        ("proof:p", "proof", "", "s", "Step 1 Clear . <display>"),
        ("proof:p#1", "equation", "", "proof:p", "d"),
        ("s#remark2", "remark", "3", "s", "Untitled ."),
        ("section:trials", "section", "1.1", "s", "Trials"),
        ("experiment:1", "experiment", "1", "section:trials", "Cold start As Experiment 2 shows ."),
        ("experiment:1#table1", "table", "1", "experiment:1", "Times"),
        ("experiment:2", "experiment", "2", "section:trials", "( warm ) Quick ."),
        ("experiment:3", "experiment", "3", "section:trials", "Slow ."),
        ("section:proofs", "section", "", None, "Proofs"),
        ("proof:p-2", "proof", "", "section:proofs", "Proof of ref:p Again ."),
    ]
    assert all(len(block.tokens) == len(block.places) for block in paper.blocks)


@pytest.mark.parametrize(
    ("documentclass", "preamble"),
    [
        ("{siamart220329}", r"\newsiamthm{prop}{Proposition}\newsiamremark{remark}{Remark}\headers{a}{b}"),
        ("{llncs}", r"\spnewtheorem{prop}{Proposition}{\bfseries}{\itshape}\institute{Here}"),
        ("{elsarticle}", r"\newtheorem{prop}{Proposition}\newdefinition{remark}{Remark}\newproof{pf}{Proof}"),
    ],
)
def test_a_change_of_class_and_layout_changes_no_name_or_token(read, documentclass, preamble):
    body = BODY.replace(r"\[a=b.\]", "\\begin{equation*}\n a = % so\n b\\,,\\end{equation*}")
    if "newproof" in preamble:
        body = body.replace("{proof}", "{pf}").replace(r"\title", r"\begin{frontmatter}\author[a]{Me}\title")
        body = body.replace(r"\end{abstract}", r"\end{abstract}\end{frontmatter}")
    before, after = read(BODY, PREAMBLE), read(body, preamble, documentclass)
    assert [(b.name, b.tokens) for b in after.blocks] == [(b.name, b.tokens) for b in before.blocks]


def test_siam_statements_share_a_counter_within_sections(read):
    body = r"""\section{A}\begin{lemma}\label{l}\end{lemma}\begin{remark}\label{r}\end{remark}
        \begin{equation}x\label{e}\end{equation}"""
    paper = read(body, r"\newsiamremark{remark}{Remark}", "[review]{siamart220329}")
    assert paper.labels == {"l": "1.1", "r": "1.2", "e": "1.1"}
    assert read(body, "", "[oneeqnum]{siamart220329}").labels["e"] == "1"


@pytest.mark.parametrize(
    ("name", "rows", "expected"),
    [
        ("align", r"a&=b\\c&=d", [("1", "a = b"), ("2", "c = d")]),
        ("align", r"a&=b\\&\le c\\-d&=e", [("1", r"a = b \le c"), ("3", "- d = e")]),
        ("align", r"a&=b,\notag\\c&=d", [("1", "a = b , c = d")]),
        ("align*", r"a&=b\\&\quad-\sum_{i=1}c\\", [("", r"a = b - \sum _ { i = 1 } c")]),
        ("align*", r"&a=b\\&c=d", [("", "a = b"), ("", "c = d")]),
        ("eqnarray", r"a&=&b+\\&&c\nonumber", [("1", "a = b + c")]),
        ("multline", r"a=b\\c=d", [("1", "a = b c = d")]),
    ],
)
def test_rows_of_one_formula_join(read, name, rows, expected):
    _, *equations = read(rf"\begin{{{name}}}{rows}\end{{{name}}}").blocks
    assert [(block.number, " ".join(block.tokens)) for block in equations] == expected


BOOKTABS = r"""\resizebox{\linewidth}{!}{\begin{tabular}{@{}l>{$}c<{$}c}\toprule[1pt]
\multirow{2}{*}{Pot} & \multicolumn{2}{c}{$t=1$} \\ \cmidrule(lr){2-3} & Mean & Share \\ \midrule
\multirow{2}{*}{\textbf{Iron}} & $\mathbf{1.50\pm0.02}$ & 5\% \\[2pt]
 & 2\times10^5 & -- \\ \bottomrule \end{tabular}}"""
RULED = r"""\begin{tabular*}{5cm}[t]{|l|c|c|}\hline
Pot & \multicolumn{2}{|c|}{\(t = 1\)} \\ \hline & \bf Mean & \makecell[l]{Share} \\ \hline\hline
Iron & 1.50 $\pm$ 0.02 & $5\%$ \\ \hline
Iron & $2 \times 10^{5}$ & -- \tabularnewline \hline \end{tabular*}"""


@pytest.mark.parametrize("tabular", [BOOKTABS, RULED])
def test_table(read, tabular):
    block = read(rf"\begin{{table}}[h]\centering{tabular}\caption{{Pots.\label{{t}}}}\end{{table}}").blocks[1]
    assert (block.name, block.number, block.title, block.tokens) == ("t", "1", "Pots.", ("Pots", "."))
    assert block.table.columns == ("Pot", "t = 1 / Mean", "t = 1 / Share")
    assert [[cell.text for cell in row] for row in block.table.rows] == [
        ["Iron", r"1.50 \pm 0.02", r"5 \%"],
        ["Iron", r"2 \times 10 ^ { 5 }", "--"],
    ]
    assert [row[1].place.line for row in block.table.rows] == [4, 5]
