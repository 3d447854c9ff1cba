"""The arithmetic of each step, as a lemma on real numbers. Steps of the same shape share one."""

from collections.abc import Sequence

from checks.coq.syntax import Syntax, at, comparison, polynomial, whole
from theory.logic.checker import Combine
from theory.logic.statements import Kind, Relation
from theory.logic.terms import Atom, Term


class Library:
    def __init__(self) -> None:
        self.lemmas: dict[tuple[str, str], str] = {}

    def name(self, statement: str, tactic: str) -> str:
        return self.lemmas.setdefault((statement, tactic), f"lemma{len(self.lemmas)}")

    def text(self) -> str:
        lemmas = (f"Lemma {name}{claim}.\nProof. {tactic}. Qed.\n" for (claim, tactic), name in self.lemmas.items())
        return "Require Export Tamed.Prelude.\n\n" + "".join(lemmas)


class Shape:
    """A lemma in the making, in which each atom is a variable."""

    def __init__(self, syntax: Syntax, library: Library) -> None:
        self.syntax, self.library = syntax, library
        self.variables: dict[str, str] = {}
        self.premises: list[tuple[str, str]] = []

    def variable(self, text: str) -> str:
        return self.variables.setdefault(text, f"x{len(self.variables)}")

    def atom(self, a: Atom) -> str:
        return self.variable(self.syntax.coordinate(a))

    def term(self, t: Term) -> str:
        return polynomial(t, self.atom)

    def relation(self, relation: Relation) -> str:
        return comparison(relation, self.atom)

    def assume(self, statement: str, proof: str) -> str:
        self.premises.append((statement, proof))
        return f"h{len(self.premises) - 1}"

    def prove(self, goal: str, tactic: str = "lra") -> str:
        """The lemma, applied to the atoms and to the proofs of its premises."""
        if known := dict(self.premises).get(goal):
            return known
        binders = f" ({' '.join(self.variables.values())} : R)" * bool(self.variables)
        binders += "".join(f" (h{k} : {statement})" for k, (statement, _) in enumerate(self.premises))
        name = self.library.name(f"{binders} : {goal}", tactic)
        return f"({' '.join([name, *self.variables, *(proof for _, proof in self.premises)])})"


def combination(shape: Shape, claim: Relation, rule: Combine, premises: Sequence[tuple[Relation, str]]) -> str:
    """The certificate's products are spelled out, so that what is left is linear."""
    goal, strict = shape.relation(claim), claim.kind is Kind.POSITIVE
    names = [shape.assume(shape.relation(r), at(proof, r.term.sort)) for r, proof in premises]
    known = [*zip(names, (r.kind is Kind.POSITIVE for r, _ in premises), strict=True), ("absurd", not strict)]
    hints = [f"(f_equal (Rmult {shape.term(m)}) {names[k]})" for k, m in rule.multiples if m.number is None]
    for part in (p for p in rule.products if p.factors[1:] or p.root.number is None):
        factors = [known[k] for k in part.factors]
        positive = part.root.number is not None and all(is_strict for _, is_strict in factors)
        gaps = [f"(gap_{'lt' if is_strict else 'le'} {name})" for name, is_strict in factors]
        gaps = [f"(weak {gap})" if "gap_lt" in gap and not positive else gap for gap in gaps]
        gaps += [f"(square {shape.term(part.root)})"] if part.root.number is None else []
        hints.append("".join(f"(mul_{'lt' if positive else 'le'} {gap} " for gap in gaps[1:]) + gaps[0])
        hints[-1] += ")" * len(gaps[1:])
    start = f"apply Rnot_{'le_lt' if strict else 'lt_le'}; intro absurd; " * any("absurd" in hint for hint in hints)
    return whole(shape.prove(goal, start + "".join(f"pose proof {hint}; " for hint in hints) + "lra"), claim.term.sort)
