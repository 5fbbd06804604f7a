"""What was written for a release, or saved by it, keeps working. Each made its own folder in `saved/`: edit none."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import schedcli
from tests.cli.support import run
from tests.release import surface

SAVED = Path(__file__).with_name("saved")
SURFACES = {path.parent.name: json.loads(path.read_text()) for path in sorted(SAVED.glob("*/surface.json"))}
RUNS = {command: release for release in reversed(SURFACES) for command in SURFACES[release]["runs"]}
"""Each command line, with the first release that ran it."""
PLANS = [(path.parent.name, path.stem) for path in sorted(SAVED.glob("*/*.xlsx"))]


@pytest.fixture(params=SURFACES)
def release(request):
    return request.param


@pytest.fixture
def was(release, tmp_path, monkeypatch):
    """The surface of a release. The test runs in a copy of the files that it saved."""
    monkeypatch.chdir(shutil.copytree(SAVED / release, tmp_path / "saved"))
    return SURFACES[release]


def test_every_name_takes_the_arguments_that_it_took(was):
    released = was["signatures"]
    assert {name for name in released if "." not in name} <= set(schedcli.__all__)
    for name, signature in surface.signatures(name for name in released if "." not in name).items():
        needed = {p[0] for p in released[name] if p[2] == "_empty"}
        now = [[*p[:2], "_empty"] if p[0] in needed else p for p in signature]  # one that was needed may gain a default
        by_position = [p for p in released[name] if p[1] != "KEYWORD_ONLY"]
        assert now[: len(by_position)] == by_position, name
        assert [p for p in released[name] if p not in now] == [], name
        assert all("_empty" not in p[2] or p[1].startswith("VAR") for p in now if p not in released[name]), name


def test_answers_have_the_attributes_that_they_had(release, was):
    now = surface.answers(release)
    for path, seen in was["answers"].items():
        assert set(seen["names"]) <= set(now[path]["names"]), path
        assert now[path]["order"] == seen["order"], path


def test_rules_and_activities_unpack_as_they_did(was):
    result = schedcli.solve(schedcli.load("paper.yaml"))
    assert result.rules == (False, False, False, "marked")
    assert list(result.rules._asdict()) == ["require_all", "carry_over", "split", "divisible"]
    assert schedcli.Activity("a", 1, 2, labels={}) == ("a", 1, 2, None, False, False, None, None, (), ())
    assert len(result.project.activities[0]) == 10 and result.project.activities[0].profile == ()


@pytest.mark.parametrize(
    ("old", "key", "value"),
    [(schedcli.Rules(), "effect_at", "start"), (schedcli.Activity("a", 1, (2,)), "cost_range", (1, 2))],
)
def test_a_newer_field_survives_every_way_of_copying(old, key, value):
    new, kind = old._replace(**{key: value}), type(old)
    assert new != old and new._replace(**{key: getattr(old, key)}) == old and f"{key}={value!r}" in repr(new)
    for row in (old, new):
        for copy in (kind(*row), kind(**row._asdict()), kind._make(row), pickle.loads(pickle.dumps(row))):
            assert isinstance(copy, kind) and copy == row and getattr(copy, key) == getattr(row, key)


def test_commands_have_the_flags_that_they_had(was):
    now = surface.flags()
    for command, flags in was["flags"].items():
        assert set(flags) <= set(now[command]), command


@pytest.mark.parametrize(("command", "release"), RUNS.items())
def test_a_command_gives_the_exit_code_the_objective_and_the_keys_that_it_gave(command, was):
    now = surface.run(command)
    for then in filter(None, (each["runs"].get(command) for each in SURFACES.values())):
        assert now["exit"] == then["exit"]
        assert (now["objective"] or 0) == pytest.approx(then["objective"] or 0, rel=1e-9)
        assert set(then["keys"].split()) <= set(now["keys"].split())


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(("release", "name"), PLANS)
def test_a_saved_plan_opens_whole(was, name, kind):
    saved = json.loads(Path(f"{name}.json").read_text())
    report = schedcli.check(schedcli.load(f"{name}.yaml"), f"{name}.{kind}", time_limit=0)
    assert report.valid
    assert float(report.objective) == pytest.approx(saved["objective"], rel=1e-9)
    assert [float(row.effect) for row in report.periods] == pytest.approx([row["effect"] for row in saved["periods"]])


@pytest.mark.parametrize("release", ["1.1.0"])
def test_a_pickled_project_opens_whole(was):
    plain, capital, rules = pickle.loads(Path("projects.pickle").read_bytes())
    assert (plain, capital) == (schedcli.load("water.yaml"), schedcli.load("capital.yaml"))
    assert rules == [schedcli.Rules(), schedcli.Rules(effect_at="start")]


def test_a_saved_batch_is_resumed(release, was, monkeypatch):
    monkeypatch.setattr("schedcli.batch.store.__version__", release)  # a new version solves again, by design
    done = run("batch", "paper.yaml", "schools.yaml", "water.yaml", "--out", "results", "--resume")
    assert done.code == 0 and "3 unchanged" in done.err
    stored = [json.loads(path.read_text()) for path in sorted(SAVED.glob(f"{release}/results/*.json"))]
    assert [json.loads(line)["result"] for line in done.out.splitlines()] == stored
