"""A result with measures and a goal, in every format."""

import json
from dataclasses import replace

import jsonschema
import pytest

import schedcli
from schedcli.cli.running import progress_text
from schedcli.model.clock import Clock, Progress
from schedcli.model.project import Activity, Limit, Period, Project
from schedcli.views.result import ResultView
from schedcli.views.result.data import RESULT
from tests.views.support import planned, shown

PLEDGE = Project(
    [
        Activity("pumps", 0, [4, 2], measures={"carbon": 40, "jobs": 1}),
        Activity("lamps", 0, 4, divisible=True, measures={"carbon": 20}),
        Activity("buses", 0, 9, measures={"carbon": 30, "jobs": 7}),
    ],
    [Period(2027, 10, 1), Period(2028, 10, "0.5")],
    limits=[Limit(measure="carbon", min_total=45)],
    least="cost",
)


@pytest.fixture(scope="module")
def result():
    return schedcli.solve(PLEDGE)


def test_json_names_the_goal_the_totals_and_a_limits_measure(result):
    data = json.loads(ResultView(result).json())
    jsonschema.validate(data, RESULT.schema)
    assert (data["sense"], data["goal"], data["objective"]) == ("least", "cost", 5.5)
    assert data["totals"] == {"effect": 0, "cost": 7, "carbon": 45, "jobs": 1}
    assert (data["limits"][0]["measure"], data["limits"][0]["resource"]) == ("carbon", None)
    assert "added_rules" not in data


@pytest.mark.parametrize("layout", ["grid", "list"])
def test_the_goal_leads_and_no_effect_is_shown_where_there_is_none(result, layout):
    view = ResultView(result, layout=layout)
    for text in (shown(view), view.text("markdown"), result._repr_html_()):
        assert text.index("Least cost, weighted by q: 5.5.") < text.index(
            "Totals, before q: cost 7, carbon 45, jobs 1."
        )
        assert "Objective (least cost) 5.5: proved best." in text and "effect" not in text
    assert ("weighted cost 1.5 = 3 × q 0.5" in shown(view)) == (layout == "list")


def test_a_row_has_its_share_of_each_measure_when_that_counts(result):
    assert ResultView(result).text("csv").splitlines() == [
        "activity,name,period,share,cost,carbon,jobs",
        "pumps,,2027,0.5,4,0,0",
        "pumps,,2028,0.5,2,40,1",
        "lamps,,2028,0.25,1,5,0",
        "lamps,,,0.75,3,15,0",
        "buses,,,1,9,30,7",
    ]
    assert [row["carbon"] for row in result.rows()] == [0, 40, 5]


def test_the_chart_holds_the_target_against_the_cost(result):
    assert schedcli.plot_effects(result).get_ylabel() == "carbon"
    assert sorted(schedcli.plot_effects(result, "jobs").collections[0].get_offsets()[:, 1]) == [0, 1, 7]


def test_many_measures_are_summed_up_and_a_long_plan_follows_the_goal():
    activities = [{"id": f"a{i}", "cost": 1, "measures": {f"m{i % 50}": 1, "trees": i}} for i in range(320)]
    view = ResultView(planned({"activities": activities, "periods": [{"budget": 9}], "most": "trees"}, a7=0))
    text = shown(view, 120)
    assert "Totals: trees 7, cost 1, m0 0, m1 0, m2 0, m3 0, m4 0, m5 0, and 44 more measures." in text
    assert "a319" in text and "a100" not in text and "Only the largest amounts of trees are listed" in text
    assert len(next(grid for grid in view.document().grids if grid.title == "Totals").rows) == 52
    assert len(view.grid().header) == 5 + 51


@pytest.mark.parametrize("name", ["Year", "share", "period_id", "2030 target", "2027", "=1+1 <b>\x1b[31m"])
def test_a_measure_of_any_name_stays_text_and_the_plan_is_read_back(tmp_path, name):
    activities = [each._replace(measures={name: each.measures["carbon"]}) for each in PLEDGE.activities]
    project = replace(PLEDGE, activities=activities, limits=[], least=None, most=name)
    view = ResultView(result := schedcli.solve(project))
    assert "\x1b" not in shown(view) + view.text("markdown") and "<b>\\x1b" not in result._repr_html_()
    for path in (tmp_path / "plan.csv", tmp_path / "plan.xlsx")[: 1 + (name in ("Year", "2030 target"))]:
        path.write_bytes(view.file(path.suffix))
        assert set(schedcli.load_plan(path, project).plan) == set(result.plan)


def test_the_least_with_no_target_says_why_nothing_is_funded(result):
    (note,) = schedcli.solve(replace(PLEDGE, limits=[])).notes
    assert note.startswith("Doing nothing gives the least cost") and "{measure: carbon, min_total: 100}" in note
    assert result.notes == ()


def test_the_progress_line_has_a_gap_to_a_lower_bound():
    assert "best 100  gap 2%" in progress_text(Progress(1, 100, 98), Clock(), 80)
