"""Measures, goals and scenarios, from project files, options, tables and saved results."""

import io
import json
from fractions import Fraction
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from schedcli import Activity, InputError, Limit, from_dict, load
from schedcli.model import caps
from schedcli.model.project import Goal, Scenario
from schedcli.read import load_plan, project_schema
from tests.cli.support import run

SAMPLE = Path(__file__).parents[2] / "samples" / "goals.yaml"
LISTED = """\
periods: [{id: 2027, budget: 9}, {id: 2028, budget: 9}]
activities:
  - {id: pumps, cost: 4, measures: {carbon: 40, jobs: -0.5}}
  - {id: park, cost: 3, %s}
"""
UNSCORED = LISTED % "effect: 2"
TABLE = "Project,Score,Cost,Carbon (t),Ward\npumps,5,8,40.5,east\npark,6,7,,west\nwall,7,9,-3,east\n"
BY_YEAR = "Project,Year,Cost,Jobs\npumps,2027,8,4\npumps,2028,3,%s\npark,2027,7,\npark,2028,1,5\n"


def figures(project, name):
    return [activity.measures.get(name, 0) for activity in project.activities]


def effects(project):
    return [activity.effect for activity in project.activities]


def costs(project):
    return [activity.cost[0] for activity in project.activities]


def test_a_file_gives_measures_their_limits_a_goal_and_scenarios(read):
    project = read(
        UNSCORED + "Least: Cost\nlimits: [{measure: carbon, min_total: '1 200', periods: [2027]}]\n"
        "scenarios: [{id: cut, probability: 25%, scale: '70,5%'}, {probability: 0.75, budgets: ['1 000', 5]}]\n"
    )
    assert (project.goal, effects(project)) == (Goal("cost", "least"), [0, 2])
    assert project.activities[0].measures == {"carbon": 40, "jobs": Fraction(-1, 2)}
    assert project.limits == (Limit(periods=("2027",), measure="carbon", min_total=1200),)
    assert project.scenarios == (
        Scenario("cut", Fraction(1, 4), Fraction(141, 200)),
        Scenario("2", Fraction(3, 4), budgets=((1000,), (5,))),
    )


def test_an_option_replaces_either_goal_of_the_file(read):
    assert read(UNSCORED + "least: cost", most="jobs").goal == Goal("jobs")
    assert read(UNSCORED + "most: jobs", least="carbon").goal == Goal("carbon", "least")
    assert read.problem(UNSCORED, most="jobs", least="cost").field == "--least"


def test_a_limit_on_a_measure_may_be_typed_or_an_object(read):
    limit = Limit(measure="jobs", max_total=-1)
    assert read(UNSCORED, least="cost", limits=[limit, "measure: jobs, max_total: -1"]).limits == (limit, limit)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"least": "effect"},
        {"least": "cost", "measures": ["cost", "effect"]},
        {"least": "cost", "limits": ["measure: effect, min_total: 1"]},
    ],
)
def test_an_effect_is_needed_wherever_it_is_named(read, options):
    problem = read.problem(UNSCORED, **options)
    assert (problem.line, problem.field) == (3, "activities[0].effect")
    assert read.problem("Project,Cost\npumps,8\n", "t.csv", **options).field == "effect"
    assert read.problem(TABLE.replace("6,7", ",7"), "t.csv", **options).line == 3


@pytest.mark.parametrize(
    ("keys", "field", "said"),
    [
        ("carbon: 3", "carbon", "is a measure"),
        ("measures: 3", "measures", "must be a mapping"),
        ("measures: {Carbon: 3}", "measures.Carbon", "also spelt 'carbon'"),
        ("measures: {carbon: 1,200}", "measures.200", "a comma ends a value"),
        ("measures: {carbon:3}", "measures.carbon:3", "space after the colon"),
        ("measures: {carbon: [1, 2]}", "measures.carbon", "not a list"),
        ("measures: {carbon: lots}", "measures.carbon", "not a number"),
        ("measures: {carbon: 1, carbon: 2}", "measures.carbon", "repeated"),
        ("measures: {Cost: 1}", "measures", "a key of the activity itself"),
    ],
)
def test_a_faulty_measure_is_traced_to_its_line(read, keys, field, said):
    problem = read.problem(LISTED % keys, most="carbon")
    assert (problem.file, problem.line, problem.field) == ("p.yaml", 4, f"activities[1].{field}")
    assert said in problem.message


@pytest.mark.parametrize(
    ("line", "field", "said"),
    [
        ("measures: [job]", "measures", "did you mean 'jobs'"),
        ("measures: {jobs: 3}", "measures", "list of names"),
        ("most: [carbon, jobs]", "most", "one measure"),
        ("limits: [{measure: carbn, min_total: 1}]", "limits[0].measure", "did you mean 'carbon'"),
        ("limits: [{measure: carbon, min_total: 10%}]", "limits[0].min_total", "percentage"),
        ("scenarios: {scale: 70%}", "scenarios", "must be a list"),
        ("scenarios: [{scale: 70}]", "scenarios[0].scale", "write 70%"),
        ("scenarios: [{funds: {grant: 20}}]", "scenarios[0].funds.grant", "write 20%"),
        ("scenarios: [{budgets: [1, x]}]", "scenarios[0].budgets[1]", "not a number"),
        ("scenarios: [{budget: [1, 2]}]", "scenarios[0].budget", "'budgets'"),
        (f"scenarios: {[{}] * (caps.MAX_SCENARIOS + 1)}", "scenarios", "limit of 50"),
    ],
)
def test_a_faulty_key_is_traced_to_its_line(read, line, field, said):
    problem = read.problem(f"{UNSCORED}{line}\nleast: cost")
    assert (problem.line, problem.field) == (5, field)
    assert said in problem.message


def test_a_scenario_that_the_typed_budgets_do_not_fit_names_the_option():
    with pytest.raises(InputError, match="--budget makes 1 period"):
        load(SAMPLE, budgets=[20])


def test_too_many_measures_are_refused():
    measures = dict.fromkeys(map("m{}".format, range(caps.MAX_MEASURES + 1)), 1)
    with pytest.raises(InputError, match="limit of 10,000 measures"):
        from_dict({"periods": [{"budget": 1}], "activities": [{"effect": 1, "cost": 1, "measures": measures}]})


def test_the_schema_wants_an_effect_only_under_the_usual_goal():
    is_valid = Draft202012Validator(project_schema()).is_valid
    unscored = yaml.safe_load(UNSCORED)
    assert is_valid(yaml.safe_load(SAMPLE.read_text(encoding="utf-8")))
    assert is_valid(unscored | {"least": "cost", "measures": ["jobs"]})
    for keys in ({}, {"most": "effect"}, {"most": "jobs", "least": "cost"}):
        assert not is_valid(unscored | keys)


def test_a_column_is_a_measure_under_the_first_name_that_it_is_given(read):
    project = read(TABLE, "t.csv", most="carbon t", limits=["measure: Carbon (t), min_total: 1"])
    assert (project.goal.name, project.limits[0].measure, list(project.measures)) == (*["carbon t"] * 2, ["carbon t"])
    assert (figures(project, "carbon t"), effects(project)) == ([Fraction(81, 2), 0, -3], [5, 6, 7])
    assert "1 empty cell(s) under 'Carbon (t)' count as 0" in read.said


@pytest.mark.parametrize(
    ("name", "said"), [("carbon", "did you mean 'Carbon (t)'"), ("Scor", "did you mean 'Score'"), ("Ward", "'east'")]
)
def test_a_measure_that_is_no_column_of_figures_is_refused(read, name, said):
    problem = read.problem(TABLE, "t.csv", most=name)
    assert (problem.file, problem.line, problem.field) == ("t.csv", 1, "measure")
    assert said in problem.message


def test_a_measure_is_not_guessed_to_be_anything_else(read):
    table = "Project,Budget,Carbon cost,Benefit,Value,After\na,8,400,1,2,2\nb,7,500,3,4,1\n"
    project = read(table, "t.csv", measures=["Carbon cost", "Benefit", "After"])
    assert (costs(project), effects(project), project.linked) == ([8, 7], [2, 4], False)
    assert "--column after=After" in read.said


@pytest.mark.parametrize(
    ("table", "name", "key"),
    [
        ("Project,Score,Cost\na,5,8\nb,6,7\n", "Score", "effect"),
        ("Project,Score,Price\na,5,8\nb,6,7\n", "Price", "cost"),
        ("Project,Score,Total cost,Weight\na,5,8,1\nb,6,7,2\n", "Total cost", "cost"),
    ],
)
def test_it_is_asked_whether_a_measure_is_the_effect_or_the_cost_too(read, table, name, key):
    assert f"{key}={name}" in read.problem(table, "t.csv", measures=[name]).answers[0]
    project = read(table, "t.csv", measures=[name], columns={key: name})
    assert (effects(project), costs(project)) == ([5, 6], [8, 7])
    assert figures(project, name) == ([5, 6] if key == "effect" else [8, 7])


@pytest.mark.parametrize("name", ["Carbon 2029", "2027", "Total", "running"])
def test_naming_a_measure_leaves_the_money_as_it_was(read, name):
    table = (
        "Project,2027,2028,Total,running,Carbon 2029\nRoads,,,,,\na,8,4,12,1,100\nb,7,5,12,2,250\nTotal,15,9,24,3,350\n"
    )
    project = read(table, "t.csv", least=name, budgets=[9, 9])
    assert [(a.id, a.profile, a.running) for a in project.activities] == [
        ("a", ((8,), (4,)), (1,)),
        ("b", ((7,), (5,)), (2,)),
    ]
    assert len(project.measures[name]) == 2


def test_a_resource_may_be_a_measure(read):
    project = read("Project,money,crew\na,8,1\nb,7,3\n", "t.csv", least="crew", budgets=["money=9,crew=4"])
    assert ([a.cost for a in project.activities], figures(project, "crew")) == ([(8, 1), (7, 3)], [1, 3])


@pytest.mark.parametrize(
    ("table", "read_as"),
    [
        ("Project,Cost\na,8\nb,7\n", [0, 0]),
        ("Project,Score,Cost\na,5,8\nb,,7\n", [5, 0]),
        ("Project,Score,Cost\na,5,8\nb,TBD,7\n", [0, 0]),
        ('Project,Score,Cost\na,"1,200",8\nb,3,7\n', [0, 0]),
        ("Project,Score,Cost\na,5,1\na,6,7\nb,3,7\n", [0, 0]),
        ("Project,Benefit,Value,Effect low,Cost\na,1,2,1,8\nb,3,4,1,7\n", [0, 0]),
    ],
)
def test_an_effect_that_nothing_uses_costs_no_row_and_no_question(read, table, read_as):
    project = read(table, "t.csv", least="cost", skip_bad_rows=True, merge=True)
    assert (effects(project), costs(project)) == (read_as, [8, 7])


def test_a_bad_cell_of_a_measure_counts_only_in_a_row_that_is_read(read):
    table, goal = TABLE.replace("40.5", "lots"), {"most": "Carbon (t)"}
    problem = read.problem(table, "t.csv", **goal)
    assert (problem.line, problem.field) == (2, "Carbon (t)")
    for options in ({"skip_bad_rows": True}, {"where": ["Project!=pumps"]}):
        assert figures(read(table, "t.csv", **goal, **options), "Carbon (t)") == [0, -3]


@pytest.mark.parametrize(
    "table",
    [
        "Project;Cost;Jobs\na;8,5;1.200\nb;7;3\n",
        "Project,Cost,Jobs\na,8,1,200\nb,7,3\n",
        "Project,Score,Cost,Jobs\na,7,3\nb,5,8,40\nc,7,9,2\n",
    ],
)
def test_a_figure_that_could_be_read_in_two_ways_is_refused(read, table):
    assert read.problem(table, "t.csv", most="Jobs").line == 2


def test_a_measure_may_be_weighed_into_the_effect_too(read):
    project = read(TABLE.replace(",,", ",0,"), "t.csv", weights={"Score": 1, "Carbon (t)": 2}, measures=["Carbon (t)"])
    assert (effects(project), figures(project, "Carbon (t)")) == ([86, 6, 1], [Fraction(81, 2), 0, -3])


@pytest.mark.parametrize(("cell", "once", "added"), [("4", 4, 8), ("", 4, 4), ("0", 4, 4), ("2", None, 6)])
def test_merged_rows_add_up_a_measure_only_if_told_to(read, cell, once, added):
    table, options = BY_YEAR % cell, {"most": "Jobs", "merge": True, "budgets": [9, 9]}
    assert figures(read(table, "t.csv", add_up=["jobs"], **options), "Jobs") == [added, 5]
    if once is None:
        assert read.problem(table, "t.csv", **options).answers == ["--add-up Jobs for their sum: 11 in all"]
    else:
        assert figures(read(table, "t.csv", **options), "Jobs") == [once, 5]
        assert ("--add-up Jobs" in read.said) == (once != added)


def test_a_figure_in_a_cell_that_spans_two_activities_is_refused(read):
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate([["Project", "Cost", "Jobs"], ["a", 8], ["b", 7], ["c", 4, 2]]):
            sheet.write_row(line, 0, row)
        sheet.merge_range(1, 2, 2, 2, 30)
    assert "merged over rows 2 to 3" in read.problem(data.getvalue(), "t.xlsx", most="Jobs").message


def test_rows_from_a_program_have_their_measures_as_columns_or_as_mappings():
    def given(**keys):
        activities = [{"id": "a", "effect": 1, "cost": 2, **keys}]
        return from_dict({"most": "jobs", "periods": [{"budget": 3}], "activities": activities})

    assert given(jobs=1.5) == given(measures={"jobs": 1.5})
    with pytest.raises(InputError, match="did you mean 'required'"):
        from_dict({"least": "cost", "periods": [{"budget": 3}], "activities": [{"cost": 2, "requird": True}]})
    with pytest.raises(InputError, match="one value in each cell"):
        load([Activity("a", 1, 2, measures={"jobs": 1})], budgets=[3])


def test_check_and_init_account_for_a_measure(tmp_path):
    table, project = tmp_path / "t.csv", tmp_path / "p.yaml"
    table.write_text(BY_YEAR % 2)
    options = ("--most", "jobs", "--merge", "--add-up", "Jobs")
    columns = json.loads(run("check", table, *options, "--json").out)["table"]["columns"]
    assert {"key": "measure.jobs", "header": "Jobs"} in columns
    assert run("init", project, "--from", table, *options).code == 0
    assert (load(project).goal, figures(load(project), "jobs")) == (Goal("jobs"), [6, 5])


@pytest.mark.parametrize(
    ("saved", "said"),
    [({"points": [], "complete": True}, "tradeoff --point N"), ({"list": [], "scenarios": []}, "rank --scenario ID")],
)
def test_an_answer_with_several_plans_is_not_a_plan(saved, said):
    with pytest.raises(InputError, match=said):
        load_plan("plan.json", load(SAMPLE), source=lambda path: json.dumps(saved).encode())


def test_a_saved_result_says_which_goal_it_was_for(read):
    project = read(TABLE, "t.csv", measures=["Carbon (t)"])
    saved = {"schedule": [{"activity": "park", "period": 1}], "sense": "least", "goal": "carbon t", "totals": {}}
    plan = load_plan("plan.json", project, source=lambda path: json.dumps(saved).encode())
    assert (plan.goal, len(plan.plan)) == (Goal("Carbon (t)", "least"), 1)
