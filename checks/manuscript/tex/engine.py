"""The part of TeX that rewrites tokens: macro calls, and definitions with their scope."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from checks.manuscript.nodes import Cursor, Node, ReadError, braced, error, fatal, spell, unread
from checks.manuscript.tex.macros import DEFINERS, Macro
from checks.manuscript.tex.source import lex
from checks.manuscript.vocabulary import COUNTERS, PROGRAMMING, PROTECTED

MAX_CALL_TOKENS = 200_000  # that one call in the source may expand to
MAX_EXPANDED_TOKENS = 3_000_000

Meaning = Macro | str  # a string is the built-in token that a name was \let to
Step = Callable[[Node], object]
# The internal names that a later stage understands.
_OUTLINED = re.compile(r"\\(?:c@.*|if@equal|@(?:arabic|[aA]lph|[rR]oman|columns|rows|restate|captiontype|format|keys))")


@dataclass
class _Call:
    """A macro call that stands in the source, and how to take it back."""

    token: Node
    rest: int
    output: int
    spent: int


class Engine:
    """Expands what the author defined. Other tokens go to `handlers`, or else to `emit`."""

    def __init__(self, meanings: dict[str, Meaning]) -> None:
        self.meanings = dict(meanings)
        self.cursor = Cursor(())
        self.output: list[Node] = []
        self.in_document = False
        self.counters = set(COUNTERS)
        self.shadowed: list[dict[str, Meaning]] = []  # for each open group, what to put back
        self.protected = PROTECTED
        self.step: Step = self.run
        self.call: _Call | None = None
        self.spent = 0
        self._global = False
        self.handlers: dict[str, Step] = dict.fromkeys(DEFINERS, self._define) | {
            "{": self.open_group,
            "}": self.close_group,
            r"\begingroup": self.open_group,
            r"\endgroup": self.close_group,
            r"\global": self._make_global,
            r"\let": self._let,
            r"\newif": self._newif,
            r"\csname": lambda token: self.cursor.push([Node(self.spelt_name(token), token.place)]),
            r"\expandafter": self._expandafter,
        }

    def expand(self, tokens: Sequence[Node], step: Step | None = None) -> list[Node]:
        """`step` takes the place of `run` for these tokens, and then sees every one."""
        outer = self.cursor, self.output, self.step, self.call
        self.cursor, self.output, self.step, self.call = Cursor(tokens), [], step or self.run, None
        plain = self.step == self.run
        try:
            for token in self.cursor:
                if plain and token.text[0] not in "\\{}~" and token.text not in self.meanings:
                    self.output.append(token)
                    continue
                try:
                    self.step(token)
                except ReadError as failure:
                    self.output.append(failure.mark)
                except RecursionError:
                    if outer[0].rest or outer[1] or outer[3]:  # the outermost text takes the blame
                        raise
                    self.output.append(unread(token.place, f"runaway macro {token.text}: it is nested too deeply"))
            return self.output
        finally:
            self.cursor, self.output, self.step, self.call = outer

    def word(self, owner: Node) -> str:
        """An argument that is a name, which macros may spell."""
        return spell(self.expand(self.cursor.argument(owner)))

    def meaning(self, name: str) -> Meaning:
        return self.meanings.get(name, name)

    def is_defined(self, name: str) -> bool:
        """As far as we know. Most of what LaTeX defines we do not."""
        meaning = self.meaning(r"\c@chapter" if name == r"\chapter" else name)
        if isinstance(meaning, Macro) or meaning in (r"\relax", r"\undefined", r"\@undefined", r"\c@chapter"):
            return isinstance(meaning, Macro)
        return len(meaning) == 1 or meaning != name or name in PROTECTED or name in self.handlers

    def needs_tex(self, name: str) -> bool:
        if name in self.meanings or name in self.handlers:
            return False
        return name in PROGRAMMING or (name[0] == "\\" and "@" in name and not _OUTLINED.fullmatch(name))

    def is_simple(self, meaning: Meaning) -> bool:
        names = [meaning] if isinstance(meaning, str) else [token.text for token in meaning.body]
        own = {name for before, name in pairwise(names) if before in (r"\def", r"\edef", r"\let")}
        return not any(self.needs_tex(name) for name in names if name not in own)

    def expands(self, name: str) -> bool:
        return name in (r"\csname", r"\expandafter") or isinstance(self.meaning(name), Macro)

    def emit(self, token: Node) -> None:
        self.output.append(token)

    def insert(self, tex: str, call: Node) -> None:
        self.cursor.push([Node(token.text, call.place) for token in lex(tex, "")])

    def open_group(self, token: Node) -> None:
        self.shadowed.append({})
        if token.text == "{" or token.environment:
            self.output.append(token)

    def close_group(self, token: Node) -> None:
        if self.shadowed:  # otherwise the parser reports it
            self.meanings.update(self.shadowed.pop())
        if token.text != r"\endgroup":
            self.output.append(token)

    def run(self, token: Node) -> None:
        meaning = self.meaning(token.text)
        if isinstance(meaning, Macro):
            self._call(meaning, token)
        else:
            self.handlers.get(meaning, self.emit)(Node(meaning, token.place))

    def _call(self, macro: Macro, token: Node) -> None:
        if self.call is None or len(self.cursor.rest) < self.call.rest:
            self.call = _Call(token, len(self.cursor.rest), len(self.output), self.spent)
        call, body = self.call, macro.replace(self.cursor, token)
        call.rest = min(call.rest, len(self.cursor.rest))
        self.spent += len(body) + 5
        if self.spent > MAX_EXPANDED_TOKENS:
            raise fatal(token.place, f"too large: macros may expand to {MAX_EXPANDED_TOKENS:,} tokens")
        if self.spent - call.spent > MAX_CALL_TOKENS:
            del self.cursor.rest[call.rest :], self.output[call.output :]
            failure = error(call.token.place, f"runaway macro {call.token.text}: its expansion does not end")
            self.meanings[call.token.text], self.call = Macro([failure.mark]), None
            raise failure
        self.cursor.push(body)

    def _assign(self, name: str, meaning: Meaning) -> None:
        if name in self.handlers and not self.is_simple(meaning):
            return  # a standard command keeps its meaning, whatever its new looks
        if self.shadowed and not self._global:
            self.shadowed[-1].setdefault(name, self.meaning(name))
        elif self._global:
            self.shadowed = [{key: old for key, old in group.items() if key != name} for group in self.shadowed]
        self.meanings[name] = meaning

    def _make_global(self, token: Node) -> None:
        self._global = self.cursor.peek() in (r"\let", r"\def", r"\edef", r"\long", r"\expandafter")

    def _define(self, owner: Node) -> None:
        self.cursor.accept("*", owner)
        self._global |= owner.text in (r"\gdef", r"\xdef")
        named = self.cursor.argument(owner)  # an environment's name may be spelt by macros
        first = spell(self.expand(named) if "nviron" in owner.text else named)
        definitions = list(DEFINERS[owner.text](first, self.cursor, owner))
        first = definitions[0][0]
        provided = owner.text.lower().startswith(r"\provide") and self.meaning(first) != first
        kept = first in self.protected or provided
        for name, macro in [] if kept else definitions:
            if owner.text in (r"\edef", r"\xdef") and not macro.parameters:
                macro = Macro(self.expand(macro.body))
            if name.startswith(r"\the") and name[4:] in self.counters:  # only the outline knows its value
                if self.is_simple(macro):
                    body = braced(self.expand(macro.replace(self.cursor, owner)), owner.place)
                    self.output += [Node(r"\@format", owner.place), Node(name, owner.place), *body]
            else:
                self._assign(name, macro)
        self._global = False

    def _let(self, owner: Node) -> None:
        name = self.cursor.take(owner).text
        self.cursor.accept("=", owner)
        meaning = self.meaning(self.cursor.take(owner).text)
        if name not in self.protected:
            self._assign(name, meaning)
        self._global = False

    def _newif(self, owner: Node) -> None:
        name = self.cursor.take(owner).text
        if not name.startswith(r"\if"):
            raise error(owner.place, rf"\newif needs a name that starts with \if, not {name}")
        self.meanings[name] = r"\iffalse"
        for value in ("true", "false"):
            setting = [Node(text, owner.place) for text in (r"\let", name, rf"\if{value}")]
            self.meanings[f"\\{name[3:]}{value}"] = Macro(setting)

    def next_token(self, owner: Node) -> Node:
        """The next token that does not expand."""
        while self.cursor.rest and self.expands(self.cursor.rest[-1].text):
            self.run(self.cursor.rest.pop())
        return self.cursor.rest.pop() if self.cursor.rest else Node(r"\relax", owner.place)

    def spelt_name(self, owner: Node) -> str:
        tokens: list[Node] = []
        while (token := self.next_token(owner)).text != r"\endcsname":
            tokens.append(token)
            if not self.cursor.rest or token.text == r"\par":
                self.cursor.push(tokens)
                raise error(owner.place, rf"missing \endcsname after {owner.text}")
        return "\\" + spell(self.expand(tokens))

    def _expandafter(self, owner: Node) -> None:
        first, second = self.cursor.take(owner), self.cursor.take(owner)
        if self.expands(second.text) or second.text in (r"\else", r"\fi") or second.text.startswith(r"\if"):
            self.run(second)
        else:
            self.cursor.push([second])
        self.cursor.push([first])
