import ast
import subprocess
import sys
from pathlib import Path

import pytest

import xtrend

PACKAGE = Path(xtrend.__file__).parent
LAYERS = ["kernels", "bootstrap", "analyses", "engine"]
VOCABULARY = ["arrays", "fills", "options", "status"]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)


def test_importing_loads_neither_matplotlib_nor_numba():
    code = "import sys, xtrend; print(*{'matplotlib', 'numba'} & set(sys.modules))"
    assert not subprocess.check_output([sys.executable, "-c", code], text=True).strip()


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    paths = [*(PACKAGE / layer).glob("*.py"), *(PACKAGE / f"{name}.py" for name in VOCABULARY)]
    imported = [parts for path in paths for parts in imports_of(path)]
    own = {parts[1] for parts in imported if parts[0] == "xtrend"}
    assert layer in own
    assert own <= {*VOCABULARY, *LAYERS[: LAYERS.index(layer) + 1]}
    barred = {"xarray"} if layer == "engine" else {"xarray", "dask", "distributed"}
    assert not barred & {parts[0] for parts in imported}
