"""The reader's label numbers against those that pdflatex writes."""

import re
import shutil
import subprocess

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")

BODY = r"""
\section{One}\label{s1}
\begin{theorem}\label{t1} \begin{equation}a\label{e1}\end{equation}\label{t1-again}\end{theorem}
\begin{lemma}\label{l1} b \end{lemma}\label{s1-again}
\subsection{Sub}\label{s2}\subsubsection{Subsub}\label{s3}\paragraph{Run-in}\label{s4} text
\begin{align} a&=b\label{e2}\\ &=c\notag\\ d&=e\tag{T}\label{e3}\\ f&=g\label{e4}\\ \end{align}
\begin{subequations}\label{e5}\begin{gather}a=b\label{e6}\\c=d\label{e7}\end{gather}\end{subequations}
\begin{eqnarray} a&=&b\label{e8}\nonumber\\&=&c \end{eqnarray}
\begin{multline} a\\=b\label{e9}\end{multline}
\begin{equation}a\tag{\theequation b}\label{e10}\end{equation}
\begin{equation*}a\end{equation*}\begin{equation}a\nonumber\end{equation}
\begin{alignat}{2}a&=b\label{e11}\end{alignat}
\section*{Starred}\section{Two}\label{s5}\addtocounter{equation}{2}
\begin{equation}\begin{split}a&=b\label{e12}\\&=c\end{split}\end{equation}
\begin{lemma}\label{l2}\begin{enumerate}\item a\item\label{i1} b\end{enumerate}\end{lemma}
{\renewcommand{\theequation}{X\roman{equation}}\begin{equation}a\label{e13}\end{equation}}
\begin{equation}a\label{e14}\end{equation}
\begin{table}\caption{A}\label{tab1}\end{table}\begin{figure}\caption{A\label{f1}}\end{figure}
\appendix\section{Extra}\label{a1}\subsection{More}\label{a2}
\begin{theorem}\label{t2} \begin{equation}a\label{e15}\end{equation}\end{theorem}
\begin{table}\caption{B}\label{tab2}\end{table}
"""
SHARED = r"\newtheorem{theorem}{Theorem}[section]\newtheorem{lemma}[theorem]{Lemma}"
SEPARATE = r"\newtheorem{theorem}{Theorem}\newtheorem{lemma}{Lemma}[subsection]"
PACKAGES = r"\usepackage{enumitem,subcaption,longtable,amsthm,thmtools}\declaretheorem[within=section]{claim}"
EXTRAS = r"""
\begin{claim}\label{c1}\begin{enumerate}[label=(\roman*)]\item a\item\label{i2} b\end{enumerate}\end{claim}
\begin{enumerate}\item a\begin{enumerate}\item b\item\label{i3} c\end{enumerate}\end{enumerate}
\begin{figure}\begin{subfigure}{2cm}\caption{A}\label{f2}\end{subfigure}\caption{B}\label{f3}\end{figure}
\begin{figure}\caption{B}\begin{subfigure}{2cm}\caption{A}\label{f4}\end{subfigure}\end{figure}
\begin{longtable}{ll}\caption{C}\label{tab3}\\ a&b\\ 1&2\end{longtable}
\newcounter{run}[section]\refstepcounter{run}\label{r1}
"""


@pytest.mark.parametrize(
    ("options", "name", "preamble"),
    [
        ("", "article", SHARED + r"\numberwithin{equation}{section}"),
        ("", "article", SEPARATE + r"\setcounter{section}{3}\renewcommand\thetable{S\Roman{table}}"),
        ("", "article", PACKAGES + SHARED),
        ("", "amsart", SHARED + r"\numberwithin{table}{section}"),
        ("", "elsarticle", SHARED),
        ("", "llncs", ""),
        ("[envcountsame,envcountsect]", "llncs", ""),
        ("", "report", SEPARATE),
    ],
)
def test_labels_match_pdflatex(read, tmp_path, options, name, preamble):
    if subprocess.run(["kpsewhich", f"{name}.cls"], capture_output=True).returncode:
        pytest.skip(f"needs {name}.cls")
    body = BODY + EXTRAS if PACKAGES in preamble else BODY
    if name == "report":
        body = r"\chapter{First}" + body.replace(r"\appendix", r"\appendix\chapter{Last}")
    paper = read(body, r"\usepackage{amsmath}" + preamble, f"{options}{{{name}}}")
    command = ["pdflatex", "-draftmode", "-interaction=batchmode", "main.tex"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True, timeout=60)
    written = re.findall(r"\\newlabel\{([\w-]+)\}\{\{(.*?)\}\{\d+\}", (tmp_path / "main.aux").read_text())
    expected = {key: re.sub(r"[{}]|\\nobreakspace *", "", number).replace("~", " ") for key, number in written}
    assert paper.labels == {key: number for key, number in expected.items() if "tocindent" not in key}
