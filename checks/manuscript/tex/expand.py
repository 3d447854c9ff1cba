r"""The LaTeX commands that must act before parsing: inputs, environments, labels and layout.

What comes out has no layout commands and none of the author's macros. `\begin{name}`, `\end{name}`,
`\label{name}`, "ref:name" and "cite" are single tokens.
"""

import re
import unicodedata
from functools import cache

from checks.manuscript import vocabulary
from checks.manuscript.formula import ARITY, SYNONYMS
from checks.manuscript.nodes import Node, braced, error, spell
from checks.manuscript.tex.engine import Engine, Meaning
from checks.manuscript.tex.macros import Macro
from checks.manuscript.tex.source import Sources, lex
from checks.manuscript.vocabulary import commands

_LENGTH = r"=? ?-?[\d.]+ ?(?:pt|em|ex|mm|cm|in|mu|bp|\\[a-z]+)"
_UNREAD = ("thebibliography", "tikzpicture", "picture")
_TEX_INPUTS = ("glyphtounicode", "xy", "epsf")  # these come with TeX, not with the manuscript
_LAYOUT = {
    name: (signature, trace)
    for table, trace in (
        (vocabulary.SILENT, r"\relax"),
        (vocabulary.SPACES, " "),
        (vocabulary.BREAKS, r"\par"),
    )
    for name, signature in table.items()
}


@cache
def _prelude() -> dict[str, Meaning]:
    engine = Engine({})
    engine.expand(lex(vocabulary.PRELUDE, ""))
    return engine.meanings


class Expander(Engine):
    """Without `sources` it reads a bare formula and opens no file."""

    def __init__(self, sources: Sources | None = None) -> None:
        super().__init__(_prelude())
        self.sources = sources
        self._unread = set(_UNREAD)
        self._open: list[str] = []
        for names, handler in (
            (_LAYOUT, self._layout),
            (vocabulary.LENGTHS, self._length),
            (vocabulary.REFERENCES, self._reference),
            (vocabulary.CITATIONS, self._citation),
            (vocabulary.TEXT_ACCENTS, self._accent),
            (commands("input include"), self._input),
            (commands("subfile import subimport"), self._refuse),
            (commands("newcounter newtheorem declaretheorem"), self._counter),
            (commands("toprule midrule bottomrule"), self._rule),
            (commands("equation endequation align endalign proof endproof"), self._bare_environment),
        ):
            self.handlers |= dict.fromkeys(names, handler)
        self.handlers |= {
            r"\begin": self._begin,
            r"\end": self._end,
            r"\label": self._label,
            r"\\": self._row_end,
            r"\appendix": self._appendix,
            r"\documentclass": self._class,
            r"\usepackage": self._packages,
            r"\endinput": self._endinput,
            r"\excludecomment": lambda token: self._unread.add(self.word(token)),
        }

    def emit(self, token: Node) -> None:
        # In \frac\a\b each macro is one whole argument, however many tokens it expands to.
        arguments: list[Node] = []
        for _ in range(ARITY.get(SYNONYMS.get(token.text, token.text), 0)):
            meaning = self.meaning(self.cursor.peek())
            if meaning in ("", "[", "}") or (isinstance(meaning, Macro) and meaning.parameters):
                break
            wrap = meaning == "{" or isinstance(meaning, Macro)
            argument = self.cursor.argument(token)
            arguments += braced(argument, token.place) if wrap else argument
        self.cursor.push(arguments)
        self.output.append(token)

    def _layout(self, token: Node) -> None:
        signature, trace = _LAYOUT[token.text]
        self.cursor.skip(signature, token)
        self.output.append(Node(trace, token.place))

    def _drop(self, pattern: str) -> None:
        """Drop the tokens just ahead if they spell `pattern`."""
        rest = self.cursor.rest
        match = re.match(pattern, "".join(token.text for token in rest[:-30:-1]))
        length = match.end() if match else 0
        while length > 0:
            length -= len(rest.pop().text)

    def _length(self, token: Node) -> None:
        self._drop(rf" ?{_LENGTH}")

    def _row_end(self, token: Node) -> None:
        self._drop(rf"\*?(?: ?\[ ?(?:{_LENGTH}|\\[a-z]+(?:amount|skip)|\\jot) ?\])?")
        self.output.append(token)

    def _rule(self, token: Node) -> None:
        self._drop(rf"\[{_LENGTH}\]")
        self.output.append(Node(r"\hline", token.place))

    def _label(self, token: Node) -> None:
        self.cursor.optional(token)
        self.output.append(Node(rf"\label{{{self.word(token)}}}", token.place))

    def _reference(self, token: Node) -> None:
        self.cursor.skip("s", token)
        names = self.word(token)
        labels = names.split(",") if "cref" in token.text.lower() else [names]
        self.output += [Node(f"ref:{label.strip()}", token.place) for label in labels]

    def _citation(self, token: Node) -> None:
        self.cursor.skip("soom", token)
        self.output.append(Node("cite", token.place))

    def _accent(self, token: Node) -> None:
        letter = self.word(token).lstrip("\\")
        accented = unicodedata.normalize("NFC", letter + vocabulary.TEXT_ACCENTS[token.text])
        self.output += [Node(character, token.place) for character in accented if letter]

    def _counter(self, token: Node) -> None:
        r"""Note the name, so that a later \the<name> is known to be a format and no ordinary macro."""
        ahead = "".join(node.text for node in self.cursor.rest[:-200:-1])
        if match := re.search(r"\{(\w+)\}", ahead):
            self.counters.add(match[1])
        self.output.append(token)

    def _appendix(self, token: Node) -> None:
        self.output.append(token)
        self.insert(r"\@appendix", token)

    def _begin(self, token: Node) -> None:
        name = self.word(token)
        opening = Node(rf"\begin{{{name}}}", token.place)
        if name in self._unread:
            while self.cursor.until(r"\end", opening) is not None and self.word(token) != name:
                pass
        elif self._is_authors(name):
            self._open.append(name)
            self.cursor.push([Node("{", token.place), Node("\\" + name, token.place)])
        else:
            self.in_document |= name == "document"
            self.open_group(opening)
            self.cursor.skip(vocabulary.ENVIRONMENT_LAYOUT.get(name, ""), opening)
            if name in ("aligned", "gathered"):
                self._drop(r"\[[tbc]\]")
            elif name == "appendices":
                self._appendix(Node(r"\appendix", token.place))

    def _end(self, token: Node) -> None:
        name = self.word(token)
        if self._is_authors(name):
            if not self._open or self._open.pop() != name:
                raise error(token.place, rf"\end{{{name}}} has no matching \begin")
            self.cursor.push([Node(r"\end" + name, token.place), Node("}", token.place)])
        else:
            self.close_group(Node(rf"\end{{{name}}}", token.place))
            if name == "document":
                self.cursor.rest.clear()

    def _is_authors(self, name: str) -> bool:
        return "\\" + name in self.meanings and isinstance(self.meaning(r"\end" + name), Macro)

    def _bare_environment(self, token: Node) -> None:
        r"""\equation ... \endequation, as the definitions of environments often have it."""
        name = token.text[1:]
        self.insert(rf"\end{{{name[3:]}}}" if name.startswith("end") else rf"\begin{{{name}}}", token)

    def _class(self, token: Node) -> None:
        settings = spell(self.cursor.optional(token))
        chosen = f"{self.word(token).rpartition('/')[2]}[{settings}]"
        self.insert("".join(tex for key, tex in vocabulary.CLASSES.items() if re.match(key, chosen)), token)

    def _packages(self, token: Node) -> None:
        self.cursor.optional(token)
        for name in reversed(self.word(token).split(",")):
            path = self.sources and self.sources.find([f"{name.strip()}.sty"], token.place)
            if self.sources and path and path not in self.sources.files:
                self.cursor.push(self.sources.read(path, token.place))

    def _input(self, token: Node) -> None:
        if self.cursor.peek() == "{":
            name = self.word(token).strip('"')
        else:
            name = ""
            while self.cursor.rest and re.fullmatch(r"[^\s{}]", self.cursor.rest[-1].text):
                name += self.cursor.rest.pop().text
        path = self.sources and self.sources.find([f"{name}.tex", name], token.place)
        if self.sources and path:
            self.cursor.push(self.sources.read(path, token.place))
        elif name.removesuffix(".tex") not in _TEX_INPUTS and not name.endswith(".bbl"):
            raise error(token.place, f"cannot find the input file '{name}'")

    def _endinput(self, token: Node) -> None:
        while self.cursor.rest and self.cursor.rest[-1].place.file == token.place.file:
            self.cursor.rest.pop()

    def _refuse(self, token: Node) -> None:
        raise error(token.place, rf"{token.text} is not supported; use \input")
