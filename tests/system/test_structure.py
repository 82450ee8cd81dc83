"""The package can be read one file at a time: no name means two classes, and no file needs itself."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def modules():
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_text())
        for path in (ROOT / "pbexp").rglob("*.py")
    }


@pytest.mark.slow
def test_each_class_has_a_name_of_its_own(modules):
    names = Counter(node.name for tree in modules.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.slow
def test_no_files_import_each_other_in_a_circle(modules):
    """The package's face names its public classes for type checkers, and the solver's compiler calls back."""

    def imported(tree):
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                yield from (
                    full if (full := f"{node.module}.{each.name}") in modules else node.module for each in node.names
                )

    graph = {
        name: set(imported(tree)) for name, tree in modules.items() if name not in ("pbexp", "pbexp.solver.compiler")
    }
    assert set(graph) <= set(TopologicalSorter(graph).static_order())  # which raises CycleError
