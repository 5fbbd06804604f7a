"""`tradeoff` as a user runs it."""

import csv
import io
from pathlib import Path

import jsonschema
import pytest

import schedcli
from schedcli.views.tradeoff.activities import runs
from tests.cli.support import project_file, run

WORKS = [
    {"id": "road", "effect": 9, "cost": 4, "measures": {"noise": 6}},
    {"id": "=tram", "name": "<b>\x1b[31m", "effect": 5, "cost": 4, "measures": {"noise": 1}},
    {"id": "park", "effect": 2, "cost": 1},
    {"id": "airport", "effect": 50, "cost": 99},
]


@pytest.fixture
def town():
    return project_file(WORKS, [5])


def test_the_json_keeps_its_schema(town):
    done = run("tradeoff", town, "effect", "least:noise", "--json")
    front = done.json
    jsonschema.validate(front, run("schema", "tradeoff").json)
    assert (done.code, front["status"], front["complete"], front["bounds"]) == (0, "optimal", True, [11, 0])
    assert [point["values"] for point in front["points"]] == [[11, 6], [7, 1], [2, 0]]
    assert "noise must be at most 1" in front["points"][1]["result"]["added_rules"][0]


def test_the_screen_leads_with_what_is_left_to_argue_about(town):
    screen = " ".join(run("tradeoff", town, "effect", "least:noise").out.split())
    shown = ["noise (less is better)", "2 7 1 -4 -5 0.8", "In only some plans: 2", "In every plan: 1", "airport"]
    assert sorted(map(screen.index, shown)) == list(map(screen.index, shown))
    assert "3 points, proved to be all that there are" in screen
    assert "\x1b" not in screen and "~" not in screen


def test_a_note_says_that_the_files_own_least_is_set_aside():
    quiet = project_file(WORKS, [5], least="noise")
    assert "more noise is better unless you write least:noise" in " ".join(
        run("tradeoff", quiet, "effect", "noise").err.split()
    )


def test_what_is_not_proved_is_marked(town):
    done = run("tradeoff", town, "effect", "least:noise", "--work-limit", 0)
    screen = " ".join(done.out.split())
    assert done.code == 0 and "~1" in screen and "not proved to have the least noise" in screen
    assert "--work-limit" in done.err


def test_every_file_is_written(town):
    files = [word for kind in ("md", "xlsx", "html") for word in ("-o", f"front.{kind}")]
    done = run("tradeoff", town, "cost", "effect", "--points", "all", "--format", "csv", *files)
    rows = list(csv.DictReader(io.StringIO(done.out)))
    assert [(row["cost"], row["effect"], row["proved"]) for row in rows[::3]] == [("0", "0", "yes"), ("5", "11", "yes")]
    page = Path("front.html").read_text(encoding="utf-8")
    assert "<svg" in page and "cost (less is better)" in page and "In only some plans" in page
    assert "## In no plan" in Path("front.md").read_text(encoding="utf-8")


def test_one_point_is_a_plan_that_check_and_replan_read(town):
    done = run("tradeoff", town, "effect", "least:noise", "--point", 2, "-o", "plan.json")
    assert "noise must be at most 1" in " ".join(done.out.split())
    assert run("check", town, "plan.json", "--json").json["objective"] == 7
    assert run("replan", town, "plan.json", "--max-changes", 0, "--json").json["objective"] == 7


def test_a_table_needs_only_the_two_columns():
    Path("works.csv").write_text("id,cost,Carbon,Jobs\na,1,5,0\nb,1,0,3\n")
    front = run("tradeoff", "works.csv", "Carbon", "Jobs", "--budget", 1, "--json").json
    assert [point["values"] for point in front["points"]] == [[5, 0], [0, 3]]


def test_no_schedule_says_why(town):
    done = run("tradeoff", town, "effect", "cost", "--require-all", "--point", 1)
    assert done.code == 3 and "airport" in done.out and "proved infeasible" in done.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("nois effect", "A: no activity has the measure 'nois'; did you mean 'noise'?"),
        ("effect least:nois", "B: no activity has the measure 'nois'"),
        ("cost Cost", "both goals"),
        ("effect cost --points 1", "--points: must be"),
        ("effect cost --point 12", "--point: there is no point 12"),
        ("effect cost --point 5", "has only 4 points"),
        ("effect cost --least noise", "--least: tradeoff takes its goals from A and B"),
    ],
)
def test_a_bad_question_is_one_error(town, words, message):
    done = run("tradeoff", town, *words.split(), width=200)
    assert (done.code, done.err.count("error:")) == (2, 1) and message in done.err


def test_the_chart_draws_each_point(town):
    from matplotlib.figure import Figure

    ax = schedcli.plot_front(schedcli.tradeoff(schedcli.load(town), "effect", "least:noise"), ax=Figure().subplots())
    assert ax.collections[-1].get_offsets().tolist() == [[6, 11], [1, 7], [0, 2]]


def test_runs_of_points_are_short():
    assert runs([1, 2, 3, 5, 6, 9]) == "1 to 3, 5, 6, 9"
