"""A claim as LaTeX, in one fixed phrasing. The reader reads it back as the same statement."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from checks.reading.formulas.declarations import is_integer
from checks.reading.formulas.names import Name, Tokens, keys_in, names_in, unused
from checks.reading.formulas.symbols import Definition, Symbol, formulas_of
from checks.reading.scope.claims import Binding, Claim, Existence, How, Premise
from checks.reading.scope.symbols import UNDECLARED
from checks.reading.statements.building import Built
from checks.reading.statements.constants import existing, with_values
from checks.reading.statements.dependence import dimensions_of, is_variable
from checks.reading.statements.notation import may_have_any_mass
from checks.reading.statements.phrases import clause_of, declaration_text, fact_text, listed, math
from theory.logic.terms import Sort


@dataclass(frozen=True)
class _Sentences:
    """The reading of one conclusion, in the order in which it is printed."""

    setting: tuple[list[str], ...]  # declarations; definitions; hypotheses with "for all"; other ones; dependence
    conclusion: str

    @property
    def lines(self) -> list[str]:
        return [*(line for group in self.setting for line in group), self.conclusion]


def _dimension(claim: Claim) -> Tokens:
    """The dimension that the claim names, or else a letter for it that the claim does not use."""
    if claim.dimensions:
        return claim.dimensions[0]
    return unused(Name(("d",)), {*claim.bindings, *claim.table.definitions}).tokens


def _formulas(claim: Claim, built: Built) -> list[Tokens]:
    """Those of the conclusion, of the ranges of its constants, and of the hypotheses that the statement has."""
    ranges = (fact for constant in claim.constants for fact in constant.facts)
    asserted = (tokens for fact in (claim.conclusion, *ranges) for tokens in formulas_of(fact))
    return [*asserted, *(tokens for premise in built.premises for tokens in premise.formulas)]


def _definitions(claim: Claim, built: Built) -> list[Definition]:
    """The definitions that the statement uses, each after those that it uses in turn."""
    table = claim.table
    seen: set[Definition] = set()
    ordered: list[Definition] = []

    def visit(tokens: Tokens) -> None:
        for name in names_in(tokens):
            entry = table.entry(table.differentiated(name) or name) or table.entry(replace(name, primes=0))
            if isinstance(entry, Definition) and entry not in seen:
                seen.add(entry)
                visit(entry.body)
                ordered.append(entry)

    for tokens in _formulas(claim, built):
        visit(tokens)
    return ordered


def _to_declare(claim: Claim, built: Built) -> Iterator[tuple[str, Binding]]:
    """The symbols that the statement has, and those that the text declares and the printed formulas show."""
    printed = [*_formulas(claim, built), *(definition.body for definition in _definitions(claim, built))]
    shown = {claim.table.slot(name) for tokens in printed for name in names_in(tokens)}
    shown -= {variable.name.key for premise in built.premises for variable in premise.every}
    shown -= {key for definition in claim.table.definitions.values() for key in definition.local}
    for slot, binding in claim.bindings.items():
        is_needed = slot in built.used or (slot in shown and binding.order != UNDECLARED)
        is_introduced_elsewhere = slot in dimensions_of(claim) or binding.how is How.EXISTS
        if is_needed and not is_introduced_elsewhere and not may_have_any_mass(binding):
            yield slot, binding


def _declared_together(claims: Sequence[tuple[Claim, Built]]) -> dict[str, Binding] | None:
    """The symbols of all these claims, by slot. None if a name or the dimension is not the same thing in them all."""
    together: dict[str, Binding] = {}
    for claim, built in claims:
        for slot, binding in _to_declare(claim, built):
            if together.setdefault(slot, binding).symbol != binding.symbol:
                return None
    others = {key for claim, _ in claims for key in (*claim.table.definitions, *dimensions_of(claim))}
    others |= {constant.name.key for claim, _ in claims for constant in claim.constants}
    dimensions = {claim.dimensions for claim, _ in claims if claim.dimensions}
    return None if others & together.keys() or len(dimensions) > 1 else together


def _declarations(bindings: Mapping[str, Binding], dimension: Tokens) -> list[str]:
    """A sentence for each symbol. Plain variables of one kind share theirs."""
    alike: dict[Symbol | str, list[Binding]] = {}
    for slot, binding in bindings.items():
        is_plain = is_variable(binding.symbol) and binding.symbol.sort is not Sort.SET
        alike.setdefault(binding.symbol if is_plain else slot, []).append(binding)
    return [declaration_text([b.name for b in group], group[0].symbol, dimension) for group in alike.values()]


def _dependence(claim: Claim, built: Built) -> list[str]:
    """The sentence that says what the constants may depend on, if there are any."""
    if not built.statement.constants:
        return []
    names = [math(claim.bindings[slot].name.tokens) for slot in built.fixed]
    symbols = [claim.bindings[slot].symbol for slot in built.used]
    sorts = {sort for symbol in symbols for sort in (symbol.sort, *(symbol.arguments or ()))}
    if not claim.dimensions and sorts & {Sort.VECTOR, Sort.MATRIX}:
        names.append(math(_dimension(claim)))
    return [f"Constants depend only on {listed(names)}." if names else "Constants are universal."]


def _named_constants(claim: Claim) -> list[Existence]:
    """The constants that the text says exist. A generic one needs no words."""
    return [constant for constant in existing(claim) if not constant.is_generic]


def _with_range(constant: Existence) -> str:
    """A constant with all that is said of it, as "C > 0", "ρ ∈ (0, 1)" or "an integer N ≥ 1"."""
    name = constant.name.tokens
    bounds = [fact for fact in constant.facts if isinstance(fact, tuple)]
    lower = next((fact for fact in bounds if fact[-len(name) - 1 :] in (("<", *name), (r"\le", *name))), None)
    upper = next((fact for fact in bounds if fact[: len(name) + 1] in ((*name, "<"), (*name, r"\le"))), None)
    if lower and upper:
        *low, low_sign = lower[: -len(name)]
        high_sign, *high = upper[len(name) :]
        interval = ("(" if low_sign == "<" else "[", *low, ",", *high, ")" if high_sign == "<" else "]")
        subject, shown = (*name, r"\in", *interval), [lower, upper]
    else:
        subject, shown = bounds[0] if bounds else name, bounds[:1]
    noun = "an integer " if is_integer(name) in constant.facts else ""
    others = [fact_text(fact) for fact in constant.facts if fact not in (*shown, is_integer(name))]
    return f"{noun}{math(subject)} with {' and '.join(others)}" if others else f"{noun}{math(subject)}"


def _conclusion(claim: Claim, built: Built, conditions: Sequence[Premise]) -> str:
    """The last sentence. `conditions` are the hypotheses that mention its constants, and so must follow them."""
    text = math(claim.conclusion) if isinstance(claim.conclusion, tuple) else fact_text(claim.conclusion)
    text = " and ".join([text, *(fact_text(fact) for constant in with_values(claim) for fact in constant.facts)])
    for limit in built.limits:
        text = f"as {math((*limit.variable.tokens, *limit.arrow))}, {text}"
    if conditions:
        text = f"if {' and '.join(clause_of(premise, _dimension(claim)) for premise in conditions)}, then {text}"
    if constants := _named_constants(claim):
        verb = "are" if len(constants) > 1 else "is"
        text = f"there {verb} {listed([_with_range(constant) for constant in constants])} such that {text}"
    return f"Then {text}."


def _sentences(claim: Claim, built: Built, declared: Mapping[str, Binding]) -> _Sentences:
    """The hypotheses with "for all" come first. After "assume that k ≥ 1", a "for all k" would keep to that range."""
    constants = {constant.name.key for constant in _named_constants(claim)}
    conditions = [p for p in built.premises if any(keys_in(tokens) & constants for tokens in p.formulas)]
    assumed = {p: f"Assume that {clause_of(p, _dimension(claim))}." for p in built.premises if p not in conditions}
    setting = (
        _declarations(declared, _dimension(claim)),
        [f"Define {math((*d.left, ':=', *d.body))}." for d in _definitions(claim, built)],
        [sentence for premise, sentence in assumed.items() if premise.every],
        [sentence for premise, sentence in assumed.items() if not premise.every],
        _dependence(claim, built),
    )
    return _Sentences(setting, _conclusion(claim, built, conditions))


def _shared(readings: Sequence[_Sentences]) -> list[str]:
    """The sentences that can stand before a list of these readings.

    Those are the ones that they all have, up to the first group in which they differ. Later ones may need the rest of
    that group.
    """
    shared: list[str] = []
    for groups in zip(*(reading.setting for reading in readings), strict=True):
        common = [line for line in groups[0] if all(line in group for group in groups)]
        shared += common
        if any(line not in common for group in groups for line in group):
            break
    return shared


def premise_text(claim: Claim, built: Built, premise: Premise) -> str:
    """One hypothesis of a claim, as it stands in the reading."""
    return clause_of(premise, _dimension(claim))


def reading_text(claims: Sequence[tuple[Claim, Built]]) -> str:
    """The reading of a result, one sentence to a line.

    Several conclusions are the items of a list, after the sentences that they share.
    """
    together = _declared_together(claims)
    readings = [_sentences(claim, built, together or dict(_to_declare(claim, built))) for claim, built in claims]
    if len(readings) == 1:
        return "\n".join(readings[0].lines)
    shared = _shared(readings)
    items = ["\\item " + "\n".join(line for line in reading.lines if line not in shared) for reading in readings]
    return "\n".join([*shared, r"\begin{enumerate}", *items, r"\end{enumerate}"])
