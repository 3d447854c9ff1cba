"""A `Theorem` of the checker as one of Coq: the same quantifiers, and its constants shown to exist."""

import inspect
import re
from collections.abc import Iterator
from graphlib import TopologicalSorter

from checks.coq.algebra import Library
from checks.coq.proof import Proof
from checks.coq.syntax import comment, ordered
from theory.logic.checker import Theorem
from theory.logic.printing import show_hypothesis, show_relation
from theory.logic.terms import Atom, Sort

_AND = " /\\ "
_ANYTHING = {Sort.NUMBER: "0", Sort.VECTOR: "fun _ : axis d => 0", Sort.MATRIX: "fun _ : cell d => 0"}


def _choices(proof: Proof) -> Iterator[str]:
    """Each constant is chosen after those that it depends on."""
    syntax = proof.plain
    needs = {
        c: ordered({a for pair in d for t in pair for a in t.free} & proof.demands.keys())
        for c, d in proof.demands.items()
    }
    for constant in TopologicalSorter(needs).static_order():
        name, way, demands, why, pattern = syntax.name(constant), "small", "True", "no_demand", "_"
        way = "large" if constant in proof.large else way
        for (exponent, factor), label in proof.demands[constant].items():
            e, f = syntax.term(exponent), syntax.term(factor)
            sign = f"{e} < 0" if way == "large" else f"0 < {e}"
            demands = rf"({sign} -> power {name} {e} * {f} <= 1) /\ {demands}"
            why, pattern = f"(both ({way} {e} {f}) {why})", f"{label} & {pattern}"
        yield f"destruct (choose_{way} (fun {name} => {demands}) {why}) as ({name} & positive_{name} & {pattern})."


def translate(theorem: Theorem, name: str, library: Library) -> tuple[str, list[str]]:
    """With the names of the textbook facts that are its hypotheses. Those of the paper that go unused are left out."""
    proof, statement = Proof(theorem, library), theorem.statement
    syntax, constants = proof.plain, ordered(c.variable for c in statement.constants)
    given = {f"given{k}": statement.hypotheses[k] for k in sorted(proof.given)}
    free = frozenset[Atom]().union(*(r.free for r in statement.conclusions), *(h.free for h in given.values()))
    fixed, varying = free - statement.varying - {*constants}, free & statement.varying - {*constants}
    outside = [label for label, h in given.items() if h.free <= fixed]
    inside = [label for label in given if label not in outside]

    def hypothesis(label: str) -> str:
        h = given[label]
        text = syntax.forall(h.every, " -> ".join(map(syntax.relation, (*h.conditions, h.relation))))
        origin = f"From the paper [{h.source or 'a range'}]"
        if h.origin.is_added:
            origin = f"Added, and not printed in the paper [{h.origin}]"
        return comment(f"{origin}: {show_hypothesis(h)}") + f"\n  {text} ->"

    lines = [
        f"{comment(f'Textbook fact, {fact.name} [{fact.source}]: {inspect.getdoc(fact.instance)}')}\n  {claim} ->"
        for claim, (_, fact) in proof.assumed.items()
    ]
    lines += map(hypothesis, outside)
    lines += [f"exists {syntax.name(c)} : R, 0 < {syntax.name(c)} /\\" for c in constants]
    lines += [f"forall{binders},"] if (binders := syntax.binders(varying)) else []
    lines += map(hypothesis, inside)
    conclusions = [
        f"{comment(f'Conclusion: {show_relation(r)}')}\n  {syntax.relation(r)}" for r in statement.conclusions
    ]
    lines.append(" /\\\n  ".join(conclusions))

    proof.demands = {c: {} for c in constants} | proof.demands
    choices, result = list(_choices(proof)), proof.last[-1]
    for k in reversed(range(len(proof.last) - 1)):
        first, *rest = map(syntax.relation, statement.conclusions[k:])
        result = f"(@conj ({first}) ({_AND.join(rest)}) {proof.last[k]} {result})"
    idle = [  # variables that the proof mentions and the statement does not
        f"destruct (occupied Ω P) as [{syntax.name(a)}]."
        if a.sort is Sort.OUTCOME
        else f"pose ({syntax.name(a)} := {_ANYTHING.get(a.sort, 'point_mass (vector d) (fun _ => 0)')})."
        for a in ordered(syntax.variables - free - proof.demands.keys())
    ]
    script = [
        *(f"intro {label}." for label in (*(label for label, _ in proof.assumed.values()), *outside)),
        *idle,
        *choices,
        *(f"exists {syntax.name(c)}; split; [exact positive_{syntax.name(c)}|]." for c in constants),
        *(f"intro {label}." for label in (*map(syntax.name, ordered(varying)), *inside)),
        "exact_no_check (",
        *proof.lines,
        f"{result}).",
    ]
    functions = "".join(f"\n  ({f} : {kind})" for f, kind in sorted(syntax.functions.items()))
    text = functions + f"\n {syntax.binders(fixed)} :\n  " + "\n  ".join(lines) + ".\nProof.\n" + "\n".join(script)
    setting = " (d : nat)" + " (Ω : Type) (P : law Ω)" * bool(re.search("Ω", text))
    return f"Theorem {name}{setting}{text}\nQed.\n", list(dict.fromkeys(f.name for _, f in proof.assumed.values()))
