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
            singlespacing onehalfspacing doublespacing frontmatter mainmatter backmatter - / @ protected
            nolinenumbers raggedbottom flushbottom frenchspacing endfirsthead endhead endfoot endlastfoot
            IEEEpeerreviewmaketitle BlackBox qedsymbol listofchanges balance null linenomath endlinenomath""",
        "o": """@option footnotemark allowdisplaybreaks displaybreak pagebreak nopagebreak addlinespace smash
            printbibliography makecell thead shortstack url nolinkurl lstinline""",
        "m": """phantom hphantom vphantom cline hhline hypersetup pagestyle thispagestyle bibliography index
            bibliographystyle theoremstyle graphicspath noalign linespread includeonly href hypertarget
            pdfstringdefDisableCommands geometry tikzset lstset newlength nocite arrayrulecolor adjustbox
            sisetup setstretch pagenumbering addbibresource enlargethispage needspace setcitestyle
            sout xout""",
        "om": """color textcolor colorbox cellcolor rowcolor rotatebox setlist todo marginpar
            author address affiliation affil institute email ead thanks date journal titlerunning
            authorrunning cortext fntext tnotetext tnoteref subjclass fancyhead fancyfoot fancyhf
            lhead chead rhead lfoot cfoot rfoot definechangesauthor""",
        "mm": "setlength addtolength fontsize headers markboth AtBeginEnvironment AtEndEnvironment settowidth",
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
LENGTHS = commands("hskip vskip kern mkern mskip tabcolsep arraycolsep itemsep parskip parindent jot") | {
    rf"\{side}display{short}skip" for side in ("above", "below") for short in ("", "short")
}
ENVIRONMENT_LAYOUT = {
    name: signature
    for signature, names in {
        "o": "table table* figure figure* sidewaystable algorithm itemize description tablenotes threeparttable"
        " mdframed tcolorbox",
        "m": "alignat alignat* alignedat multicols adjustbox spacing subarray lrbox IEEEeqnarray IEEEeqnarray*",
        "om": "tabular NiceTabular longtable array subfigure subtable",
        "mom": "tabularx tabular* tabulary xltabular",
        "omom": "wrapfigure wraptable",
        "ooom": "minipage",
    }.items()
    for name in names.split()
}
# tabularray's environments, and whether each has a caption without the key `long` or `tall`.
TABULARRAYS = {"tblr": False} | dict.fromkeys(("longtblr", "talltblr", "longtabs", "talltabs"), True)
# Each numbers one part of a float, for the length of the arguments in its signature.
SUBFLOATS = by_signature({"oom": "subfloat subfigure subtable", "omoom": "subcaptionbox"})
# In `algorithmic`, each starts a numbered line. Those that end a block do not, under the option `noend`.
ALGORITHM_LINES = commands("""State If ElsIf Else For ForAll While Loop Repeat Until Procedure Function
    STATE IF ELSIF ELSE FOR FORALL WHILE LOOP REPEAT UNTIL PRINT RETURN""")
ALGORITHM_ENDS = commands("EndIf EndFor EndWhile EndLoop EndProcedure EndFunction ENDIF ENDFOR ENDWHILE ENDLOOP")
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
    | {"subfigure", "subtable", "algocf"}
    | {name[1:] for name in SECTION_LEVELS}
)
# Style files redefine these to change their looks, with internals that only TeX can run.
PROTECTED = frozenset(
    {*SECTION_LEVELS, *REFERENCES, *CITATIONS}
    | commands("begin end label caption item title author maketitle appendix left right par relax")
    | commands("proof abstract equation table figure thebibliography newtheorem")
    | {rf"\DIF{kind}{end}{fl}" for kind in ("add", "del") for end in ("", "begin", "end") for fl in ("", "FL")}
)
# Only TeX can run these.
PROGRAMMING = commands("""loop advance multiply divide catcode futurelet afterassignment aftergroup box copy unhbox
    unvbox halign romannumeral numexpr dimexpr the forloop whiledo directlua
    ExplSyntaxOn csvautotabular csvreader pgfplotstabletypeset""")
DECLARATIONS = commands("""newtheorem declaretheorem newcounter numberwithin counterwithout newaliascnt setcounter
    newtcbtheorem @format""")
MULTI_ROW = {"align", "alignat", "flalign", "gather", "eqnarray", "IEEEeqnarray"}
DISPLAYS = {name + star for name in (*MULTI_ROW, "equation", "multline", "dmath") for star in ("", "*")}
