"""Funds, inflation, income and running costs in the views of a result: the figures, and that they add up."""

import io
import random
import re
import zipfile

import pytest

from schedcli import check, solve
from schedcli.analysis.decision import decision_of
from schedcli.views.check import CheckView
from schedcli.views.result import ResultView
from tests.solvers.general.money_oracle import money_project
from tests.views.support import planned, shown


def town():
    """In 2028 it spends 115 of funds of 70, out of what the bonds have saved."""
    funds = [
        {"id": "grant", "budget": 50, "where": {"kind": "roads"}, "max_share": "50%"},
        {"id": "bonds", "budget": [100, 20, 20], "carry_over": True},
    ]
    activities = [
        {"id": "bridge", "effect": 9, "cost": 100, "running": 10, "labels": {"kind": "roads"}},
        {"id": "hall", "effect": 5, "cost": [20, 0], "labels": {"kind": "halls"}},
        {"id": "sale", "effect": 0, "cost": -20, "labels": {"kind": "land"}},
        {"id": "pool", "effect": 1, "cost": 300, "labels": {"kind": "halls"}},
    ]
    periods = [{"id": year} for year in (2027, 2028, 2029)]
    data = {"activities": activities, "periods": periods, "funds": funds, "inflation": "15%", "income": True}
    return planned(data, bridge=1, hall=0, sale=2)


def lines(view):
    return [" ".join(line.replace("─", "").split()) for line in shown(view, 120).splitlines()]


def tables(result):
    return {grid.title: grid for grid in ResultView(result, layout="grid").document().grids}


def test_the_terminal_leads_from_what_is_asked_to_who_pays():
    assert {
        "Funded in all 100",
        "Inflation 8.55",
        "Running costs 13.23",
        "All works 20 115 -26.45 108.55",
        "Fund: bonds 2027 2028 2029 total",
        "Carried forward 80 35 74.84 74.84",
        "bridge 50 65 115",
        "roads 1 of 1 100 115 15 100",
        "land 1 of 1 -20 -26.45 -6.45",
        "Unclaimed: 93.39 of the 150 in grant. "
        "At 50%, claiming it takes 186.78 of eligible costs, with a match of 93.39.",
    } - set(lines(ResultView(town()))) == set()


def test_spending_what_the_funds_saved_is_no_overspend():
    result = town()
    for view in (ResultView(result, layout="list"), CheckView(check(result.project, result, time_limit=0))):
        assert any(line.endswith("spent 115 of 70 + 80 carried over") for line in lines(view))


def test_rows_name_the_payers_and_the_running_costs():
    (bridge,) = (row for row in town().rows() if row["activity"] == "bridge")
    assert [bridge[key] for key in ("cost", "paid by grant", "paid by bonds", "later running")] == [115, 50, 65, 13.225]


def test_the_plan_sheet_adds_running_costs_and_reddens_only_what_is_left():
    sheet = zipfile.ZipFile(io.BytesIO(ResultView(town()).workbook())).read("xl/worksheets/sheet4.xml").decode()
    assert re.findall(r'<c r="(D\d+)"[^>]*><f>(.*?)</f><v>(.*?)</v>', sheet) == [
        ("D7", "SUM(D2:D6)", "115.0"),
        ("D9", "SUM(D7:D8)", "115.0"),
        ("D11", "C11+D10-D9", "85.0"),
    ]
    assert set(re.findall(r'<conditionalFormatting sqref="(.*?)"', sheet)) == {"C2:E6", "C11:E11"}


def test_the_report_draws_the_funds():
    html = ResultView(town()).html()
    for title in ("What each fund pays", "What becomes of each fund", "Spend against funds", "Sources and uses"):
        assert f"<h2>{title}</h2>" in html


@pytest.mark.parametrize("seed", range(16))
def test_the_figures_add_up_and_the_files_read_back(seed, tmp_path):
    project = money_project(random.Random(seed))
    result = solve(project, work_limit=0.2)
    view = ResultView(result)
    assert shown(view, 60)
    if result.objective is None:
        return
    grids, decision = tables(result), decision_of(result)
    spent = sum(period.spent[0] for period in result.periods)
    assert decision.funded[0] + decision.inflation[0] == sum(row.cost[0] for row in result.schedule)
    assert project.inflation or not any(decision.inflation)
    if project.funds:
        stray = any("goes to no fund" in line for line in view.document().lines)
        assert (sum(row[-1] for row in grids["Who pays"].rows) == spent) != stray
        signs = {"Paid for works": -1, "Paid for running": -1, "Lost": -1, "Carried forward": -1}
        for fund in project.funds:
            own = [row for row in grids["Sources and uses"].rows if row[0] == fund.id]
            for j in range(2, len(own[0])):
                assert sum(signs.get(row[1], 1) * (row[j] or 0) for row in own) == 0
    for name in ("plan.xlsx", "plan.csv"):
        (path := tmp_path / name).write_bytes(view.file(path.suffix))
        report = check(project, path, time_limit=0)
        assert report.valid and report.objective == pytest.approx(result.objective)
        assert not any("plan shows other" in note for note in report.notes)
