import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings
from support import Draft

from checks.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=20,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
# For `make test-long`. A failure prints the decorator that reproduces it.
settings.register_profile("long", settings.get_profile("seeded"), derandomize=False, print_blob=True)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--times", type=int, default=10, help="how many times more examples the long profile tries")


def pytest_collection_modifyitems(config, items):
    """Give every property test more examples, and fresh ones, under the long profile.

    A test's own `@settings` take precedence over any profile, so they are replaced here. Multiplying keeps the
    proportions between cheap tests and costly ones.
    """
    if config.getoption("hypothesis_profile") != "long":
        return
    # The cases of a parametrized test share one function, which must be changed only once.
    for test in {item.function for item in items if is_hypothesis_test(item.function)}:
        own = test._hypothesis_internal_use_settings  # Hypothesis has no public way to change a test's settings
        examples = own.max_examples * config.getoption("times")
        test._hypothesis_internal_use_settings = settings(own, max_examples=examples, derandomize=False)


@pytest.fixture(scope="session", autouse=True)
def fresh_cache(tmp_path_factory, worker_id):
    """One for each run of the suite, which its workers share."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TAMED_CACHE", str((base if worker_id == "master" else base.parent) / "cache"))
        yield


@pytest.fixture(scope="session")
def paper_path():
    path = Path(__file__).parents[2] / "shared" / "paper.tex"
    if not path.exists():
        pytest.skip("the paper is not beside the checkout")
    return path


@pytest.fixture
def paper(tmp_path, paper_path):
    return Draft(paper_path, tmp_path)


@pytest.fixture
def tamed(capsys, monkeypatch):
    monkeypatch.setenv("TAMED_DEBUG", "1")

    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    def run(*arguments):
        status = main([str(a) for a in arguments])
        out, err = capsys.readouterr()
        data = json.loads(out, parse_constant=refuse) if "--json" in arguments and out else None
        return SimpleNamespace(status=status, out=out, err=err, json=data)

    return run
