"""What import-linter's layers leave open: circles inside a folder, and the size and purpose of each folder."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT, PACKAGES = Path(__file__).parents[1], ("theory", "numerics", "checks")
FOLDERS = [init.parent for package in PACKAGES for init in sorted((ROOT / package).rglob("__init__.py"))]


def test_no_import_circle_even_through_lazy_imports():
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 100


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: str(folder.relative_to(ROOT)))
def test_folder_is_small_and_says_what_it_holds(folder):
    assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text(encoding="utf-8")))
    assert len(list(folder.glob("[!_]*.py"))) <= 15
