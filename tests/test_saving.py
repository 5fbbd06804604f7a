"""A program gets the same text and the same files as a command, and can start a search from a plan."""

import random
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import schedcli
from schedcli import Activity, InputError, Period, Project
from tests.cli.support import ROOT, run

ANSWERS = {
    "solve p.yaml": schedcli.solve,
    "check p.yaml plan.json": lambda project: schedcli.check(project, "plan.json"),
    "replan p.yaml plan.json": lambda project: schedcli.replan(project, "plan.json"),
    "why p.yaml 1": lambda project: schedcli.why(project, "1"),
    "rank p.yaml --scale 90% --scale 1": lambda project: schedcli.rank(project, [0.9, 1]),
    "frontier p.yaml --from 90 --to 100": lambda project: schedcli.frontier(project, [0.9, 1]),
    "compare p.yaml p.yaml": lambda project: schedcli.what_if([project, project], ["p.yaml", "p.yaml"]),
    "risk p.yaml plan.json --trials 1000 --cost-range 90%:150%": lambda project: schedcli.risk(
        replace(project, cost_range=("90%", "150%")), "plan.json", trials=1000
    ),
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = schedcli.load(Path(shutil.copy(ROOT / "samples/two-periods.yaml", "p.yaml")))
    schedcli.save(schedcli.solve(project), "plan.json")
    return project


def sheets(path):
    with zipfile.ZipFile(path) as book:
        return {name: book.read(name) for name in book.namelist() if name.startswith("xl/")}


@pytest.mark.parametrize("command", ANSWERS)
def test_an_answer_is_printed_and_saved_as_its_command_does(project, command):
    answer = ANSWERS[command](project)
    names = ["a.json", "a.csv", "a.md", "a.xlsx"]
    done = run(*command.split(), *(f"--output={name}" for name in names))
    assert schedcli.render(answer, width=80) == done.out
    for name in names:
        schedcli.save(answer, Path(f"own-{name}"))
        read = sheets if name == "a.xlsx" else Path.read_bytes
        assert read(Path(f"own-{name}")) == read(Path(name))
    assert schedcli.render(answer, "markdown") == Path("a.md").read_text("utf-8")


def test_a_report_is_saved(project):
    pytest.importorskip("matplotlib")
    schedcli.save(schedcli.compare(project), "a.HTML")
    assert "twoperiod" in Path("a.HTML").read_text("utf-8")


def test_the_layout_is_the_commands(project):
    text = schedcli.render(schedcli.solve(project), layout="grid", width=80)
    assert text == run("solve", "p.yaml", "--layout", "grid").out != run("solve", "p.yaml").out


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_the_model_is_the_commands(project, name):
    schedcli.export(project, f"own-{name}", minimise=True)
    run("export", "p.yaml", "-o", name, "--minimise")
    assert Path(f"own-{name}").read_bytes() == Path(name).read_bytes()


def test_what_cannot_be_saved_is_refused(project):
    Path("works.csv").write_text(table := "id,effect,cost\na,1,1\n")
    own = schedcli.load("works.csv", budgets=[1])
    for answer in (schedcli.solve(own), schedcli.why(own, "a"), schedcli.what_if([project, own])):
        with pytest.raises(InputError, match="never overwritten"):
            schedcli.save(answer, "works.csv")
    assert Path("works.csv").read_text() == table
    with pytest.raises(InputError, match=r"end it with \.json"):
        schedcli.save(schedcli.solve(own), "plan.pdf")
    with pytest.raises(InputError, match=r"end it with \.lp or \.mps"):
        schedcli.export(own, "model.txt")
    with pytest.raises(InputError, match="format: must be one of"):
        schedcli.render(schedcli.solve(own), "xlsx")
    with pytest.raises(InputError, match="only a schedule"):
        schedcli.render(schedcli.check(own), layout="grid")


@pytest.mark.parametrize("linked", [False, True])
def test_a_search_with_no_time_is_no_worse_than_its_start(linked):
    draw = random.Random(1)
    costs = [draw.randint(100, 999) for _ in range(60)]
    activities = [
        Activity(str(i), cost + 100, cost, requires=[str(i - 1)] if linked and i % 3 else [])
        for i, cost in enumerate(costs)
    ]
    project = Project(activities, [Period(k, 5000, q=3 - k) for k in range(3)])
    good, hasty = schedcli.solve(project, work_limit=0.5), schedcli.solve(project, time_limit=0)
    started = schedcli.solve(project, start=good, time_limit=0)
    assert hasty.objective < good.objective <= started.objective <= started.bound
    assert started.status == "feasible"


def test_a_start_that_cannot_be_used_is_not_passed_over_in_silence(project):
    poorer = schedcli.load("p.yaml", budgets=[10, 10])
    result = schedcli.solve(poorer, start=schedcli.load_plan("plan.json", poorer))
    assert result.objective == schedcli.solve(poorer).objective
    assert "start from was not used, because period 1" in result.notes[-1]
    with pytest.raises(InputError, match=r"^start: "):
        schedcli.solve(project, start="plan.json", confidence="90%")
