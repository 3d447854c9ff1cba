"""The ways to define a macro, and how a call is replaced."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from checks.manuscript.nodes import Cursor, Node, braced, error, spell, unread
from checks.manuscript.tex.source import lex


@dataclass(frozen=True)
class Parameter:
    default: Sequence[Node] | None = None  # set for an argument that may be left out
    delimiter: Sequence[Node] = ()  # what follows it in the parameter text of a \def
    brackets: tuple[str, str] = ("[", "]")  # without the second it is a flag, such as a star
    scripts: tuple[str, ...] = ()  # for one that follows a _ or the like: all such, which come in any order
    environment: str = ""  # set if it is the body of that

    def read(self, cursor: Cursor, call: Node) -> Sequence[Node]:
        if self.environment:
            return cursor.environment(self.environment, call)
        if self.default is not None:
            opener, closer = self.brackets
            if cursor.peek() in self.scripts and cursor.peek() != opener:
                other = [cursor.take(call), *braced(cursor.argument(call), call.place)]
                own = self.read(cursor, call)
                cursor.push(other)
                return own
            if not cursor.accept(opener, call):
                return _moved(self.default, call)
            if not closer:
                return cursor.argument(call) if self.scripts else [Node(r"\BooleanTrue", call.place)]
            value = cursor.until(closer, call)
            while opener == "(" and spell(value).count(opener) > spell(value).count(closer):
                value += [Node(closer, call.place), *cursor.until(closer, call)]
            return value
        if not self.delimiter:
            return cursor.argument(call)
        value = cursor.until(self.delimiter[0].text, call)
        _expect(self.delimiter[1:], cursor, call)
        return value


@dataclass(frozen=True)
class Macro:
    body: Sequence[Node]
    parameters: Sequence[Parameter] = ()
    prefix: Sequence[Node] = ()
    sized: bool = False  # a paired delimiter, which may take a star or a size first

    def replace(self, cursor: Cursor, call: Node) -> list[Node]:
        """Read the arguments and return the body, placed on the line of the call."""
        if self.sized:
            cursor.skip("so", call)
        _expect(self.prefix, cursor, call)
        values = {str(k): parameter.read(cursor, call) for k, parameter in enumerate(self.parameters, 1)}
        result: list[Node] = []
        body = iter(_moved(self.body, call))
        for token in body:
            if token.text == "#":
                following = next(body, token)
                result += values.get(following.text, [following])
            else:
                result.append(token)
        return result


def _moved(tokens: Sequence[Node], call: Node) -> list[Node]:
    return [Node(token.text, call.place) for token in tokens]


def _expect(tokens: Sequence[Node], cursor: Cursor, call: Node) -> None:
    if not all(token.text == " " or cursor.accept(token.text, call) for token in tokens):
        raise error(call.place, f"this use of {call.text} does not match its definition")


def _parameters(cursor: Cursor, owner: Node) -> list[Parameter]:
    count = spell(cursor.optional(owner)) or "0"
    if len(count) != 1 or count not in "0123456789":
        raise error(owner.place, f"{owner.text} needs a number of arguments from 0 to 9, not {count}")
    default = cursor.optional(owner)
    return [Parameter(default if k == 0 else None) for k in range(int(count))]


Definitions = Iterator[tuple[str, Macro]]


def _command(name: str, cursor: Cursor, owner: Node) -> Definitions:
    parameters = _parameters(cursor, owner)
    yield name, Macro(cursor.argument(owner), parameters)


def _specification(name: str, cursor: Cursor, owner: Node) -> tuple[list[Parameter], list[Node]]:
    """The arguments of xparse, and a mark for each kind that we cannot read. It is harmless until it is called."""
    letters = Cursor([token for token in cursor.argument(owner) if token.text not in " +!"])
    parameters: list[Parameter] = []
    for letter in letters:
        kind = letter.text.lower()
        if kind in "mb":
            parameters.append(Parameter(environment=name if kind == "b" else ""))
        elif kind in "st":
            flag = "*" if kind == "s" else letters.take(owner).text
            parameters.append(Parameter(lex(r"\BooleanFalse", ""), brackets=(flag, "")))
        elif letter.text == "e":
            scripts = tuple(token.text for token in letters.argument(owner))
            parameters += [Parameter(lex(r"\NoValue", ""), (), (script, ""), scripts) for script in scripts]
        elif kind in "ogdr":
            pair = {"o": "[]", "g": "{}"}.get(kind) or [letters.take(owner).text for _ in range(2)]
            default = letters.argument(owner) if letter.text.isupper() else lex(r"\NoValue", "")
            parameters.append(Parameter(default, brackets=(pair[0], pair[1])))
        else:
            return parameters, [unread(owner.place, f"cannot read the argument of kind {letter.text} of {name}")]
    return parameters, []


def _document_command(name: str, cursor: Cursor, owner: Node) -> Definitions:
    parameters, marks = _specification(name, cursor, owner)
    body = cursor.argument(owner)
    yield name, Macro(marks or body, parameters)


def _whole_environment(name: str, cursor: Cursor, owner: Node) -> Definitions:
    """One that is read to its end first, since its code may use the body, or an argument after the body."""
    is_environ = owner.text.endswith("Environ")
    parameters, marks = (_parameters(cursor, owner), []) if is_environ else _specification(name, cursor, owner)
    code = [*marks, *cursor.argument(owner)]
    if not any(parameter.environment for parameter in parameters):
        parameters.append(Parameter(environment=name))
        body = lex(f"#{len(parameters)}", "")
        code = [n for t in code for n in (body if t.text == r"\BODY" else [t])] if is_environ else code + body
    yield "\\" + name, Macro([*code, *(() if is_environ else cursor.argument(owner))], parameters)
    yield r"\end" + name, Macro(())


def _def(name: str, cursor: Cursor, owner: Node) -> Definitions:
    parts: list[list[Node]] = [[]]
    pattern = iter(cursor.until("{", owner))
    for token in pattern:
        if token.text != "#":
            parts[-1].append(token)
        elif next(pattern, None):
            parts.append([])
    yield name, Macro(cursor.until("}", owner), [Parameter(delimiter=part) for part in parts[1:]], parts[0])


def _environment(name: str, cursor: Cursor, owner: Node) -> Definitions:
    parameters = _parameters(cursor, owner)
    yield "\\" + name, Macro(cursor.argument(owner), parameters)
    yield r"\end" + name, Macro(cursor.argument(owner))


def _operator(name: str, cursor: Cursor, owner: Node) -> Definitions:
    yield name, Macro([Node(r"\operatorname", owner.place), *braced(cursor.argument(owner), owner.place)])


def _delimiters(name: str, cursor: Cursor, owner: Node) -> Definitions:
    kind = owner.text.removeprefix(r"\DeclarePairedDelimiter")
    parameters = _parameters(cursor, owner) if kind else [Parameter()]
    opening = [token for _ in range(1 + (kind == "XPP")) for token in cursor.argument(owner)]
    closing = [token for _ in range(1 + (kind == "XPP")) for token in cursor.argument(owner)]
    inner = cursor.argument(owner) if kind else lex("#1", "")
    yield name, Macro([*opening, *braced(inner, owner.place), *closing], parameters, sized=True)


def _character(name: str, cursor: Cursor, owner: Node) -> Definitions:
    if not re.fullmatch(r"1?[\da-fA-F]{2,4}", name):
        raise error(owner.place, f"{owner.text} needs a code point, not {name}")
    yield chr(int(name, 16)), Macro(cursor.argument(owner))


DEFINERS: dict[str, Callable[[str, Cursor, Node], Definitions]] = {
    "\\" + name: definer
    for definer, names in (
        (_command, "newcommand renewcommand providecommand DeclareRobustCommand newrobustcmd renewrobustcmd"),
        (_document_command, "NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand ProvideDocumentCommand"),
        (_document_command, "NewExpandableDocumentCommand DeclareExpandableDocumentCommand"),
        (_whole_environment, "NewDocumentEnvironment RenewDocumentEnvironment DeclareDocumentEnvironment"),
        (_whole_environment, "NewEnviron RenewEnviron"),
        (_character, "DeclareUnicodeCharacter"),
        (_def, "def gdef edef xdef"),
        (_environment, "newenvironment renewenvironment"),
        (_operator, "DeclareMathOperator"),
        (_delimiters, "DeclarePairedDelimiter DeclarePairedDelimiterX DeclarePairedDelimiterXPP"),
    )
    for name in names.split()
}
