"""What a formula means: its tree and a table of names give a term."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from string import ascii_lowercase

from checks.reading.formulas import algebra, binders
from checks.reading.formulas.algebra import anywhere
from checks.reading.formulas.declarations import is_integer, is_opaque, membership
from checks.reading.formulas.derivatives import derivative
from checks.reading.formulas.lexer import RANGED, Operator
from checks.reading.formulas.names import SCRIPTS, Name, Tokens, Unreadable, as_tex, bare, keys_in, parts
from checks.reading.formulas.parser import Node, descendants, parse, parse_value
from checks.reading.formulas.reach import Role, resolved
from checks.reading.formulas.symbols import Definition, Fact, Predicate, Symbol, formulas_of
from checks.reading.formulas.table import Table
from checks.reading.formulas.usage import usage
from theory.logic import operations
from theory.logic import terms as tm
from theory.logic.operations import INFINITY, named
from theory.logic.statements import Kind, Relation, holds
from theory.logic.terms import NAMED, OMEGA, Atom, Sort, Term, symbol

MAX_DEPTH = 40
_T = Name(("T",))
STANDARD_NAMES = {"e": operations.EULER, "π": operations.PI, "I_": operations.IDENTITY}  # unless they are declared
STANDARD_NAMES |= dict.fromkeys(("I", "Id", "𝐈", "𝐈_"), operations.IDENTITY)


@dataclass(frozen=True)
class Function:
    at: Callable[[Sequence[Term]], Term]
    point: Sort  # of its first argument


@dataclass(frozen=True)
class Mean:
    """One that a formula takes, and that must be finite for the formula to have a meaning."""

    integrand: Term
    law: Term
    variable: Term


@dataclass(frozen=True)
class Argument:
    """A value at which a function is taken, with the set in which it must lie."""

    value: Term
    domain: Tokens


@dataclass(frozen=True)
class Meaning:
    """Gives formulas their terms. The same table with other values for some names is another `Meaning`."""

    table: Table
    hidden: Mapping[str, tuple[Term, ...]] = field(default_factory=dict)  # what a symbol depends on, and does not show
    recursions: Mapping[str, Definition] = field(default_factory=dict)  # by family
    outer: Mapping[str, Term] = field(default_factory=dict)  # values that are seen from inside definitions too
    inner: Mapping[str, Term | Function] = field(default_factory=dict)  # parameters and bound variables
    means: list[Mean] = field(default_factory=list)  # every one that has been taken
    unbounded: list[Term] = field(default_factory=list)  # every series, supremum, limit or integral that has been taken
    arguments: list[Argument] = field(default_factory=list)  # every one of a function whose domain is no whole space
    declared: frozenset[str] = frozenset()  # the slots that the text introduces, and does not merely use
    successors: Mapping[str, Tokens] = field(default_factory=dict)  # by the key of x, the formula that defines x⁺
    point: Term | None = None  # the variable of the integral that is being read
    depth: int = 0  # of definitions and bound variables

    def with_outer(self, values: Mapping[str, Term]) -> "Meaning":
        """The meaning in which these names have these values, inside definitions too."""
        inner = {key: value for key, value in self.inner.items() if key not in values}
        return replace(self, outer={**self.outer, **values}, inner=inner)

    def afresh(self) -> "Meaning":
        """The same meaning, with no record of the means, series and arguments that have been taken."""
        return replace(self, means=[], unbounded=[], arguments=[])

    def role(self, name: Name) -> Role:
        if name.key in self.inner or name.key in self.outer:
            return Role.FUNCTION if isinstance(self.inner.get(name.key), Function) else Role.VALUE
        return self.table.role(name)

    def tree(self, node: Node) -> Node:
        return resolved(node, self.role)

    def read(self, tokens: Tokens) -> Term:
        """The term of a formula that has no relation."""
        return self.term(self.tree(parse_value(tokens)))

    def relations(self, fact: Fact) -> list[Relation]:
        """The links of a condition, such as 0 < t ≤ 1, t ∈ (0, 1] or that n is an integer."""
        if isinstance(fact, Predicate):
            if fact.word != "integer":
                raise Unreadable(f"we do not read '{fact.word}' as a condition inside a formula")
            return [holds(Kind.INTEGER, tm.scalar(self.read(fact.args[0])))]
        if len(sides := parts(fact, r"\in")) == 2 and not is_opaque(sides[1]):
            return [link for one in membership(("(", *sides[0], ")"), sides[1]).facts for link in self.relations(one)]
        chain = parse(fact)
        if not chain.relations:
            raise Unreadable("a formula that should be a condition has no relation")
        terms = [self.term(self.tree(side)) for side in chain.sides]
        return [algebra.related(sign, terms[k], terms[k + 1]) for k, sign in enumerate(chain.relations)]

    def term(self, node: Node) -> Term:
        """The term of a tree whose reach is settled."""
        match node.rule, node.children:
            case "number", (value,):
                return tm.term(value)
            case "name", (name,):
                return self.value(name)
            case "call", (function, *arguments):
                return self._call(self.function(function), arguments)
            case "product", factors:
                return self._product(factors)
            case "transposed", _:
                return self._product([node])
            case "raised", _ if self._is_raised_to_t(node):
                return self._product([node])
            case "hinge", (inside,) if inside.name and inside.name.key in self.successors:
                return self._successor(inside.name)
            case "no_iterate", (call,):
                return self._no_iterate(call)
            case "outside_mean", (factor,):
                return self._outside_mean(factor)
            case "indexed", (mean, index):
                return self._indexed_mean(mean.children[0], self.read(index))
            case "mean", (body, given):
                return self._mean(body, given)
            case "under", (law, variable, body):
                return self._under(law, variable, body)
            case "ranged", (operator, body):
                return self._noted(self._ranged(operator, body, binders.variables_of(operator)))
            case "integral", (operator, variable, body):
                return self._noted(self._integral(operator, variable, body))
            case "indicator", (event,):
                return self.indicator([piece for piece in parts(event, ",", r"\mathrm{and}") if piece])
            case "cases", (rows,):
                return self._cases(binders.cases(rows))
            case "size", (bar, inside, which):
                return self._size(bar, inside, which)
            case "function", (word, *arguments):
                return algebra.elementary(word, [self.term(argument) for argument in arguments])
            case "remainder", (word, size):
                return named(word, self.term(size))
        if node.rule not in _ARITHMETIC:
            raise Unreadable("∞ stands where a value must" if "infinity" in node.rule else "a part has no value")
        return _ARITHMETIC[node.rule](*map(self.term, node.children))

    def _noted(self, t: Term) -> Term:
        self.unbounded.extend(a.term for a in t.atoms if may_be_infinite(a))
        return t

    def _successor(self, name: Name) -> Term:
        """The x⁺ that a hypothesis such as x⁺ = x − η∇f(x) introduces."""
        if name.key in self.inner or name.key in self.outer:
            raise Unreadable(f"{name}⁺ may be a positive part or the value that a hypothesis gives it")
        others = {key: body for key, body in self.successors.items() if key != name.key}
        return replace(self, successors=others, inner={}).read(self.successors[name.key])

    def _no_iterate(self, call: Node) -> Term:
        """The f(x) of f²(x). If f takes one number, then f²(x) may also be f(f(x))."""
        function, *arguments = call.children
        if len(arguments) == 1 and self.function(function).point is Sort.NUMBER:
            raise Unreadable("f^2(x) may be the square f(x)^2 or the iterate f(f(x))")
        return self.term(call)

    def _outside_mean(self, factor: Node) -> Term:
        """The Y of E X/Y or E X · Y. If it is random, the mean may be meant to reach over it."""
        value = self.term(factor)
        if value.free & OMEGA.free:
            raise Unreadable("it is ambiguous how far the mean reaches, as in E X/Y")
        return value

    def value(self, name: Name) -> Term:
        """The term of a name that stands alone."""
        own = self.inner.get(name.key, self.outer.get(name.key))
        if isinstance(own, Term):
            return own
        entry = self.table.entry(name)
        if isinstance(entry, Definition):
            self._check_capture(entry)
            return self._inside(entry, name, {}).read(entry.body)
        if isinstance(entry, Symbol):
            return self._symbol(name, entry, ())
        if name.family in STANDARD_NAMES:
            return STANDARD_NAMES[name.family]
        raise Unreadable(f"nothing says what {name} is")

    def _check_capture(self, definition: Definition) -> None:
        """After "let s = 2k" with no k declared, the s of ∑_k s may be meant to change with the k of the sum."""
        own = keys_in(definition.head.tokens) | usage(definition.body).bound
        known = own | self.declared | self.table.definitions.keys()
        if captured := (keys_in(definition.body) & self.inner.keys()) - known:
            raise Unreadable(f"it is ambiguous whether {definition.head} changes with the bound {min(captured)}")

    def _symbol(self, name: Name, entry: Symbol, arguments: Sequence[Term]) -> Term:
        """Its atom has the index, the hidden variables, the arguments and the outcome, in that order."""
        slot = self.table.slot(name) or name.key
        index = [self._index(part) for part in parts(name.index)] if entry.is_family else []
        if (start := self.outer.get(slot)) is not None and entry.is_family and index == [tm.ZERO]:
            return start
        hidden = [self.outer.get(t.atoms[0].op, t) for t in self.hidden.get(slot, ())]
        outcome = [OMEGA] if entry.is_random else []
        if entry.sort is Sort.LAW and not (index or hidden):
            hidden = [tm.ZERO]  # a law is no variable
        return symbol(slot, *index, *hidden, *arguments, *outcome, sort=entry.sort or Sort.NUMBER)

    def _index(self, tokens: Tokens) -> Term:
        """One index of a family. That of x_{2k} or X_{nh} is a product, but that of a_{ij} or P_{xy} may be a pair."""
        letters = "".join(tokens)
        are_counters, are_neighbours = (
            {*letters} <= {*"ijklmn"},
            letters in ascii_lowercase or letters[::-1] in ascii_lowercase,
        )
        if len(tokens) > 1 and (are_counters or are_neighbours):
            raise Unreadable("an index such as ij may be a pair or a product; write i,j or i \\cdot j")
        return tm.scalar(self.read(tokens))

    def _inside(self, definition: Definition, used: Name, values: Mapping[str, Term | Function]) -> "Meaning":
        """The meaning of names in the body of a definition. V_2 is the body of V_q with 2 for q."""
        if self.depth > MAX_DEPTH:
            raise Unreadable(f"{used} is defined in terms of itself")
        indices = self._indices(definition.head.index, used.index) | self._indices(definition.head.mark, used.mark)
        return replace(self, outer={**self.outer, **indices}, inner=values, depth=self.depth + 1)

    def _indices(self, formal: Tokens, actual: Tokens) -> dict[str, Term]:
        """The values that a use, such as V_2, gives to the letters in the index of its definition, such as V_q."""
        if formal == actual and not keys_in(actual) & self.inner.keys():
            return {}
        if len(parts(formal)) != len(parts(actual)):
            raise Unreadable("its indices are not those of its definition")
        values = {}
        for own, given in zip(parts(formal), parts(actual), strict=True):
            if name := bare(own):
                values[name.key] = self.read(given)
            elif own != given:
                raise Unreadable("its indices are not those of its definition")
        return values

    def function(self, node: Node) -> Function:
        """The function that a name, a derivative or an operator's image is."""
        if node.rule == "derivative":
            return self._derivative(node.children[0], self.function(node.children[1]))
        if node.rule == "acts":
            return self._image(node.children[0], self.function(node.children[1]))
        name = node.children[0]
        if isinstance(own := self.inner.get(name.key), Function):
            return own
        if plain := self.table.differentiated(name):
            return self._derivative("gradient", self.function(Node("name", (plain,))))
        entry = self.table.entry(name)
        if isinstance(entry, Definition):
            return self._defined(entry, name, {})
        if not isinstance(entry, Symbol) or not entry.arguments:
            raise Unreadable(f"{name} is no function")
        sorts = [sort or Sort.NUMBER for sort in entry.arguments]

        def at(arguments: Sequence[Term]) -> Term:
            if len(arguments) != len(sorts):
                raise Unreadable(f"{name} takes {len(sorts)} argument(s)")
            if entry.domain:
                self.arguments.extend(map(Argument, arguments, parts(entry.domain, r"\times")))
            return self._symbol(name, entry, list(map(tm.having, sorts, arguments)))

        return Function(at, sorts[0])

    def _defined(self, definition: Definition, name: Name, operand: Mapping[str, Function]) -> Function:
        """The function that a definition gives. That of an operator such as 𝓛f has a function for its `operand`."""
        keys = [parameter.key for parameter in definition.parameters]

        def at(arguments: Sequence[Term]) -> Term:
            if len(arguments) != max(len(keys), 1):
                raise Unreadable(f"{name} takes {max(len(keys), 1)} argument(s)")
            inside = self._inside(definition, name, {**dict(zip(keys, arguments, strict=False)), **operand})
            return replace(inside, point=arguments[0], depth=max(inside.depth, _depth(arguments))).read(definition.body)

        return Function(at, self._sort_of(definition.head))

    def _call(self, function: Function, arguments: Sequence[Node]) -> Term:
        """A function's value. With no arguments it is taken at the variable of the integral, or else anywhere."""
        if arguments:
            return function.at([self.term(argument) for argument in arguments])
        return function.at([anywhere(function.point) if self.point is None else self.point])

    def _derivative(self, word: str, function: Function) -> Function:
        """The "gradient", "Hessian" or "Laplacian" of a function, in its first argument."""

        def at(arguments: Sequence[Term]) -> Term:
            y = symbol(f"y#{_depth(arguments) + self.depth}", sort=arguments[0].sort or function.point)
            if y.sort is Sort.NUMBER and (arguments[1:] or word == "Laplacian"):
                raise Unreadable("it is ambiguous which derivative or difference of that function is meant")
            slope = derivative(function.at([y, *arguments[1:]]), y)
            if word != "gradient":
                slope = derivative(slope, y)
            if word == "Laplacian" and slope.sort is Sort.MATRIX:
                slope = tm.trace(slope)
            return tm.substitute(slope, {y.atoms[0]: arguments[0]})

        return Function(at, function.point)

    def _image(self, operator: Name, function: Function) -> Function:
        """What a defined operator or a Markov kernel makes of a function."""
        entry = self.table.entry(operator)
        if isinstance(entry, Definition) and entry.operand:
            return replace(self._defined(entry, operator, {entry.operand.key: function}), point=function.point)

        def at(arguments: Sequence[Term]) -> Term:
            return self.averaged(function.at([self.step(operator, arguments[0])]))

        return Function(at, function.point)

    def step(self, kernel: Name, start: Term) -> Term:
        """The random state to which a Markov kernel moves this one."""
        entry = self.table.entry(kernel)
        if not isinstance(entry, Symbol) or not entry.is_kernel or OMEGA.free & start.free:
            raise Unreadable(f"{kernel} is no Markov kernel, or it starts from a random point")
        if entry.chain is None:
            return self._symbol(kernel, replace(entry, sort=start.sort, is_random=True), [start])
        recursion = self.recursions.get(entry.chain.family)
        if recursion is None or recursion.head.index[-2:] != ("+", "1") or not bare(recursion.head.index[:-2]):
            raise Unreadable(f"nothing that we can read says how {entry.chain} moves")
        counter = bare(recursion.head.index[:-2]) or kernel
        first_step = self.with_outer({counter.key: tm.ZERO, entry.chain.family: start})
        return replace(first_step, inner={}, depth=max(self.depth, _depth([start]))).read(recursion.body)

    def _product(self, factors: Sequence[Node]) -> Term:
        """Factors side by side. A transposed vector is a row, which must meet a column."""
        values, rows = [], []
        for factor in factors:
            is_transposed = factor.rule == "transposed" or self._is_raised_to_t(factor)
            value = self.term(factor.children[0] if is_transposed else factor)
            if is_transposed and value.sort is Sort.NUMBER:
                raise Unreadable("a number is transposed")
            values.append(operations.transpose(value) if is_transposed and value.sort is Sort.MATRIX else value)
            rows.append(is_transposed and value.sort is Sort.VECTOR)
        return algebra.multiplied(values, rows)

    def _is_raised_to_t(self, factor: Node) -> bool:
        """An italic T is a transposition only after a vector or a matrix."""
        if factor.rule != "raised" or factor.children[1] not in (
            Node("name", (_T,)),
            Node("minus", (Node("name", (_T,)),)),
        ):
            return False
        sort = self.afresh().term(factor.children[0]).sort
        is_a_number_too = _T.key in {*self.declared, *self.inner, *self.outer, *self.table.definitions}
        if sort is Sort.MATRIX and (is_a_number_too or factor.children[1].rule == "minus"):
            raise Unreadable("A^T may be a power or the transpose; write A^\\top for the transpose")
        return sort in (Sort.VECTOR, Sort.MATRIX) and factor.children[1].name == _T

    def _size(self, bar: str, inside: Node, which: Tokens) -> Term:
        """|t| or ‖t‖. For a random X of which nothing says that it is a vector, ‖X‖_p may be (E|X|^p)^{1/p}."""
        entry = self.table.entry(inside.name) if inside.name else None
        if which and isinstance(entry, Symbol) and entry.is_random and not (entry.dimensions or entry.is_family):
            raise Unreadable(algebra.NORM_OF_A_FUNCTION)
        return algebra.size(self.term(inside), bar, which, self._order(which))

    def _order(self, which: Tokens) -> Term | None:
        """The p of ‖x‖_p."""
        if which == (r"\infty",):
            return INFINITY
        is_number = len(which) == 1 and which[0].isdecimal()
        name = bare(which)
        return self.read(which) if is_number or (name and self.role(name) is Role.VALUE) else None

    def averaged(self, t: Term, law: Term = tm.CHANCE, variable: Term = OMEGA) -> Term:
        """The mean of t, which is noted as one that must be finite."""
        self.means.append(Mean(t, law, variable))
        return tm.mean(t, law, variable)

    def _mean(self, body: Node, given: Tokens) -> Term:
        """A mean, perhaps a conditional one. In E[g(x, U) | x], the x that is not random changes nothing."""
        integrand = self.term(body)
        conditions = [self._condition(part, integrand) for part in parts(given) if part]
        known = [condition for condition in conditions if condition.free & OMEGA.free]
        if not known:
            return self.averaged(integrand)
        self.means.append(Mean(integrand, tm.CHANCE, OMEGA))
        return operations.conditional_mean(integrand, *known)

    def _condition(self, tokens: Tokens, integrand: Term) -> Term:
        """What a mean is conditioned on: a random variable, a σ-field such as 𝓕_k, or a point in the integrand."""
        condition = self.read(tokens)
        is_random = bool(condition.free & OMEGA.free)
        if tokens[0].startswith(SCRIPTS) and (a := condition.atom):
            return condition if is_random else symbol(a.op, *a.args, OMEGA, sort=Sort.SET)
        if condition.sort is Sort.SET or not (is_random or condition.atom in set(tm.within(integrand))):
            raise Unreadable(f"we cannot tell what it means to condition on {as_tex(tokens)}")
        return condition

    def _indexed_mean(self, body: Node, index: Term) -> Term:
        """E_ξ where ξ is all that is random, or E_x where x is a point at which all that is random is taken.

        Any other index, such as that of E_k, may hide a condition.
        """
        integrand = self.term(body)
        random = [a for a in tm.within(integrand) if OMEGA in a.args and a.op != tm.BIND]
        is_all_that_is_random = random == [index.atom]
        is_their_point = (
            index.sort is Sort.VECTOR and not index.free & OMEGA.free and all(index in a.args for a in random)
        )
        if not random or not (is_all_that_is_random or is_their_point):
            raise Unreadable("the index of that mean may say what is averaged or what is held fixed")
        return self.averaged(integrand)

    def at(self, name: Name, value: Term) -> "Meaning":
        """The meaning in which a bound variable has this value."""
        return replace(self, inner={**self.inner, name.key: value})

    def bound(self, name: Name | None, sort: Sort) -> tuple["Meaning", Term]:
        """A new bound variable. It is named by its depth, so that it captures no other."""
        variable = symbol(f"ι#{self.depth}", sort=sort)
        inner = {**self.inner, name.key: variable} if name else self.inner
        return replace(self, inner=inner, depth=self.depth + 1), variable

    def _sort_of(self, name: Name) -> Sort:
        return self.table.local_sorts.get(name.key, Sort.NUMBER)

    def _under(self, law: Name, name: Name | None, body: Node) -> Term:
        """The integral under a law. `name` is its variable, if it shows one."""
        entry = self.table.entry(law)
        inside, variable = self.bound(name, (isinstance(entry, Symbol) and entry.holds) or Sort.NUMBER)
        integrand = replace(inside, point=variable).term(body)
        if integrand.free & OMEGA.free and not integrand.free & variable.free:  # as in E_π[X]
            raise Unreadable(f"we cannot tell which variable has the law {law}")
        return self.averaged(integrand, self.value(law), variable)

    def _end(self, tokens: Tokens) -> Term:
        """An end of a sum or an integral, which may be infinite."""
        infinite = {(r"\infty",): INFINITY, ("+", r"\infty"): INFINITY, ("-", r"\infty"): -INFINITY}
        return infinite[tokens] if tokens in infinite else self.read(tokens)

    def _integral(self, operator: Operator, name: Name, body: Node) -> Term:
        """An integral between two ends, or over a whole space."""
        below, above = operator.below, operator.above
        if below == (r"\mathbb{R}",):
            below, above = ("-", r"\infty"), (r"\infty",)
        if below and above:
            inside, variable = self.bound(name, Sort.NUMBER)
            return operations.over_range("int", variable, inside.term(body), self._end(below), self._end(above))
        if above or (below and membership(name.tokens, below).facts):
            raise Unreadable("we do not read where that integral is taken")
        inside, variable = self.bound(name, Sort.VECTOR if below else self._sort_of(name))
        return named("int everywhere", tm.bind(variable, tm.scalar(replace(inside, point=variable).term(body))))

    def _ranged(self, operator: Operator, body: Node, variables: Sequence[Name]) -> Term:
        """A sum, product, supremum or limit over these variables. With several it is one inside another."""
        if not variables:
            return self.term(body)
        name, *later = variables
        if count := binders.counted(operator):
            inside, variable = self.bound(name, Sort.NUMBER)
            value = inside._ranged(operator, body, later)
            return operations.over_range(operator.word, variable, value, self.read(count.low), self._end(count.high))

        over = binders.ranging(operator)
        if operator.word.startswith("lim") != bool(over.limit):
            raise Unreadable(f"we do not read what the {operator.word} ranges over")
        inside, variable = self.bound(name, over.symbol.sort or self._sort_of(name))
        value = inside._ranged(operator, body, later)
        if over.limit:
            arrow, target = over.limit[0].removeprefix("\\"), self._end(over.limit[1:])
            return named(f"{operator.word} {arrow}", tm.bind(variable, value), target)
        waiting = {other.key for other in later}  # a fact with one of these belongs to an inner operator
        own = [fact for fact in over.facts if not any(keys_in(tokens) & waiting for tokens in formulas_of(fact))]
        if self._counts(name, body) and is_integer(name.tokens) not in own:
            own.append(is_integer(name.tokens))
        return operations.over_set(operator.word, variable, value, inside.indicator(own))

    def _counts(self, variable: Name, body: Node) -> bool:
        """Whether the variable is the index of a sequence, and so an integer, as i is in max_{1 ≤ i ≤ n} a_i."""
        indexed = (part.name for part in descendants(body) if part.name and variable.key in keys_in(part.name.index))
        return any(not isinstance(entry := self.table.entry(name), Symbol) or entry.is_sequence for name in indexed)

    def indicator(self, facts: Sequence[Fact]) -> Term:
        """1 where all the facts hold, and else 0. A bare name is an event."""
        factors = []
        for fact in facts:
            if not isinstance(fact, Predicate) and bare(fact):
                factors.append(named("indicator of", tm.having(Sort.SET, self.read(fact))))
            else:
                factors += map(operations.indicator, self.relations(fact))
        return tm.product(factors)

    def _cases(self, cases: Sequence[binders.Case]) -> Term:
        """Each value counts where its condition is the first that holds."""
        if any(case.is_chance for case in cases):
            raise Unreadable("a law with cases must define a name")
        total, no_earlier = tm.ZERO, tm.ONE
        for case in cases:
            applies = self.indicator([case.condition] if case.condition else [])
            total += no_earlier * applies * self.read(case.value)
            no_earlier *= 1 - applies
        return total + no_earlier * named("undefined", tm.ZERO, sort=total.sort or Sort.NUMBER)


def may_be_infinite(a: Atom) -> bool:
    """Whether it is an infinite sum or product, an integral, a limit or an extremum. Those may have no finite value."""
    word = a.op.removeprefix(NAMED).partition(" ")[0] if a.op.startswith(NAMED) else ""
    if word in ("sum", "prod", "max", "min") and len(a.args) == 3:  # it has the two ends of a count
        return any(INFINITY.atom in end.atoms for end in a.args[1:])
    return word in RANGED


def has_bound_variable(t: Term) -> bool:
    """Whether it has the variable of a sum, an integral or a derivative that it stands in."""
    return _depth([t]) > 0


def _depth(terms: Sequence[Term]) -> int:
    """A depth beyond that of each bound variable that is free in these terms."""
    marks = (a.op.partition("#")[2] for t in terms for a in t.free)
    return max((int(mark) + 1 for mark in marks if mark.isdecimal()), default=0)


_ARITHMETIC: Mapping[str, Callable[..., Term]] = {
    "summands": lambda *summands: tm.total(summands),
    "minus": Term.__neg__,
    "dot": algebra.dotted,
    "cross": algebra.crossed,
    "fraction": algebra.divided,
    "raised": algebra.raised,
    "root": lambda t: algebra.raised(t, tm.term(Fraction(1, 2))),
    "nth_root": lambda n, t: t ** algebra.divided(tm.ONE, n),
    "hinge": tm.hinge,
    "inner": algebra.inner,
    "minimum": operations.minimum,
    "maximum": operations.maximum,
    "floor": lambda t: named("floor", tm.scalar(t)),
    "ceiling": lambda t: -named("floor", -tm.scalar(t)),
    "factorial": lambda t: named("factorial", tm.scalar(t)),
    "binomial": lambda n, k: named("binomial", tm.scalar(n), tm.scalar(k)),
}
