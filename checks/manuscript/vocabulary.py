"""What standard commands and classes do, as far as content and numbering go."""


def commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


def by_signature(table: dict[str, str]) -> dict[str, str]:
    return {name: signature for signature, names in table.items() for name in commands(names)}


# These vanish with the arguments of their signature (see `Cursor.skip`). Later arguments stay as text.
SILENT = by_signature(
    {
        "": """tiny scriptsize footnotesize small normalsize large Large LARGE huge Huge centering raggedright
            raggedleft arraybackslash protect long makeatletter makeatother maketitle tableofcontents qed
            qedhere sloppy unskip ignorespaces ignorespacesafterend leavevmode boldmath unboldmath strut
            mathstrut nobreak allowbreak selectfont phantomsection FloatBarrier linenumbers onecolumn
            singlespacing onehalfspacing doublespacing frontmatter mainmatter backmatter - / @""",
        "o": """@option footnotemark allowdisplaybreaks displaybreak pagebreak nopagebreak addlinespace smash
            printbibliography makecell thead shortstack""",
        "m": """phantom hphantom vphantom cline hhline hypersetup pagestyle thispagestyle bibliography index
            bibliographystyle theoremstyle graphicspath noalign linespread includeonly href hypertarget
            pdfstringdefDisableCommands geometry tikzset lstset newlength nocite arrayrulecolor""",
        "om": """color textcolor colorbox cellcolor rowcolor rotatebox captionsetup setlist todo marginpar
            author address affiliation affil institute email ead thanks date journal titlerunning
            authorrunning cortext fntext tnotetext tnoteref subjclass""",
        "mm": "setlength addtolength fontsize headers markboth AtBeginEnvironment AtEndEnvironment",
        "mmm": "addcontentsline crefname Crefname specialrule",
        "mmmm": "pretocmd apptocmd",
        "mmmmm": "patchcmd",
        "mo": "scalebox",
        "moo": "raisebox",
        "mom": "newcolumntype",
        "oo": "makebox",
        "omm": "rule",
        "ommm": "definecolor rowcolors",
        "ooom": "parbox",
        "opm": "cmidrule",
        "smm": "resizebox",
        "soom": "includegraphics",
    }
)
SPACES = {"~": "", "\\ ": ""} | by_signature(
    {
        "": """, ; : ! > quad qquad enspace thinspace medspace thickspace negthinspace space xspace hfill hfil
            newline nobreakspace""",
        "o": "linebreak",
        "sm": "hspace mspace",
    }
)
BREAKS = by_signature(
    {"": "noindent indent smallskip medskip bigskip vfill newpage clearpage cleardoublepage", "sm": "vspace"}
)
LENGTHS = commands("hskip vskip kern mkern mskip tabcolsep arraycolsep itemsep parskip parindent jot")
ENVIRONMENT_LAYOUT = {
    name: signature
    for signature, names in {
        "o": "table table* figure figure* sidewaystable algorithm itemize description tablenotes",
        "m": "alignat alignat* alignedat multicols adjustbox spacing subarray",
        "om": "tabular longtable array subfigure subtable",
        "mom": "tabularx tabular* tabulary",
        "omom": "wrapfigure wraptable",
        "ooom": "minipage",
    }.items()
    for name in names.split()
}
REFERENCES = commands("ref eqref cref Cref autoref vref pageref nameref labelcref")
CITATIONS = commands("cite citep citet citealp citealt citeauthor citeyear parencite textcite autocite")
TEXT_ACCENTS = dict(
    zip(
        ("\\" + mark for mark in "`'^~=u.\"Hvc"),
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030b\u030c\u0327",
        strict=True,
    )
)
SECTION_LEVELS = {
    "\\" + name: level
    for level, name in enumerate(("chapter", "section", "subsection", "subsubsection", "paragraph", "subparagraph"))
}
KINDS = (
    *("theorem", "lemma", "proposition", "corollary", "definition", "remark", "example", "assumption"),
    *("conjecture", "claim", "hypothesis"),
)
COUNTERS = frozenset(
    {*KINDS, "equation", "table", "figure", "algorithm", "enumi", "enumii", "enumiii", "enumiv"}
    | {name[1:] for name in SECTION_LEVELS}
)
# Style files redefine these to change their looks, with internals that only TeX can run.
PROTECTED = frozenset(
    {*SECTION_LEVELS, *REFERENCES, *CITATIONS}
    | commands("begin end label caption item title author maketitle appendix left right par relax")
    | commands("proof abstract equation table figure thebibliography newtheorem")
)

PRELUDE = r"""
\def\AtBeginDocument#1{#1} \def\texorpdfstring#1#2{#1} \def\ensuremath#1{\begin{math}#1\end{math}}
\let\tabularnewline\\ \let\cr\\ \let\RequirePackage\usepackage \let\bgroup{ \let\egroup}
\def\crefrange#1#2{\ref{#1}--\ref{#2}} \let\Crefrange\crefrange \newcommand\hyperref[1][]{}
\def\multicolumn#1#2{\@columns{#1}} \newcommand\multirow[3][]{\@rows{#2}\@option}
\def\num#1{#1} \def\textpm{\pm} \def\textendash{--} \def\textemdash{---} \def\DeclareOption#1#2{}
\def\newsiamthm#1#2{\newtheorem{#1}[theorem]{#2}} \let\newsiamremark\newsiamthm
\let\newdefinition\newtheorem \def\newproof{\newtheorem*}
\let\spnewtheorem\newtheorem \let\counterwithin\numberwithin \def\@addtoreset{\numberwithin*}
\def\@appendix{}
"""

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
    r"report|book": r"""\setcounter{secnumdepth}{2} \numberwithin{section}{chapter}
        \numberwithin{equation}{chapter} \numberwithin{table}{chapter} \numberwithin{figure}{chapter}""",
}
