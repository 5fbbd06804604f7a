"""What leads every view of a result: what is funded as asked, delayed or dropped."""

import io
import json
from fractions import Fraction

import pytest
from jsonschema import validate
from python_calamine import CalamineWorkbook

from schedcli import check, load, solve
from schedcli.solvers.paper import greedy
from schedcli.views.result import ResultView
from schedcli.views.result.breakdown import per_cent
from schedcli.views.schemas import output_schema
from tests.support import make_project
from tests.views.support import planned, shown

HALF = Fraction(1, 2)


def decided(result):
    data = json.loads(ResultView(result).json())
    validate(data, output_schema("result"))
    return data.get("decision")


def every_fate():
    def work(id, money, **keys):
        return {"id": id, "effect": 1, "cost": {"money": money, "crew": 1}, **keys}

    activities = [
        work("prompt", [1, 2], earliest=2027),
        work("undated", 4),
        work("late", [3, 5], earliest=2027),
        work("spread", 16, earliest=2027, divisible=True),
        work("half", 32, earliest=2027, divisible=True),
        work("small", 64),
        work("large", 128, name="Large pool"),
    ]
    periods = [{"id": year, "budget": {"money": 50, "crew": 5}} for year in (2027, 2028, 2029)]
    places = {"prompt": 0, "undated": 2, "late": 1, "spread": {0: HALF, 2: HALF}, "half": {1: HALF}}
    return planned({"activities": activities, "periods": periods}, **places)


def test_each_activity_has_one_fate_and_each_resource_its_sums():
    def both(money, crew):
        return {"money": money, "crew": crew}

    assert decided(every_fate()) == {
        "as_asked": {"activities": 2, "asked": both(7, 2), "funded": both(7, 2)},
        "delayed": {"activities": 2, "asked": both(24, 2), "funded": both(24, 2)},
        "in_part": {"activities": 1, "asked": both(32, 1), "funded": both(16, 0.5)},
        "dropped": {"activities": 2, "asked": both(192, 2), "funded": both(0, 0)},
        "unspent": both(103, 10.5),
        "largest_delayed": [
            {"activity": "spread", "cost": both(16, 1), "asked_start": "2027", "start": "2027", "late_by": 2},
            {"activity": "late", "cost": both(8, 1), "asked_start": "2027", "start": "2028", "late_by": 1},
        ],
        "largest_dropped": [
            {"activity": "large", "cost": both(128, 1), "name": "Large pool"},
            {"activity": "small", "cost": both(64, 1)},
        ],
    }


def test_the_decision_comes_before_the_objective_in_every_format():
    view = ResultView(every_fate())
    summary = CalamineWorkbook.from_filelike(io.BytesIO(view.workbook())).get_sheet_by_index(0).to_python()
    for text in (shown(view), view.text("markdown"), view.html(), str(summary)):
        assert text.lower().index("funded as asked") < text.index("Objective")
        assert "2027 to 2028" in text and "ends 2 periods late" in text
    assert summary[1][0] == (
        "Of 7 activities asking for 255 money: 2 funded as asked (7 money), 2 delayed (24 money), "
        "1 funded in part (16 money), 2 dropped (192 money). Unspent: 103 money of 150."
    )
    assert ["Unspent", "", 103, 10.5] in [row[:4] for row in summary]


def test_a_table_asks_for_its_own_years_whatever_the_windows_allow(tmp_path):
    (tmp_path / "works.csv").write_text("id,effect,2027,2028,2029,earliest\nfirst,1,5,,,\nopen,1,,,7,2027\n")
    decision = decided(solve(load(tmp_path / "works.csv", budgets=[0, 5, 7], slip=1)))
    assert [(row["activity"], row["late_by"]) for row in decision["largest_delayed"]] == [("first", 1)]
    assert decision["as_asked"] == {"activities": 1, "asked": 7, "funded": 7}


def test_an_exercise_stays_plain_and_no_schedule_has_no_decision():
    assert "Decision" not in shown(ResultView(greedy(make_project([1] * 20, [1] * 20, [5]))))
    assert "Largest 5 of 16 dropped" in shown(ResultView(greedy(make_project([1] * 21, [1] * 21, [5]))))
    impossible = solve(make_project([1], [2], [1], require_all=True))
    assert decided(impossible) is None and "Decision" not in shown(ResultView(impossible))


@pytest.mark.parametrize("periods", [["2027"], ["2027", "2028"], ["spring", "x (label)"]])
@pytest.mark.parametrize("resources", [[], ["money", "crew"]])
def test_our_workbook_is_read_back_whatever_its_labels_are_called(tmp_path, periods, resources):
    def amount(number):
        return dict.fromkeys(resources, number) or number

    names = ["2027", "2027.0", "2027 money", "period 2027", "FY2030", "Spring", "x", "Year", "activity", "full_cost"]
    activities = [{"id": name, "effect": 1, "cost": amount(2), "labels": dict.fromkeys(names, "7")} for name in "ab"]
    result = planned({"activities": activities, "periods": [{"id": k, "budget": amount(9)} for k in periods]}, a=0)
    (tmp_path / "plan.xlsx").write_bytes(ResultView(result).workbook())
    report = check(result.project, tmp_path / "plan.xlsx", time_limit=0)
    assert report.valid and report.periods == result.periods
    assert not [note for note in report.notes if "plan.xlsx" in note]


def test_a_small_cut_is_not_rounded_away():
    assert [per_cent(part, 10**6) for part in (0, 1, 10**6 - 1, 10**6)] == [0, Fraction("0.1"), Fraction("99.9"), 100]


def test_a_terminal_gives_the_decision_in_a_few_resources_and_says_so():
    amounts = {f"r{r}": r + 1 for r in range(9)}
    data = {"activities": [{"id": "a", "effect": 1, "cost": amounts}], "periods": [{"budget": amounts}]}
    heading, funded = shown(ResultView(planned(data, a=0)), 100).splitlines()[2:4]
    assert heading.startswith("Decision, in the first 4 resources")
    assert funded.split() == ["Funded", "1", "1", "2", "3", "4", "100"]
