"""Imports run one way, and heavy libraries load only when they are needed."""

import ast
import subprocess
import sys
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


DISPLAY_HOOKS = ROOT / "model" / "display.py"
"""The one exception: a notebook asks an answer to show itself, so these methods call a view."""


def nodes(package):
    for path in sorted(set((ROOT / package).rglob("*.py")) - {DISPLAY_HOOKS}):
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


def test_the_display_hooks_import_one_view_and_only_when_called():
    module = ast.parse(DISPLAY_HOOKS.read_text(encoding="utf-8"))
    ours = [node for node in ast.walk(module) if isinstance(node, ast.ImportFrom) and "schedcli" in node.module]
    assert {node.module for node in ours} == {"schedcli.views.notebook"}
    assert not set(ours) & set(module.body)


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
