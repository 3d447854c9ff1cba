"""Terms and relations as Coq text. No argument is left implicit: in a long proof, inferring them is what takes time."""

import re
from collections.abc import Callable, Iterable, Sequence

from theory.errors import Undecided
from theory.logic import terms as tm
from theory.logic.facts import DIMENSION
from theory.logic.statements import Kind, Relation
from theory.logic.terms import Atom, Sort, Term

SIGNS = {Kind.NONNEGATIVE: "<=", Kind.POSITIVE: "<", Kind.ZERO: "="}
INDEX = {Sort.VECTOR: "(axis d)", Sort.MATRIX: "(cell d)"}
NORMS = {Sort.NUMBER: "Rabs", Sort.VECTOR: "norm d", Sort.MATRIX: "opnorm d"}
HEADS = {tm.POWER: "power", tm.DOT: "dot d", tm.APPLY: "times d", tm.OUTER: "outer d", tm.TRACE: "trace d"}
_TYPES = {Sort.NUMBER: "R", Sort.VECTOR: "(vector d)", Sort.MATRIX: "(matrix d)", Sort.OUTCOME: "Ω"}
_BUILT_IN = {tm.CHANCE.atoms[0]: "P", DIMENSION.atoms[0]: "(INR d)"}
_SPELLED = {"∇": "grad_", "⟳": "iterate", "′": "'", "₀": "0", "Ā": "A_bar"}
_BANNED = re.compile(r"(ad(?=mit)|ax(?=iom)|para(?=meter)|con(?=jecture))", re.IGNORECASE)


def comment(text: str) -> str:
    """It cannot end early, nest or open a string, and a search for Coq's escape hatches finds nothing in it."""
    text = re.sub(r"(?<=\()(?=\*)|(?<=\*)(?=\))", " ", "".join(c if c.isprintable() else " " for c in text))
    return "(* " + _BANNED.sub(r"\1-", text).replace('"', "''") + " *)"


def identifier(text: str) -> str:
    return _BANNED.sub(r"\1_", re.sub(r"[^A-Za-z0-9Α-ΡΣ-Ωα-ω']+", "_", text).strip("_"))


def ordered(atoms: Iterable[Atom]) -> list[Atom]:
    return sorted((a for a in atoms if a not in _BUILT_IN), key=lambda a: a.key)


def sort_of(t: Term) -> Sort:
    return t.sort or Sort.NUMBER


def type_of(t: Term) -> str:
    if t.sort is Sort.FUNCTION:
        return "({} -> {})".format(*map(type_of, t.atoms[0].args))
    return "(law Ω)" if t == tm.CHANCE else _TYPES.get(sort_of(t), "(law (vector d))")


def predicate(relation: Relation) -> Atom:
    """A relation that is not arithmetic, as the value of a function."""
    return tm.atom(f"is {relation.kind}".replace("is has", "has"), relation.args, Sort.FUNCTION)


def at(text: str, sort: Sort | None) -> str:
    """Vectors and matrices are handled at one coordinate, i."""
    return f"({text} i)" if sort in INDEX else text


def whole(text: str, sort: Sort | None) -> str:
    return f"(fun i : {bare(INDEX[sort])} => {text})" if sort in INDEX else text


def bare(text: str) -> str:
    return text[1:-1] if text[0] == "(" else text


def _sum(t: Term, name: Callable[[Atom], str]) -> str:
    text = ""
    for monomial, c in sorted(t.items(), key=lambda item: (item[1] < 0, [(a.key, n) for a, n in item[0]])):
        factors = [name(a) + f" ^ {n}" * (n > 1) for a, n in sorted(monomial, key=lambda f: f[0].sort in INDEX)]
        text += (" - " if c < 0 else " + ") + " * ".join([str(abs(c))] * (abs(c) != 1 or not factors) + factors)
    return text.removeprefix(" + ").strip() or "0"


def polynomial(t: Term, name: Callable[[Atom], str]) -> str:
    text = _sum(t, name)
    return text if t.atom or text.isdecimal() else f"({text})"


def comparison(relation: Relation, name: Callable[[Atom], str]) -> str:
    large = Term(item for item in relation.term.items() if item[1] > 0)
    sides = [_sum(large - relation.term, name), _sum(large, name)]
    return f" {SIGNS[relation.kind]} ".join(sides[:: -1 if relation.kind is Kind.ZERO else 1])


class Syntax:
    """The names in one theorem."""

    def __init__(self, relations: Iterable[Relation]) -> None:
        self.names: dict[object, str] = {}
        self.functions: dict[str, str] = {}  # their types
        self.variables: set[Atom] = set()
        self.signatures: dict[object, list[Term]] = {}  # since 0 does not say what sort it has
        terms = {t for r in relations for t in (r.args if r.kind in SIGNS else [predicate(r).term])}
        self.atoms = {a for top in {a for t in terms for a in t.atoms} for a in tm.within(top.term)}
        for a in ordered(self.atoms):
            known = self.signatures.get(self._key(a), a.args)
            self.signatures[self._key(a)] = [old or new for old, new in zip(known, a.args, strict=True)]
            if not tm.is_operation(a) and "#" not in a.op:
                self.name(a)  # the paper's symbols have first choice

    @staticmethod
    def _key(a: Atom) -> object:
        return a.op, a.sort, *(t.sort is Sort.FUNCTION and type_of(t) for t in a.args)

    def samples(self, a: Atom) -> Sequence[Term]:
        """A term of the right type for each argument."""
        known = a.args if tm.is_operation(a) else self.signatures.get(self._key(a), a.args)
        return [own or other for own, other in zip(a.args, known, strict=True)]

    def name(self, a: Atom) -> str:
        """One letter with an index, or else a prefix, so that no name of the paper's hides one of Coq's or ours."""
        if self._key(a) not in self.names:
            name = identifier("".join(_SPELLED.get(c, c) for c in re.sub(r"^\?\d*", "", a.op)))
            if not re.match(r"[^\d']([\d_']|$)|grad_|is_|has_|iterate$", name):
                name = f"v_{name}"
            while name in ("R", "P", "I", "d", "i", "Ω", *self.names.values()):
                name += "'"
            self.names[self._key(a)] = name
        return self.names[self._key(a)]

    def binders(self, atoms: Iterable[Atom]) -> str:
        return "".join(f" ({self.name(a)} : {bare(type_of(a.term))})" for a in ordered(atoms))

    def forall(self, atoms: Iterable[Atom], body: str) -> str:
        return f"(forall{binders}, {body})" if (binders := self.binders(atoms)) else body

    def applied(self, a: Atom, args: Sequence[str]) -> str:
        """The atom's operation on these arguments."""
        if a.op == tm.GROUP:
            return args[0]
        if a.op == tm.HINGE:
            return f"(Rmax {args[0]} 0)"
        if a.op in (tm.MEAN, "is integrable"):
            variable, body = a.args[1].atoms[0].args
            if type_of(a.args[0]) != f"(law {type_of(variable)})":
                raise Undecided("we export only laws of vectors")
            head, index = "mean" if a.op == tm.MEAN else "integrable", INDEX.get(sort_of(body), "")
            return f"({head}{'s' * bool(index)} {type_of(variable)} {args[0]} {index}{' ' * bool(index)}{args[1]})"
        if not (head := NORMS[sort_of(a.args[0])] if a.op == tm.NORM else HEADS.get(a.op, "")):
            result = "Prop" if a.sort is Sort.FUNCTION else type_of(a.term)
            self.functions[head := self.name(a)] = " -> ".join([*map(type_of, self.samples(a)), result])
        return f"({head} {' '.join(args)})"

    def atom(self, a: Atom) -> str:
        if a in _BUILT_IN:
            return _BUILT_IN[a]
        if not a.args:
            self.variables.add(a)
            return self.name(a)
        if a.op == tm.BIND:
            return f"(fun{self.binders(a.args[0].free)} => {self.term(a.args[1])})"
        return self.applied(a, [self.term(t, like.sort) for t, like in zip(a.args, self.samples(a), strict=True)])

    def coordinate(self, a: Atom) -> str:
        return at(self.atom(a), a.sort)

    def _factor(self, a: Atom) -> str:
        return self.atom(a) if a.op == tm.GROUP else bare(self.atom(a)) + " i" * (a.sort in INDEX)

    def term(self, t: Term, sort: Sort | None = None) -> str:
        return self.atom(t.atom) if t.atom else whole(polynomial(t, self._factor), sort or t.sort)

    def relation(self, relation: Relation) -> str:
        if relation.kind not in SIGNS:
            return bare(self.atom(predicate(relation)))
        text, sort = comparison(relation, self._factor), relation.term.sort
        return f"(forall i : {bare(INDEX[sort])}, {text})" if sort in INDEX else text
