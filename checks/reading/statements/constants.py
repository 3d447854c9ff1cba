"""The constants that a statement says exist: those that the text names, and those that an O or a limit hides."""

from dataclasses import replace

from checks.reading.formulas.names import Name, Tokens, names_in
from checks.reading.formulas.symbols import Fact, formulas_of
from checks.reading.scope.claims import Claim, Existence
from theory.logic.statements import Constant, Kind
from theory.logic.terms import Atom, Term, symbol


def plain_ranges(name: Name) -> dict[Fact, Kind | None]:
    """The facts that give no more than a constant's sign, each with that sign. C < ∞ gives none."""
    c = name.tokens
    return {
        (*c, ">", "0"): Kind.POSITIVE,
        ("0", "<", *c): Kind.POSITIVE,
        ("0", "<", *c, "<", r"\infty"): Kind.POSITIVE,
        (*c, r"\ge", "0"): Kind.NONNEGATIVE,
        (*c, "<", r"\infty"): None,
    }


def sign_of(constant: Existence) -> Kind | None:
    """The sign that a constant is said to have. One that nothing declares is positive."""
    ranges = plain_ranges(constant.name)
    signs = {ranges.get(fact) for fact in constant.facts}
    if constant.is_generic or Kind.POSITIVE in signs:
        return Kind.POSITIVE
    return Kind.NONNEGATIVE if Kind.NONNEGATIVE in signs else None


def _is_idle(constant: Existence, claim: Claim) -> bool:
    """Whether no more than its sign is said of it, as of a constant that only an earlier conclusion uses."""
    ranges = (f for c in claim.constants for f in c.facts if f not in plain_ranges(c.name))
    formulas = [*claim_formulas(claim), *(tokens for fact in ranges for tokens in formulas_of(fact))]
    return not any(claim.table.slot(name) == constant.name.key for tokens in formulas for name in names_in(tokens))


def claim_formulas(claim: Claim) -> list[Tokens]:
    """Those of its conclusion, its definitions and its premises."""
    bodies = (definition.body for definition in claim.table.definitions.values())
    return [*formulas_of(claim.conclusion), *bodies, *(tokens for p in claim.premises for tokens in p.formulas)]


def existing(claim: Claim) -> list[Existence]:
    """The constants of a claim whose values are left open."""
    return [c for c in claim.constants if c.name.key in claim.bindings and not _is_idle(c, claim)]


def with_values(claim: Claim) -> list[Existence]:
    """The constants of a claim that a definition gives a value, as in "one may take C = 2"."""
    return [constant for constant in claim.constants if constant.name.key not in claim.bindings]


def asserted_ranges(claim: Claim) -> list[Fact]:
    """What a claim asserts of its constants beyond their signs, such as ρ < 1, or the sign of one that has a value."""
    beyond_signs = (fact for c in existing(claim) for fact in c.facts if fact not in plain_ranges(c.name))
    return [*beyond_signs, *(fact for constant in with_values(claim) for fact in constant.facts)]


class Constants:
    """The constants of one statement, as it is being built."""

    def __init__(self, claim: Claim) -> None:
        self.by_variable: dict[Atom, Constant] = {}
        self._taken = set(claim.bindings)
        for constant in existing(claim):
            sign = sign_of(constant)
            either_way = sign is Kind.POSITIVE and not constant.is_generic
            self._add(constant.name.key, stage=0, sign=sign, either_way=either_way)

    def _add(self, key: str, *, stage: int, sign: Kind | None, either_way: bool) -> Term:
        """A capital is pushed up, and a small letter down, unless only the other way can help."""
        variable, is_large = symbol(key).atoms[0], key[0].isupper()
        self.by_variable[variable] = Constant(variable, is_large, either_way or not is_large, stage, sign)
        self._taken.add(key)
        return variable.term

    def new(self, key: str, *, stage: int = 0) -> Term:
        """One more positive constant. It gets as many primes as it needs to differ from every other name."""
        while key in self._taken:
            key += "′"
        return self._add(key, stage=stage, sign=Kind.POSITIVE, either_way=False)

    def postpone(self, key: str, stage: int) -> None:
        """Let a constant depend on those of earlier stages."""
        variable = symbol(key).atoms[0]
        self.by_variable[variable] = replace(self.by_variable[variable], stage=stage)
