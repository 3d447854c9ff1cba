"""Terms, statements and proofs as a mathematician would write them."""

import re
from collections.abc import Iterable, Iterator

from theory.logic import terms as tm
from theory.logic.checker import Apply, Cases, Choose, Given, Step, Theorem
from theory.logic.facts import FACTS
from theory.logic.statements import Hypothesis, Kind, Relation
from theory.logic.terms import Atom, Sort, Term

_RAISED, _LOWERED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"), str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_ROUTINE = ("equality", "the laws of powers", "the norm", "the positive part", "linearity of the mean")


def _closed(t: Term) -> str:
    text = show(t)
    return text if t.atom or text.isdecimal() else f"({text})"


def _power(base: str, exponent: Term) -> str:
    text = _closed(exponent)
    return base if text == "1" else base + text.translate(_RAISED) if text.isdecimal() else f"{base}^{text}"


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
    name = re.sub(r"#(\d+)", lambda mark: mark[1].translate(_LOWERED), a.op).replace("dim", "d")
    shown = [text for text, arg in zip(args, a.args, strict=True) if arg != tm.OMEGA and not name.endswith(f"_{text}")]
    return f"{name}({', '.join(shown)})" if shown and a.sort is not Sort.LAW else name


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
    items = sorted(t.items(), key=lambda item: (item[1] < 0, len(item[0]), Term([item]).key))
    text = "".join(f" {'−' if c < 0 else '+'} {_monomial(monomial, max(c, -c))}" for monomial, c in items)
    return text.removeprefix(" + ").replace(" − ", "−", text.startswith(" − ")) or "0"


def show_relation(relation: Relation) -> str:
    if relation.kind not in (Kind.NONNEGATIVE, Kind.POSITIVE, Kind.ZERO):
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


def _reasons(step: Step, theorem: Theorem, numbers: dict[Step, int]) -> Iterator[str]:
    """What a step rests on, down to the lines that are printed."""
    seen, stack = set(), [step]
    while stack:
        if (current := stack.pop()) in seen:
            continue
        seen.add(current)
        match current.rule:
            case _ if current in numbers:
                yield f"step {numbers[current]}"
                continue
            case Given(index) if source := theorem.statement.hypotheses[index].source:
                yield source
            case Apply(fact) if FACTS[fact].name not in _ROUTINE:
                yield FACTS[fact].name
            case Cases(on) if not any(
                isinstance(p.rule, Apply) and "hinge" in p.rule.fact.__name__
                for c in current.premises
                for p in c.premises
            ):
                yield f"the cases {show_relation(on)} and {show_relation(on.negated())}"
            case Choose(constant, exponent) if exponent is not None:
                yield f"taking {_atom(constant)} {'large' if current.premises[0].claim.term != exponent else 'small'}"
        stack += current.premises


def _listed(items: Iterable[str]) -> str:
    found = sorted(
        set(items), key=lambda text: (text.startswith("taking"), not text.startswith("step"), len(text), text)
    )
    return ", ".join(found) or "algebra"


def show_proof(theorem: Theorem) -> list[str]:
    """The lemmas and the conclusions. The steps between them are algebra and signs."""
    numbers: dict[Step, int] = {}
    lines, said = [], dict[Relation, int]()
    for step in theorem.steps:
        last = step in theorem.last and step.claim.kind is not Kind.INTEGRABLE
        if (step.remark or last) and step.claim not in said:
            reasons = _listed(_reasons(step, theorem, numbers))
            lines.append(f"{'Hence' if last else step.remark + ':'} {show_relation(step.claim)}. By {reasons}.")
            said[step.claim] = len(lines)
        if step.claim in said:
            numbers[step] = said[step.claim]
    return lines
