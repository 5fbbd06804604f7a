"""What only a real process shows: signals, pipes, encodings and terminals."""

import json
import os
import random
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.cli.support import SAMPLES, environment, project_file, start

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals and terminals")
TWO = SAMPLES / "two-periods.yaml"


def terminal():
    import pty

    return pty.openpty()


def read_until(screen, wanted):
    seen = b""
    with suppress(OSError):
        while wanted not in seen and (more := os.read(screen, 4096)):
            seen += more
    return seen


def test_ctrl_c_prints_the_best_so_far_and_progress_stays_off_standard_output():
    chance = random.Random(1)
    costs = [{name: chance.randint(10**5, 10**6) for name in "abcde"} for _ in range(150)]
    activities = [{"effect": sum(cost.values()) + chance.randint(0, 999), "cost": cost} for cost in costs]
    file = project_file(activities, [dict.fromkeys("abcde", 8 * 10**6)] * 4, [4, 3, 2, 1])
    screen, its_end = terminal()
    with start(
        "solve", file, "--json", "--time-limit", "100", "-o", "plan.csv", stderr=its_end, env={"TERM": "xterm"}
    ) as process:
        os.close(its_end)
        assert b"gap" in read_until(screen, b"gap")
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate(timeout=60)
        assert b"the best so far" in read_until(screen, b"Wrote plan.csv")
    os.close(screen)
    result = json.loads(out)
    assert (process.returncode, result["status"]) == (130, "feasible")
    assert result["schedule"]
    assert os.path.exists("plan.csv")


def test_ctrl_c_while_reading_ends_without_a_traceback():
    with start("solve", "-") as process:
        process.stdin.write(b" " * 2**20)  # more than a pipe holds, so the process is now reading
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert (*process.communicate(timeout=60), process.returncode) == (b"", b"Interrupted.\n", 130)


@pytest.mark.parametrize("format", ["table", "json"])
def test_a_closed_pipe_ends_quietly_and_files_are_still_written(format):
    reader, writer = os.pipe()
    os.close(reader)
    with start("greedy", TWO, "--format", format, "-o", "a.md", stdout=writer, env={"PYTHONUNBUFFERED": ""}) as process:
        os.close(writer)
        assert (process.communicate()[1], process.returncode) == (b"Wrote a.md\n", 0)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_under_standard_output_is_an_error_that_costs_no_file():
    with open("/dev/full", "w") as full, start("greedy", TWO, "--json", "-o", "a.md", stdout=full) as process:
        assert b"standard output cannot be written" in process.communicate()[1]
    assert (process.returncode, os.path.exists("a.md")) == (2, True)


def test_a_narrow_encoding_loses_nothing():
    file = project_file([{"id": "Мост 🌉", "effect": 1, "cost": 1}], [1], [2])
    ascii = {"PYTHONIOENCODING": "ascii"}
    table, data, rows = (
        start("greedy", file, "--format", kind, env=ascii).communicate()[0] for kind in ("table", "json", "csv")
    )
    assert "#################### spent 1 of 1\n  weighted effect 2 = 1 x q 2" in table.decode("ascii")
    assert json.loads(data.decode("ascii"))["schedule"][0]["activity"] == "Мост 🌉"
    assert "Мост 🌉" in rows.decode("utf-8")


@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_a_terminal_gets_colour_unless_it_says_no(no_color, coloured):
    screen, its_end = terminal()
    with start("greedy", TWO, stdout=its_end, env={"TERM": "xterm", "NO_COLOR": no_color}):
        os.close(its_end)
        shown = read_until(screen, b"proved best")
    os.close(screen)
    assert b"proved best" in shown
    assert (b"\x1b[36m" in shown) == coloured


@pytest.mark.parametrize(
    ("words", "expected"), [("schedcli two", "twoperiod"), ("schedcli solve --time", "--time-limit")]
)
def test_the_shell_can_complete_commands_and_options(words, expected):
    asking = {"_SCHEDCLI_COMPLETE": "complete_bash", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    assert start(env=asking).communicate()[0].decode().split() == [expected]


def test_a_paper_method_loads_no_heavy_library():
    code = "import sys; from schedcli.cli import main; main(); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", code, "twoperiod", TWO], env=environment(), capture_output=True, text=True
    )
    heavy = {"highspy", "matplotlib", "jinja2", "xlsxwriter", "python_calamine", "dask", "charset_normalizer"}
    assert "numpy" in done.stderr.split()
    assert heavy.isdisjoint(done.stderr.split())
