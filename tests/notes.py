"""Small manuscripts of our own, for the reader that knows no paper."""

from pathlib import Path
from tempfile import TemporaryDirectory

from checks import read, verify
from checks.manuscript import read_manuscript
from checks.reading.text import read_text

KINDS = ("theorem", "lemma", "proposition", "corollary", "assumption", "definition", "remark", "example")
PREAMBLE = (
    r"\documentclass{article}\usepackage{amsmath,amssymb,amsthm}\title{A note}"
    + "".join(rf"\newtheorem{{{kind}}}{{{kind.title()}}}" for kind in KINDS)
    + "\\begin{document}\n"
)


def block(kind, label, words):
    return f"\\begin{{{kind}}}\\label{{{label}}}\n{words}\n\\end{{{kind}}}\n"


def lemma(words, label="it"):
    return block("lemma", label, words)


def write_note(folder, body):
    """Its body begins at line 2. With no lemma in it, what follows "||" becomes the lemma `it`."""
    if r"\label{it}" not in body and r"\begin{lemma}" not in body.rpartition("||")[2]:
        before, _, words = body.rpartition("||")
        body = f"{before}\n{lemma(words)}" if before else lemma(words)
    path = folder / "note.tex"
    path.write_text(f"{PREAMBLE}{body}\n\\end{{document}}\n", encoding="utf-8")
    return path


def claim_in(folder, body):
    return verify(write_note(folder, body), ["it"]).claims[0]


def outcome(folder, body):
    """The verdict on the lemma `it`, or "probably false"."""
    claim = claim_in(folder, body)
    return "probably false" if claim.probably_false else claim.verdict.value


def statement_in(folder, body):
    return read(write_note(folder, body), "it").statements[0]


def read_lemma(words):
    """The reading of a manuscript that has only this lemma. It needs no fixture, so property tests can call it."""
    with TemporaryDirectory() as folder:
        return read_text(read_manuscript(write_note(Path(folder), lemma(words)))).readings[0]
