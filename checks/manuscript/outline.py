"""Walk the document in order, cutting it into blocks and numbering them as LaTeX does."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from checks.manuscript.counters import Counters
from checks.manuscript.displays import formulas
from checks.manuscript.model import Table
from checks.manuscript.names import Draft
from checks.manuscript.nodes import BLANK, Cursor, Node, ReadError, descend, is_unread, options, spell, unread
from checks.manuscript.prose import pieces, plain
from checks.manuscript.tables import TABULARS, read_table
from checks.manuscript.vocabulary import (
    ALGORITHM_ENDS,
    ALGORITHM_LINES,
    DISPLAYS,
    SECTION_LEVELS,
    SUBFLOATS,
    TABULARRAYS,
    commands,
)

_EXPERIMENT = re.compile(r" *Experiment *((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?|[A-Z]+)\b *(?:([:.]|-+) *|(?=\()|$)")
_EXPERIMENT_LEVEL = SECTION_LEVELS[r"\subsubsection"] + 0.5
_EMPHASIS = commands("textbf textit textsc emph bf bfseries it itshape em")
_FLOAT = re.compile(r"(?:sideways|wrap|long)?(table|figure|algorithm)\*?")
_ITEMS = ("enumi", "enumii", "enumiii", "enumiv")


@dataclass(frozen=True)
class _Scope:
    """What a group or an environment may change for its own length."""

    block: Draft | None = None  # the innermost statement or float
    number: str = ""  # what a \label would get
    labelled: Draft | None = None  # what it would name, if that is not the block around it
    captioned: str = ""  # the counter that a \caption steps
    items: tuple[str, ...] = ()  # the numbers of the enclosing items
    numbers_items: bool = False
    item_format: Sequence[Node] | None = None
    numbers_lines: bool = False  # of an algorithm


def _label_node(name: str, owner: Node) -> Node:
    return Node(rf"\label{{{name}}}", owner.place)


class Outline:
    def __init__(self, preamble: Sequence[Node], document: Node) -> None:
        self.title = ""
        self.labels: dict[str, str] = {}
        self.label_nodes: list[Node] = []  # each label as often as it is set
        self._owners: dict[str, Draft] = {}
        self._parts_before = 0  # how many parts the float before this one has
        self.drafts = [Draft("section", document.place, None)]
        self._headings: list[tuple[float, Draft]] = []
        self._restatable: dict[str, Draft] = {}
        self._restated: Draft | None = None
        self._counters = Counters()
        self._scope = _Scope()
        cursor = Cursor(preamble)
        for node in cursor:
            try:
                self._declaration(node, cursor)
            except ReadError as failure:
                self.drafts[0].marks += [] if node.place.file.endswith((".sty", ".cls")) else [failure.mark]
        self._walk(Cursor(document.body or ()))
        # A mark in the preamble, or in something that is not set, belongs to no other block.
        held = {n for d in self.drafts for n in descend([*d.title, *d.content, *d.marks]) if is_unread(n)}
        self.drafts[0].marks += [n for n in descend([*preamble, document]) if is_unread(n) and n not in held]

    @property
    def _block(self) -> Draft:
        return self._scope.block or (self._headings[-1][1] if self._headings else self.drafts[0])

    def _set_number(self, number: str) -> str:
        self._scope = replace(self._scope, number=number, labelled=None)
        return number

    @contextmanager
    def _group(self) -> Iterator[None]:
        outer = self._scope, self._counters.formats
        try:
            yield
        finally:
            self._scope, self._counters.formats = outer

    def _walk(self, cursor: Cursor) -> None:
        for node in cursor:
            if node.body is None and node.text[0] != "\\":
                self._block.content.append(node)
                continue
            try:
                self._node(node, cursor)
            except ReadError as failure:
                self._block.content.append(failure.mark)
            except RecursionError:
                self._block.content.append(unread(node.place, "counters or groups are nested too deeply"))

    def _node(self, node: Node, cursor: Cursor) -> None:
        if self._declaration(node, cursor) or self._run_in_heading(node, cursor):
            return
        if node.body is None or node.text == "$":
            self._command(node, cursor)
        elif node.environment in DISPLAYS:
            self._display(node)
        else:
            with self._group():
                self._environment(node, Cursor(node.body))

    def _declaration(self, node: Node, cursor: Cursor) -> bool:
        if node.text != r"\title":
            return self._counters.run(node, cursor)
        cursor.optional(node)
        self.title = plain(cursor.argument(node))
        return True

    def _command(self, node: Node, cursor: Cursor) -> None:
        if node.text in SECTION_LEVELS:
            self._section(node, cursor)
        elif node.text in (r"\caption", r"\captionof"):
            self._caption(node, cursor)
        elif node.text in SUBFLOATS:
            self._subfloat(node, cursor)
        elif node.text in (r"\subcaption", r"\phantomsubcaption", r"\phantomcaption", r"\ContinuedFloat"):
            self._count_in_float(node, cursor)
            self._text([node])
        elif self._starts_line(node):
            self._set_number(self._counters.step("@line"))
            self._text([node])
        elif node.text == r"\refstepcounter":
            self._set_number(self._counters.step(cursor.word(node)))
        elif node.text == r"\@captiontype":
            self._scope = replace(self._scope, captioned=cursor.word(node))
        elif node.text == r"\@restate":  # first within the statement, then wherever it is repeated
            statement = self._restatable.setdefault(cursor.word(node), self._block)
            self._restated = None if statement is self._block else statement
        elif node.text == r"\item":
            self._item(node, cursor)
        elif node.text == r"\footnotetext" and self._block is self.drafts[0]:
            cursor.skip("om", node)  # an address, which other classes put elsewhere
        elif (printed := self._counters.printed(node, cursor)) is not None:
            self._block.content += printed
        else:
            self._text([node])

    def _text(self, nodes: Sequence[Node]) -> None:
        self._block.content += nodes
        self._labels_in(nodes)

    def _labels_in(self, nodes: Sequence[Node]) -> None:
        owner = self._scope.labelled or self._block
        for node in descend(nodes):
            if node.label:  # that of an item must not become the name of the block around it
                self._label(node, self._scope.number, None if self._scope.items else owner)

    def _label(self, node: Node, number: str, owner: Draft | None) -> None:
        if earlier := self._owners.pop(node.label, None):  # as in LaTeX, the last one counts
            earlier.labels.remove(node.label)
        self.labels[node.label] = number
        self.label_nodes.append(node)
        if owner:
            owner.labels.append(node.label)
            self._owners[node.label] = owner

    def _section(self, node: Node, cursor: Cursor) -> None:
        level, number = SECTION_LEVELS[node.text], ""
        if not cursor.accept("*", node) and level <= self._counters.values["secnumdepth"]:
            number = self._set_number(self._counters.step(node.text[1:]))
        cursor.optional(node)
        title = self._counters.substitute(cursor.argument(node))
        if not self._scope.block and level >= 3 and self._experiment(node, title, alone=True):
            return
        if self._scope.block or (level > _EXPERIMENT_LEVEL and self._block.kind == "experiment"):
            self._text([Node(" ", node.place), *title, Node(" ", node.place)])  # a step of what is under way
        else:
            self._heading(level, Draft("section", node.place, None, number, title))
            self._labels_in(title)

    def _heading(self, level: float, draft: Draft) -> None:
        self._headings = [(k, outer) for k, outer in self._headings if k < level and outer.kind == "section"]
        draft.parent = self._headings[-1][1] if self._headings else None
        self._headings.append((level, draft))
        self._scope = replace(self._scope, labelled=None)
        self.drafts.append(draft)

    def _run_in_heading(self, node: Node, cursor: Cursor) -> bool:
        r"""Start an experiment at \textbf{Experiment 2: ...} or {\bf Experiment 2: ...}."""
        is_command = node.text in _EMPHASIS and cursor.peek() == "{"
        is_group = node.text == "{" and Cursor(node.body or ()).peek() in _EMPHASIS - {r"\textbf"}
        if self._scope.block or not (is_command or is_group):
            return False
        group = cursor.take(node) if is_command else node
        before = next((n.text for n in reversed(self._block.content) if n.text not in BLANK), r"\par")
        if self._experiment(node, self._counters.substitute([group]), alone=before == r"\par"):
            return True
        cursor.push([group] if is_command else [])
        return False

    def _experiment(self, node: Node, heading: Sequence[Node], alone: bool) -> bool:
        """A mere mention in bold is no heading: that starts a paragraph, or has a title after its number."""
        title = list(pieces(heading))
        match = _EXPERIMENT.match("".join(n.text if len(n.text) == 1 else "?" for n in title))
        if not match or not (alone or (match[2] and match.end() < len(title))):
            return False
        title = title[match.end() :]
        while title and title[-1].text in (".", " "):
            title.pop()
        self._heading(_EXPERIMENT_LEVEL, Draft("experiment", node.place, None, match[1], title))
        self._labels_in(heading)
        return True

    def _open(self, kind: str, node: Node) -> Draft:
        self._block.content.append(Node(r"\par", node.place, layout="block"))
        self.drafts.append(Draft(kind, node.place, self._block, table=Table((), ()) if kind == "table" else None))
        self._scope = replace(self._scope, block=self.drafts[-1], labelled=None, items=())
        return self.drafts[-1]

    def _environment(self, node: Node, cursor: Cursor) -> None:
        name = node.environment
        if name in TABULARS or name in TABULARRAYS:
            self._tabular(node)
            return
        if name == "subequations":
            self._subequations(cursor)
            return
        if floating := _FLOAT.fullmatch(name):
            if floating[1] != "algorithm":
                self._open(floating[1], node)
            elif declared := self._counters.statement(name):  # numbered like a theorem, with no caption
                self._set_number(self._counters.step(declared[1]) if declared[1] else self._scope.number)
            self._scope = replace(self._scope, captioned=floating[1])
            self._parts_before = self._counters.values.pop("sub" + floating[1], 0)
        elif name == "minipage" and self._block.title and any(n.text == r"\caption" for n in node.body or ()):
            if (kind := self._scope.captioned) == self._block.kind:  # a second one in the same float
                parent = self._block.parent
                self._open(kind, node).parent = parent
        elif name in ("subfigure", "subtable"):
            self._scope = replace(self._scope, captioned=name)
        elif name == "algorithmic":
            self._counters.values["@line"] = 0
            self._scope = replace(self._scope, numbers_lines=True)
        elif statement := self._counters.statement(name):
            self._statement(node, cursor, *statement)
        elif name == "enumerate":
            given = options(cursor.optional(node))
            items = (*self._scope.items, "")[: len(_ITEMS)]
            if "resume" not in given:
                self._counters.values[_ITEMS[len(items) - 1]] = 0
            style = given.get("ref") or given.get("label")
            self._scope = replace(self._scope, items=items, numbers_items=True, item_format=style)
        elif name in ("itemize", "description"):
            self._scope = replace(self._scope, numbers_items=False)
        gap = [Node(r"\par", node.place)] if name else []
        is_list = name in ("enumerate", "itemize", "description")
        self._block.content += [Node(r"\par", node.place, layout="items")] if is_list else gap
        self._walk(cursor)
        self._block.content += [Node(r"\par", node.place, layout="list")] if is_list else gap

    def _statement(self, node: Node, cursor: Cursor, kind: str, counter: str) -> None:
        draft = self._open(kind, node)
        draft.number = self._counters.step(counter) if counter else ""
        draft.proves, self._restated = self._restated, None
        if node.environment in self._counters.label_prefixes:
            self._box_heading(node, cursor, draft)
            return
        if counter:
            self._set_number(draft.number)
        draft.title = cursor.optional(node) or self._counters.proof_title(node.environment)
        if {"name", "label", "restate"} & (keys := options(draft.title)).keys() and "=" in plain(draft.title):
            draft.title = keys.get("name", ())  # thmtools
            self._text([_label_node(spell(keys["label"]), node)] if "label" in keys else [])
        self._labels_in(draft.title)

    def _box_heading(self, node: Node, cursor: Cursor, draft: Draft) -> None:
        r"""Read tcolorbox's [keys]{title}{marker}. A \label in the box's text does not get its number."""
        keys, draft.title = options(cursor.optional(node)), cursor.argument(node)
        names = [spell(keys.get("label"))]
        if not node.environment.endswith("*") and (marker := cursor.word(node)):
            names.insert(0, self._counters.label_prefixes[node.environment] + marker)
        for name in filter(None, names):
            self._label(_label_node(name, node), draft.number or self._scope.number, draft)
        if "$" in plain(keys.get("title", ())):  # mathematics in a title belongs to the statement
            draft.title = keys["title"]
        self._labels_in(draft.title)

    def _starts_line(self, node: Node) -> bool:
        """Whether this command starts a numbered line of an algorithm."""
        ends_block = node.text in ALGORITHM_ENDS and not self._counters.values["@noend"]
        return self._scope.numbers_lines and (node.text in ALGORITHM_LINES or ends_block)

    def _item(self, node: Node, cursor: Cursor) -> None:
        mark = cursor.optional(node)
        self._text([node, *(mark or ()), node])
        if mark is None and self._scope.numbers_items:
            outer = self._scope.items[:-1]
            counter = _ITEMS[len(outer)]
            own = self._counters.step(counter)
            number = "".join(f"({n})" if k == 1 else n for k, n in enumerate(outer)) + own
            if style := self._scope.item_format:
                number = self._counters.render(style, starred=counter)
            self._scope = replace(self._scope, items=(*outer, own), number=number)

    def _subequations(self, cursor: Cursor) -> None:
        counters = self._counters
        number = self._set_number(counters.step("equation"))
        value, counters.values["equation"] = counters.values["equation"], 0
        counters.set_format("parentequation", number)
        counters.set_format("equation", r"\theparentequation\alph{equation}")
        # A label of the whole set names its first formula, not the section or statement around it.
        block, known, first = self._block, len(self._block.labels), len(self.drafts)
        self._walk(cursor)
        if len(self.drafts) > first:
            self.drafts[first].labels += block.labels[known:]
            self._owners |= dict.fromkeys(block.labels[known:], self.drafts[first])
            del block.labels[known:]
        counters.values["equation"] = value

    def _display(self, node: Node) -> None:
        for k, formula in enumerate(formulas(node, self._counters)):
            place = next((n.place for n in formula.nodes if k and n.text not in BLANK), node.place)
            self._block.content += [*formula.preceded_by, Node("<display>", place)]
            draft = Draft("equation", place, self._block, formula.number, content=formula.nodes)
            self.drafts.append(draft)
            for label, number in formula.labels:
                self._label(label, number or self._scope.number, draft)

    def _tabular(self, node: Node) -> None:
        captioned = self._scope.labelled
        if captioned and captioned.table == Table((), ()):
            self._scope = replace(self._scope, block=captioned)
        elif self._block.kind != "table":
            self._open("table", node)
        self._scope = replace(self._scope, captioned="table")
        cursor, cells = Cursor(node.body or ()), []
        for inner in cursor:
            if inner.text == r"\caption":  # a longtable is its own float
                self._caption(inner, cursor)
            elif inner.text == r"\@keys":
                cursor.push(self._caption_from_keys(inner, cursor))
            else:
                cells.append(inner)
        if self._block.table == Table((), ()):
            self._block.marks += filter(is_unread, descend(cells))
            self._block.table = read_table(node._replace(body=cells), self._block.marks)
            self._labels_in(cells)
        else:  # there is room for one grid; an edit to a second must still show
            self._text(cells)

    @staticmethod
    def _caption_from_keys(node: Node, cursor: Cursor) -> list[Node]:
        r"""The \caption and \label that tabularray's keys stand for. With `label=none` the table has no number."""
        keys = options(cursor.argument(node))
        label, caption = spell(keys.get("label")), Node("{", node.place, keys.get("caption", []))
        if label == "none":
            return [Node(r"\caption", node.place), Node("*", node.place), caption]
        return [Node(r"\caption", node.place), caption, *([_label_node(label, node)] if label else [])]

    def _number_part(self, counter: str) -> None:
        """Step to the next part of a figure or a table, such as 2b."""
        kind, counters = counter.removeprefix("sub"), self._counters
        early = not self._block.number  # the main caption, which steps the counter, is still to come
        counters.values[kind] += early
        self._set_number(counters.show(kind) + counters.step(f"sub{kind}"))
        counters.values[kind] -= early

    def _subfloat(self, node: Node, cursor: Cursor) -> None:
        r"""\subfloat[caption]{content} and its kin. The command and its arguments stay in the text."""
        self._text([node])
        if self._scope.captioned and cursor.peek() != "*":
            arguments = cursor.verbatim(SUBFLOATS[node.text], node)
            with self._group():
                self._number_part(self._scope.captioned)
                self._walk(Cursor(arguments))

    def _count_in_float(self, node: Node, cursor: Cursor) -> None:
        """Carry out a command that changes the number of a float or of its part. Its caption stays in the text."""
        counter, values = self._scope.captioned, self._counters.values
        if not counter or cursor.peek() == "*":
            return
        if node.text == r"\ContinuedFloat":
            values[counter] -= 1
            values[f"sub{counter}"] = self._parts_before
        elif node.text != r"\phantomcaption" or counter.startswith("sub"):
            self._number_part(counter)
        else:
            number = self._set_number(self._counters.step(counter))
            if self._block.kind == counter:
                self._block.number = number

    def _caption(self, node: Node, cursor: Cursor) -> None:
        starred = cursor.accept("*", node)
        counter = cursor.word(node) if node.text == r"\captionof" else self._scope.captioned
        cursor.optional(node)
        caption, block = cursor.argument(node), self._block
        if counter.startswith("sub"):
            if not starred:
                self._number_part(counter)
            self._scope = replace(self._scope, items=("",), numbers_items=False)
        elif counter and not starred:
            self._set_number(self._counters.step(counter))
        if counter in ("table", "figure") and (counter != block.kind or (block.title and node.text == r"\captionof")):
            block = self.drafts[-1]  # its grid may have come first
            if block.kind != counter or block.title or block.parent is not self._block:
                with self._group():
                    block = self._open(counter, node)
            self._scope = replace(self._scope, labelled=block, items=())
        if counter == block.kind and not block.title:
            block.title, block.number = caption, "" if starred else self._scope.number
            self._labels_in(caption)
        else:
            self._text(caption)
