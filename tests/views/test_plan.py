"""The plan as a grid, its limits and its spend by label."""

import json
from fractions import Fraction

import pytest
from jsonschema import validate
from rich.cells import cell_len

from schedcli import check, frontier, solve
from schedcli.views.check import CheckView
from schedcli.views.questions.frontier import FrontierView
from schedcli.views.result import ResultView
from schedcli.views.schemas import output_schema
from tests.support import make_project
from tests.views.support import city, planned, shown


def words(text):
    return [" ".join(line.replace("─", "").split()) for line in text.splitlines()]


def test_long_work_is_shown_as_a_grid_with_its_limits_and_labels():
    assert words(shown(ResultView(city())))[2:] == [
        "Decision activities amount % of asked",
        "Funded 3 20.5 33.9",
        "Dropped 1 40 66.1",
        "",
        "Asked for 4 60.5",
        "Budget 45",
        "Unspent 24.5",
        "",
        "Plan 2027 2028 2029 total effect",
        "bridge Mill bridge 5 0 10 15 90",
        "signs · 1.5 · 1.5 1",
        "park · · 4 4 8",
        "",
        "Spent 5 1.5 14 20.5",
        "Budget 15 15 15 45",
        "Left 10 13.5 1 24.5",
        "",
        "Unfunded (1) cost effect",
        "pool 40 9",
        "",
        "Limit: Fair shares limit reached state",
        "east: spend at least 4 15 binds",
        "west: spend at least 4 4 binds",
        "Limit: Office limit reached state",
        "count at most 4 3 has room",
        "",
        "Spend by ward funded asked spent % of asked",
        "west 1 of 2 44 4 9.1",
        "east 1 of 1 15 15 100",
        "(none) 1 of 1 1.5 1.5 100",
        "",
        "Objective 99: proved best.",
    ]


def test_period_by_period_long_work_counts_its_periods():
    assert "bridge Mill bridge 3 of 3 10 90" in words(shown(ResultView(city(), layout="list")))


@pytest.mark.parametrize("width", [20, 50, 80, 200])
def test_a_wide_grid_goes_on_below_and_loses_no_figure(width):
    costs = [1_000_001 + k for k in range(12)]
    activity = {"id": "a", "name": "Replace the bridge " * 4, "effect": 1, "cost": {"money": costs, "crew": [7, 8]}}
    periods = [{"id": 2027 + k, "budget": {"money": 2_000_000, "crew": 9}} for k in range(12)]
    text = shown(ResultView(planned({"activities": [activity], "periods": periods}, a=0)), width)
    assert max(map(cell_len, text.splitlines())) <= width
    assert [text.count(f"{cost:,}") for cost in costs] == [2] * 12
    assert "Plan: money" in text and "Plan: crew" in text


def test_thousands_of_rows_limits_and_values_are_summarised_and_still_add_up():
    activities = [{"id": f"a{i}", "effect": 1, "cost": [1, i], "labels": {"site": f"s{i}"}} for i in range(1000)]
    limits = [{"name": "Cap", "each": "site", "max_spend": 1000}]
    data = {"activities": activities, "periods": [{"budget": 10**6}] * 2, "limits": limits}
    result = planned(data, **{activity["id"]: 0 for activity in activities})
    lines = words(shown(ResultView(result)))
    assert len(lines) < 110
    assert f"960 smaller ones 960 {sum(range(960)):,} {sum(range(961)):,}" in lines
    assert "s999: spend at most 1,000 1,000 binds" in lines
    assert "20 of 1,000 limits (1 binding, 999 with room)" in " ".join(lines)
    assert f"990 other values 990 of 990 {sum(range(991)):,} {sum(range(991)):,} 100" in lines
    assert shown(ResultView(result, all_rows=True)).count("spend at most") == 1000


def test_json_has_limits_and_labels_only_for_a_project_that_has_them():
    data = json.loads(ResultView(city()).json())
    validate(data, output_schema("result"))
    standing = [(row["value"], row["key"], row["limit"], row["reached"], row["binds"]) for row in data["limits"]]
    assert standing[1:] == [("west", "min_spend", 4, 4, True), (None, "max_count", 4, 3, False)]
    west = {"label": "ward", "value": "west", "activities": 2, "funded": 1, "asked": 44, "spent": 4}
    assert data["spend_by_label"][1] == west | {"periods": [{"id": "2029", "spent": 4}]}
    assert not {"limits", "spend_by_label"} & set(json.loads(ResultView(solve(make_project([1], [1], [1]))).json()))


def test_a_check_shows_a_limit_that_is_broken(tmp_path):
    (tmp_path / "plan.csv").write_text("activity,period\nbridge,2027\n")
    view = CheckView(check(city().project, tmp_path / "plan.csv", time_limit=0))
    assert "west: spend at least 4 0 broken" in words(shown(view))
    assert "| Fair shares | west | spend at least | 4 | 0 | broken |" in view.text("markdown")
    data = json.loads(view.json())
    validate(data, output_schema("check"))
    assert [row["holds"] for row in data["limits"]] == [True, False, True]
    assert [row["spent"] for row in data["spend_by_label"]] == [15, 0, 0]


def test_an_objective_reads_the_same_in_every_view():
    project = make_project([Fraction("2418.436")], [1], [1])
    for view in (
        ResultView(solve(project)),
        FrontierView(frontier(project, [1])),
        CheckView(check(project, solve(project))),
    ):
        for text in (shown(view), view.text("markdown")):
            assert "2,418.44" in text and "2,418.43" not in text
