"""Imports run one way, and heavy libraries load only when they are needed."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import schedcli

ROOT = Path(schedcli.__file__).parent
MAY_IMPORT = {
    "model": set(),
    "read": {"model"},
    "solvers": {"model"},
    "analysis": {"model", "read", "solvers"},
    "views": {"model", "analysis"},
    "batch": {"model", "read", "analysis", "views"},
    "cli": {"model", "read", "solvers", "analysis", "views", "batch"},
}


def nodes(package):
    for path in sorted((ROOT / package).rglob("*.py")):
        yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def imports(package):
    names = set()
    for node in nodes(package):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return [name.split(".") for name in names]


def test_every_package_has_its_place():
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    used = {name[1] for name in imports(package) if name[0] == "schedcli"}
    assert used - {package, "system", "version"} <= MAY_IMPORT[package]


def import_graph(root):
    """What each module imports, also inside a function or for type checkers only."""
    paths = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in root.rglob("*.py")
    }
    graph = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                named = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[module] |= {name if name in paths else node.module for name in named}
    return graph


def test_no_modules_import_each_other_in_a_circle():
    TopologicalSorter(import_graph(ROOT)).prepare()  # a CycleError names the modules


def test_a_circle_is_found_however_it_is_hidden(tmp_path):
    (tmp_path / "a.py").write_text(f"def f():\n    from {tmp_path.name} import b")
    (tmp_path / "b.py").write_text(f"if TYPE_CHECKING:\n    from {tmp_path.name}.a import f")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(tmp_path)).prepare()


@pytest.mark.parametrize("package", sorted(set(MAY_IMPORT) - {"cli", "views"}))
def test_only_the_views_and_the_command_line_know_of_the_terminal(package):
    assert not {name[0] for name in imports(package)} & {"rich", "typer", "click"}
    assert not any(isinstance(node, ast.Name) and node.id == "print" for node in nodes(package))


def test_a_plain_solve_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "schedcli", "solve", "samples/two-periods.yaml"]
    run = subprocess.run(command, cwd=ROOT.parent, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "numpy" in loaded
    heavy = {"highspy", "scipy", "python_calamine", "xlsxwriter", "matplotlib", "jinja2", "dask", "distributed"}
    assert not loaded & heavy
