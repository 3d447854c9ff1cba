"""Conditionals, TeX's own and those that take their branches as arguments."""

import operator
import re
from collections.abc import Sequence
from dataclasses import replace

from checks.manuscript.nodes import BLANK, Cursor, Node, error, split, unread
from checks.manuscript.tex.engine import Engine, Meaning
from checks.manuscript.tex.macros import Macro
from checks.manuscript.vocabulary import DECLARATIONS, DISPLAYS, commands

_KNOWN = dict.fromkeys(commands("iftrue ifpdf ifpdftex ifPDFTeX"), True) | dict.fromkeys(
    commands("iffalse ifxetex ifXeTeX ifluatex ifLuaTeX iftutex ifvtex if@compatibility"), False
)
_PRIMITIVE = {*_KNOWN, *commands("if ifx ifnum ifdim ifodd ifcase ifdefined ifcsname ifmmode ifinner")}
_COMPARISONS = {"<": operator.lt, "=": operator.eq, ">": operator.gt}
_ENDS = commands("relax else or fi")


class Conditionals(Engine):
    def __init__(self, meanings: dict[str, Meaning]) -> None:
        super().__init__(meanings)
        self.handlers |= {
            r"\else": lambda token: self._branch(token, r"\fi"),
            r"\or": lambda token: self._branch(token, r"\fi"),
            r"\fi": lambda token: None,
            r"\unless": lambda token: self._conditional(self.cursor.take(token), negated=True),
            r"\@test": lambda token: self._choose(token, self._holds(self.cursor.argument(token))),
            r"\ifthenelse": lambda token: self._choose(token, self._formula(self.cursor.argument(token))),
            r"\@ifnextchar": self._if_next,
        }

    def run(self, token: Node) -> None:
        if self.is_conditional(self.meaning(token.text)):
            self._conditional(token)
        else:
            super().run(token)

    def is_conditional(self, meaning: Meaning) -> bool:
        if not isinstance(meaning, str) or not meaning.startswith(r"\if") or meaning in (r"\iff", r"\ifthenelse"):
            return False
        return meaning in _PRIMITIVE or self.cursor.peek() != "{"  # with arguments there is no \fi

    def _conditional(self, token: Node, negated: bool = False) -> None:
        if token.text == r"\ifcase" and (case := self._number(token)) is not None:
            while case and self._branch(token, r"\or", r"\else")[1] == r"\or":
                case -= 1
        elif (holds := self._test(token)) is None:
            yes, end = self._branch(token, r"\else")
            self._undecided(token, yes, self._branch(token, r"\fi")[0] if end == r"\else" else [])
        elif holds == negated:
            self._branch(token, r"\else")

    def _branch(self, owner: Node, *stops: str) -> tuple[list[Node], str]:
        """Take the tokens of a branch, and say what ended it."""
        depth, tokens = 0, list[Node]()
        for token in self.cursor:
            meaning = self.meaning(token.text)
            if depth == 0 and meaning in (*stops, r"\fi"):
                return tokens, str(meaning)
            if not tokens or tokens[-1].text != r"\newif":
                depth += self.is_conditional(meaning) - (meaning == r"\fi")
            tokens.append(token)
        self.cursor.push(tokens)
        raise error(owner.place, rf"{owner.text} has no matching \fi")

    def _choose(self, owner: Node, holds: bool | None) -> None:
        yes, no = self.cursor.argument(owner), self.cursor.argument(owner)
        if holds is None:
            self._undecided(owner, yes, no)
        else:
            self.cursor.push(yes if holds else no)

    def _if_next(self, owner: Node) -> None:
        wanted, yes, no = (self.cursor.argument(owner) for _ in range(3))
        self.cursor.push(yes if wanted and self.meaning(self.cursor.peek()) == self.meaning(wanted[0].text) else no)

    def _undecided(self, test: Node, yes: Sequence[Node], no: Sequence[Node]) -> None:
        """Run both branches and keep the second. The doubt falls on whatever they set or define differently."""
        name = test.text if test.text.startswith(r"\if") else "a condition"
        mark = unread(test.place, f"cannot decide {name} without running TeX")
        before = dict(self.meanings), [dict(group) for group in self.shadowed]
        first, theirs = self.expand(yes, self.step), self.meanings
        self.meanings, self.shadowed = before
        second = self.expand(no, self.step)
        for key in {*theirs, *self.meanings}:
            one, other = self.meaning(key), theirs.get(key, key)
            if one is not other and _essence(one) != _essence(other):
                macro = next((m for m in (one, other) if isinstance(m, Macro)), Macro([Node(str(one), test.place)]))
                doubtful = replace(macro, body=[*macro.body, mark])
                self.meanings[key] = r"\if@undecided" if key.startswith(r"\if") else doubtful
        shown = [[n.text for n in nodes if n.text not in (*BLANK, r"\par", "{", "}")] for nodes in (first, second)]
        matters = self.in_document or not DECLARATIONS.isdisjoint(shown[0] + shown[1])
        self.output += [mark, *second] if matters and shown[0] != shown[1] else second

    def _holds(self, test: Sequence[Node]) -> bool | None:
        outer, self.cursor = self.cursor, Cursor(test)
        try:
            return self._test(self.next_token(test[0])) if test else None
        finally:
            self.cursor = outer

    def _formula(self, test: Sequence[Node]) -> bool | None:
        r"""The test of an \ifthenelse, which is read from left to right."""
        test = [node._replace(text=node.text.lower()) if node.text in commands("AND OR NOT") else node for node in test]
        test = [node for node in test if node.text != " "]
        joint = next((node.text for node in reversed(test) if node.text in (r"\and", r"\or")), "")
        if not test or any(node.text == r"\(" for node in test):
            return None
        if joint:
            right = split(test, joint)[-1]
            both = self._formula(test[: -len(right) - 1]), self._formula(right)
            return None if None in both else (all if joint == r"\and" else any)(both)
        if test[0].text == r"\not":
            return None if (inner := self._formula(test[1:])) is None else not inner
        named = test[0].text in commands("boolean equal isempty isundefined isodd")
        return self._holds([Node("\\@" + test[0].text[1:] if named else r"\ifnum", test[0].place), *test[named:]])

    def _test(self, test: Node) -> bool | None:
        match meaning := self.meaning(test.text):
            case r"\ifdefined":
                return self.is_defined(self.cursor.take(test).text)
            case r"\ifcsname":
                return self.is_defined(self.spelt_name(test))
            case r"\ifx":
                one, other = self.cursor.take(test).text, self.cursor.take(test).text
                if "undefined" in one.lower() or "undefined" in other.lower() or other == r"\relax" != one:
                    return not any(self.is_defined(name) for name in (one, other))
                return _essence(self.meaning(one)) == _essence(self.meaning(other))
            case r"\if":
                return self.next_token(test).text == self.next_token(test).text
            case r"\if@equal":
                return self.word(test) == self.word(test)
            case r"\ifodd":
                return None if (value := self._number(test)) is None else value % 2 == 1
            case r"\ifnum" | r"\ifdim":
                left, relation, right = self._number(test), self.cursor.take(test).text, self._number(test)
                known = left is not None and right is not None and relation in _COMPARISONS
                return bool(_COMPARISONS[relation](left or 0, right or 0)) if known else None
            case r"\ifmmode" | r"\ifinner":
                mode = self._mode()
                return mode == "inline" or (mode == "display" and meaning == r"\ifmmode")
        return _KNOWN.get(str(meaning))

    def _number(self, test: Node) -> int | None:
        """Read a number, a register or a length. Only the first has a value here."""
        text = ""
        while (token := self.next_token(test)).text != " " or not text:
            register = token.text[0] == "\\" and token.text not in _ENDS and "\\" not in text
            if register and (test.text == r"\ifdim" or not text[-1:].isdecimal()):
                text += token.text + (self.word(test) if token.text == r"\value" else "")
            elif token.text in " +-.0123456789":
                text += token.text.strip()
            else:
                self.cursor.push([token])
                break
        if test.text == r"\ifdim":
            self.cursor.drop(r"(?:pt|em|ex|mm|cm|in|bp|sp) ?")
        return int(text) if re.fullmatch(r"[-+]?\d{1,9}", text) and test.text != r"\ifdim" else None

    def _mode(self) -> str:
        modes = ["text" if self.in_document else "display"]  # a bare formula is a display
        start = next((k for k in range(len(self.output) - 1, 0, -1) if self.output[k].text == r"\par"), 0)
        for text in re.findall(r"\$\$?|\\(?:begin|end)\{.*?\}|\\.", "".join(n.text for n in self.output[start:])):
            name = text.partition("{")[2][:-1]
            if text[0] == "$" or text in (r"\(", r"\)", r"\[", r"\]") or name in (*DISPLAYS, "math", "displaymath"):
                mode = "inline" if text in ("$", r"\(", r"\)") or name == "math" else "display"
                if text.startswith((r"\end", r"\)", r"\]")) or (text[0] == "$" and modes[-1] == mode):
                    modes = modes[:-1] or ["text"]
                else:
                    modes.append(mode)
        return modes[-1]


def _essence(meaning: Meaning) -> object:
    r"""What \ifx compares."""
    return [token.text for token in meaning.body] if isinstance(meaning, Macro) else meaning
