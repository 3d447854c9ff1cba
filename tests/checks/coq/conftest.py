import shutil
import subprocess
from dataclasses import replace

import pytest

from checks.coq.algebra import Library
from checks.coq.facts import PRELUDE
from checks.coq.theorem import translate
from checks.formulas.text import RESULTS
from checks.paper.record import published


@pytest.fixture(scope="session")
def short_paper():
    lemmas = "lem:hybrid-step-control", "lem:effective-linear", "lem:poly-increment"
    kept = *lemmas, "prop:gradient-dependent-denominator-bias", "thm:weak-consistency"
    entries = {name: e for name, e in published().entries.items() if e.kind not in RESULTS or name in kept}
    return replace(published(), entries=entries)


@pytest.fixture(scope="session")
def run():
    if not shutil.which("coqc"):
        pytest.skip("Coq is not installed")
    return lambda folder, *command: subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


@pytest.fixture(scope="session")
def coq(run, tmp_path_factory):
    """What Coq objects to in these theorems, if anything."""
    folder = tmp_path_factory.mktemp("coq")

    def compiled(name, text):
        (folder / name).write_text(text, encoding="utf-8")
        done = run(folder, "coqc", "-Q", ".", "Tamed", name)
        return done.stderr if done.returncode else ""

    def objection(*theorems, edit=str):
        library = Library()
        text = "".join(translate(theorem, f"theorem{k}", library)[0] for k, theorem in enumerate(theorems))
        return compiled("Trial.v", edit(library.text() + text))

    assert compiled("Prelude.v", PRELUDE) == ""
    return objection
