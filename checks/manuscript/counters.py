"""LaTeX's counters, and the commands that declare and change them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from checks.manuscript.nodes import Cursor, Node, error, options, spell
from checks.manuscript.prose import plain, slug
from checks.manuscript.tex.source import lex
from checks.manuscript.tex.tree import parse
from checks.manuscript.vocabulary import KINDS, SECTION_LEVELS, commands

_STYLES = commands("arabic alph Alph roman Roman @arabic @alph @Alph @roman @Roman")
_NUMERALS = {"m": 1000, "cm": 900, "d": 500, "cd": 400, "c": 100, "xc": 90, "l": 50, "xl": 40}
_NUMERALS |= {"x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1}


def numeral(value: int, style: str) -> str:
    text = str(value)
    if style.lower() == "alph":
        text = chr(ord("a") + value - 1) if 1 <= value <= 26 else ""
    elif style.lower() == "roman":
        text, value = "", max(value, 0)
        for letters, worth in _NUMERALS.items():
            count, value = divmod(value, worth)
            text += letters * count
    return text.upper() if style[0].isupper() else text


def _naming(nodes: Sequence[Node], counter: str) -> list[Node]:
    r"""A format of tcolorbox, with the counter's name in place of \tcbcounter."""
    return [
        node._replace(text=counter)
        if node.text == r"\tcbcounter"
        else node._replace(body=node.body and _naming(node.body, counter))
        for node in nodes
    ]


class Counters:
    def __init__(self) -> None:
        self.values: defaultdict[str, int] = defaultdict(int, secnumdepth=3)
        self.formats: dict[str, Sequence[Node]] = {}  # replaced, never changed, so a group can restore it
        self.statements: dict[str, tuple[Sequence[Node], str]] = {}  # heading and counter of an environment
        self.label_prefixes: dict[str, str] = {}  # of the statements that tcolorbox sets
        self._within: dict[str, str] = {}
        self._aliases: dict[str, str] = {}
        names = [name[1:] for name in SECTION_LEVELS]
        for outer, inner in pairwise(names[1:]):
            self._number_within(inner, outer)
        for name, style in (("enumii", "alph"), ("enumiii", "roman"), ("enumiv", "Alph")):
            self.set_format(name, rf"\{style}{{{name}}}")
        for name in ("subfigure", "subtable"):
            self.set_format(name, rf"\alph{{{name}}}")

    def step(self, name: str) -> str:
        """Advance a counter and return it as printed."""
        name = self._aliases.get(name, name)
        self.values[name] += 1
        self._reset_within(name)
        return self.show(name)

    def show(self, name: str) -> str:
        name = self._aliases.get(name, name)
        return self.render(self.formats[name]) if name in self.formats else str(self.values[name])

    def render(self, nodes: Sequence[Node], starred: str = "") -> str:
        r"""`starred` is the counter that \roman* and its kin print."""
        self._aliases["*"] = starred
        return plain(self.substitute(nodes)).replace("$", "")

    def substitute(self, nodes: Sequence[Node]) -> list[Node]:
        r"""Put the current values in place of \thesection, \arabic{equation} and the like."""
        result: list[Node] = []
        cursor = Cursor(nodes)
        for node in cursor:
            if node.body is not None:
                result.append(node._replace(body=self.substitute(node.body)))
            else:
                printed = self.printed(node, cursor)
                result += [node] if printed is None else printed
        return result

    def printed(self, node: Node, cursor: Cursor) -> list[Node] | None:
        """What `node` prints, if it is a command that prints a counter."""
        name = node.text[4:]
        if node.text in _STYLES:
            name = cursor.word(node).removeprefix(r"\c@")
            text = numeral(self.values[self._aliases.get(name, name)], node.text.lstrip("\\@"))
        elif node.text.startswith(r"\the") and (name in self.values or name in self.formats):
            text = self.show(name)
        else:
            return None
        return [Node(character, node.place) for character in text]

    def set_format(self, name: str, tex: str) -> None:
        self.formats = self.formats | {name: parse(lex(tex, ""))}

    def statement(self, environment: str) -> tuple[str, str] | None:
        """The kind and the counter ("" if unnumbered) of a theorem-like environment."""
        bare = environment.rstrip("*")
        if environment in self.statements:
            heading, counter = self.statements[environment]
            text = slug(plain(heading))
            known = re.search("|".join(("^proof", *KINDS)), text)
            return (known[0] if known else text or bare), counter
        if bare in ("proof", "IEEEproof"):
            return "proof", ""
        return (bare, bare * (bare == environment)) if bare in KINDS else None  # the class declares it

    def proof_title(self, environment: str) -> Sequence[Node]:
        r"""The heading of an environment made for one proof: \newproof{pot}{Proof of Theorem \ref{a}}."""
        heading, _ = self.statements.get(environment, ((), ""))
        return heading if plain(heading).lower().startswith("proof of") else ()

    def run(self, node: Node, cursor: Cursor) -> bool:
        """Carry out `node` if it is a command about counters."""
        match node.text:
            case r"\newtheorem":
                starred = cursor.accept("*", node)
                cursor.optional(node)  # fonts, in some classes
                name, shared = cursor.word(node), spell(cursor.optional(node))
                self.statements[name] = cursor.argument(node), "" if starred else shared or name
                self._number_within(name, spell(cursor.optional(node)))
            case r"\declaretheorem":
                self._declare(node, cursor)
            case r"\newtcbtheorem":
                self._declare_box(node, cursor)
            case r"\newcounter":
                name = cursor.word(node)
                self.values[name] = 0
                self._number_within(name, spell(cursor.optional(node)), printed=False)
            case r"\numberwithin":
                printed = not cursor.accept("*", node)
                style = spell(cursor.optional(node)) or r"\arabic"
                self._number_within(cursor.word(node), cursor.word(node), printed, style)
            case r"\counterwithout":
                cursor.accept("*", node)
                name, _ = cursor.word(node), cursor.word(node)
                self._within.pop(name, None)
                self.set_format(name, rf"\arabic{{{name}}}")
            case r"\newaliascnt":
                name = cursor.word(node)
                self._aliases[name] = cursor.word(node)
            case r"\setcounter" | r"\addtocounter":
                name = cursor.word(node)
                name = self._aliases.get(name, name)
                start = self.values[name] if node.text == r"\addtocounter" else 0
                self.values[name] = start + self._integer(node, cursor.argument(node))
            case r"\stepcounter":
                self.step(cursor.word(node))
            case r"\@format":
                self.formats = self.formats | {cursor.word(node)[4:]: cursor.argument(node)}
            case r"\appendix":
                top = "chapter" if self._within.get("section") == "chapter" and self.values["chapter"] else "section"
                self.values[top] = 0
                self._reset_within(top)
                self.set_format(top, rf"\Alph{{{top}}}")
            case _:
                return False
        return True

    def _declare(self, node: Node, cursor: Cursor) -> None:
        given = options(cursor.optional(node))
        names = cursor.word(node)
        given |= options(cursor.optional(node))
        shared = spell(given.get("sibling") or given.get("numberlike") or given.get("sharenumber"))
        outer = spell(given.get("numberwithin") or given.get("within") or given.get("parent"))
        for name in map(str.strip, names.split(",")):
            counter = "" if spell(given.get("numbered")) == "no" else shared or name
            self.statements[name] = given.get("name") or given.get("title") or lex(name, ""), counter
            self._number_within(name, outer)

    def _declare_box(self, node: Node, cursor: Cursor) -> None:
        r"""tcolorbox's \newtcbtheorem[counting]{name}{heading}{style}{label prefix}, with its starred twin."""
        counting = options(cursor.optional(node))
        name, heading, style = cursor.word(node), cursor.argument(node), options(cursor.argument(node))
        prefix = cursor.word(node) + (spell(style["label separator"]) if "label separator" in style else ":")
        if "no counter" in counting:
            counter = ""
        elif "use counter*" in counting:
            counter = spell(counting["use counter*"])
        elif "use counter from" in counting:
            _, counter = self.statements.get(other := spell(counting["use counter from"]), ((), ""))
            counter = counter or self.statements.get(f"@{other}", ((), other))[1]  # made by \newtcolorbox
        else:
            counter = spell(counting.get("use counter")) or f"tcb@cnt@{name}"
            self._format_box(counter, counting)
        self.statements |= {name: (heading, counter), f"{name}*": (heading, "")}
        self.label_prefixes |= {name: prefix, f"{name}*": prefix}

    def _format_box(self, counter: str, counting: dict[str, list[Node]]) -> None:
        style = spell(counting.get("number format")) or r"\arabic"
        self.set_format(counter, f"{style}{{{counter}}}")
        self._number_within(counter, spell(counting.get("number within")), style=style)
        if freestyle := counting.get("number freestyle"):
            self.formats = self.formats | {counter: _naming(freestyle, counter)}

    def _number_within(self, name: str, outer: str, printed: bool = True, style: str = r"\arabic") -> None:
        if outer:
            self._within[name] = outer
            self.values.setdefault(outer, 0)
            if printed:
                self.set_format(name, rf"\the{outer}.{style}{{{name}}}")

    def _reset_within(self, outer: str) -> None:
        for name in [name for name, parent in self._within.items() if parent == outer]:
            self.values[name] = 0
            self._reset_within(name)

    def _integer(self, owner: Node, nodes: Sequence[Node]) -> int:
        text = self.render(nodes)
        if text.startswith(r"\value"):
            return self.values[text.removeprefix(r"\value")]
        if not re.fullmatch(r"[-+]?\d{1,6}", text):
            raise error(owner.place, f"{owner.text} needs a whole number of at most six digits, not '{text}'")
        return int(text)
