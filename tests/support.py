"""Strategies, edited statements, and a plain transcription of the chain that shares no code with the product."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from checks.claims import checks_of
from checks.manuscript import tokenize_math
from checks.paper.record import published
from checks.results import Result
from theory.verdict import weakest


def ratios(low, high, denominator=20):
    return st.integers(round(low * denominator), round(high * denominator)).map(lambda n: Fraction(n, denominator))


def plain_step(x, gradient, envelope, *, eta, alpha, beta, sigma, rng):
    """(7.2), which is (3.13) when sigma is 0. `envelope` takes the state and the draw."""
    g = gradient(x) + sigma * rng.standard_normal(x.shape)
    denominator = 1 + eta**alpha * envelope(x, g)
    return x - eta * g / denominator[:, None] + np.sqrt(2 * eta / beta) * rng.standard_normal(x.shape)


def within(samples, exact, errors=5):
    return abs(np.mean(samples) - exact) <= errors * np.std(samples) / np.sqrt(len(samples)) + 1e-12 * abs(exact)


def changed(name, paper, **fields):
    paper = paper or published()
    return replace(paper, entries={**paper.entries, name: replace(paper[name], **fields)})


def formula(name, old, new, paper=None):
    """The published statements, with `old` replaced once in a display. An empty `old` replaces all of it."""
    text, old, new = (
        " ".join(t) for t in ((paper or published())[name].formula, tokenize_math(old), tokenize_math(new))
    )
    assert f" {old} " in f" {text} " or not old, text
    tokens = tokenize_math(f" {text} ".replace(f" {old} ", f" {new} ", 1) if old else new)
    paper = changed(name, paper, formula=tokens)
    home = paper[paper[name].parent]
    clauses = tuple(replace(c, tokens=tokens) if c.display == name else c for c in home.clauses)
    return changed(home.name, paper, clauses=clauses)


def cell(name, old, new, paper=None):
    table = (paper or published())[name].table
    rows = tuple(tuple(replace(c, text=c.text.replace(old, new)) for c in row) for row in table.rows)
    assert rows != table.rows
    return changed(name, paper, table=replace(table, rows=rows))


def stated(name, paper=None, **values):
    kept = [(key, value) for key, value in (paper or published())[name].parameters if key not in values]
    return changed(name, paper, parameters=(*kept, *((key, Fraction(v)) for key, v in values.items())))


def given(name, paper=None, **values):
    """As tamed.toml would."""
    return changed(name, paper, given=values)


def results(id, paper=None, **assertion):
    check = checks_of(published())[id]
    found = check.run(check.view(paper or published()), **assertion)
    return [found] if isinstance(found, Result) else list(found)


def verdict(id, paper=None, **assertion):
    return weakest(result.verdict for result in results(id, paper, **assertion))


class Draft:
    """A manuscript that is edited from its original each time."""

    def __init__(self, original, folder):
        self.text, self.path = original.read_text(encoding="utf-8"), folder / "draft.tex"
        self.lock = folder / "tamed.lock"
        self.edit()

    def edit(self, *pairs):
        text = self.text
        for old, new in pairs:
            assert old in text
            text = text.replace(old, new)
        self.path.write_text(text, encoding="utf-8")
        return self.path

    def line(self, text):
        whole = self.path.read_text(encoding="utf-8")
        return f"{self.path}:{whole[: whole.index(text)].count(chr(10)) + 1}"
