import ast
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import xtrend

PACKAGE = Path(xtrend.__file__).parent
LAYERS = [
    *("cli", "accessor", "report", "results", "inputs", "engine"),
    *("analyses", "methods", "models", "kernels", "io", "simulate"),
]
VOCABULARY = {"arrays", "fills", "options", "status", "_version"}
NUMERICAL = ["analyses", "methods", "models", "kernels"]


def trees(layer):
    return [ast.parse(path.read_text(encoding="utf-8")) for path in (PACKAGE / layer).rglob("*.py")]


def imports_of(layer):
    for node in (node for tree in trees(layer) for node in ast.walk(tree)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)


def test_importing_and_summarising_load_neither_matplotlib_nor_numba():
    code = """
import importlib, pkgutil, sys, xtrend, xtrend.report.presentations as shown
for each in pkgutil.iter_modules(shown.__path__, shown.__name__ + "."):
    importlib.import_module(each.name)
print(*{'matplotlib', 'numba'} & set(sys.modules))"""
    assert not subprocess.check_output([sys.executable, "-c", code], text=True).strip()


def test_every_module_has_a_layer_and_a_name_of_its_own():
    paths = [path for path in PACKAGE.rglob("*.py") if not path.stem.startswith("__")]
    assert {path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in paths} == {
        *LAYERS,
        *VOCABULARY,
    }
    assert [name for name, count in Counter(path.stem for path in paths).items() if count > 1] == []


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    own = {parts[1] for parts in imports_of(layer) if parts[0] == "xtrend" and parts[1:]}
    assert own <= {*VOCABULARY, *LAYERS[LAYERS.index(layer) :]}


@pytest.mark.parametrize("layer", ["engine", *NUMERICAL])
def test_the_numerical_layers_take_bare_arrays(layer):
    barred = {"xarray"} if layer == "engine" else {"xarray", "dask", "distributed"}
    assert not barred & {parts[0] for parts in imports_of(layer)}
    assert not {"io", "simulate"} & {
        parts[1] for parts in imports_of(layer) if parts[0] == "xtrend"
    }


@pytest.mark.parametrize("layer", ["engine", "analyses", "models", "kernels"])
def test_no_method_is_known_by_name(layer):
    nodes = [node for tree in trees(layer) for node in ast.walk(tree)]
    words = {node.value for node in nodes if isinstance(node, ast.Constant)}
    modules = {parts[2] for parts in imports_of(layer) if parts[:2] == ["xtrend", "methods"]}
    assert not (words | modules) & set(xtrend.methods.METHODS)


def test_no_presentation_imports_a_plot():
    """Not even for annotations or within a function: the plots import the presentations."""
    report = PACKAGE / "report"
    for path in [report / "presentation.py", *(report / "presentations").glob("*.py")]:
        assert "report.plots" not in path.read_text(encoding="utf-8"), path.name
