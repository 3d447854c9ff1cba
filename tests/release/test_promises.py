"""Programs and files written for a release keep working. Each folder here holds what that release wrote."""

import json
import shutil
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest
import surface

from checks import verify
from checks.paper.record import published
from checks.paper.settings import with_settings
from checks.revision.baseline import read_lock

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
REVISED = ((r"8.13\pm", r"9.13\pm"), ("varied to increase", "varied to raise"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def stored(release):
    return json.loads((release / "surface.json").read_text(encoding="utf-8"))


def lost(then, now):
    return {name: missing for name, items in then.items() if (missing := set(items) - set(now.get(name, ())))}


def test_calls_still_bind(stored):
    now, _ = surface.python_names()
    for name, then in stored["functions"].items():
        positional = [p for p in then if p[1] != "KEYWORD_ONLY"]
        assert now[name][: len(positional)] == positional, name
        assert all(p in now[name] for p in then), name
        assert all(p in then or p[2] is not None for p in now[name]), f"{name} has a new required argument"


def test_results_keep_their_fields(stored):
    assert lost(stored["members"], surface.python_names()[1]) == {}


def test_values_keep_their_types(stored):
    """Which keys a claim's evidence has follows its method. A formula that is still there serves both releases."""
    claims = {claim.id: claim for claim in verify().claims}
    now, formulas = surface.value_types(claims.values()), 0
    for name, kinds in stored["types"].items():
        id, _, key = name.partition(": ")
        if not key:
            assert set(now[name]) <= set(kinds), name
        elif key in claims[id].evidence:
            formulas += 1
            assert now[name] == ["Expr", "text and latex"], name
    assert formulas >= 8


def test_commands_keep_their_flags(stored):
    assert lost(stored["flags"], surface.command_flags()) == {}


def test_json_keeps_its_keys(stored):
    assert lost(stored["json"], {command: surface.json_keys(command) for command in stored["json"]}) == {}


def test_json_of_the_commands_on_a_manuscript(tamed, paper_path, tmp_path):
    path = shutil.copy(paper_path, tmp_path)
    assert tamed("lock", path, "--json").json.keys() >= {"lock", "accepted", "refuted"}
    outline = tamed("outline", path, "--json").json
    assert outline["labels"]
    assert outline["items"][0].keys() >= {"name", "kind", "number", "place", "claims"}


def test_claim_ids_still_select(stored):
    assert {claim.id for claim in verify().claims} >= stored["claims"].keys()
    for id in stored["claims"]:
        assert id in [claim.id for claim in verify(only=[id]).claims]


@pytest.mark.parametrize("folder", ["published", "revised"])
def test_lock_opens_whole(release, folder):
    path = release / folder / "tamed.lock"
    raw, opened = json.loads(path.read_bytes()), read_lock(path)
    assert {id: [known.verdict, *known.faults] for id, known in opened.claims.items()} == raw["claims"]
    assert opened.blocks.keys() == raw["blocks"].keys()
    for name, block in raw["blocks"].items():
        found = opened.blocks[name]
        assert (" ".join(found.text), found.cells) == (block.get("text", ""), block.get("cells", {}))
        assert (list(found.refs), list(found.stated)) == (block.get("refs", []), block.get("stated", []))


def test_settings_open_whole(release):
    path = release / "revised" / "tamed.toml"
    paper = with_settings(published(), path)
    for section, values in tomllib.loads(path.read_text(encoding="utf-8"))["experiment"].items():
        block = "tab:quartic-larger-instance" if section == "5-larger" else f"experiment:{section}"
        for key, value in values.items():
            found = paper.setting(key, block)
            assert (
                len(found.rows) == 3 if key == "data" else found in (value, "envelope" in key or Fraction(str(value)))
            )


@pytest.mark.parametrize("folder, edits", [("published", ()), ("revised", REVISED)])
def test_verify_passes_on_stored_files_and_leaves_them(release, folder, edits, tamed, paper_path, tmp_path):
    home = shutil.copytree(release / folder, tmp_path / folder)
    text = paper_path.read_text(encoding="utf-8")
    for old, new in edits:
        text = text.replace(old, new)
    (home / "paper.tex").write_text(text, encoding="utf-8")
    before = {path: path.read_bytes() for path in home.iterdir()}
    run = tamed("verify", home / "paper.tex", "--json")
    assert run.json["baseline"] == str(home / "tamed.lock")
    assert {path: path.read_bytes() for path in home.iterdir()} == before
    # A corrected verdict is no break, but unchanged text must not come up for review.
    assert [c["message"] for c in run.json["changes"] if c["status"] == "review"] == []
    assert run.status == 0 or edits


def test_old_cache_does_no_harm(release, tmp_path, monkeypatch):
    expected = verify(only=["lem:ui-observable"]).claims
    monkeypatch.setenv("TAMED_CACHE", str(shutil.copytree(release / "cache", tmp_path / "cache")))
    assert [verify(only=["lem:ui-observable"]).claims for _ in range(2)] == [expected] * 2
