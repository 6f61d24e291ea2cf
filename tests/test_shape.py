"""How the package is put together."""

import ast
import graphlib
import os
import sys
from collections import defaultdict
from importlib.util import resolve_name

import pytest
from conftest import TOP, run_process

PACKAGE = TOP / "src" / "cpue"
# They only keep released names importable, and nothing in the package imports them.
SHIMS = {"book/extension.py", "book/reference_pages.py"}


def imports_between_parts(package):
    """For each folder or top-level module, the others that it imports, in functions too."""
    parts = {path.stem for path in package.iterdir()}
    graph = defaultdict(set)
    for path in package.rglob("*.py"):
        place = path.relative_to(package)
        if place.as_posix() in SHIMS:
            continue
        names = []
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                within = ".".join(["cpue", *place.parent.parts])
                module = resolve_name("." * node.level + (node.module or ""), within)
                names += [f"{module}.{alias.name}" for alias in node.names]
        own = place.parts[0].removesuffix(".py")
        for top, part, *_ in (f"{name}.".split(".") for name in names):
            if top == "cpue" and part != own:
                graph[own].add(part if part in parts else "__init__")
    return graph


def test_imports_between_folders_run_one_way():
    graph = imports_between_parts(PACKAGE)
    assert "survey" in graph["model"]
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    "back", ["import cpue.a.one", "from cpue import a", "def f():\n from ..a.one import x"]
)
def test_a_cycle_would_be_seen(tmp_path, back):
    for name, text in {"a/one.py": "from cpue.b.two import f", "b/two.py": back}.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    assert imports_between_parts(tmp_path) == {"a": {"b"}, "b": {"a"}}


def test_a_kernel_starts_under_a_long_temporary_folder(tmp_path):
    long = tmp_path / ("é" * 60)
    long.mkdir()
    script = """
import nbclient, nbformat.v4 as v4
from cpue.site.build import kernels_side_by_side
with kernels_side_by_side():
    ran = nbclient.execute(v4.new_notebook(cells=[v4.new_code_cell("6 * 7")]))
print(ran.cells[0].outputs[0].data["text/plain"])
"""
    environment = os.environ | {"TMPDIR": str(long), "JUPYTER_PREFER_ENV_PATH": "1"}
    result = run_process(sys.executable, "-c", script, env=environment)
    assert result.out.strip() == "42", result.err
