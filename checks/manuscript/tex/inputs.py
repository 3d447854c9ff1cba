"""Other files: parts of the document, which are read whole, and styles, of which only the simple parts are."""

import re
import string
from collections.abc import Sequence
from pathlib import Path

from checks.manuscript import packages, vocabulary
from checks.manuscript.formula import ARITY, FONTS
from checks.manuscript.nodes import Cursor, Node, ReadError, braced, error, is_unread, spell
from checks.manuscript.prose import GAPS, UNSEEN
from checks.manuscript.tex.conditionals import Conditionals
from checks.manuscript.tex.engine import Meaning
from checks.manuscript.tex.macros import DEFINERS
from checks.manuscript.tex.source import Sources
from checks.manuscript.vocabulary import DECLARATIONS, commands
from theory.errors import InputError

_TEX_INPUTS = ("glyphtounicode", "xy", "epsf")  # these come with TeX, not with the manuscript
_STRUCTURE = (*vocabulary.ENVIRONMENT_LAYOUT, *vocabulary.DISPLAYS, "enumerate", "center", "document", "cases")
_STRUCTURE += (*vocabulary.TABULARRAYS,)
_STANDARD = {*UNSEEN, *GAPS, *FONTS, *DECLARATIONS, *(f"\\{end}{name}" for name in _STRUCTURE for end in ("", "end"))}
_STANDARD |= commands("ldots dots sum int | { } arabic alph Alph roman Roman @appendix @ifstar @ifundefined")
_STANDARD |= {*string.printable, *ARITY} - {r"\vec"}  # authors do change what that one means
_RUN_IN_STYLES = {*DEFINERS} | commands("""let global newif else or fi unless csname expandafter @test ifthenelse
    usepackage documentclass input endinput excludecomment IfFileExists""")


class Inputs(Conditionals):
    """Without `sources` it opens no file."""

    def __init__(self, meanings: dict[str, Meaning], sources: Sources | None) -> None:
        super().__init__(meanings)
        self.sources = sources
        self.unopened: dict[Node, str] = {}  # the mark of each input that failed, and the name of its file
        self.handlers |= dict.fromkeys(commands("input include subfile import subimport"), self._input) | {
            r"\documentclass": self._class,
            r"\usepackage": self._packages,
            r"\endinput": self._endinput,
            r"\IfFileExists": self._if_exists,
        }

    def _find(self, name: str, token: Node, folder: Path | None = None) -> Path | None:
        return self.sources.find([f"{name}.tex", name], token.place, folder) if self.sources else None

    def _if_exists(self, token: Node) -> None:
        name = self.word(token)
        installed = name.endswith((".sty", ".cls"))
        self.insert(r"\@firstoftwo" if installed or self._find(name, token) else r"\@secondoftwo", token)

    def _input(self, token: Node) -> None:
        folder, name = None, ""
        if self.sources and token.text.endswith("import"):
            self.cursor.accept("*", token)
            base = self.sources.folder(token.place) if token.text == r"\subimport" else self.sources.main.parent
            folder = base / self.word(token)
        if self.cursor.peek() == "{":
            name = self.word(token).strip('"')
        else:
            while self.cursor.rest and re.fullmatch(r"[^\s{}]", self.cursor.rest[-1].text):
                name += self.cursor.rest.pop().text
        try:
            self._open_input(name, token, folder)
        except ReadError as failure:
            self.unopened[failure.mark] = name
            raise

    def _open_input(self, name: str, token: Node, folder: Path | None) -> None:
        if self.sources and (path := self._find(name, token, folder)):
            if path.suffix in (".sty", ".cls"):
                self._style(name, "", token)
                return
            tokens = self.sources.read(path, token.place, path.parent if token.text == r"\subfile" else folder)
            self.cursor.push(_document_body(tokens) if self.in_document else tokens)
            self.call = None  # a file is not part of the macro that asked for it
        elif name.removesuffix(".tex") not in _TEX_INPUTS and not name.endswith(".bbl"):
            raise error(token.place, f"cannot find the input file '{name}'")

    def _endinput(self, token: Node) -> None:
        while self.cursor.rest and self.cursor.rest[-1].place.file == token.place.file:
            self.cursor.rest.pop()

    def _class(self, token: Node) -> None:
        settings, name = spell(self.cursor.optional(token)), self.word(token)
        self.meanings[rf"\ver@{name}.cls"] = r"\@empty"
        chosen = f"{name.rpartition('/')[2]}[{settings}]"
        if known := "".join(tex for key, tex in packages.CLASSES.items() if re.match(key, chosen)):
            self.insert(known, token)
        else:
            self._style(f"{name}.cls", settings, token)

    def _packages(self, token: Node) -> None:
        settings = spell(self.cursor.optional(token))
        names = [name.strip() for name in self.word(token).split(",")]
        for name in (name for name in names if not self.is_defined(rf"\ver@{name}.sty")):
            self.meanings[rf"\ver@{name}.sty"] = r"\@empty"
            effects = (tex for key, tex in packages.PACKAGE_EFFECTS.items() if re.match(key, f"{name}[{settings}]"))
            self.insert("".join(effects), token)
            if name not in packages.PACKAGES:
                self._style(f"{name}.sty", settings, token)
            else:
                self.insert(packages.PACKAGES[name], token)

    def _style(self, name: str, settings: str, token: Node) -> None:
        """Keep the simple macros and the declarations. Nothing else in the file has any effect."""
        path = self.sources and self.sources.find([name], token.place)
        if not self.sources or not path or path in self.sources.files:
            return
        before, protected, spent = dict(self.meanings), self.protected, self.spent
        self.protected = protected | _STANDARD | (self.handlers.keys() - vocabulary.TEXT_ACCENTS.keys())
        self.meanings |= {rf"\@given@{option.strip()}": r"\@empty" for option in settings.split(",")}
        try:
            declared = self.expand(self.sources.read(path, token.place), self._style_step)
            self.output += [node for node in declared if not is_unread(node)]
        except (InputError, RecursionError):
            pass
        self.protected, self.spent = protected, spent
        while hard := [key for key, m in self.meanings.items() if m is not before.get(key) and not self.is_simple(m)]:
            # An environment goes with both its halves.
            for key in {part for k in hard for part in (k, r"\end" + k[1:], k.replace(r"\end", "\\", 1))}:
                self.meanings.pop(key, None)
                self.meanings |= {key: before[key]} if key in before else {}

    def _style_step(self, token: Node) -> None:
        meaning = self.meaning(token.text)
        if token.text == "{":
            self.cursor.until("}", token)  # the argument of something that was passed over
        elif not isinstance(meaning, str):
            if self.is_simple(meaning):
                self.run(token)
        elif meaning in DECLARATIONS:
            tokens = [token, *[Node("*", token.place)] * self.cursor.accept("*", token)]
            while self.cursor.peek() in ("{", "["):
                if (given := self.cursor.optional(token)) is None:
                    tokens += braced(self.cursor.argument(token), token.place)
                else:
                    tokens += [Node("[", token.place), *given, Node("]", token.place)]
            if len(tokens) > 2:
                self.output += self.expand(tokens)
        elif meaning in _RUN_IN_STYLES or self.is_conditional(meaning):
            self.run(token)


def _document_body(tokens: Sequence[Node]) -> Sequence[Node]:
    """A part that can be set on its own has a preamble, which the whole does not use."""
    cursor = Cursor(tokens)
    if any(token.text == r"\documentclass" for token in tokens):
        for token in cursor:
            if token.text == r"\begin" and cursor.word(token) == "document":
                return cursor.environment("document", token)
    return tokens
