"""The steps of a proof as one Coq term.

A step is a function of its open case assumptions, and of those variables that it has not fixed and that some step
generalises. Every other variable is the theorem's own. So Coq's scopes check again what the checker's bookkeeping did.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from checks.coq import facts
from checks.coq.algebra import Library, combination
from checks.coq.substitution import Substitution, Values
from checks.coq.syntax import INDEX, Syntax, at, ordered, sort_of, type_of, whole
from theory.errors import Undecided
from theory.logic import terms as tm
from theory.logic.checker import Apply, Assume, Cases, Choose, Combine, Given, Specialise, Step, Theorem, in_order
from theory.logic.facts import FACTS, Fact, Instance, leibniz
from theory.logic.statements import Kind, Relation, at_most, equal
from theory.logic.terms import Atom, Term

EXPONENT, FACTOR = tm.symbol("?"), tm.symbol("~")  # so that the factor is written after the power


class Proof(Syntax):
    """As a `Syntax` it gives each atom a short name, which keeps the term small."""

    def __init__(self, theorem: Theorem, library: Library) -> None:
        self.statement, self.library = theorem.statement, library
        given = (r for h in self.statement.hypotheses for r in (h.relation, *h.conditions))
        self.plain = Syntax([*given, *(step.claim for step in theorem.steps)])
        self.__dict__.update(self.plain.__dict__)
        self.substitution = Substitution(self, library)
        self.general = frozenset(a for step in theorem.steps for a in _generalises(step))
        self.loose = self.general | {a.args[0].atoms[0] for a in self.atoms if a.op == tm.BIND}
        self.lines: list[str] = []
        self.calls: dict[Atom | Step, str] = {}
        self.cases: dict[Relation, str] = {}
        self.open: dict[Step, frozenset[Relation]] = {}
        self.fixed: dict[Step, frozenset[Atom]] = {}
        self.given: set[int] = set()
        self.assumed: dict[str, tuple[str, Fact]] = {}  # by statement
        self.demands: dict[Atom, dict[tuple[Term, Term], str]] = {}
        self.large: set[Atom] = set()
        last = self._without_repeats(theorem)
        for step in in_order(last):
            free = step.claim.free.union(*(case.free for case in self.open[step]))
            cases = sorted(self.open[step], key=repr)
            self._let(step, "step", self._step(step), free & self.general - self.fixed[step], cases)
        self.last = [self.calls[step] for step in last]

    def _without_repeats(self, theorem: Theorem) -> list[Step]:
        kept: dict[Step, Step] = {}
        earlier: dict[Relation, list[Step]] = {}
        for old in theorem.steps:
            step = replace(old, premises=tuple(kept[premise] for premise in old.premises))
            cases = [self.open[premise] for premise in step.premises]
            fixed = [self.fixed[premise] for premise in step.premises]
            match step.rule:
                case Assume():
                    cases.append(frozenset({step.claim}))
                case Cases(on):
                    cases = [cases[0] - {on}, cases[1] - {on.negated()}]
                case Given(index):
                    fixed.append(self.statement.hypotheses[index].free)
                case Choose():
                    fixed.append(step.claim.free)
            self.open[step], self.fixed[step] = frozenset().union(*cases), self.general & frozenset().union(*fixed)
            same = earlier.setdefault(step.claim, [])
            same.append(step)
            kept[old] = next(s for s in same if self.open[s] <= self.open[step] and self.fixed[s] <= self.fixed[step])
        return [kept[step] for step in theorem.last]

    def _let(
        self, key: Atom | Step, stem: str, body: str, free: Iterable[Atom], cases: Sequence[Relation] = ()
    ) -> None:
        binders = self.binders(free) + "".join(map(self._case, cases))
        name, args = f"{stem}{len(self.lines)}", [*map(self.atom, ordered(free)), *(self.cases[c] for c in cases)]
        self.lines.append(f"let {name}{binders} := {body} in")
        self.calls[key] = f"({name} {' '.join(args)})" if args else name

    def _case(self, case: Relation) -> str:
        return f" ({self.cases.setdefault(case, f'case{len(self.cases)}')} : {self.relation(case)})"

    def atom(self, a: Atom) -> str:
        if not a.args or a.op == tm.BIND or a == tm.CHANCE.atom:
            return super().atom(a)
        if a not in self.calls:
            self._let(a, "atom", super().atom(a), a.free & self.loose)
        return self.calls[a]

    def _step(self, step: Step) -> str:
        premises, shape = [self.calls[premise] for premise in step.premises], self.substitution.shape()
        if step.claim == equal(0, 0):
            return "(@eq_refl R 0)"
        match step.rule:
            case Given(index, values):
                given = self.statement.hypotheses[index]
                self.given.add(index)
                instance = Instance(given.relation, given.conditions)
                return self._instance(f"given{index}", ordered(given.every), instance, values, premises)
            case Assume():
                self._case(step.claim)
                return self.cases[step.claim]
            case Cases(on):
                sides = on, on.negated()
                branches = (f"(fun{self._case(case)} => {proof})" for case, proof in zip(sides, premises, strict=True))
                types = " ".join(f"({self.relation(r)})" for r in (*sides, step.claim))
                return f"@or_ind {types} {' '.join(branches)} " + shape.prove(r" \/ ".join(map(shape.relation, sides)))
            case Combine():
                known = [(premise.claim, self.calls[premise]) for premise in step.premises]
                return combination(shape, step.claim, step.rule, known)
            case Apply(fact, args):
                return self._leibniz(step, *args) if fact is leibniz else self._fact(step.rule, premises)
            case Specialise(values):
                lemma = f"(fun{self.binders(values)} => {premises[0]})" if values else premises[0]
                return self._instance(lemma, ordered(values), Instance(step.premises[0].claim), values, [])
            case Choose():
                return self._choice(step.rule, step.premises)
        raise Undecided(f"we do not export the rule {type(step.rule).__name__}")

    def _instance(self, lemma: str, slots: Sequence[Atom], general: Instance, values: Values, proofs: list[str]) -> str:
        args = []
        for a in slots:
            value, binders = self.term(values.get(a, a.term), a.sort), self.binders(t.atoms[0] for t in a.args)
            args.append(f"(fun{binders} => {value})" if binders else value)
        for condition, proof in zip(general.conditions, proofs, strict=True):
            shown = self.substitution.relation(condition, values, proof, back=True)
            binders = self.binders(facts.everywhere(general, condition))
            args.append(f"(fun{binders} => {shown})" if binders else shown)
        return self.substitution.relation(general.conclusion, values, f"({' '.join([lemma, *args])})")

    def _fact(self, rule: Apply, premises: list[str]) -> str:
        (general, values), name = facts.generalised(rule), rule.fact.__name__
        slots = ordered(facts.quantified(general)) + ordered(a for a in values if a.args)
        if facts.is_proved(rule, values):
            own = Syntax(facts.relations(general))
            claim = facts.implication(general, own)
            kinds = (" -> ".join(map(type_of, (*a.args, a.term))) for a in slots)
            binders = "".join(f" ({own.name(a)} : {kind})" for a, kind in zip(slots, kinds, strict=True))
            setting = {"d": "nat"} | ({"Ω": "Type", "P": "law Ω"} if "Ω" in claim + binders else {})
            binders = "".join(f" ({n} : {kind})" for n, kind in setting.items()) + binders
            lemma = " ".join([self.library.name(f"{binders} : {claim}", f"intros; by_{name}"), *setting])
        elif any(a.sort is tm.Sort.LAW for a in slots):
            raise Undecided(f"we do not assume {FACTS[rule.fact].name} for all laws")
        else:
            claim = facts.implication(general, self.plain)
            claim = self.plain.forall(slots, claim) if slots else f"({claim})"
            lemma, _ = self.assumed.setdefault(claim, (f"fact{len(self.assumed)}", FACTS[rule.fact]))
        return self._instance(lemma, slots, general, values, premises)

    def _leibniz(self, step: Step, f: Term, variable: Term, s: Term, t: Term) -> str:
        hole, sort, premise = variable.atoms[0], sort_of(variable), step.premises[0]
        inner, outer = self.substitution.shape(), self.substitution.shape()
        inner.assume(inner.relation(premise.claim), at(self.calls[premise], premise.claim.term.sort))
        sides = f"{self.term(s, sort)} {self.term(t, sort)}"
        same = whole(inner.prove(f"{inner.term(s)} = {inner.term(t)}"), sort)
        same = f"(ext {INDEX[sort]} R {sides} {same})" if sort in INDEX else same
        left, right = (self.substitution.term(f, {hole: value}, sort_of(f)) for value in (s, t))
        function = f"(fun{self.binders([hole])} => {at(self.plain.term(f), f.sort)})"
        names = f"{self.substitution.enter(outer, left)} = {self.substitution.enter(outer, right)}"
        outer.assume(names, f"(@f_equal {type_of(variable)} R {function} {sides} {same})")
        return whole(outer.prove(outer.relation(step.claim)), f.sort)

    def _choice(self, rule: Choose, premises: Sequence[Step]) -> str:
        demands, name = self.demands.setdefault(rule.constant, {}), self.name(rule.constant)
        if rule.exponent is None:
            return f"positive_{name}"
        if large := premises[0].claim.term != rule.exponent:
            self.large.add(rule.constant)
        demand = demands.setdefault((rule.exponent, rule.factor), f"demand{len(demands)}_{name}")
        sign = Relation(Kind.POSITIVE, (-EXPONENT if large else EXPONENT,))
        general = Instance(at_most(rule.constant.term**EXPONENT * FACTOR, 1), (sign,))
        values = {EXPONENT.atoms[0]: rule.exponent, FACTOR.atoms[0]: rule.factor}
        return self._instance(demand, [], general, values, [self.calls[premises[0]]])


def _generalises(step: Step) -> Iterable[Atom]:
    if isinstance(step.rule, Apply):
        return [v.atoms[0] for v in step.rule.fact(*step.rule.args).every]
    return step.rule.values if isinstance(step.rule, Specialise) else ()
