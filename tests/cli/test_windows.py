"""What Windows does differently, simulated."""

import ctypes
import errno
import io
import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import pytest

from schedcli.batch import pool
from schedcli.cli import main, streams, wildcards
from schedcli.views import files
from tests.batch.support import batch, outcomes, write
from tests.cli.support import project_file, run


def test_wildcards_are_expanded_in_paths_and_nowhere_else(monkeypatch):
    monkeypatch.setattr(wildcards, "LEFT_TO_US", True)
    for name in ("b[1].json", "a.json", "~$a.json"):
        project_file([{"id": "*.json", "effect": 1, "cost": 1}], [1], path=name)
    lines = batch("*.json", "b[1]*", "none*", "--method", "greedy", "-j1")[1]
    assert [row[:2] for row in outcomes(lines)] == [("a.json", 0), ("b[1].json", 0), ("b[1].json", 0), ("none*", 2)]
    assert run("why", "?.json", "*.json").code == 0
    assert "matches 2 files" in run("solve", "*.json").err


@pytest.mark.parametrize(("fault", "code"), [(errno.EINVAL, 0), (errno.ENOSPC, 2)])
def test_files_are_written_though_standard_output_fails(fault, code, capsys):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(fault, "it failed")

    write("a.json"), write("b.json")
    with redirect_stdout(Failing()):
        assert main(["greedy", "a.json", "-o", "plan.csv"]) == code
        assert main(["solve", "--help"]) == code
        assert main(["batch", "a.json", "b.json", "--method", "greedy", "-j1", "--out", "out"]) == code
    assert Path("plan.csv").exists() and len(list(Path("out").glob("*.json"))) == 2
    assert capsys.readouterr().err.count("standard output cannot be written") == (3 if code else 0)


@pytest.mark.parametrize("obeys", [True, False])
def test_escape_codes_are_used_only_once_the_console_has_agreed(monkeypatch, obeys):
    def get_mode(handle, mode):
        mode._obj.value = 3
        return 1

    asked = []
    kernel = SimpleNamespace(GetConsoleMode=get_mode, SetConsoleMode=lambda _, mode: asked.append(mode) or obeys)
    console = type("Console", (io.StringIO,), {"isatty": lambda _: True, "fileno": lambda _: 2})()
    with monkeypatch.context() as patch:
        patch.delenv("TERM", raising=False)
        patch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))
        patch.setattr(ctypes, "WinDLL", lambda name: kernel, raising=False)
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "stderr", console)
        streams.note("one"), streams.note("two")
    assert (asked, "\x1b" in console.getvalue()) == ([7], obeys)


def test_a_batch_never_waits_on_more_pipes_than_the_system_allows(monkeypatch):
    def wait(pipes, seconds, really=pool.wait):
        assert len(pipes) <= 1
        return really(pipes, seconds)

    monkeypatch.setattr(pool, "_MOST_WATCHED", 1)
    monkeypatch.setattr(pool, "wait", wait)
    write("a.json", 1), write("b.json", 2)
    assert outcomes(batch("a.json", "b.json", "--method", "greedy", "-j2")[1]) == [("a.json", 0, 1), ("b.json", 0, 2)]


def hold(monkeypatch, method):
    """As Excel does while it has plan.json open."""
    really = getattr(Path, method)

    def refusing(path, other="r", *more, **keywords):
        if "plan.json" in (path.name, Path(other).name) and other != "r":
            raise PermissionError(errno.EACCES, "Permission denied")
        return really(path, other, *more, **keywords)

    write("project.json")
    Path("plan.json").write_text("old")
    monkeypatch.setattr(Path, method, refusing)
    monkeypatch.setattr(files, "_PAUSES", (0,))


def test_an_output_that_is_open_in_excel_is_refused_before_the_search(monkeypatch):
    hold(monkeypatch, "open")
    done = run("solve", "project.json", "-o", "plan.json")
    assert (done.code, done.out) == (2, "")
    assert "Excel" in done.err and "close it" in done.err


def test_an_output_that_is_opened_during_the_search_is_saved_under_another_name(monkeypatch):
    hold(monkeypatch, "replace")
    for name in ("new-plan.json", "new2-plan.json"):
        done = run("solve", "project.json", "-o", "plan.json")
        assert done.code == 2 and name in done.err
        assert json.loads(Path(name).read_text())["objective"] == 5
    assert Path("plan.json").read_text() == "old" and not list(Path().glob(".schedcli*"))
