"""What LaTeX, its common packages and the publishers' classes define, written in the TeX that we can run."""

from checks.manuscript.vocabulary import KINDS

_XPARSE_TESTS = ("IfBoolean", "IfNoValue", "IfValue")

PRELUDE = r"""
\def\AtBeginDocument#1{#1} \def\texorpdfstring#1#2{#1} \def\ensuremath#1{\begin{math}#1\end{math}}
\let\tabularnewline\\ \let\cr\\ \let\RequirePackage\usepackage \let\bgroup{ \let\egroup}
\def\crefrange#1#2{\ref{#1}--\ref{#2}} \let\Crefrange\crefrange \newcommand\hyperref[1][]{}
\def\multicolumn#1#2{\@columns{#1}} \newcommand\multirow[3][]{\@rows{#2}\@option}
\def\textpm{\pm} \def\textendash{--} \def\textemdash{---}
\def\newsiamthm#1#2{\newtheorem{#1}[theorem]{#2}} \let\newsiamremark\newsiamthm
\let\newdefinition\newtheorem \def\newproof{\newtheorem*}
\let\spnewtheorem\newtheorem \let\counterwithin\numberwithin \def\@addtoreset{\numberwithin*}
\let\renewtcbtheorem\newtcbtheorem \let\NewTcbTheorem\newtcbtheorem \let\RenewTcbTheorem\newtcbtheorem
\let\DeclareTcbTheorem\newtcbtheorem \let\ProvideTcbTheorem\newtcbtheorem
\def\pdfoutput{1}
\def\@appendix{} \def\empty{} \def\@empty{} \def\@firstofone#1{#1} \def\@gobble#1{} \def\detokenize#1{#1}
\def\@firstoftwo#1#2{#1} \def\@secondoftwo#1#2{#2} \def\@ifstar#1{\@ifnextchar*{\@firstoftwo{#1}}}
\def\@namedef#1{\expandafter\def\csname#1\endcsname} \def\@nameuse#1{\csname#1\endcsname} \def\noexpand{}
\let\csdef\@namedef \let\csuse\@nameuse \def\NewCommandCopy#1#2{\let#1#2} \let\LetLtxMacro\NewCommandCopy
\let\RenewCommandCopy\NewCommandCopy \let\DeclareCommandCopy\NewCommandCopy \let\repeat\fi \let\sp^ \let\sb_
\def\newsavebox#1{\def#1{}} \def\sbox#1#2{\def#1{#2}} \let\savebox\sbox \let\usebox\@firstofone
\def\mathchoice#1#2#3#4{#1} \def\enquote#1{``#1''} \def\textsuperscript#1{\ensuremath{^{#1}}}
\def\newunicodechar#1{\def#1} \def\lstnewenvironment#1{\excludecomment{#1}\newenvironment{@#1}}
\def\DefineVerbatimEnvironment#1#2#3{\excludecomment{#1}} \def\includecomment#1{\newenvironment{#1}{}{}}

\let\LoadClass\documentclass \let\LoadClassWithOptions\documentclass \let\RequirePackageWithOptions\usepackage
\def\DeclareOption#1#2{\@namedef{ds@#1}{#2}\@ifundefined{@given@#1}{}{\@add\@chosen{#2}}} \def\@chosen{}
\def\@add#1#2{\expandafter\def\expandafter#1\expandafter{#1#2}}
\def\ExecuteOptions#1{\@nameuse{ds@#1}} \def\ProcessOptions{\let\@options\@chosen\def\@chosen{}\@options}
\let\AtEndOfPackage\@firstofone \let\AtEndOfClass\@firstofone \let\AtEndPreamble\@firstofone
\let\subfileinclude\subfile \let\inputfrom\import \let\includefrom\import \let\subinputfrom\subimport
\let\subincludefrom\subimport \def\InputIfFileExists#1#2{\IfFileExists{#1}{#2\input{#1}}} \let\subfix\@firstofone

\def\@unless#1#2#3{\@test{#1}{#3}{#2}} \def\@ifundefined#1{\@unless{\ifcsname#1\endcsname}}
\def\@ifpackageloaded#1{\ifcsdef{ver@#1.sty}} \let\IfPackageLoadedTF\@ifpackageloaded
\def\@ifclassloaded#1{\ifcsdef{ver@#1.cls}} \def\ifcsdef#1{\@test{\ifcsname#1\endcsname}} \let\ifcsundef\@ifundefined
\def\ifdef#1{\@test{\ifdefined#1}} \def\ifundef#1{\@unless{\ifdefined#1}} \def\ifdefempty#1{\ifblank{#1}}
\def\newbool#1{\expandafter\newif\csname if#1\endcsname} \def\setbool#1#2{\csname#1#2\endcsname}
\def\providebool#1{\ifcsdef{if#1}{}{\newbool{#1}}} \def\booltrue#1{\setbool{#1}{true}}
\def\boolfalse#1{\setbool{#1}{false}} \def\@boolean#1{\csname if#1\endcsname}
\def\ifbool#1{\@test{\@boolean{#1}}} \def\notbool#1{\@unless{\@boolean{#1}}}
\let\newboolean\newbool \let\provideboolean\providebool \let\setboolean\setbool
\def\newtoggle#1{\newbool{toggle#1}} \def\providetoggle#1{\providebool{toggle#1}} \def\settoggle#1{\setbool{toggle#1}}
\def\toggletrue#1{\booltrue{toggle#1}} \def\togglefalse#1{\boolfalse{toggle#1}}
\def\iftoggle#1{\ifbool{toggle#1}} \def\nottoggle#1{\notbool{toggle#1}}
\let\@equal\if@equal \def\@isempty{\if@equal{}} \def\@isodd#1{\ifodd#1} \def\@isundefined#1{\ifx#1\undefined}
\def\ifstrequal#1#2{\@test{\if@equal{#1}{#2}}} \let\ifdefstring\ifstrequal \let\IfStrEq\ifstrequal
\def\ifblank{\ifstrequal{}} \let\ifstrempty\ifblank \let\IfBlankTF\ifblank \def\notblank#1{\@unless{\if@equal{}{#1}}}
\def\ifnumcomp#1#2#3{\@test{\ifnum#1#2#3}} \def\ifnumequal#1{\ifnumcomp{#1}=}
\def\ifnumgreater#1{\ifnumcomp{#1}>} \def\ifnumless#1{\ifnumcomp{#1}<}
\def\IfBooleanTF#1{\@test{\ifx#1\BooleanTrue}} \def\IfNoValueTF#1{\@test{\ifx\NoValue#1?}}
\def\IfValueTF#1{\@unless{\ifx\NoValue#1?}}

\NewDocumentEnvironment{empheq}{o m b}{\begin{#2}#3\end{#2}}{} \def\Xhline#1{\hline}
\def\floatconts#1#2#3{#2\label{#1}#3}
\def\@restatable#1#2#3#4{\begin{#2}[#1]\@restate{#3}#4\end{#2}}
\NewDocumentEnvironment{restatable*}{O{} m m b}
  {\expandafter\gdef\csname#3\endcsname{\@ifstar{\@restate{#3}}{\@restatable{#1}{#2}{#3}{#4}}}}{}
\NewDocumentEnvironment{restatable}{O{} m m b}
  {\begin{restatable*}[#1]{#2}{#3}#4\end{restatable*}\@restatable{#1}{#2}{#3}{#4}}{}
""" + "".join(
    [rf"\def\{t}T#1#2{{\{t}TF{{#1}}{{#2}}{{}}}}\def\{t}F#1{{\{t}TF{{#1}}{{}}}}" for t in _XPARSE_TESTS]
    # Of latexdiff's two versions, the new one is read.
    + [
        rf"\def\DIFadd{f}#1{{#1}}\def\DIFdel{f}#1{{}}\def\DIFdelbegin{f}#1\DIFdelend{f}{{}}"
        rf"\def\DIFaddbegin{f}{{}}\def\DIFaddend{f}{{}}\def\DIFdelend{f}{{}}"
        for f in ("", "FL")
    ]
)

PACKAGES = {
    "changes": r"""\newcommand\added[2][]{#2} \newcommand\deleted[2][]{} \newcommand\replaced[3][]{#2}
        \let\highlight\added \let\comment\deleted \let\chadded\added \let\chdeleted\deleted \let\chreplaced\replaced""",
    "siunitx": r"""\newcommand\si[2][]{#2} \let\unit\si \newcommand\SI[3][]{\num{#2}\,#3} \def\percent{\%}
        \providecommand\qty{\SI} \let\tablenum\num \newcommand\numrange[3][]{\num{#2} to \num{#3}}""",
    "physics": r"""\DeclarePairedDelimiter\abs|| \DeclarePairedDelimiter\norm\|\| \DeclarePairedDelimiter\pqty()
        \DeclarePairedDelimiter\bqty[] \DeclarePairedDelimiter\Bqty\{\} \let\vqty\abs \let\absolutevalue\abs
        \DeclarePairedDelimiter\expval\langle\rangle \let\ev\expval \def\order#1{\mathcal O(#1)}
        \DeclarePairedDelimiter\bra\langle| \DeclarePairedDelimiter\ket|\rangle \def\comm#1#2{[#1,#2]}
        \NewDocumentCommand\braket{s m g}{\langle#2|\IfValueTF{#3}{#3}{#2}\rangle} \let\ip\braket
        \let\innerproduct\braket \NewDocumentCommand\qty{g}{\IfValueT{#1}{\{#1\}}} \let\quantity\qty
        \NewDocumentCommand\dd{o}{\mathrm d\IfValueT{#1}{^{#1}}} \let\differential\dd
        \def\@power#1{\IfValueT{#1}{^{#1}}} \NewDocumentCommand\@dv{m s o m g g}{\IfValueTF{#6}
          {\frac{#1^2#4}{#1#5#1#6}}{\IfValueTF{#5}{\frac{#1\@power{#3}#4}{#1#5\@power{#3}}}
          {\frac{#1\@power{#3}}{#1#4\@power{#3}}}}}
        \def\dv{\@dv{\mathrm d}} \def\pdv{\@dv\partial} \let\derivative\dv \let\partialderivative\pdv
        \def\grad{\nabla} \let\gradient\grad \def\div{\nabla\cdot} \def\curl{\nabla\times} \def\laplacian{\nabla^2}
        \NewDocumentCommand\vb{s m}{\mathbf{#2}} \def\vdot{\cdot} \def\cross{\times} \def\flatfrac#1#2{#1/#2}
        \NewDocumentCommand\qq{s m}{\text{#2}} \def\qc{,} \DeclareMathOperator\tr{tr} \DeclareMathOperator\Tr{Tr}
        \DeclareMathOperator\rank{rank} \DeclareMathOperator\erf{erf}""",
}

# Keyed by a pattern for "package[options]". These hold even if a copy of the package lies beside the paper.
PACKAGE_EFFECTS = {
    r"soul(utf8)?\[": r"\let\st\sout \let\textst\sout",
    r"subfigure\[": r"\def\thesubfigure{(\alph{subfigure})} \def\thesubtable{(\alph{subtable})}",
    r"algorithm2e\[": r"\newaliascnt{algorithm}{algocf}",
    r"(algorithmic|algpseudocode)\[.*\bnoend\b": r"\setcounter{@noend}{1}",
    **{
        rf"algorithm\[.*\b{level}\b": rf"\numberwithin{{algorithm}}{{{level}}}"
        for level in ("chapter", "section", "subsection")
    },
    **{rf"algorithm2e\[.*\balgo{level}\b": rf"\numberwithin{{algocf}}{{{level}}}" for level in ("chapter", "section")},
}

_SIAM = "".join(rf"\newsiamthm{{{name}}}{{{name}}}" for name in KINDS[1:5])
_LNCS = "case conjecture corollary definition example exercise lemma note problem property proposition remark"

# Keyed by a pattern for "class[options]". Standard statements that nobody declares count on their own.
CLASSES = {
    r"siam": r"\newtheorem{theorem}{Theorem}" + _SIAM,
    **{
        rf"siam(?!.*one{option}num)": rf"\numberwithin{{{name}}}{{section}}"
        for option, name in (("thm", "theorem"), ("eq", "equation"), ("tab", "table"), ("fig", "figure"))
    },
    r"llncs|svjour": r"\newtheorem{theorem}{Theorem} \newtheorem*{claim}{Claim}"
    + "".join(rf"\newtheorem{{{name}}}{{{name}}}" for name in _LNCS.split()),
    r"llncs": r"\setcounter{secnumdepth}{2}",
    r"(llncs|svjour).*envcountsect": "".join(
        rf"\numberwithin{{{name}}}{{section}}" for name in ("theorem", *_LNCS.split())
    ),
    r"(llncs|svjour).*envcountsame": "".join(rf"\newaliascnt{{{name}}}{{theorem}}" for name in _LNCS.split()),
    r"elsarticle": r"""\def\@appendix{\numberwithin{equation}{section}\def\thesection{Appendix \Alph{section}}
        \def\theequation{\Alph{section}.\arabic{equation}} \def\thetable{\Alph{section}.\arabic{table}}
        \def\thefigure{\Alph{section}.\arabic{figure}}}""",
    r"IEEEtran|revtex": r"\def\thesection{\Roman{section}} \def\thetable{\Roman{table}}",
    r"IEEEtran": r"\def\thesubsection{\thesection-\Alph{subsection}} \let\appendices\appendix",
    r"report|book": r"""\setcounter{secnumdepth}{2} \numberwithin{section}{chapter} \def\c@chapter{}
        \numberwithin{equation}{chapter} \numberwithin{table}{chapter} \numberwithin{figure}{chapter}""",
}
