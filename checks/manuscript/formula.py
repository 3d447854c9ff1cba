"""The normal form of mathematics: the same tokens for every way to type the same formula."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby

from checks.manuscript.nodes import BLANK, Cursor, Node, ReadError, braced, error, spell, split
from checks.manuscript.vocabulary import commands

_SAME = r"""\le \leq \leqslant ≤, \ge \geq \geqslant ≥, \ne \neq ≠, \frac \dfrac \tfrac \cfrac,
    \| \lVert \rVert \Vert ‖, | \lvert \rvert \vert, := \coloneqq \coloneq, \to \rightarrow →,
    \top \intercal, \bar \overline, \hat \widehat, \tilde \widetilde, \varepsilon \epsilon ε,
    \{ \lbrace, \} \rbrace, [ \lbrack, ] \rbrack, : \colon, \ldots \dots \dotsc …, \cdots \dotsb,
    \binom \dbinom \tbinom, \pm ±, \times ×, - −, \infty ∞, \in ∈, \nabla ∇, \cdot ·, * \ast,
    \lambda λ, \Lambda Λ, \le ⩽, \ge ⩾, := ≔ \coloneqq, : \vcentcolon, \varepsilon ϵ, \phi ϕ, \varphi φ, \mu µ,
    \vartheta ϑ, \ell ℓ, \partial ∂, \sum ∑, \prod ∏, \int ∫, \sqrt √, \langle ⟨ 〈, \rangle ⟩ 〉, \cdot ⋅, * ∗, ' ′,
    \approx ≈, \sim ∼, \simeq ≃, \equiv ≡, \propto ∝, \ll ≪, \gg ≫, \lesssim ≲, \gtrsim ≳, \notin ∉, \subset ⊂,
    \subseteq ⊆, \cup ∪, \cap ∩, \setminus ∖, \emptyset ∅, \forall ∀, \exists ∃, \wedge ∧ \land, \vee ∨ \lor, \top ⊤,
    \neg ¬ \lnot, \Rightarrow ⇒, \Leftrightarrow ⇔, \longrightarrow ⟶, \mapsto ↦, \downarrow ↓, \uparrow ↑, \mid ∣,
    \| ∥, \otimes ⊗, \circ ∘, \mp ∓, \cdots ⋯, \Delta ∆, \lfloor ⌊, \rfloor ⌋, \lceil ⌈, \rceil ⌉, \perp ⟂"""
SYNONYMS = {other: first for first, *others in map(str.split, _SAME.split(",")) for other in others}
ARITY = dict.fromkeys(commands("frac binom overset underset stackrel"), 2) | dict.fromkeys(
    commands("""sqrt bar hat tilde vec dot ddot check breve acute grave mathring underline underbrace
        overbrace overrightarrow xrightarrow xleftarrow substack pmod"""),
    1,
)
UPRIGHT, BOLD = r"\mathrm", r"\mathbf"
FONTS = {
    name: font
    for font, names in {
        UPRIGHT: "mathrm mathup symup mathsf operatorname text textup textrm textsf textnormal textit emph mbox hbox",
        BOLD: "mathbf symbf boldsymbol bm pmb textbf",
        r"\mathbb": "mathbb symbb mathbbm mathds Bbb",
        r"\mathcal": "mathcal symcal",
        r"\mathscr": "mathscr",
        r"\mathfrak": "mathfrak",
        r"\mathtt": "mathtt texttt",
        "": "mathit mathnormal",
    }.items()
    for name in commands(names)
}
_SWITCHES = {r"\rm": UPRIGHT, r"\sf": UPRIGHT, r"\bf": BOLD, r"\cal": r"\mathcal", r"\it": ""}
_SIZES = commands("left right middle mleft mright delimsize") | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
_INVISIBLE = BLANK | commands("""par notag nonumber displaystyle textstyle scriptstyle scriptscriptstyle
    limits nolimits mathop mathrel mathbin mathord mathopen mathclose mathclap mathllap mathrlap boxed
    lefteqn shoveleft shoveright normalfont upshape hline mathinner mathpunct""")
_WRAPPERS = {"aligned", "alignedat", "split", "gathered", "multlined", "equation*", "subarray"}
_PAIRS = {(":", "="): ":=", (r"\not", "="): r"\ne", (r"\not", r"\in"): r"\notin"}
_FUNCTIONS = commands("sup inf max min lim limsup liminf exp log ln sin cos tan tanh det dim ker arg Pr")
_ALPHABETS = {"DOUBLE-STRUCK": r"\mathbb", "SCRIPT": r"\mathcal", "FRAKTUR": r"\mathfrak", "BOLD": BOLD}
_NUMBER = re.compile(r"\d+(?:\.\d+)?|\.")

Atom = list[Node]  # tokens that stay together, such as a script with its argument


def normalise(nodes: Sequence[Node], font: str = "", grid: bool = False) -> list[Node]:
    r"""The flat tokens of a formula. In a `grid`, such as cases or a matrix, & and \\ carry meaning."""
    atoms: list[Atom] = []
    for atom in _atoms(nodes, font, grid):
        if atoms and (pair := _PAIRS.get((atoms[-1][0].text, atom[0].text))):
            atoms[-1] = [Node(pair, atom[0].place)]
        else:
            atoms.append(atom)
    tokens: list[Node] = []
    for role, group in groupby(atoms, _role):
        run = sorted(group, key=lambda atom: role == "script" and atom[0].text != "_")
        flat = [token for atom in run for token in atom]
        if role == "digit":
            digits = "".join(token.text for token in flat)
            flat = [Node(match[0], flat[match.start()].place) for match in _NUMBER.finditer(digits)]
        tokens += flat
    return tokens


def split_punctuation(tokens: Sequence[Node]) -> tuple[list[Node], list[Node]]:
    """A formula, and the punctuation of the sentence that it ends, which may sit inside its cases."""
    body = list(tokens)
    marks: list[Node] = []
    while body and body[-1].text in (",", ".", ";"):
        marks.insert(0, body.pop())
    if body and body[-1].text == r"\end{cases}":
        inner, more = split_punctuation(body[:-1])
        return [*inner, body[-1]], more + marks
    return body, marks


def symbol(text: str) -> str:
    """The one spelling of a symbol."""
    if len(text) == 1 and text not in SYNONYMS:
        greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(text, ""))
        if greek:
            return "\\" + (greek[2].lower() if greek[1] == "SMALL" else greek[2].title())
    return SYNONYMS.get(text, text)


def _role(atom: Atom) -> str:
    text = atom[0].text
    return "script" if text in ("^", "_", "'") else "digit" if text.isdecimal() or text == "." else ""


def _atoms(nodes: Sequence[Node], font: str, grid: bool = False) -> list[Atom]:
    if len(parts := split(nodes, r"\over")) == 2:
        place = nodes[0].place
        nodes = [Node(r"\frac", place), *(Node("{", place, part) for part in parts)]
    cursor = Cursor(nodes if all(node.text.isascii() for node in nodes) else list(_spelt_out(nodes)))
    atoms: list[Atom] = []
    for node in cursor:
        if node.text in _SWITCHES:
            font = _SWITCHES[node.text]
        elif node.text in ("&", r"\\"):
            atoms += [[node]] if grid else []
        elif font == UPRIGHT and _is_text(node):
            run = [node]
            while cursor.rest and _is_text(cursor.rest[-1]):
                run.append(cursor.rest.pop())
            text = " ".join("".join(n.text for n in run if n.text != r"\relax").split())
            is_word = any(character.isalpha() for character in text)
            atoms += [[Node(f"{UPRIGHT}{{{text}}}", node.place)]] if is_word else _atoms(run, "")
        else:
            try:
                atoms += _read(node, cursor, font)
            except ReadError as failure:
                atoms.append([failure.mark])
    return atoms


def _spelt_out(nodes: Sequence[Node]) -> Iterator[Node]:
    """Unicode's raised, lowered and styled characters as the commands that set them."""
    for form, run in groupby(nodes, lambda n: unicodedata.decomposition(n.text)[:5] if len(n.text) == 1 else ""):
        if form in ("<supe", "<sub>"):
            plain = [Node(unicodedata.normalize("NFKC", node.text), node.place) for node in run]
            yield from (Node("_" if form == "<sub>" else "^", plain[0].place), Node("{", plain[0].place, plain))
            continue
        for node in run:
            if form == "<font" and node.text not in SYNONYMS:
                style = next((f for word, f in _ALPHABETS.items() if word in unicodedata.name(node.text)), r"\mathit")
                letter = chr(int(unicodedata.decomposition(node.text).split()[1], 16))
                yield Node("{", node.place, [Node(style, node.place), Node(letter, node.place)])
            else:
                yield node


def _is_text(node: Node) -> bool:
    return node.text == r"\relax" or (node.body is None and len(node.text) == 1 and node.text not in "^_&")


def _read(node: Node, cursor: Cursor, font: str) -> list[Atom]:
    """The atoms of one node, with the arguments that it takes from `cursor`."""
    text = symbol(node.text)
    if node.body is not None:
        return _nested(node, node.body, font)
    if text == r"\mathrel" and cursor.rest and symbol(spell(cursor.rest[-1:])) == "|":
        return [[Node(r"\mid", cursor.rest.pop().place)]]
    if text in _INVISIBLE or node.label:
        return []
    if text in (r"\tag", r"\intertext", r"\shortintertext"):
        cursor.skip("sm", node)
        return []
    if text in _SIZES:
        cursor.accept(".", node)
        angles = (("<", r"\langle"), (">", r"\rangle"))
        return [[Node(angle, node.place)] for sign, angle in angles if cursor.accept(sign, node)][:1]
    if text in FONTS:
        if text == r"\operatorname":
            cursor.accept("*", node)
        argument = _argument(node, cursor)
        if text == r"\operatorname" and (function := "\\" + spell(argument)) in _FUNCTIONS:
            return [[Node(function, node.place)]]
        return _atoms(argument, FONTS[text])
    if text in ARITY or text in ("^", "_"):
        atom = [Node(text, node.place)]
        if text in (r"\sqrt", r"\xrightarrow") and (index := cursor.optional(node)) is not None:
            atom += [Node("[", node.place), *normalise(index, font), Node("]", node.place)]
        for _ in range(ARITY.get(text, 1)):
            atom += braced(normalise(_argument(node, cursor), font), node.place)
        if text == "^" and {token.text for token in atom[2:-1]} == {r"\prime"}:
            return [[Node("'", node.place)] for _ in atom[2:-1]]
        return [atom]
    if font and (text.isalnum() or (font == BOLD and text[1:].isalpha())):
        text = f"{font}{{{text}}}"
    return [[Node(text, node.place)]]


def _argument(owner: Node, cursor: Cursor) -> list[Node]:
    """One node, or a command with arguments of its own, as in x_\\mathrm{op}."""
    node = cursor.take(owner)
    if node.text in ("^", "_", "&", r"\\"):
        raise error(owner.place, f"{owner.text} lacks an argument")
    count = 1 if node.text in FONTS else ARITY.get(symbol(node.text), 0)
    return [node, *(inner for _ in range(count) for inner in _argument(node, cursor))]


def _nested(node: Node, body: Sequence[Node], font: str) -> list[Atom]:
    name = node.environment
    if not name or name in _WRAPPERS:
        return _atoms(body, font if node.text == "{" else "")
    name = "cases" if name == "dcases" else name
    inner = normalise(body, grid=True)
    while inner and inner[-1].text == r"\\":
        inner.pop()
    return [[Node(rf"\begin{{{name}}}", node.place), *inner, Node(rf"\end{{{name}}}", node.place)]]
