"""Terms, statements and proofs as a mathematician would write them."""

import re
from collections.abc import Container, Iterator
from functools import cache

from theory.logic import terms as tm
from theory.logic.checker import Apply, Cases, Choose, Given, Step, Theorem
from theory.logic.facts import FACTS
from theory.logic.operations import EULER
from theory.logic.statements import Hypothesis, Kind, Relation
from theory.logic.terms import Atom, Sort, Term

_RAISED, _LOWERED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"), str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_CONSTANTS = {"pi": "π", "infinity": "∞", "identity": "I"}
_INDICATORS = {f"{tm.NAMED}indicator {kind}": kind for kind in Kind}
ONE_TERM = "One term"
_ROUTINE = (
    "equality",
    "the laws of powers",
    "the norm",
    "the positive part",
    "linearity of the mean",
    "monotonicity of powers",
)


def _closed(t: Term) -> str:
    text = show(t)
    return text if t.atom or text.isdecimal() else f"({text})"


def _power(base: str, exponent: Term) -> str:
    text = _closed(exponent)
    return base if text == "1" else base + text.translate(_RAISED) if text.isdecimal() else f"{base}^{text}"


@cache
def _atom(a: Atom) -> str:
    args = [show(arg) for arg in a.args]
    match a.op:
        case tm.POWER:
            return _power(_closed(a.args[0]), a.args[1])
        case tm.NORM:
            return f"|{args[0]}|" if a.args[0].sort is Sort.NUMBER else f"‖{args[0]}‖"
        case tm.MEAN:
            body, law, _ = tm.opened(a)
            return f"E[{show(body)}]" if law == tm.CHANCE else f"∫{show(body)} d{args[0]}"
        case tm.BIND:
            return args[1]
        case "⟳":
            return f"Y_{args[2]}"
    if a.op.startswith(tm.NAMED):
        return _named(a)
    forms = {
        tm.DOT: "⟨{}, {}⟩",
        tm.APPLY: "{}{}",
        tm.OUTER: "{}{}ᵀ",
        tm.TRACE: "tr {}",
        tm.HINGE: "({})₊",
        tm.GROUP: "({})",
    }
    if a.op in forms:
        return forms[a.op].format(*args)
    return _symbol(a)


def _symbol(a: Atom) -> str:
    """A variable, a member of a family, or the value of a function."""
    stem = a.op.lstrip("∇")
    order = len(a.op) - len(stem)
    name = "d" if stem == "dim" else re.sub(r"#(\d+)", lambda mark: mark[1].translate(_LOWERED), stem)
    args = [arg for arg in a.args if arg != tm.OMEGA]
    if a.term == EULER or a.sort in (Sort.LAW, Sort.SET):
        args = [arg for arg in args if name.endswith("_")]
    if name.endswith("_") and args:  # the index comes first
        name += _closed(args.pop(0))
    if order and a.sort is Sort.NUMBER:
        name += "′" * order
    elif order:
        name = _power("∇", tm.term(order)) + name
    shown = [text for text in map(show, args) if not stem.endswith(f"_{text}")]
    return f"{name}({', '.join(shown)})" if shown else name


def _bound(function: Term) -> tuple[str, Term]:
    """The name of a bound variable, and the term in which it is bound."""
    variable, body = function.atoms[0].args
    return show(variable), body


def _named(a: Atom) -> str:
    """An operation of `operations`. One that has no notation of its own is shown as a function."""
    word, args = a.op.removeprefix(tm.NAMED), a.args
    binds = bool(args) and args[0].atom is not None and args[0].atom.op == tm.BIND
    match word, args:
        case (("pi" | "infinity" | "identity"), _):
            return _CONSTANTS[word]
        case (("floor" | "ceil"), (inside,)):
            return f"⌊{show(inside)}⌋" if word == "floor" else f"⌈{show(inside)}⌉"
        case (("sum" | "prod"), (function, low, high)) if binds:
            index, body = _bound(function)
            return f"{'Σ' if word == 'sum' else 'Π'}_({index}={show(low)}..{show(high)})[{show(body)}]"
        case "int", (function, low, high) if binds:
            variable, body = _bound(function)
            return f"∫_({show(low)}..{show(high)})[{show(body)}] d{variable}"
        case (("sup" | "inf" | "max" | "min" | "argmax" | "argmin"), (function, member)) if binds:
            (variable, body), (_, inside) = _bound(function), _bound(member)
            conditions = show(inside) if inside.atom is None else _event(inside.atom)
            return f"{word}_({variable if inside == tm.ONE else f'{variable}: {conditions}'})[{show(body)}]"
        case "conditional", (function, *known, _):
            return f"E[{show(function)} | {', '.join(map(show, known))}]"
        case "times", _:
            return "".join(map(_closed, args))
        case "power", (matrix, exponent):
            return _power(_closed(matrix), exponent)
        case "transpose", (matrix,):
            return f"{_closed(matrix)}ᵀ"
    return f"1[{_event(a)}]" if a.op in _INDICATORS else f"{word}({', '.join(map(show, args))})"


def _event(a: Atom) -> str:
    """The relation of which the atom is the indicator."""
    return show_relation(Relation(_INDICATORS[a.op], a.args)) if a.op in _INDICATORS else _atom(a)


def _property(said: Atom) -> str:
    word, args = said.op.removeprefix(tm.NAMED), [show(arg) for arg in said.args]
    match word, args:
        case "normal", (subject, centre, variance):
            return f"{subject} is normal with mean {centre} and variance {variance}"
        case "independent", (_, _, *_):
            return f"{' and '.join(args)} are independent"
        case _, (subject, *others):
            return f"{subject} is {word}" + (f" ({', '.join(others)})" if others else "")
    return word


def _monomial(monomial: tm.Monomial, size: tm.Number) -> str:
    above, below = [str(size.numerator)] * (size.numerator != 1), [str(size.denominator)] * (size.denominator != 1)
    for a, n in sorted(
        monomial, key=lambda pair: (pair[0].sort is not Sort.NUMBER, len(pair[0].free), len(pair[0].key))
    ):
        if a.op == tm.POWER and (a.args[1].number or 0) < 0:
            below.append(_power(_closed(a.args[0]), -a.args[1] * n))
        else:
            above.append(_power(f"({_atom(a)})" if n > 1 and a.op == tm.POWER else _atom(a), tm.term(n)))
    under = "·".join(below)
    return ("·".join(above) or "1") + (f"/({under})" if below[1:] else f"/{under}" * bool(below))


def show(t: Term) -> str:
    items = sorted(t.items(), key=lambda item: (item[1] < 0, len(item[0]), len(t) > 1 and Term([item]).key))
    text = "".join(f" {'−' if c < 0 else '+'} {_monomial(monomial, max(c, -c))}" for monomial, c in items)
    return text.removeprefix(" + ").replace(" − ", "−", text.startswith(" − ")) or "0"


def show_relation(relation: Relation) -> str:
    if relation.kind is Kind.PROPERTY:
        return _property(relation.term.atoms[0])
    if not relation.is_arithmetic:
        shown = [show(arg) for arg in relation.args]
        return {
            Kind.INTEGRABLE: f"{shown[-1]} is integrable" + f" for {shown[0]}" * (relation.term != tm.CHANCE),
            Kind.INVARIANT: f"{shown[0]} is invariant",
            Kind.GIBBS: f"{shown[0]} is the Gibbs law",
            Kind.HAS_INVARIANT_LAW: "the kernel has an invariant law",
        }.get(relation.kind, f"{shown[0]} is {relation.kind}")
    large = Term(item for item in relation.term.items() if item[1] > 0)
    small, large = show(large - relation.term), show(large)  # type: ignore[assignment]
    if relation.kind is Kind.ZERO:
        return f"{large} = {small}"
    strict = relation.kind is Kind.POSITIVE
    return (
        f"{large} {'>' if strict else '≥'} {small}"
        if small.isdecimal()
        else f"{small} {'<' if strict else '≤'} {large}"
    )


def show_hypothesis(given: Hypothesis) -> str:
    conditions = " and ".join(map(show_relation, given.conditions))
    every = ", ".join(sorted(_atom(a) for a in given.every - tm.OMEGA.free))
    return show_relation(given.relation) + f" for all {every}" * bool(every) + f" with {conditions}" * bool(conditions)


def _is_range(relation: Relation) -> bool:
    """A sign, or a bound on a parameter. A reader does not need to be told where it comes from."""
    return relation.is_inequality and (len(relation.term) < 2 or not any(a.args for a in relation.term.atoms))


def _below(step: Step, stops: Container[Step]) -> Iterator[Step]:
    """What a step rests on, down to the lines that are printed."""
    seen, stack = set(), list(step.premises[::-1])
    yield step
    while stack:
        if (current := stack.pop()) not in seen:
            seen.add(current)
            yield current
            stack += current.premises[::-1] if current not in stops else ()


def _reason(step: Step, theorem: Theorem) -> str:
    match step.rule:
        case Given(index) if not _is_range(step.claim) and step.claim.kind is not Kind.INTEGRABLE:
            return theorem.statement.hypotheses[index].source
        case Apply(fact) if FACTS[fact].name not in _ROUTINE:
            return FACTS[fact].name
        case Cases(on) if not any(a.op == tm.HINGE and a.args[0] == on.term for a in step.claim.term.atoms):
            return f"the cases {show_relation(on)} and {show_relation(on.negated())}"
        case Choose(constant, exponent) if exponent is not None:
            return f"taking {_atom(constant)} {'large' if step.premises[0].claim.term != exponent else 'small'}"
    return ""


def _outline(theorem: Theorem) -> list[Step]:
    """Lemmas and conclusions. The terms of a bound are listed just before it, if there are several."""
    last = [s for s in theorem.last if s.claim.kind is not Kind.INTEGRABLE and not _is_range(s.claim)] or theorem.last
    named = {s for s in theorem.steps if s.remark or s in last}
    found: dict[Relation, Step] = {}
    for step in (s for s in theorem.steps if s in named and s.remark != ONE_TERM):
        terms = [s for s in _below(step, named) if s.remark == ONE_TERM and any(a.args for a in s.claim.term.atoms)]
        for line in (*(terms if terms[2:] else ()), step):
            found.setdefault(line.claim, line)
    return list(found.values())


def show_proof(theorem: Theorem) -> list[str]:
    """The steps between these lines are algebra and signs."""
    outline = _outline(theorem)
    numbers = {step.claim: n for n, step in enumerate(outline, start=1)}
    numbered, lines = {s: numbers[s.claim] for s in theorem.steps if s.claim in numbers}, []
    for n, step in enumerate(outline, start=1):
        earlier = {s for s, number in numbered.items() if number < n}
        found = {f"step {numbers[s.claim]}" if s in earlier else _reason(s, theorem) for s in _below(step, earlier)}
        reasons = sorted(found - {""}, key=lambda text: (text[:6] == "taking", text[:4] != "step", len(text), text))
        lead = f"{step.remark}:" if step.remark else "Hence"
        lines.append(f"{lead} {show_relation(step.claim)}. By {', '.join(reasons) or 'algebra'}.")
    return lines


def abbreviations(theorem: Theorem) -> list[tuple[str, str]]:
    """Letters for the long denominators and vectors in its proof."""
    found: dict[str, str] = {}
    for a in (a for step in _outline(theorem) for t in step.claim.args for a in tm.within(t)):
        if a.op in (tm.GROUP, tm.POWER) and len(a.args[0]) > 1 and len(text := f"({show(a.args[0])})") > 15:
            found[text] = "D"
        elif a.op == tm.NORM and a.args[0].sort is Sort.VECTOR and len(a.args[0]) > 1 and len(show(a.args[0])) > 30:
            found[show(tm.total(part for part in a.args[0] if not part.atom))] = "Δ"
    return list(found.items())


def show_constants(theorem: Theorem) -> list[str]:
    """A value that will do for each constant that the proof chooses."""
    demands: dict[tuple[Atom, str], dict[str, None]] = {}
    for step in theorem.steps:
        if isinstance(rule := step.rule, Choose) and rule.exponent is not None and rule.factor:
            large, n = step.premises[0].claim.term != rule.exponent, rule.exponent.number
            value = _power(_closed(rule.factor), -1 / rule.exponent) if n != -1 else show(rule.factor)
            demands.setdefault((rule.constant, "max" if large else "min"), {"1": None})[value] = None
    return [f"{_atom(constant)} = {pick}({', '.join(values)})" for (constant, pick), values in demands.items()]
