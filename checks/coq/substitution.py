"""Proofs that putting values into a formula gives its normal form. The checker takes that for granted; Coq does not."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from checks.coq.algebra import Library, Shape
from checks.coq.syntax import (
    HEADS,
    INDEX,
    NORMS,
    SIGNS,
    Syntax,
    at,
    comparison,
    polynomial,
    predicate,
    sort_of,
    type_of,
    whole,
)
from theory.errors import Undecided
from theory.logic import terms as tm
from theory.logic.statements import Relation
from theory.logic.terms import Atom, Sort, Term

Values = Mapping[Atom, Term]  # a key may also be f(x), for a bound x


@dataclass(frozen=True)
class Image:
    literal: str
    normal: Term
    sort: Sort
    proof: str = ""  # that they are equal; none if Coq sees it by unfolding


def substituted(t: Term, values: Values) -> Term:
    def image(a: Atom) -> Term:
        used = _used(a, values)
        return used[a] if a in used else tm.rebuilt(a, [substituted(t, used) for t in a.args]) if used else a.term

    return tm.mapped(t, image)


def _used(a: Atom, values: Values) -> Values:
    return {k: v for k, v in values.items() if (k in tm.within(a.term) if k.args else k in a.free)}


class Substitution:
    def __init__(self, syntax: Syntax, library: Library) -> None:
        self.syntax, self.library = syntax, library

    def shape(self) -> Shape:
        return Shape(self.syntax, self.library)

    def enter(self, shape: Shape, image: Image) -> str:
        """The literal, as the lemma calls it."""
        if not image.proof:
            return shape.term(image.normal)
        name, proof = shape.variable(at(image.literal, image.sort)), image.proof
        if image.sort in INDEX:
            proof = f"(pointwise {INDEX[image.sort]} {image.literal} {self._normal(image)} {proof} i)"
        shape.assume(f"{name} = {shape.term(image.normal)}", proof)
        return name

    def _image(self, literal: str, normal: Term, sort: Sort, proof: str) -> Image:
        """From a proof at one coordinate."""
        if sort in INDEX:
            proof = f"(ext {INDEX[sort]} R {literal} {self.syntax.term(normal, sort)} {whole(proof, sort)})"
        return Image(literal, normal, sort, proof)

    def term(self, t: Term, values: Values, sort: Sort) -> Image:
        if t.atom:
            return self.atom(t.atom, values)
        images, shape = {a: self.atom(a, values) for a in t.atoms}, self.shape()
        literal = whole(polynomial(t, lambda a: at(images[a].literal, a.sort)), sort)
        normal, names = tm.mapped(t, lambda a: images[a].normal), {a: self.enter(shape, images[a]) for a in images}
        if (left := polynomial(t, names.__getitem__)) == (right := shape.term(normal)):
            return Image(literal, normal, sort)
        return self._image(literal, normal, sort, shape.prove(f"{left} = {right}", "subst; lra"))

    def atom(self, a: Atom, values: Values) -> Image:
        values = _used(a, values)
        if a in values or not values:
            return Image(self.syntax.term(value := values.get(a, a.term), a.sort), value, a.sort)
        if a.op == tm.BIND:
            body, start = self.term(a.args[1], values, sort_of(a.args[1])), f"fun{self.syntax.binders(a.args[0].free)}"
            sides = [f"({start} => {text})" for text in (body.literal, self.syntax.term(body.normal, body.sort))]
            proof = body.proof and f"(ext {' '.join([*map(type_of, a.args), *sides])} ({start} => {body.proof}))"
            return Image(sides[0], tm.bind(a.args[0], body.normal), a.sort, proof)
        args = self._arguments(a, values)
        found, kind = self._operation(a, args), type_of(a.term)
        literal, normal = self.syntax.applied(a, [arg.literal for arg in args]), self.syntax.term(found.normal, a.sort)
        if not any(arg.proof for arg in args):
            return Image(literal, found.normal, a.sort, found.proof)
        start = found.proof or f"(@eq_refl {kind} {normal})"
        return Image(literal, found.normal, a.sort, self._moved(a, args, start, f"@eq {kind} {{}} {normal}".format))

    def _arguments(self, a: Atom, values: Values) -> list[Image]:
        return [self.term(t, values, sort_of(like)) for t, like in zip(a.args, self.syntax.samples(a), strict=True)]

    def _normal(self, image: Image) -> str:
        return self.syntax.term(image.normal, image.sort)

    def _moved(self, a: Atom, args: Sequence[Image], proof: str, claim: Callable[[str], str], back: bool = True) -> str:
        """Carry a claim on the atom from normal arguments back to literal ones, or the other way."""
        texts = [self._normal(arg) if back else arg.literal for arg in args]
        for k, arg in ((k, arg) for k, arg in enumerate(args) if arg.proof):
            kind, old, texts[k] = type_of(self.syntax.samples(a)[k]), texts[k], "hole"
            motive = f"(fun hole : {kind} => {claim(self.syntax.applied(a, texts))})"
            texts[k] = arg.literal if back else self._normal(arg)
            proof = f"(@eq_ind{'_r' * back} {kind} {old} {motive} {proof} {texts[k]} {arg.proof})"
        return proof

    def _operation(self, a: Atom, args: Sequence[Image]) -> Image:
        """On normal arguments."""
        terms, texts, shape = tuple(arg.normal for arg in args), [self._normal(arg) for arg in args], self.shape()
        literal, normal = self.syntax.applied(a, texts), tm.rebuilt(a, terms)
        if normal == tm.atom(a.op, terms, a.sort).term:
            return Image(literal, normal, a.sort)
        if a.op in (tm.POWER, tm.HINGE, tm.NORM) and args[0].sort is Sort.NUMBER:
            left = self.syntax.applied(a, [shape.term(t) for t in terms])
            right = f"Rabs {shape.term(-terms[0])}" if a.op == tm.NORM and normal.atom else shape.term(normal)
            proof = shape.prove(f"{left} = {right}", "evaluate_power" if a.op == tm.POWER else "piecewise")
        elif a.op == tm.NORM:
            t, sort = terms[0], args[0].sort
            space = f"{INDEX[sort]} ({NORMS[sort]}) ({NORMS[sort].replace(' ', '_seminorm ')})"
            opposite = whole(shape.prove(f"{shape.term(t)} = -1 * {shape.term(-t)}"), sort)
            proof = f"(norm_opposite {space} {texts[0]} {self.syntax.term(-t)} {opposite})" if t else ""
            proof = proof or f"(norm_zero {space})"
        elif a.op == tm.MEAN:
            variable, body = terms[1].atoms[0].args
            bound, law = f"fun{self.syntax.binders(variable.free)}", f"{type_of(variable)} {texts[0]}"
            proof = self._linear(
                type_of(variable),
                f"(mean {law}) (mean_linear {law})",
                lambda text: f"({bound} => {text})",
                [
                    (c, m, self._mean(m, terms[0], variable))
                    for c, m in tm.split(body, lambda b: bool(b.free & variable.free))
                ],
                at(literal, a.sort),
            )
        elif (k := next((k for k, t in enumerate(terms) if not t.atom), None)) is not None:
            index, sort = INDEX[args[k].sort], args[k].sort
            function = at(self.syntax.applied(a, [*texts[:k], "hole", *texts[k + 1 :]]), a.sort)
            why = " ".join([HEADS[a.op].replace(" ", f"_linear{k} "), *texts[:k], *texts[k + 1 :]])
            parts = [
                (c, v, self._operation(a, [*args[:k], Image("", v, sort), *args[k + 1 :]]))
                for c, v in tm.split(terms[k], lambda b: b.sort is sort)
            ]
            functional = f"(fun hole : {index} -> R => {function}) {at(f'({why})', a.sort)}"
            proof = self._linear(index, functional, lambda text: whole(text, sort), parts, at(literal, a.sort))
        else:
            proof = self._of_atoms(a, terms, texts, normal)
        return self._image(literal, normal, a.sort, proof)

    def _mean(self, m: Term, law: Term, variable: Term) -> Image:
        if m != tm.ONE:
            return Image(self.syntax.term(found := tm.mean(m, law, variable)), found, sort_of(m))
        space = f"{type_of(variable)} {self.syntax.term(law)}"
        return Image(f"(mean {space} (fun _ : {type_of(variable)} => 1))", m, Sort.NUMBER, f"(mean_constant {space} 1)")

    def _linear(
        self,
        domain: str,
        functional: str,
        function: Callable[[str], str],
        parts: Sequence[tuple[Term, Term, Image]],
        literal: str,
    ) -> str:
        """F(Σ c·v) = Σ c·F(v), from each c, v and F(v). `functional` is F, and why it is linear."""
        inner, outer, listed, spread, spread_out = self.shape(), self.shape(), f"(none {domain})", "0", "0"
        for c, v, image in parts:
            weight, factor = (polynomial(t, self.syntax.coordinate) for t in (c, v))
            listed = f"(more {domain} {weight} {function(factor)} {listed})"
            spread = f"{inner.term(c)} * {inner.term(v)} + ({spread})"
            spread_out = f"{outer.term(c)} * {self.enter(outer, image)} + ({spread_out})"
        t, name = tm.total(c * v for c, v, _ in parts), outer.variable(literal)
        argument, pointwise = (
            function(polynomial(t, self.syntax.coordinate)),
            inner.prove(f"{inner.term(t)} = {spread}"),
        )
        outer.assume(
            f"{name} = {spread_out}", f"(linear_sum {domain} {functional} {listed} {argument} {function(pointwise)})"
        )
        normal = tm.total(c * image.normal for c, _, image in parts)
        return outer.prove(f"{name} = {outer.term(normal)}", "subst; lra")

    def _of_atoms(self, a: Atom, terms: Sequence[Term], texts: Sequence[str], normal: Term) -> str:
        """A product passes under the mean of a vector, as in `terms`."""
        for k, (t, other) in enumerate(zip(terms, terms[::-1], strict=True)):
            if t.atoms[0].op == tm.MEAN and t.sort is Sort.VECTOR and a.op != tm.OUTER:
                body, law, variable = tm.opened(t.atoms[0])
                if not variable.free & other.free:
                    f, g = tm.symbol("?0", variable, sort=Sort.VECTOR), tm.symbol("?1", sort=sort_of(other))
                    general = tm.mean(tm.symbol(a.op, *(g, f) if k else (f, g), sort=a.sort), law, variable)
                    under = self.term(general, {f.atoms[0]: body, g.atoms[0]: other}, a.sort)
                    operands = " ".join([type_of(variable), *map(self.syntax.term, t.atoms[0].args), texts[1 - k]])
                    proof = f"({HEADS[a.op].replace(' ', f'_mean{k} ')} {operands})"
                    left, right = self.syntax.applied(a, texts), self._normal(under)
                    if under.proof:
                        proof = f"(@eq_trans {type_of(a.term)} {left} {under.literal} {right} {proof} {under.proof})"
                    return f"(pointwise {INDEX[a.sort]} {left} {right} {proof} i)" if a.sort in INDEX else proof
        if a.op != tm.DOT:
            raise Undecided("we do not export products with outer products or with means of matrices")
        return f"(dot_swap d {texts[0]} {texts[1]})" if normal.atom else f"(dot_self d {texts[0]})"

    def relation(self, relation: Relation, values: Values, proof: str, *, back: bool = False) -> str:
        """From a proof of the relation with the values put in to one of its normal form, or back."""
        if relation.kind not in SIGNS:
            a = predicate(relation)
            return self._moved(a, self._arguments(a, values), proof, str, back)
        shape, t = self.shape(), relation.term
        images = {a: self.atom(a, values) for a in t.atoms}
        names, normal = {a: self.enter(shape, images[a]) for a in images}, tm.mapped(t, lambda a: images[a].normal)
        sides = [
            (comparison(relation, names.__getitem__), t),
            (shape.relation(Relation(relation.kind, (normal,))), normal),
        ]
        (given, start), (goal, end) = sides[:: -1 if back else 1]
        shape.assume(given, at(proof, start.sort))
        return whole(shape.prove(goal, "subst; lra"), end.sort)
