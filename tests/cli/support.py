"""Run the command line: in this process, which is quick, or in one of its own."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from schedcli.cli import main

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "samples"
COMMAND = [sys.executable, "-m", "schedcli"]


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        """Standard output, with exact numbers."""
        return json.loads(self.out, parse_float=Fraction)


def environment(width=80, **more):
    kept = {name: value for name, value in os.environ.items() if name not in ("FORCE_COLOR", "GITHUB_ACTIONS")}
    return kept | {"COLUMNS": str(width), "PYTHONPATH": str(ROOT)} | more


def run(*args, stdin="", width=80):
    out, err = io.StringIO(), io.StringIO()
    given = io.TextIOWrapper(io.BytesIO(stdin.encode()), encoding="utf-8")
    with (
        redirect_stdout(out),
        redirect_stderr(err),
        mock.patch("sys.stdin", given),
        mock.patch.dict(os.environ, environment(width), clear=True),
    ):
        code = main([str(arg) for arg in args])
    return Run(code, out.getvalue(), err.getvalue())


def start(*args, env=None, **streams):
    """A real process, with pipes for the streams that are not given."""
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen([*COMMAND, *map(str, args)], env=environment(**(env or {})), **streams)


def project_file(activities, budgets, q=None, path="project.json", **settings):
    """Activities are mappings, or pairs of effect and cost."""
    rows = [row if isinstance(row, dict) else {"effect": row[0], "cost": row[1]} for row in activities]
    periods = [{"budget": budget, "q": weight} for budget, weight in zip(budgets, q or [1] * len(budgets), strict=True)]
    Path(path).write_text(json.dumps({"activities": rows, "periods": periods, **settings}))
    return path
