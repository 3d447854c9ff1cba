r"""The LaTeX commands that must act before parsing: environments, labels and layout.

What comes out has no layout commands and none of the author's macros. `\begin{name}`, `\end{name}`,
`\label{name}`, "ref:name" and "cite" are single tokens.
"""

import re
import unicodedata
from functools import cache

from checks.manuscript import packages, vocabulary
from checks.manuscript.formula import ARITY, SYNONYMS
from checks.manuscript.nodes import Cursor, Node, braced, error, options, spell
from checks.manuscript.numbers import typeset
from checks.manuscript.tex.engine import Engine, Meaning
from checks.manuscript.tex.inputs import Inputs
from checks.manuscript.tex.macros import Macro
from checks.manuscript.tex.source import Sources, lex
from checks.manuscript.tex.tree import parse
from checks.manuscript.vocabulary import commands

_LENGTH = r"=? ?-?[\d.]+ ?(?:pt|em|ex|mm|cm|in|mu|bp|\\[a-z]+)"
_GLUE = rf"{_LENGTH}(?: ?plus{_LENGTH})?(?: ?minus{_LENGTH})?"
_TEST = re.compile(r"\\[iI]f[\w@]{2}")  # one that we do not know; \iff and the \If of algorithms are none
_LOOPS = commands("foreach forcsvlist docsvlist @for @tfor")  # in a preamble too, where they define macros
_BARE = (*vocabulary.DISPLAYS, "proof", "enumerate", "itemize", "tabular", "table", "figure", "center", "quote")
_UNREAD = ("thebibliography", "tikzpicture", "picture")
_PICTURE_LABEL = re.compile(r"(?:\\label\{|\bto name ?= ?\{?)([^],{}]+)")  # pgfplots also labels its legends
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
    engine.protected = frozenset()
    engine.expand(lex(packages.PRELUDE, ""))
    return engine.meanings


class Expander(Inputs):
    """Without `sources` it reads a bare formula and opens no file."""

    def __init__(self, sources: Sources | None = None) -> None:
        super().__init__(_prelude(), sources)
        self._unread = set(_UNREAD)
        self._open: list[str] = []
        for names, handler in (
            (_LAYOUT, self._layout),
            (vocabulary.LENGTHS, self._length),
            (vocabulary.REFERENCES, self._reference),
            (vocabulary.CITATIONS, self._citation),
            (vocabulary.TEXT_ACCENTS, self._accent),
            (commands("newcounter newtheorem declaretheorem"), self._counter),
            (commands("toprule midrule bottomrule"), self._rule),
            (commands(" ".join(f"{name} end{name}" for name in _BARE)), self._bare_environment),
        ):
            self.handlers |= dict.fromkeys(names, handler)
        self.handlers |= {
            r"\begin": self._begin,
            r"\end": self._end,
            r"\label": self._label,
            r"\\": self._row_end,
            r"\appendix": self._appendix,
            r"\num": self._quantity,
            r"\captionsetup": self._caption_type,
            r"\string": lambda token: self.insert(rf"\verb|{self.cursor.take(token).text}|", token),
            r"\setbox": self._box,
            r"\newtcolorbox": self._coloured_box,
            r"\excludecomment": lambda token: self._unread.add(self.word(token)),
        }

    def emit(self, token: Node) -> None:
        if token.text in _LOOPS or (self.in_document and (_TEST.match(token.text) or self.needs_tex(token.text))):
            raise error(token.place, f"cannot read {token.text} without running TeX")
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
        is_wide = token.text in (r"\quad", r"\qquad", r"\hspace", r"\hfill")
        self.output.append(Node(trace, token.place, layout="wide" if is_wide else ""))

    def _box(self, token: Node) -> None:
        """A box that is only measured sets nothing, and the commands that would set it are reported."""
        self.cursor.drop(r"(?:\d+|\\[\w@]+?) ?=? ?\\[hv]box")
        self.cursor.argument(token)

    def _coloured_box(self, token: Node) -> None:
        r"""A box with a counter, whose title names a kind of statement, is declared as \newtcbtheorem would."""
        arguments = self.cursor.verbatim("omoom", token)
        parts = Cursor(arguments)
        counting, name = parts.optional(token) or [], parts.word(token)
        parameters, style = parts.verbatim("oo", token), parts.argument(token)
        title = spell(options(parse(style)).get("title")).lower()
        kind = re.search("|".join(vocabulary.KINDS), title)
        if not (kind and re.search("(auto|use) counter", spell(counting))):
            self.output.append(token)
            self.cursor.push(arguments)
            return

        def tex(text: str) -> list[Node]:
            return [Node(node.text, token.place) for node in lex(text, "")]

        declaration = [*tex(r"\newtcbtheorem["), *counting, *tex(rf"]{{@{name}}}{{{kind[0]}}}{{}}{{}}")]
        opening = [*tex(rf"{{\begin{{@{name}}}["), *style, *tex("]{}{}}")]
        closing = tex(rf"{{\end{{@{name}}}}}")
        self.cursor.push([*declaration, *tex(rf"\newenvironment{{{name}}}"), *parameters, *opening, *closing])

    def _caption_type(self, token: Node) -> None:
        self.cursor.skip("so", token)
        if kind := re.search(r"\btype *= *(table|figure)", spell(self.cursor.argument(token))):
            self.insert(rf"\@captiontype{{{kind[1]}}}", token)

    def _quantity(self, token: Node) -> None:
        self.cursor.optional(token)
        given = self.expand(self.cursor.argument(token))
        if tex := typeset("".join(node.text for node in given if node.text not in " {}")):
            self.insert(rf"\ensuremath{{{tex}}}", token)
        else:
            self.output += given

    def _length(self, token: Node) -> None:
        self.cursor.drop(rf" ?{_GLUE}")

    def _row_end(self, token: Node) -> None:
        self.cursor.drop(rf"\*?(?: ?\[ ?(?:{_LENGTH}|\\[a-z]+(?:amount|skip)|\\jot) ?\])?")
        self.output.append(token)

    def _rule(self, token: Node) -> None:
        self.cursor.drop(rf"\[{_LENGTH}\]")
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
        match = re.search(r"\{([\w, ]+)\}", re.sub(r"\[.*?\]", "", ahead))
        for name in match[1].replace(",", " ").split() if match else ():
            self.counters.add(name)
            if token.text != r"\newcounter":
                self.handlers = dict.fromkeys(commands(f"{name} end{name}"), self._bare_environment) | self.handlers
        self.output.append(token)

    def _appendix(self, token: Node) -> None:
        self.output.append(token)
        self.insert(r"\@appendix", token)

    def _begin(self, token: Node) -> None:
        name = self.word(token)
        opening = Node(rf"\begin{{{name}}}", token.place)
        if name in self._unread:
            skipped = self.cursor.environment(name, opening)
            if self.sources and name in _UNREAD:
                labels = _PICTURE_LABEL.findall("".join(node.text for node in skipped))
                self.sources.skipped_labels.update(label.strip() for label in labels)
            self.cursor.skip("mm", opening)
        elif self._is_authors(name):
            self._open.append(name)
            self.cursor.push([Node("{", token.place), Node("\\" + name, token.place)])
        else:
            self._enter(opening)

    def _enter(self, opening: Node) -> None:
        name = opening.environment
        if name == "document":
            self.in_document, self.shadowed = True, []
        self.open_group(opening)
        self.cursor.skip(vocabulary.ENVIRONMENT_LAYOUT.get(name, ""), opening)
        if name in ("aligned", "gathered"):
            self.cursor.drop(r"\[[tbc]\]")
        elif name == "appendices":
            self._appendix(Node(r"\appendix", opening.place))
        elif name in vocabulary.TABULARRAYS:
            self._tabularray(opening)

    def _tabularray(self, opening: Node) -> None:
        r"""Drop the layout. A table that has its caption and label among its options starts with \@keys{options}."""
        keys = self.cursor.optional(opening) or []
        self.cursor.argument(opening)
        if vocabulary.TABULARRAYS[opening.environment] or {"long", "tall"} & options(parse(keys)).keys():
            self.cursor.push([Node(r"\@keys", opening.place), *braced(keys, opening.place)])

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
        return "\\" + name in self.meanings and self.meaning(r"\end" + name) not in (r"\end" + name, r"\relax")

    def _bare_environment(self, token: Node) -> None:
        r"""\equation ... \endequation, as the definitions of environments often have it."""
        name = token.text[1:]
        if not self.in_document:
            return  # only named, by something that patches it
        if name.startswith("end"):
            self.close_group(Node(rf"\end{{{name[3:]}}}", token.place))
        else:
            self._enter(Node(rf"\begin{{{name}}}", token.place))
