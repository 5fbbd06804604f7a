"""Whole-process wall time and peak memory of a command, and a Markdown table to show them in."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

SCHEDCLI = (sys.executable, "-c", "import sys; from schedcli.cli import main; sys.exit(main())")
"""The command line of the interpreter that runs the benchmark, started as its console script starts it."""

# A child's peak memory starts at its parent's size, so a small process stands between the benchmark and the command.
# The system records only the peak of the largest process, so on Linux the sum over the tree is sampled as well.
_WATCHER = """
import glob, json, resource, subprocess, sys, threading, time

def resident(pid):
    try:
        with open(f"/proc/{pid}/statm") as file:
            size = int(file.read().split()[1]) * resource.getpagesize()
        for path in glob.glob(f"/proc/{pid}/task/*/children"):
            with open(path) as file:
                size += sum(map(resident, file.read().split()))
        return size
    except OSError:
        return 0

def sample():
    while True:
        time.sleep(0.05)
        sizes.append(resident(command.pid))

sizes, started = [], time.perf_counter()
command = subprocess.Popen(sys.argv[2:])
threading.Thread(target=sample, daemon=True).start()
code = command.wait()
seconds = time.perf_counter() - started
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = max([usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), *sizes])
with open(sys.argv[1], "w") as file:
    json.dump([seconds, usage.ru_utime + usage.ru_stime, peak / 1e6, code], file)
"""


class Run(NamedTuple):
    """One finished command. `megabytes` is the peak resident size of all its processes together.

    It is sampled twenty times a second, and counts shared pages once for each process. On systems other than Linux,
    it is that of the largest process alone.
    """

    seconds: float
    cpu_seconds: float
    megabytes: float
    exit_code: int
    stdout: str
    stderr: str


def measure(
    command: Sequence[object], *, repeat: int = 1, cwd: Path | None = None, environment: dict[str, str] | None = None
) -> Run:
    """Run `command` `repeat` times and return the run with the median wall time."""
    runs = sorted(_once([str(word) for word in command], cwd, environment) for _ in range(repeat))
    return runs[len(runs) // 2]


def _once(command: list[str], cwd: Path | None, environment: dict[str, str] | None) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        figures, output = Path(folder, "figures.json"), Path(folder, "stdout")
        with output.open("wb") as stdout:
            watcher = subprocess.run(
                [sys.executable, "-I", "-c", _WATCHER, figures, *command],
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=subprocess.PIPE,
                cwd=cwd,
                env=environment,
                text=True,
            )
        if watcher.returncode:
            raise RuntimeError(f"could not run {command[0]}:\n{watcher.stderr}")
        seconds, cpu_seconds, megabytes, exit_code = json.loads(figures.read_text())
        return Run(seconds, cpu_seconds, megabytes, exit_code, output.read_text(encoding="utf-8"), watcher.stderr)


def percent(part: float) -> str:
    """To two significant digits, and never with an exponent."""
    return f"{Decimal(f'{100 * part:.2g}'):f}%"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table whose columns also line up as plain text."""
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)) + " |")
    print(flush=True)
