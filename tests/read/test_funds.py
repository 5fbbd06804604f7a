"""Funds, inflation, income and running costs, from files, options and tables."""

import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
import yaml
from jsonschema import Draft202012Validator

from schedcli import Activity, Fund, Period, Project, load, solve
from schedcli.read import project_schema
from tests.cli.support import run

CITY = """\
funds:
  - {id: bonds, budget: [40, 40, 30], carry_over: true}
  - {id: grant, budget: 20, where: {kind: roads}, max_share: 80%}
inflation: 3%
income: true
activities:
  - {id: bridge, effect: [90, 80, null], cost: [25, 30], labels: {kind: roads}, funds: [grant, bonds]}
  - {id: sale, effect: -1, cost: -12.5, running: 3}
periods: [{id: 2027}, {id: 2028}, {id: 2029}]
"""
SOURCES = """\
Project,Fund,Score,2027,2028,2029
roof,Bonds,9,70,10,
roof,grant,9,50,,
wall,bonds,6,,80,
road,rates,8,,20,20
road,grant,8,,30,
"""
BY_SOURCE = {"merge": True, "budgets": [], "budget_share": "50%"}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def budgets(project):
    return {fund.id: fund.budget for fund in project.funds}


@pytest.mark.parametrize("name", ["p.yaml", "p.json"])
def test_a_file_reads_as_a_program_would_build_it(read, name):
    Draft202012Validator(project_schema()).validate(yaml.safe_load(CITY))
    assert read(CITY if name == "p.yaml" else json.dumps(yaml.safe_load(CITY)), name) == Project(
        [
            Activity("bridge", [90, 80, None], [25, 30], labels={"kind": "roads"}, funds=["grant", "bonds"]),
            Activity("sale", -1, -12.5, running=3),
        ],
        [Period(2027), Period(2028), Period(2029)],
        funds=[Fund("bonds", [40, 40, 30], carry_over=True), Fund("grant", 20, None, {"kind": "roads"}, "80%")],
        inflation="3%",
        income=True,
    )


@pytest.mark.parametrize(
    ("right", "wrong", "line", "field", "said"),
    [
        ("[40, 40, 30]", "[40, 40]", 2, "funds[0].budget", "there are 3 periods"),
        ("budget: 20, ", "", 3, "funds[1].budget", "is missing"),
        ("80%", "120%", 3, "funds[1].max_share", "at most 100%"),
        ("where: {kind: roads}", "where: {kind: raods}", 3, "funds[1].where.kind", "did you mean 'roads'"),
        ("[grant, bonds]", "[grnt]", 7, "activities[0].funds[0]", "did you mean 'grant'"),
        ("[grant, bonds]", "[]", 7, "activities[0].funds", "empty list"),
        ("80, null]", "null]", 7, "activities[0].effect", "there are 3 periods"),
        ("income: true", "income: false", 8, "activities[1].cost", "`income: true`"),
        ("running: 3", "running: [3, 4]", 8, "activities[1].running", "one amount"),
        ("3%", "3", 4, "inflation", "write 3%"),
        ("2027}, {id: 2028}", "2027, budget: 1}, {id: 2028, budget: 1}", 9, "periods[2].budget", "none of them"),
    ],
)
def test_a_fault_has_its_line_and_its_fix(read, right, wrong, line, field, said):
    problem = read.problem(CITY.replace(right, wrong))
    assert (problem.line, problem.field) == (line, field)
    assert said in problem.message


def test_the_schema_wants_income_for_a_negative_cost_and_funds_for_a_missing_budget():
    city, checker = yaml.safe_load(CITY), Draft202012Validator(project_schema())
    for key in ("income", "funds"):
        assert not checker.is_valid({name: value for name, value in city.items() if name != key})


def test_too_many_funds_are_one_error(read):
    listed = CITY.replace("funds:\n", "funds:\n" + "  - {budget: x}\n" * 60)
    assert "limit of 50 funds" in read.problem(listed).message
    table = "id,Fund,effect,cost\n" + "".join(f"a{n},fund {n},1,{n * n + 5}\n" for n in range(51))
    assert "limit of 50 funds" in read.problem(table, "t.csv", funds="kept", **BY_SOURCE).message


def test_an_option_adds_a_fund_or_changes_the_one_with_its_id(read):
    project = read(CITY, funds=["id: grant, budget: 5", Fund("rates", 1)], inflation="1%")
    assert budgets(project) == {"bonds": (40, 40, 30), "grant": (5, 5, 5), "rates": (1, 1, 1)}
    assert (project.funds[1].max_share, project.inflation) == (Fraction(4, 5), Fraction(1, 100))
    typed, in_file = read.problems(CITY.replace("80%", "0%"), funds="id: grant, budget: -5")
    assert (typed.field, in_file.line, in_file.field) == ("--fund", 3, "funds[1].max_share")


def test_budgets_beside_funds_only_limit_spending(read):
    project = read(CITY, budgets=[9, 9, 9])
    assert (project.pooled, budgets(project)["grant"]) == (False, (20, 20, 20))
    assert "adds no money" in read.said


def test_the_result_says_who_pays(tmp_path):
    (tmp_path / "p.yaml").write_text(CITY)
    result = json.loads(run("solve", "p.yaml", "--json").out)
    Draft202012Validator(json.loads(run("schema", "result").out)).validate(result)
    assert result["funding"][0] == {"activity": "bridge", "period": "2027", "fund": "bonds", "amount": 25}
    assert (len(result["funds"]), result["running"]) == (6, [])


def test_a_batch_solves_again_when_the_money_changes(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "t.csv").write_text("id,effect,cost\na,5,10\nb,3,10\n")
    for budget, objective in ((10, 5), (20, 8)):
        done = run("batch", "in", "--jobs", 1, "--out", "out", "--resume", "--fund", f"id: bonds, budget: {budget}")
        assert done.json["result"]["objective"] == objective


def test_a_column_of_funds_and_a_label_for_a_fund(read):
    table = 'id,Funds,Kind,effect,cost\na,"Bonds, grant",roads,5,10\nb,,parks,3,12\n'
    funds = ["id: bonds, budget: [5, 6]", "id: grant, budget: 7, where: {kind: roads}"]
    project = read(table, "t.csv", funds=funds, budgets=[])
    assert [activity.funds for activity in project.activities] == [("bonds", "grant"), ()]
    assert (project.payers, project.pooled, len(project.periods)) == ([(0, 1), (0,)], True, 2)
    assert read.problem(table, "t.csv", funds=funds[:1], budgets=[])[2:] == (2, "Funds")
    assert "--column funds=Fund" in read.problem(table.replace("Funds", "Fund"), "t.csv", funds=funds).message
    assert not read(table, "t.csv").uses("funds")


def test_only_a_column_that_is_named_so_holds_running_costs(read):
    def running(header, cells=(3, "", -1.5), **options):
        rows = "".join(f"a{cost},9,{cost},{cell}\n" for cost, cell in zip((10, 25, 70), cells, strict=True))
        return [
            activity.running for activity in read(f"id,effect,cost,{header}\n{rows}", "t.csv", **options).activities
        ]

    assert running("Running") == running("Upkeep", columns={"running": "Upkeep"}) == [(3,), (), (-1.5,)]
    assert running("Operating impact") == [(), (), ()]
    assert '--column "running=Operating impact"' in read.said
    with pytest.raises(ValueError, match="looks like a running total"):
        running("Running", (10, 35, 105))


def test_a_running_cost_of_another_resource(read):
    table, budget = "id,effect,money,crew,Upkeep\na,9,10,1,2\n", [{"money": 20, "crew": 5}]
    project = read(table, "t.csv", budgets=budget, columns={"running.crew": "Upkeep"})
    assert project.activities[0].running == (0, 2)
    assert "'running.crew'" in read.problem(table, "t.csv", budgets=budget, columns={"running": "Upkeep"}).message


def test_in_year_columns_only_a_slip_raises_prices(read):
    table = "id,effect,2027,2028,2029\nkept,9,,100,\nslips,5,,50,\n"
    result = solve(read(table, "t.csv", budgets=[0, 100, 55], inflation="10%", slip=1))
    assert [(row.period, row.cost) for row in result.schedule] == [("2028", (100,)), ("2029", (55,))]
    assert replace(read(table, "t.csv", budgets=[0, 100, 55], slip=1), inflation="10%") == result.project


def test_each_source_gets_its_share(read):
    kept, free = (read(SOURCES, "t.csv", funds=how, **BY_SOURCE) for how in ("kept", "free"))
    assert budgets(kept) == budgets(free) == {"Bonds": (35, 45, 0), "grant": (25, 15, 0), "rates": (0, 10, 10)}
    assert [a.funds for a in free.activities] == [("Bonds", "grant"), ("Bonds",), ("rates", "grant")]
    assert kept.activities[2].draws == (("rates", (20, 20)), ("grant", (30, 0)))
    assert (kept.pooled, free.uses("draws")) == (True, False)
    capped = read(
        SOURCES, "t.csv", funds="id: bonds, budget: 7", funds_are="kept", **BY_SOURCE | {"budgets": [1, 2, 3]}
    )
    assert (budgets(capped)["bonds"], budgets(capped)["rates"]) == ((7, 7, 7), (0, 10, 10))
    assert [period.budget for period in capped.periods] == [(1,), (2,), (3,)]


@pytest.mark.parametrize(
    ("right", "wrong", "fund", "said"),
    [
        ("wall,bonds", "wall,", (), "source of 'wall' is empty"),
        ("wall,bonds", 'wall,"bonds, rates"', (), "must be one fund"),
        ("grant,9,50", "grant,9,-50", (), "not -50 from 'grant'. Choose: --income"),
        ("Fund", "Payer", (), "--column source=Payer"),
        ("", "", "id: grnt, budget: 5", "did you mean 'grant'"),
        ("", "", "id: grant, max_share: 50%", "give --funds free"),
    ],
)
def test_faults_of_sources(read, right, wrong, fund, said):
    table = SOURCES.replace(right, wrong)
    assert said in read.problem(table, "t.csv", funds=fund, funds_are="kept", **BY_SOURCE).message


def test_a_negative_amount_is_a_question(read):
    table = "id,effect,2027,2028\nsale,0,-1,-2\n" + "".join(f"a{n},1,{n * n + 100},\n" for n in range(9))
    message = read.problem(table, "t.csv", budgets=[], budget_share=1).message
    assert "--income for 10 rows" in message
    assert "--skip-bad-rows for 9 rows" in message
    assert "Options to add" not in message
    project = read(table, "t.csv", budgets=[], budget_share=1, income=True)
    assert [period.budget for period in project.periods] == [(1103,), (0,)]
    assert "--income" in read.problem("id,effect,cost\nsale,0,-1\n", "t.csv").message


def best_of(rows, share):
    """By brute force on the rows themselves: each activity is left out, keeps its years, or slips by one at 5% more."""
    asked = Counter()
    for _, fund, year, amount in rows:
        asked[fund, year] += amount
    names, best = sorted({row[0] for row in rows}), 0
    for choice in product((None, 0, 1), repeat=len(names)):
        slips, paid = {name: slip for name, slip in zip(names, choice, strict=True) if slip is not None}, Counter()
        for name, fund, year, amount in rows:
            if name in slips:
                paid[fund, year + slips[name]] += amount * Fraction(105, 100) ** slips[name]
        if all(key[1] <= 2028 and amount <= max(asked[key], 0) * share for key, amount in paid.items()):
            best = max(best, sum(ord(name) - 90 for name in slips))
    return best


@pytest.mark.parametrize("seed", range(12))
def test_random_tables_of_sources_keep_every_amount(read, seed):
    rng = random.Random(seed)
    rows = [(a, f, y, rng.choice([-7, 7, 11, 23, 38])) for a in "abc" for f in "xy" for y in (2027, 2028)]
    rows = [row for row in rows if rng.random() < 0.8]
    table = "id,Fund,Year,effect,cost\n" + "".join(f"{a},{f},{y},{ord(a) - 90},{n}\n" for a, f, y, n in rows)
    options = {"income": True, "inflation": "5%", "slip": 1, "expect_total": sum(row[3] for row in rows)}
    options |= {"merge": True, "budgets": [], "funds": "kept"}
    whole = solve(read(table, "t.csv", budget_share=1, **options | {"slip": 0}).with_rules(require_all=True))
    assert sorted((r.activity, r.fund, int(r.period), r.amount) for r in whole.funding) == rows
    cut = read(table, "t.csv", budget_share="70%", **options)
    assert solve(cut).objective == best_of(rows, Fraction(7, 10))


def test_init_and_check_know_the_sources(tmp_path):
    (tmp_path / "t.csv").write_text(SOURCES)
    options = ("--merge", "--funds", "kept")
    sources = run("check", "t.csv", *options, "--json").json["table"]["sources"]
    assert sources[0] == {"fund": "Bonds", "asked": [70, 90, 0]}
    assert run("init", "p.yaml", "--from", "t.csv", *options).code == 0
    Draft202012Validator(project_schema()).validate(yaml.safe_load((tmp_path / "p.yaml").read_text()))
    assert solve(load("p.yaml")).objective == 23
    assert budgets(load("p.yaml", budget_share="50%"))["Bonds"] == (35, 45, 0)
