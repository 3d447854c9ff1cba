"""The ways to define a macro, and how a call is replaced."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from checks.manuscript.nodes import Cursor, Node, braced, error, spell
from checks.manuscript.tex.source import lex


@dataclass(frozen=True)
class Parameter:
    default: Sequence[Node] | None = None  # set for an argument in brackets
    delimiter: Sequence[Node] = ()  # what follows it in the parameter text of a \def

    def read(self, cursor: Cursor, call: Node) -> Sequence[Node]:
        if self.default is not None:
            given = cursor.optional(call)
            return _moved(self.default, call) if given is None else given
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
    unsupported: bool = False  # harmless until it is called

    def replace(self, cursor: Cursor, call: Node) -> list[Node]:
        """Read the arguments and return the body, placed on the line of the call."""
        if self.unsupported:
            raise error(call.place, f"{call.text} has arguments other than m and O, which is not supported")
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


def _document_command(name: str, cursor: Cursor, owner: Node) -> Definitions:
    letters = Cursor([token for token in cursor.argument(owner) if token.text not in " +"])
    kinds = [(t.text, Parameter(letters.argument(owner) if t.text == "O" else None)) for t in letters]
    unsupported = any(kind not in "mO" for kind, _ in kinds)
    yield name, Macro(cursor.argument(owner), [parameter for _, parameter in kinds], unsupported=unsupported)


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
    left, right = cursor.argument(owner), cursor.argument(owner)
    yield name, Macro([*left, *lex("{#1}", ""), *right], [Parameter()], sized=True)


DEFINERS: dict[str, Callable[[str, Cursor, Node], Definitions]] = {
    "\\" + name: definer
    for definer, names in (
        (_command, "newcommand renewcommand providecommand DeclareRobustCommand"),
        (_document_command, "NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand"),
        (_def, "def gdef edef xdef"),
        (_environment, "newenvironment renewenvironment"),
        (_operator, "DeclareMathOperator"),
        (_delimiters, "DeclarePairedDelimiter"),
    )
    for name in names.split()
}
