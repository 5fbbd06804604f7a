"""Help, and bad input: every command answers alike."""

import re
import shlex
import time

import pytest

from schedcli import from_dict
from schedcli.cli import STARTED
from schedcli.cli.app import COMMANDS
from schedcli.cli.running import leave_time_to_print, started_clock
from schedcli.model.clock import Clock
from schedcli.version import __version__
from tests.cli.support import SAMPLES, run
from tests.support import make_project

TWO = SAMPLES / "two-periods.yaml"
READERS = ["solve", "greedy", "twoperiod", "multiperiod", "mixed", "check"]


def test_version():
    assert run("--version") == (0, f"schedcli {__version__}\n", "")


def test_no_command_lists_them_all():
    done = run()
    assert done.code == 2
    assert [name for name in COMMANDS if f"\n  {name} " not in done.out] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_that_uses_real_options(command):
    done = run(command, "--help", width=40)
    examples = re.findall(rf"^ +(schedcli {command}\b.*)", done.out, re.MULTILINE)
    assert done.code == 0
    assert examples
    assert max(len(line) for line in done.out.splitlines() if "schedcli " not in line) <= 40
    listed = done.out.partition("\nArguments:")[2]
    for example in examples:
        for word in shlex.split(example.partition("|")[0]):
            assert not word.startswith("--") or word in listed


@pytest.mark.parametrize("command", READERS)
@pytest.mark.parametrize("file", ["missing.yaml", "empty.yaml", "folder"])
def test_a_file_that_cannot_be_read_is_named(command, file, tmp_path):
    (tmp_path / "empty.yaml").touch()
    (tmp_path / "folder").mkdir()
    done = run(command, file)
    assert (done.code, done.out) == (2, "")
    assert done.err.startswith(f"error: {file}")
    as_json = run(command, file, "--json")
    assert (as_json.code, as_json.json["format"], as_json.json["errors"][0]["file"]) == (2, 1, file)


def test_every_fault_is_reported_with_its_line_and_field(tmp_path):
    (tmp_path / "p.yaml").write_text(
        "activities:\n  - {effect: x, cost: 1}\n  - {effect: 1, cost: -1}\nperiods: [{budget: 1}]"
    )
    errors = run("solve", "p.yaml", "--format=json").json["errors"]
    assert [(list(error), error["line"]) for error in errors] == [
        (["file", "line", "field", "message"], n) for n in (2, 3)
    ]
    assert [line[:17] for line in run("solve", "p.yaml").err.splitlines()] == ["error: p.yaml:2: ", "error: p.yaml:3: "]


@pytest.mark.parametrize(
    "option",
    [
        *(f"{name} {value}" for name in ("--time-limit", "--gap", "--max-gap") for value in ("nan", "-1", "inf", "x")),
        "--time-limit 5%",
        "--max-gap 5",
        "--min-objective nan",
        "--min-objective 1e999999999",
        "--budget -1",
        "--budget nan",
        "--discount-rate x",
        "--column effect",
        "--decimal x",
        "--format xml",
        "--output plan.pdf",
    ],
)
def test_a_nonsense_value_is_refused_and_its_option_named(option):
    done = run("solve", TWO, *option.split(), "--json")
    assert done.code == 2
    assert option.split()[0] in done.json["errors"][0]["field"]


@pytest.mark.parametrize(
    ("args", "said"),
    [
        (["solve"], "FILE"),
        (["solv", TWO], "Did you mean 'solve'"),
        (["solve", TWO, "--time-limt", "1"], "--time-limit"),
        (["solve", TWO, "--repair", "transfer"], "--repair"),
        (["solve", TWO, "--format", "csv"], "disagree"),
        (["check", "-", "-"], "standard input"),
        (["check", TWO, "--max-gap", "0"], "judge a plan"),
    ],
)
def test_a_usage_error_is_json_too(args, said):
    done = run(*args, "--json")
    assert done.code == 2
    assert said in done.json["errors"][0]["message"]
    assert said in done.err


def test_an_error_does_not_obey_the_control_characters_that_it_quotes():
    done = run("solve", "\x1b[2J.yaml")
    assert "\x1b" not in done.err
    assert "\\x1b[2J.yaml" in done.err


def test_a_slow_start_and_the_output_are_charged_to_the_time_limit():
    STARTED.set(time.monotonic() - 3)
    clock = started_clock(10, 0)
    assert 6 < clock.deadline - clock.started < 7.5
    before = clock.deadline
    leave_time_to_print(clock, make_project([1], [1], [1]), [".html"])
    assert 1 < before - clock.deadline < 2


def test_more_time_is_left_for_a_workbook_of_long_work_or_many_resources(capsys):
    def left_for(cost, budget=1, time_limit=1000):
        activities = [{"id": i, "effect": 1, "cost": cost} for i in range(1000)]
        project, clock = from_dict({"activities": activities, "periods": [{"budget": budget}] * 9}), Clock(time_limit)
        before = clock.deadline
        leave_time_to_print(clock, project, [".xlsx"])
        return before - clock.deadline

    many = {f"r{r}": 1 for r in range(60)}
    assert 3 * left_for(1) < left_for([1] * 9) < left_for(many, many)
    assert capsys.readouterr().err == ""
    assert left_for(many, many, time_limit=3) < 2.1
    assert "pass the time limit" in capsys.readouterr().err
