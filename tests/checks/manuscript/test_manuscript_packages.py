r"""Boxed theorems, subfloats, algorithms, tabularray and struck-out text.

The numbers are those that pdflatex writes to its .aux file, and one test holds them against it.
"""

import re
import shutil
import subprocess
from typing import NamedTuple

import pytest


class Case(NamedTuple):
    preamble: str
    body: str
    numbers: str  # label=number, with spaces between

    @property
    def labels(self):
        return dict(pair.split("=") for pair in self.numbers.split())


BOXES = Case(
    r"""\usepackage{amsmath}\usepackage[theorems]{tcolorbox}\newtheorem{theorem}{Theorem}[section]
    \newtcbtheorem[use counter*=theorem]{boxlemma}{Lemma}{}{box}
    \newtcbtheorem[number within=section]{defn}{Definition}{colback=red!5,fonttitle=\bfseries}{def}
    \newtcbtheorem[use counter from=defn]{cor}{Corollary}{label separator=-}{cor}
    \newtcbtheorem[number format=\Alph]{hyp}{Assumption}{}{}
    \newtcbtheorem[number freestyle={H\noexpand\roman{\tcbcounter}}]{free}{Remark}{}{rem}
    \newcounter{own}\newtcbtheorem[use counter=own,number within=section]{ex}{Example}{}{ex}
    \newtcolorbox[use counter*=theorem]{prop}[2][]{colback=red,title=Proposition~\thetcbcounter: #2,#1}
    \newtcolorbox{aside}[1]{title=Remark on #1}""",
    r"""\setcounter{section}{6}\section{A}\label{s}
    \begin{theorem}\label{t1} a\end{theorem}
    \begin{boxlemma}{Title}{first} Let $x>0$.\end{boxlemma}
    \begin{boxlemma*}{Unnumbered} b\end{boxlemma*}
    \begin{boxlemma}[colback=red]{}{} c\end{boxlemma}
    \begin{boxlemma}[label=keyed]{}{} d\end{boxlemma}
    \begin{boxlemma}{}{}\label{inside} e\end{boxlemma}
    \begin{theorem}\label{t2} f\end{theorem}
    \begin{defn}{D}{a} g\end{defn} \begin{cor}{C}{b} h\end{cor} \begin{hyp}{H}{c} i\end{hyp}
    \section{B}\begin{defn}{D}{d} j\end{defn} \begin{hyp}{H}{e} k\end{hyp}
    \begin{free}{F}{f} l\end{free} \begin{ex}{E}{g} m\end{ex}
    \begin{prop}[label=p]{Name} n\end{prop} \begin{aside}{it} o\end{aside} \begin{theorem}\label{t3} p\end{theorem}""",
    "s=7 t1=7.1 box:first=7.2 keyed=7.4 inside=7 t2=7.6 def:a=7.1 cor-b=7.2 :c=A def:d=8.1 :e=B rem:f=Hi ex:g=8.1"
    " p=8.1 t3=8.2",
)
SUBCAPTION = Case(
    r"\usepackage{subcaption}",
    r"""\setcounter{section}{6}\section{A}
    \begin{figure}\begin{subfigure}[b]{2cm}x\subcaption{A}\label{a}\end{subfigure}
      \begin{subfigure}{2cm}x\caption{B\label{b}}\end{subfigure}
      \begin{subfigure}{2cm}x\phantomsubcaption\label{c}\end{subfigure}
      \begin{subfigure}{2cm}x\phantomcaption\label{d}\end{subfigure}\caption{All}\label{e}\end{figure}
    \begin{figure}\subcaptionbox{A\label{f}}[2cm]{x}\subcaptionbox*{B}{x}\subfloat[C\label{g}]{x}
      \begin{minipage}{2cm}\subcaption{D}\label{h}\end{minipage}\caption{All}\label{i}\end{figure}
    \begin{table}\caption{All}\label{j}\begin{subtable}{2cm}\subcaption{A}\label{k}\end{subtable}\end{table}
    \begin{table}\ContinuedFloat\begin{subtable}{2cm}\caption*{A}\end{subtable}
      \begin{subtable}{2cm}\caption{B}\label{m}\end{subtable}\caption{More}\label{n}\end{table}
    \begin{table}\phantomcaption\label{o}\subcaptionbox{A\label{p}}{x}\end{table}
    \renewcommand\thesubfigure{.\roman{subfigure}}
    \begin{figure}\begin{subfigure}{2cm}\caption{A}\label{l}\end{subfigure}\caption{All}\end{figure}""",
    "a=1a b=1b c=1c d=1d e=1 f=2a g=2b h=2c i=2 j=1 k=1a m=1b n=1 o=2 p=2a l=3.i",
)
SUBFIG = Case(
    r"\usepackage{subfig}",
    r"""\setcounter{section}{6}\section{A}
    \begin{figure}\subfloat[A\label{a}]{x}\quad\subfloat[list][B]{x\label{b}}\subfloat{\label{c}x}
      \caption{All}\label{d}\end{figure}
    \begin{figure*}\subfloat[]{\label{e}x}\caption{All\label{f}}\end{figure*}
    \begin{table}\caption{All}\subfloat[A]{\label{g}x}\label{h}\end{table}
    \begin{table}\subfloat[A]{\label{i}x}\caption{All}\end{table}
    \begin{figure}\caption{All}\subfloat[A]{\label{j}x}\end{figure}""",
    "a=1a b=1b c=1c d=1 e=2a f=2 g=1a h=1 i=2a j=3a",
)
SUBFIGURE = Case(
    r"\usepackage{subfigure}",
    r"""\setcounter{section}{6}\section{A}
    \begin{figure}\subfigure[A]{x\label{a}}\subfigure[B\label{b}]{x}\caption{All}\label{c}\end{figure}
    \begin{table}\caption{All}\label{e}\subtable[A]{x\label{d}}\end{table}""",
    "a=1(a) b=1(b) c=1 e=1 d=1(a)",
)
ALGPSEUDOCODE = Case(
    r"\usepackage[section]{algorithm}\usepackage{algpseudocode}",
    r"""\setcounter{section}{6}\section{A}
    \begin{algorithm}[t]\caption{A}\label{a}\begin{algorithmic}[1]\Require x
      \State x\label{b}\For{k}\label{c}\If{y}\State z\Else\State w\label{d}\EndIf\EndFor\Statex v
      \State\Return x\label{e}\end{algorithmic}\end{algorithm}
    \section{B}\begin{algorithm}\begin{algorithmic}[1]\State x\label{f}\end{algorithmic}\caption{B\label{g}}
    \end{algorithm}
    \begin{algorithm}\caption{C}\begin{algorithmic}\State x\State y\State z\label{h}\end{algorithmic}\end{algorithm}""",
    "a=7.1 b=1 c=2 d=6 e=9 g=8.1 f=1 h=3",
)
NOEND = Case(
    r"\usepackage[noend]{algpseudocode}",
    r"""\begin{algorithmic}[1]\Function{f}{x}\If{y}\State z\EndIf\State w\label{a}\EndFunction\end{algorithmic}""",
    "a=4",
)
ALGORITHMIC = Case(
    r"\usepackage{algorithm}\usepackage[noend]{algorithmic}",
    r"""\setcounter{section}{6}\section{A}
    \begin{algorithm}\caption{A}\label{a}\begin{algorithmic}[1]\REQUIRE x
      \STATE x\label{b}\WHILE{k}\STATE y\ENDWHILE\RETURN x\label{c}\end{algorithmic}\end{algorithm}
    \begin{algorithm}\caption{A}\begin{algorithmic}\STATE x\STATE y\STATE z\label{e}\end{algorithmic}\end{algorithm}
    \begin{algorithm*}\caption{B}\label{d}\end{algorithm*}""",
    "a=1 b=1 c=4 e=3 d=3",
)
ALGORITHM2E = Case(
    r"\usepackage[ruled,algosection]{algorithm2e}",
    r"""\setcounter{section}{6}\section{A}
    \begin{algorithm}[H]\caption{A}\label{a} x\;\end{algorithm}
    \renewcommand\thealgocf{S\arabic{algocf}}\begin{algorithm} x\;\caption{B\label{b}}\end{algorithm}""",
    "a=7.1 b=S2",
)
ALGORITHM_AS_THEOREM = Case(
    r"\usepackage{amsthm}\newtheorem{theorem}{Theorem}[section]\newtheorem{algorithm}[theorem]{Algorithm}",
    r"""\section{A}\begin{algorithm}\label{a} x\end{algorithm}\begin{theorem}\label{b} y\end{theorem}""",
    "a=1.1 b=1.2",
)
TABULARRAY = Case(
    r"\usepackage{tabularray}",
    r"""\setcounter{section}{6}\section{A}
    \begin{longtblr}[caption={Risks, in all},label={tab:a}]{colspec={ll}} Method & Risk\\ hard & 0.5\end{longtblr}
    \begin{table}\begin{talltblr}[label=tab:b, caption=B]{ll} a&b\\ 1&2\end{talltblr}\end{table}
    \begin{longtblr}[label=none,entry=none]{ll} a&b\\ 1&2\end{longtblr}
    \begin{longtblr}{ll} a&b\\ 1&2\end{longtblr}
    \begin{tblr}[tall,caption=C,label={tab:c}]{ll} a&b\\ 1&2\end{tblr}
    \begin{table}\caption{D}\label{tab:d}\begin{tblr}[label=idle]{ll} a&b\\ 1&2\end{tblr}\end{table}""",
    "tab:b=2 tab:d=5 tab:a=1 tab:c=4",
)
CASES = {
    "tcolorbox": BOXES,
    "subcaption": SUBCAPTION,
    "subfig": SUBFIG,
    "subfigure": SUBFIGURE,
    "algpseudocode": ALGPSEUDOCODE,
    "algorithmicx": NOEND,
    "algorithmic": ALGORITHMIC,
    "algorithm2e": ALGORITHM2E,
    "amsthm": ALGORITHM_AS_THEOREM,
    "tabularray": TABULARRAY,
}


@pytest.mark.parametrize("package", CASES)
def test_labels_have_the_numbers_of_pdflatex(read, package):
    case = CASES[package]
    manuscript = read(case.body, case.preamble)
    assert manuscript.labels == case.labels
    assert manuscript.label_faults == ()
    assert [block.unread for block in manuscript.blocks if block.unread] == []


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("package", CASES)
def test_pdflatex_gives_these_numbers(read, tmp_path, package):
    case = CASES[package]
    read(case.body, case.preamble)
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "main.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace", timeout=120)
    if absent := re.search(r"File `(\S+)' not found", run.stdout):
        pytest.skip(f"needs {absent[1]}")
    assert run.returncode == 0, run.stdout
    written = re.findall(r"\\newlabel\{([\w:-]+)\}\{\{(.*?)\}\{\d+\}", (tmp_path / "main.aux").read_text())
    assert {label: re.sub("[{}]", "", number) for label, number in written} == case.labels


def test_a_boxed_lemma_is_a_statement(read):
    blocks = {block.name: block for block in read(BOXES.body, BOXES.preamble).blocks}
    lemma = blocks["box:first"]
    assert (lemma.kind, lemma.number, lemma.title) == ("lemma", "7.2", "Title")
    assert " ".join(lemma.tokens[lemma.body :]) == "Let $ x > 0 $ ."
    assert (blocks["lemma:unnumbered"].number, blocks["lemma:unnumbered"].tokens) == ("", ("Unnumbered", "b"))
    assert (blocks["p"].kind, blocks["p"].tokens) == ("proposition", ("n",))
    assert "remark" not in [block.kind for name, block in blocks.items() if name != "rem:f"]  # `aside` has no counter


def test_a_style_file_may_declare_a_box(read):
    files = {"own.sty": r"\newtcbtheorem[number within=section]{boxed}{Lemma}{colback=red}{lem}"}
    body = r"\section{A}\begin{boxed}{}{a} x\end{boxed}"
    assert read(body, r"\usepackage{own}", files=files).labels == {"lem:a": "1.1"}


def test_a_long_tabularray_is_a_table(read):
    table = next(block for block in read(TABULARRAY.body, TABULARRAY.preamble).blocks if block.name == "tab:a")
    assert (table.kind, table.number, table.title) == ("table", "1", "Risks, in all")
    assert table.table.columns == ("Method", "Risk")
    assert [[cell.text for cell in row] for row in table.table.rows] == [["hard", "0.5"]]


def test_numbering_a_part_leaves_its_tokens_and_names(read):
    """Locks hold digests of these."""
    body = r"\begin{figure}\subcaptionbox{A\label{a}} {b}\subfloat[C]{d}\subcaption{E}\caption{F}\label{f}\end{figure}"
    figure = read(body).blocks[1]
    assert (figure.labels, " ".join(figure.tokens)) == (
        ("a", "f"),
        r"F \subcaptionbox A b \subfloat [ C ] d \subcaption E",
    )


@pytest.mark.parametrize(
    ("body", "preamble", "live"),
    [
        (r"\sout{old} new", r"\usepackage{ulem}", "new"),
        (r"\xout{old $x$ \ref{gone}} new", "", "new"),
        (r"$a\sout{+b}+c\text{\sout{$d$}}$", "", "$ a + c $"),
        (r"\del{old} new", r"\newcommand\del[1]{\textcolor{red}{\sout{#1}}}", "new"),
        (r"\st{old} new", r"\usepackage{xcolor,soul}", "new"),
        (r"$\sout$ \st", r"\newcommand\sout{s_o}\newcommand\st{such that}", "$ s _ { o } $ such that"),
    ],
)
def test_struck_out_text_is_not_read(text, body, preamble, live):
    assert text(body, preamble) == live


def test_a_struck_out_cell_is_not_read(read):
    table = read(r"\begin{tabular}{ll}Method&Risk\\hard&\sout{0.3} 0.4\end{tabular}").blocks[1].table
    assert table.rows[0][1].text == "0.4"
