"""What a formula means: a tree and a table of names give a term."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from checks.formulas.lexer import Name, Tokens, Unreadable, bare, parts
from checks.formulas.parser import Node, parse
from theory.logic import facts
from theory.logic import terms as tm
from theory.logic.terms import OMEGA, Sort, Term, symbol

STATE = Name("x")
BIG_O, LITTLE_O = "O()", "o()"
_MAX_DEPTH = 40


@dataclass(frozen=True)
class Symbol:
    """A name that nothing defines."""

    sort: Sort = Sort.NUMBER
    args: tuple[Sort, ...] = ()  # as printed, in brackets
    hidden: tuple[str, ...] = ()  # names that it depends on without showing them; U is the outcome
    atom: str = ""  # its name in terms, if that is another


@dataclass(frozen=True)
class Definition:
    head: Name
    parameters: tuple[Name, ...]
    body: Node
    operand: Name | None = None  # the f of an operator such as Lf(x)


@dataclass(frozen=True)
class Kernel:
    """It moves `state` to what `after` is defined to be. `changes` are definitions in force for that."""

    state: Tokens
    after: Tokens
    changes: tuple[Definition, ...] = ()
    head: Name | None = None  # with the parameters in its superscript
    increment: bool = False  # the name stands for the move from x, and not for the kernel


@dataclass(frozen=True)
class Chain:
    """Y_k: the state of a kernel's chain."""

    kernel: Tokens
    start: Tokens


@dataclass(frozen=True)
class FiniteLaw:
    outcomes: tuple[tuple[Node, Node], ...]  # value and probability


@dataclass(frozen=True)
class Function:
    """A name's meaning with its indices filled in."""

    at: Callable[[Sequence["Term | Function"]], Term]
    arity: int
    primitive: tuple[str, Sort] | None = None


Meaning = Symbol | Definition | Kernel | Chain | FiniteLaw | Term | Function
Mean = tuple[Term, Term, Term]  # integrand, law and variable


def definition(head: Node, body: Node) -> Definition | None:
    """If the head reads f, f(x, y) or Lf(x)."""
    factors = list(head.children) if head.rule == "product" else []
    call = factors.pop() if factors and factors[-1].rule == "group" else None
    names, parameters = [f.name for f in factors], [arg.name for arg in call.children] if call else []
    if not 1 <= len(names) <= 1 + bool(call) or not all(names + parameters) or len({*parameters}) < len(parameters):
        return None
    if (names[0].key in _BUILT_IN) or (names[1:] and not names[0].stem.startswith("cal ")):
        return None
    return Definition(names[0], tuple(parameters), body, names[1] if names[1:] else None)


@dataclass(frozen=True)
class Reader:
    """`lookup` gives a name's meaning, and the index under which it was introduced if that is another."""

    lookup: Callable[[Name], tuple[Meaning, Tokens]]
    means: list[Mean] = field(default_factory=list)  # every mean that has been read
    outer: Mapping[str, Meaning] = field(default_factory=dict)  # seen from within definitions too
    inner: Mapping[str, Meaning] = field(default_factory=dict)  # the parameters of the definition being read
    laws: tuple[str, ...] = ()  # names that have a finite law
    depth: int = 0

    def with_outer(self, meanings: Mapping[str, Meaning]) -> "Reader":
        inner = {key: value for key, value in self.inner.items() if key not in meanings}
        return replace(self, outer={**self.outer, **meanings}, inner=inner)

    def read(self, tokens: Tokens) -> Term:
        if (chain := parse(tokens)).relations:
            raise Unreadable("a relation stands where a value must")
        return self.term(chain.sides[0])

    def term(self, node: Node) -> Term:
        if node.rule in ("product", "name"):
            return self._product(list(node.children) if node.rule == "product" else [node])
        if node.rule == "number":
            return tm.term(node.children[0])
        if node.rule == "integral":
            body, (law, variable) = node.children
            x = self.value(STATE)
            if any(part.rule == "integral" or (variable != STATE == part.name) for part in body.nodes):
                raise Unreadable("we integrate over one variable, with no other state in sight")
            return self.mean(self.with_outer({variable.key: x}).term(body), self.value(law), x)
        if node.rule not in _OPERATIONS or (node.rule == "group" and len(node.children) > 1):
            raise Unreadable("a part of it has no value here")
        return _OPERATIONS[node.rule](*map(self.term, node.children))

    def mean(self, t: Term, law: Term = tm.CHANCE, variable: Term = OMEGA) -> Term:
        self.means.append((t, law, variable))
        return tm.mean(t, law, variable)

    def expectation(self, integrand: Callable[["Reader"], Term]) -> Term:
        """A finite law's mean is a sum."""
        key = next((key for key in self.laws if key not in self.outer), None)
        law = key and self.lookup(Name(key))[0]
        if not key or not isinstance(law, FiniteLaw):
            return self.mean(integrand(self))
        draws = ((self.term(p), self.with_outer({key: self.term(value)})) for value, p in law.outcomes)
        return tm.total(p * reader.expectation(integrand) for p, reader in draws)

    def meaning(self, name: Name) -> "Term | Function | Kernel | Definition":
        """A definition is returned as it is only if it is an operator's."""
        if self.depth > _MAX_DEPTH:
            raise Unreadable(f"{name.key} is defined in terms of itself")
        own = self.inner.get(name.key, self.outer.get(name.key))
        found, index = self.lookup(name) if own is None else (own, name.index)
        reader = self if index == name.index else self.with_outer(self._bound(index, name.index))
        if isinstance(found, Definition | Kernel) and found.head and "," in found.head.mark:
            reader = reader.with_outer(self._bound(found.head.mark, name.mark))
        match found:
            case Symbol():
                return reader._symbol(found, found.atom or name.with_index(index).key)
            case Definition(parameters=(), body=body) if body.name and isinstance(
                alias := reader._alias(body.name), Function
            ):
                return alias
            case Definition(operand=None):
                function = reader.function(found)
                return function if found.parameters else function.at(())
            case Chain(kernel, start):
                return facts.iterate(self.kernel(kernel), self.read(start), self.read(name.index))
            case FiniteLaw():
                raise Unreadable(f"{name.key} is random, but stands outside an expectation")
            case Kernel(increment=True):
                return Function(lambda args: reader._step(found, *args) - self._applied(args[0]), 1)
            case Kernel():
                return Function(lambda args: reader._step(found, *args), 1, ("kernel", Sort.LAW))
        return found

    def _alias(self, name: Name) -> object:
        return name.key not in _BUILT_IN and replace(self, inner={}, depth=self.depth + 1).meaning(name)

    def _bound(self, formal: Tokens, actual: Tokens) -> dict[str, Meaning]:
        formals, actuals = [bare(part) for part in parts(formal)], parts(actual)
        pairs = list(zip(parts(formal), formals, actuals, strict=False))
        if len(formals) != len(actuals) or any(name is None and own != tokens for own, name, tokens in pairs):
            raise Unreadable("its indices are not those of its definition")
        return {name.key: self.read(tokens) for _, name, tokens in pairs if name}

    def value(self, name: Name) -> Term:
        return self._product([Node("name", (name,))])

    def _symbol(self, found: Symbol, atom: str) -> "Term | Function":
        hidden = [self.value(Name(key)) for key in found.hidden]

        def at(args: Sequence[Term | Function]) -> Term:
            if len(args) != len(found.args):
                raise Unreadable(f"{atom} takes {len(found.args)} argument(s)")
            return symbol(
                atom,
                *hidden,
                *(tm.having(sort, self._applied(arg)) for sort, arg in zip(found.args, args, strict=True)),
                sort=found.sort,
            )

        return Function(at, len(found.args), None if hidden else (atom, found.sort)) if found.args else at(())

    def function(self, found: Definition, **operand: Meaning) -> Function:
        def at(args: Sequence[Term | Function]) -> Term:
            if len(args) != len(found.parameters):
                raise Unreadable(f"{found.head.key} takes {len(found.parameters)} argument(s)")
            inner = {name.key: arg for name, arg in zip(found.parameters, args, strict=True)}
            return replace(self, inner={**inner, **operand}, depth=self.depth + 1).term(found.body)

        return Function(at, len(found.parameters))

    def _step(self, kernel: Kernel, x: "Term | Function") -> Term:
        state, x = bare(kernel.state), self._applied(x)
        if state is None or OMEGA.free & x.free:
            raise Unreadable("a kernel starts from a point, and not from a random one")
        changes: dict[str, Meaning] = {change.head.key: change for change in kernel.changes}
        return tm.having(Sort.VECTOR, self.with_outer({state.key: x, STATE.key: x, **changes}).read(kernel.after))

    def kernel(self, tokens: Tokens) -> Term:
        found, x = (name := bare(tokens)) and self.meaning(name), self.value(STATE)
        if not _is_kernel(found) or not isinstance(found, Function):
            raise Unreadable("that is no Markov kernel")
        return facts.kernel(x, found.at([x]))

    def _applied(self, found: "Term | Function") -> Term:
        """A function without its arguments stands for its value at the state."""
        if isinstance(found, Term):
            return found
        if _is_kernel(found):
            raise Unreadable("a kernel lacks its function")
        return found.at([self.value(STATE), OMEGA][: found.arity])

    def _product(self, factors: list[Node]) -> Term:
        values: list[Term] = []
        rows: list[bool] = []
        while factors:
            found, wrappers = self._operand(factors)
            value = self._applied(found)
            rows.append(False)
            for wrapper in wrappers:
                if wrapper.rule == "raised":
                    value **= self.term(wrapper.children[1])
                else:
                    rows[-1] = wrapper.rule == "transposed"
                    if rows[-1] and value.sort is Sort.NUMBER:
                        raise Unreadable("a number is transposed")
                    value = tm.hinge(value) if wrapper.rule == "hinge" else value
            values.append(value)
        return _multiplied(values, rows)

    def _operand(self, factors: list[Node]) -> tuple["Term | Function", list[Node]]:
        """Takes one factor off the list, with its arguments. Also returns the powers that stand after it."""
        node, wrappers = _unwrapped(factors.pop(0))
        if node.rule != "name":
            return self.term(node), wrappers
        found, wrappers = self._callable(node.children[0], wrappers, factors)
        rows = all(wrapper.rule == "transposed" for wrapper in wrappers)
        if isinstance(found, Function) and rows and factors and _unwrapped(factors[0])[0].rule == "group":
            call, after = _unwrapped(factors.pop(0))
            return found.at([self._argument(arg) for arg in call.children]), [*wrappers, *after]
        if isinstance(found, Function) and wrappers and factors and factors[0].rule == "group":
            raise Unreadable("a power of a function is ambiguous")
        return found, wrappers

    def _argument(self, node: Node) -> "Term | Function":
        found = node.name and node.name.key not in _BUILT_IN and self.meaning(node.name)
        return found if isinstance(found, Function) else self.term(node)

    def _following(self, factors: list[Node]) -> tuple[Function, list[Node]]:
        """The function that an operator acts on."""
        node, wrappers = _unwrapped(factors.pop(0)) if factors else (None, [])
        found, wrappers = self._callable(node.name, wrappers, factors) if node and node.name else (None, [])
        if not isinstance(found, Function) or found.arity != 1:
            raise Unreadable("an operator lacks its function")
        return found, wrappers

    def _callable(self, name: Name, wrappers: list[Node], factors: list[Node]) -> tuple["Term | Function", list[Node]]:
        following = _unwrapped(factors[0])[0] if factors else None
        if name.key in _BUILT_IN or (name.key in ("O", "cal O", "o") and following and following.rule == "group"):
            return self._built_in(name.key, wrappers, factors)
        if (
            name.key == "Δ"
            and following
            and following.name
            and following.name.key not in _BUILT_IN
            and isinstance(self.meaning(following.name), Function)
        ):
            f, wrappers = self._following(factors)
            return Function(lambda args: _laplacian(f, args), 1), wrappers
        found = self.meaning(name)
        if isinstance(found, Term) and found.sort is Sort.LAW and following and following.rule == "group":
            x = self.value(STATE)
            return Function(lambda args: self.mean(self._applied(args[0]), found, x), 1), wrappers
        if not isinstance(found, Definition) and not _is_kernel(found):
            return found, wrappers  # type: ignore[return-value]
        if wrappers:
            raise Unreadable("a power of an operator is beyond us")
        f, wrappers = self._following(factors)
        if isinstance(found, Definition):
            return self.function(found, **{found.operand.key if found.operand else "": f}), wrappers
        return Function(lambda args: self.mean(f.at([found.at(args)])), 1), wrappers  # type: ignore[union-attr]

    def _built_in(self, key: str, wrappers: list[Node], factors: list[Node]) -> tuple["Term | Function", list[Node]]:
        if key == "∇":
            twice = [w.children[1:] for w in wrappers] == [(parse(("2",)).sides[0],)]
            if wrappers and not twice:
                raise Unreadable("we read first and second derivatives only")
            if not twice and factors and (name := factors[0].name) and name.stem == "F":  # its gradient is −b
                del factors[0]
                return self._callable(replace(name, stem="∇F"), [], factors)
            f, wrappers = self._following(factors)
            return _gradient(_gradient(f)) if twice else _gradient(f), wrappers
        if wrappers or not factors:
            raise Unreadable(f"{key} lacks its argument")
        node, after = _unwrapped(factors[0])
        if (key == "E" and node.rule == "group" and after) or (
            node.rule == "given" and OMEGA.free & self.value(STATE).free
        ):
            raise Unreadable("it is ambiguous what the mean is taken of")
        if key in ("max", "min") and node.rule == "group" and len(node.children) == 2:
            (a, b), _ = map(self.term, node.children), factors.pop(0)
            return a + tm.hinge(b - a) if key == "max" else a - tm.hinge(a - b), after
        if (
            node.rule in ("group", "bracket", "given")
            and len(node.children) == 1
            and (key != "E" or node.rule != "group" or not (after or factors[1:]))
        ):
            argument = [factors.pop(0) and node.children[0]]
        else:  # without brackets it reaches over one operand, and more would be ambiguous
            argument, rest, after = factors[:], factors[:], []
            self.with_outer(dict.fromkeys(self.laws, tm.ONE))._operand(rest)
            if rest:
                raise Unreadable(f"it is ambiguous how far {key} reaches")
            factors.clear()
        if key in ("max", "min") or (node.rule == "given" and key != "E"):
            raise Unreadable(f"we do not read that use of {key}")

        def inside(reader: Reader) -> Term:
            return reader._product(argument[:])

        if key == "E":
            return self.expectation(inside), after
        if key == "Var":
            return self.expectation(lambda r: tm.scalar(inside(r)) ** 2) - self.expectation(inside) ** 2, after
        if key == "exp":
            e = self.value(Name("e"))
            return _refuse("e is a variable there") if e.free else e ** inside(self), after
        if key in ("tr", "Tr"):
            return tm.trace(inside(self)), after
        return symbol(LITTLE_O if key == "o" else BIG_O, inside(self)), after


_BUILT_IN = ("E", "Var", "tr", "Tr", "∇", "max", "min", "exp")
_OPERATIONS: Mapping[str, Callable[..., Term]] = {
    "add": Term.__add__,
    "negate": Term.__neg__,
    "multiply": lambda s, t: tm.dot(s, t) if s.sort is t.sort is Sort.VECTOR else _multiplied([s, t], [False, False]),
    "cross": lambda s, t: _multiplied([s, t], [False, False]),
    "divide": lambda s, t: s / t if t else _refuse("it divides by zero"),
    "raised": Term.__pow__,
    "root": lambda t: t ** Fraction(1, 2),
    "hinge": tm.hinge,
    "size": lambda t: tm.norm(t) if not has_remainder(t) else _refuse("a remainder stands inside a norm"),
    "inner": tm.dot,
    "group": lambda t: t,
    "bracket": lambda t: t,
}


def _refuse(reason: str) -> Term:
    raise Unreadable(reason)


def has_remainder(t: Term) -> bool:
    return any(a.op in (BIG_O, LITTLE_O) for a in tm.within(t))


def _is_kernel(found: object) -> bool:
    return isinstance(found, Function) and found.primitive == ("kernel", Sort.LAW)


def _unwrapped(node: Node) -> tuple[Node, list[Node]]:
    if node.rule in ("raised", "transposed", "hinge"):
        inner, wrappers = _unwrapped(node.children[0])
        return inner, [*wrappers, node]
    return node, []


def _radial(f: Function, x: "Term | Function", *, twice: bool = False) -> Term:
    """The gradient or the Laplacian of a sum of powers ‖y‖^s. For s > 1 or s ≥ 2 it is right at 0 too."""
    y, found = symbol("y#", sort=Sort.VECTOR), tm.ZERO
    for scale, rest in tm.split(tm.scalar(f.at([y])), lambda a: bool(a.free & y.free)):
        for a, n in (pair for monomial, _ in rest.items() for pair in monomial):
            base, s = a.args if a.op == tm.POWER else (a.term, tm.ONE)
            if base != tm.norm(y) or len(rest.atoms) > 1 or s.free & y.free or not isinstance(x, Term):
                raise Unreadable("we do not differentiate that")
            found += scale * s * n * tm.norm(x) ** (s * n - 2) * (s * n + facts.DIMENSION - 2 if twice else x)
    return found


def _laplacian(f: Function, args: Sequence[Term | Function]) -> Term:
    if len(args) != 1:
        raise Unreadable("a Laplacian takes one argument")
    return tm.trace(_gradient(_gradient(f)).at(args)) if f.primitive else _radial(f, args[0], twice=True)


def _gradient(f: Function) -> Function:
    if not f.primitive and f.arity == 1:
        return Function(lambda args: _radial(f, *args), 1)
    if not f.primitive or f.primitive[1] not in (Sort.NUMBER, Sort.VECTOR):
        raise Unreadable("we do not differentiate that")
    name, sort = f"∇{f.primitive[0]}", Sort.VECTOR if f.primitive[1] is Sort.NUMBER else Sort.MATRIX

    def at(args: Sequence[Term | Function]) -> Term:
        return symbol(name, *f.at(args).atoms[0].args, sort=sort)

    return Function(at, 1, (name, sort))


def _multiplied(values: Sequence[Term], rows: Sequence[bool]) -> Term:
    """From the right, so that a matrix acts on a vector and a row meets a column."""
    scale, right, is_row = tm.ONE, None, False
    for value, row in zip(values[::-1], rows[::-1], strict=True):
        if has_remainder(value) or value.sort in (Sort.NUMBER, None):
            scale *= value
        elif right is None:
            right, is_row = value, row
        elif value.sort is Sort.MATRIX and not row and not is_row:
            right = tm.apply(value, right)
        elif row and not is_row:
            scale, right = scale * tm.dot(value, right), None
        elif is_row and not row:
            right, is_row = tm.outer(value, right), False
        else:
            raise Unreadable("it multiplies vectors in a way that has no meaning")
    if is_row and right is not None:
        raise Unreadable("a transposed vector meets no vector")
    return scale if right is None else scale * right
