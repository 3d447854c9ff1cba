"""The part of TeX that rewrites tokens: macro calls, definitions with their scope, and conditionals."""

import operator
import re
from collections.abc import Callable, Sequence

from checks.manuscript.nodes import Cursor, Node, braced, error, spell
from checks.manuscript.tex.macros import DEFINERS, Macro
from checks.manuscript.tex.source import lex
from checks.manuscript.vocabulary import COUNTERS, PROTECTED

MAX_EXPANSIONS = 100_000
MAX_EXPANDED_TOKENS = 500_000

Meaning = Macro | str  # a string is the built-in token that a name was \let to
_KNOWN_TESTS = {r"\iftrue": True, r"\iffalse": False, r"\ifpdf": True, r"\ifmmode": True}
_COMPARISON = re.compile(r"(\d{1,9})([<=>]?)(\d{1,9})")
_COMPARISONS = {"<": operator.lt, "=": operator.eq, ">": operator.gt}


class Engine:
    """Expands what the author defined. Other tokens go to `handlers`, or else to `emit`."""

    def __init__(self, meanings: dict[str, Meaning]) -> None:
        self.meanings = dict(meanings)
        self.cursor = Cursor(())
        self.output: list[Node] = []
        self.in_document = False
        self.counters = set(COUNTERS)
        self._shadowed: list[dict[str, Meaning]] = []  # for each open group, what to put back
        self._global = False
        self._expansions = self._expanded_tokens = 0
        self.handlers: dict[str, Callable[[Node], None]] = dict.fromkeys(DEFINERS, self._define) | {
            "{": self.open_group,
            "}": self.close_group,
            r"\begingroup": self.open_group,
            r"\endgroup": self.close_group,
            r"\global": self._make_global,
            r"\let": self._let,
            r"\newif": self._newif,
            r"\else": lambda token: self._skip_branch(token, r"\fi"),
            r"\fi": lambda token: None,
            r"\csname": self._csname,
            r"\expandafter": self._expandafter,
        }

    def expand(self, tokens: Sequence[Node]) -> list[Node]:
        outer = self.cursor, self.output
        self.cursor, self.output = Cursor(tokens), []
        for token in self.cursor:
            if token.text[0] in "\\{}~":
                self._run(token)
            else:
                self.output.append(token)
        result = self.output
        self.cursor, self.output = outer
        return result

    def word(self, owner: Node) -> str:
        """An argument that is a name, which macros may spell."""
        return spell(self.expand(self.cursor.argument(owner)))

    def meaning(self, name: str) -> Meaning:
        return self.meanings.get(name, name)

    def emit(self, token: Node) -> None:
        self.output.append(token)

    def insert(self, tex: str, call: Node) -> None:
        self.cursor.push([Node(token.text, call.place) for token in lex(tex, "")])

    def open_group(self, token: Node) -> None:
        self._shadowed.append({})
        if token.text == "{" or token.environment:
            self.output.append(token)

    def close_group(self, token: Node) -> None:
        if self._shadowed:  # otherwise the parser reports it
            self.meanings.update(self._shadowed.pop())
        if token.text != r"\endgroup":
            self.output.append(token)

    def _run(self, token: Node) -> None:
        meaning = self.meaning(token.text)
        if isinstance(meaning, Macro):
            self._call(meaning, token)
        elif self._is_conditional(meaning):
            if not self._test(Node(meaning, token.place)):
                self._skip_branch(token, r"\else")
        else:
            self.handlers.get(meaning, self.emit)(Node(meaning, token.place))

    def _call(self, macro: Macro, call: Node) -> None:
        body = macro.replace(self.cursor, call)
        self._expansions += 1
        self._expanded_tokens += len(body)
        if self._expansions > MAX_EXPANSIONS or self._expanded_tokens > MAX_EXPANDED_TOKENS:
            raise error(call.place, f"runaway macro {call.text}: its expansion does not end")
        self.cursor.push(body)

    def _assign(self, name: str, meaning: Meaning) -> None:
        if self._shadowed and not self._global:
            self._shadowed[-1].setdefault(name, self.meaning(name))
        self.meanings[name] = meaning

    def _make_global(self, token: Node) -> None:
        self._global = self.cursor.peek() in (r"\let", r"\def", r"\edef", r"\expandafter")

    def _define(self, owner: Node) -> None:
        self.cursor.accept("*", owner)
        self._global |= owner.text in (r"\gdef", r"\xdef")
        definitions = list(DEFINERS[owner.text](self.cursor.word(owner), self.cursor, owner))
        first = definitions[0][0]
        kept = first in PROTECTED or (owner.text == r"\providecommand" and self.meaning(first) != first)
        for name, macro in [] if kept else definitions:
            if owner.text in (r"\edef", r"\xdef") and not macro.parameters:
                macro = Macro(self.expand(macro.body))
            if name.startswith(r"\the") and name[4:] in self.counters:  # only the outline knows its value
                self.output += [Node(r"\@format", owner.place), Node(name, owner.place)]
                self.cursor.push(braced(macro.replace(self.cursor, owner), owner.place))
            else:
                self._assign(name, macro)
        self._global = False

    def _let(self, owner: Node) -> None:
        name = self.cursor.take(owner).text
        self.cursor.accept("=", owner)
        meaning = self.meaning(self.cursor.take(owner).text)
        if name not in PROTECTED:
            self._assign(name, meaning)
        self._global = False

    def _newif(self, owner: Node) -> None:
        name = self.cursor.take(owner).text
        self.meanings[name] = r"\iffalse"
        for value in ("true", "false"):
            setting = [Node(text, owner.place) for text in (r"\let", name, rf"\if{value}")]
            self.meanings[f"\\{name[3:]}{value}"] = Macro(setting)

    def _csname(self, owner: Node) -> None:
        name = spell(self.expand(self.cursor.until(r"\endcsname", owner)))
        self.cursor.push([Node("\\" + name, owner.place)])

    def _expandafter(self, owner: Node) -> None:
        first, second = self.cursor.take(owner), self.cursor.take(owner)
        expandable = (r"\csname", r"\expandafter", r"\else", r"\fi")
        if second.text in expandable or isinstance(self.meaning(second.text), Macro):
            self._run(second)
        else:
            self.cursor.push([second])
        self.cursor.push([first])

    def _is_conditional(self, meaning: Meaning) -> bool:
        if not isinstance(meaning, str) or not meaning.startswith(r"\if") or meaning == r"\iff":
            return False
        return meaning in _KNOWN_TESTS or self.cursor.peek() != "{"  # \ifthenelse and its kin have no \fi

    def _test(self, test: Node) -> bool:
        if test.text in _KNOWN_TESTS:
            return _KNOWN_TESTS[test.text]
        if test.text == r"\ifdefined":
            return self._essence(test) != r"\undefined"
        if test.text == r"\ifx":
            return self._essence(test) == self._essence(test)
        if test.text in (r"\ifnum", r"\if") and (match := _COMPARISON.fullmatch(self._operands(test))):
            return bool(_COMPARISONS[match[2] or "="](int(match[1]), int(match[3])))
        if self.in_document:  # a guess could hide content; in a preamble it picks among packages
            raise error(test.place, f"cannot decide {test.text} without running TeX")
        return False

    def _operands(self, test: Node) -> str:
        r"""Read the `\draft=1` of an \ifnum, or the `1\blind` of an \if."""
        text = "".join(self.word(test) for _ in range(2 if test.text == r"\if" else 3))
        while test.text == r"\ifnum" and self.cursor.rest and self.cursor.rest[-1].text.isdecimal():
            text += self.cursor.rest.pop().text
        return text

    def _essence(self, test: Node) -> object:
        r"""What \ifx compares."""
        name = self.cursor.take(test).text
        meaning = self.meaning(name)
        if isinstance(meaning, Macro):
            return [token.text for token in meaning.body] or r"\empty"
        known = len(meaning) == 1 or meaning != name or name in PROTECTED or name == r"\empty"
        return meaning if known else r"\undefined"

    def _skip_branch(self, owner: Node, stop: str) -> None:
        depth = 0
        for token in self.cursor:
            meaning = self.meaning(token.text)
            if depth == 0 and meaning in (stop, r"\fi"):
                return
            if token.text == r"\newif":
                self.cursor.take(token)
            depth += self._is_conditional(meaning) - (meaning == r"\fi")
        raise error(owner.place, rf"{owner.text} has no matching \fi")
