"""`rank` as a user runs it."""

import csv
import io
from pathlib import Path

import jsonschema
import pytest

import schedcli
from tests.cli.support import project_file, run

WORKS = [
    {"id": "road", "effect": 12, "cost": 6},
    {"id": "=tram", "name": "<b>\x1b[31m", "effect": 7, "cost": 4},
    {"id": "park", "effect": 1, "cost": 2},
]
SCENARIOS = [{"id": "<cut>", "probability": "75%", "budgets": [4]}, {"id": "planned", "probability": "25%"}]


@pytest.fixture
def town():
    return project_file(WORKS, [6], scenarios=SCENARIOS)


def test_the_json_keeps_its_schema_with_a_list_or_without(town):
    schema, done = run("schema", "rank").json, run("rank", town, "--json")
    ranking, none = done.json, run("rank", town, "--require-all", "--json")
    for answer in (ranking, none.json):
        jsonschema.validate(answer, schema)
    assert (done.code, ranking["status"], ranking["list"]) == (0, "optimal", ["=tram", "park", "road"])
    assert [ranking[key] for key in ("objective", "separately", "by_sorting")] == [7.25, 8.25, 3]
    assert [(each["count"], each["result"]["objective"]) for each in ranking["scenarios"]] == [(1, 7), (2, 8)]
    assert (none.code, none.json["status"], none.json["list"]) == (3, "infeasible", [])


def test_the_screen_has_the_cut_lines_and_both_comparisons(town):
    screen = " ".join(run("rank", town).out.split())
    shown = ["7 4 4 100%", "cut line: <cut>", "park 1 2 6 25%", "cut line: planned", "road 12 6 12 0%"]
    shown += ["Having one list costs 1 (13.8%)", "this list gains 4.25 (58.6%)", "7.25: proved best of all lists"]
    assert sorted(map(screen.index, shown)) == list(map(screen.index, shown))
    assert "\x1b" not in screen


def test_a_long_list_is_shown_at_its_top_and_its_cut_lines():
    many = project_file([(100 - i, 1) for i in range(60)], [40])
    screen = " ".join(run("rank", many, "--scale", "100%", "--time-limit", 60).out.split())
    assert "(28 more) 39 39" in screen and "cut line: 100%" in screen and "(18 more)" in screen


def test_users_text_stays_text_in_every_file(town):
    rows = list(csv.reader(io.StringIO(run("rank", town, "--format", "csv", "-o", "a.html", "-o", "a.xlsx").out)))
    assert rows[0] == ["position", "activity", "name", "effect", "cost", "running total", "chance", "cut line"]
    assert (rows[1][1], rows[1][-1], rows[3][-1]) == ("'=tram", "<cut>", "")
    page = Path("a.html").read_text()
    assert "<svg" in page and "&lt;cut&gt;" in page and "<cut>" not in page and "<b>" not in page


def test_one_scenario_is_a_plan_that_check_reads(town):
    assert "scenario <cut>" in run("rank", town, "--scenario", "<cut>", "-o", "cut.json").out
    checked = run("check", town, "cut.json", "--json")
    assert (checked.code, checked.json["objective"]) == (0, 7)
    run("rank", town, "-o", "all.json")
    assert "--scenario" in run("check", town, "all.json").err


def test_under_least_the_figures_and_the_gate_turn_round(town):
    least = ["--least", "cost", "--limit", "measure: effect, min_total: 7"]
    ranking = run("rank", town, *least, "--json").json
    assert [ranking[key] for key in ("sense", "objective", "bound", "separately")] == ["least", 4, 4, 4]
    assert [run("rank", town, *least, "--max-objective", most).code for most in (4, 3)] == [0, 1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--scale", "70"], "written as 70% or 0.7"),
        (["--scale", "1", "--scale", "100%"], "given twice"),
        ([f"--scale={percent}%" for percent in range(51)], "limit of 50 scenarios"),
        (["--scenario", "planed"], "did you mean 'planned'?"),
    ],
)
def test_bad_options_are_refused_at_once(town, options, words):
    done = run("rank", town, *options)
    assert (done.code, done.out) == (2, "") and words in done.err


def test_an_interrupted_search_claims_nothing_that_it_has_not_proved(town):
    project = schedcli.load(town)

    def stop_at_the_list(progress):
        if "within the list" in progress.task:
            clock.interrupt()

    clock = schedcli.Clock(on_progress=stop_at_the_list)
    ranking = schedcli.rank(project, clock=clock)
    assert ranking.status == "feasible" and ranking.objective <= 7.25 < ranking.bound
    assert "not proved best" in schedcli.render(ranking)
