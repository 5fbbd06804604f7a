import io
import json
import sys
from decimal import Decimal
from fractions import Fraction

import jsonschema
import numpy as np
import pytest

from schedcli.model.errors import InputError
from schedcli.model.project import Activity, Period, Project
from schedcli.read import from_dict, load, project_schema

PERIODS = "periods: [{budget: 10}]\n"
ONE = "activities: [{effect: 1, cost: 2}]\n"
EVERYTHING = {
    "name": "Дороги",
    "activities": [
        {"id": "a", "name": "Мост", "effect": -4.5, "cost": {"crew": 2}, "required": True, "latest": 2027},
        {"effect": 9, "cost": {"money": 0.1, "crew": 1}, "divisible": True, "earliest": "2028", "after": ["a"]},
        {"id": "c", "effect": 1, "cost": {}, "requires": ["a", 2]},
    ],
    "periods": [{"id": 2027, "budget": {"money": 17, "crew": 6}}, {"id": 2028, "budget": {"crew": 5, "money": 19}}],
    "discount_rate": 0.08,
    "require_all": False,
    "carry_over": True,
    "split": True,
    "exclusive": [["2", "c"]],
}
EXPECTED = Project(
    (
        Activity("a", Fraction(-9, 2), (0, 2), "Мост", required=True, latest="2027"),
        Activity("2", 9, (Fraction(1, 10), 1), divisible=True, earliest="2028", after=("a",)),
        Activity("c", 1, (0, 0), requires=("a", "2")),
    ),
    (Period("2027", (17, 6), 1), Period("2028", (19, 5), Fraction("0.925926"))),
    "Дороги",
    ("money", "crew"),
    False,
    True,
    True,
    (("2", "c"),),
)


def test_every_key_is_read_from_data_json_and_yaml(read):
    text = json.dumps(EVERYTHING, ensure_ascii=False)
    assert from_dict(EVERYTHING) == read(text, "p.json") == read(text.replace('"', "")) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"])
@pytest.mark.parametrize("name", ["p.json", "p.yaml"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_any_encoding_and_line_end(read, encoding, name, end):
    text = json.dumps(EVERYTHING, ensure_ascii=False, indent=1).replace("\n", end)
    assert read((text if name == "p.json" else text.replace('"', "")).encode(encoding), name) == EXPECTED


def test_the_schema_takes_a_project_and_refuses_an_unknown_key():
    jsonschema.validate(EVERYTHING, project_schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"activities": [{"effect": 1, "cost": 1, "colour": 1}]}, project_schema())


@pytest.mark.parametrize("typed", ["010", "no", "ON", "2:15", "1.50", "1e3", "null", "~", "2027-01-01", "0x1F"])
def test_ids_stay_as_typed(read, typed):
    project = read(f"activities:\n- id: {typed}\n  effect: 1\n  cost: 1\n  requires: [{typed}]\n{PERIODS}")
    assert (project.activities[0].id, project.activities[0].requires) == (typed, (typed,))


@pytest.mark.parametrize(
    ("typed", "value"),
    [("1e6", 10**6), ("1_000", 1000), ("060", 60), (".5", 0.5), ("'7'", 7), ("'1 200,5'", 1200.5), ("$3.25", 3.25)],
)
def test_numbers_mean_what_they_show(read, typed, value):
    assert read(f"activities: [{{effect: 1, cost: {typed}}}]\n{PERIODS}").activities[0].cost == (value,)


def test_python_numbers_are_exact_and_the_data_is_left_alone():
    costs = [0.1, Decimal("0.2"), Fraction(1, 3), np.int64(4), np.float64(0.7), "1,5"]
    data = {"activities": [{"Effect": 1, "cost": cost} for cost in costs], "periods": [{"budget": 1}]}
    got = [activity.cost[0] for activity in from_dict(data).activities]
    assert got == [Fraction(text) for text in ("0.1", "0.2", "1/3", "4", "0.7", "1.5")]
    assert data["activities"][-1] == {"Effect": 1, "cost": "1,5"}


def test_keys_in_any_case_and_spacing(read):
    project = read("Activities: [{ID: a, 'Effect ': 1, COST: 2}]\nPERIODS: [{Budget: 3}]\ncarryOver: Да\nSplit: no")
    assert project == Project((Activity("a", 1, (2,)),), (Period("1", (3,)),), carry_over=True)


def test_text_numbers_share_a_format_and_json_numbers_stand_apart(read):
    def costs(*values, **options):
        data = {"activities": [{"effect": 1, "cost": value} for value in values], "periods": [{"budget": 1}]}
        return [activity.cost[0] for activity in read(json.dumps(data), "p.json", **options).activities]

    assert costs("8.000", "1.234,5", 1.125) == [8000, 1234.5, 1.125]
    assert costs("1,250", decimal=",") == [1.25]
    assert costs("1.125", "2.5", decimal=",") == [1.125, 2.5]
    with pytest.raises(InputError, match="--decimal"):
        costs("1,250", 2.5)


def test_anchors_and_merges(read):
    project = read(f"activities:\n- &a {{effect: 1, cost: 2}}\n- {{<<: *a, cost: 3}}\n- *a\n{PERIODS}")
    assert [(a.id, a.effect, a.cost) for a in project.activities] == [("1", 1, (2,)), ("2", 1, (3,)), ("3", 1, (2,))]


FAULTY = """{
 "activities": [
  {"id": "a", "effect": 1,
   "cost": -2},
  {"id": "a", "efect": 1, "cost": 1},
  {"effect": "x", "cost": 1, "after": ["zz"], "latest": 9},
  {"effect": 1, "cost": 1,
   "cost": 2}
 ],
 "periods": [{"budget": 1, "q": 1},
  {"q": 2}],
 "splt": true
}"""


@pytest.mark.parametrize(("text", "name"), [(FAULTY, "p.json"), (FAULTY.replace('"', ""), "p.yaml")])
def test_every_fault_comes_at_once_with_its_line_and_field(read, text, name):
    problems = read.problems(text, name)
    assert {problem.file for problem in problems} == {name}
    assert sorted((problem.line, problem.field) for problem in problems) == [
        (4, "activities[0].cost"),
        (5, "activities[1].efect"),
        (5, "activities[1].id"),
        (6, "activities[2].after[0]"),
        (6, "activities[2].effect"),
        (6, "activities[2].latest"),
        (8, "activities[3].cost"),
        (11, "periods[1].budget"),
        (11, "periods[1].q"),
        (12, "splt"),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"activities: [{{effect: 1, cost: 2, cost: 3}}]\n{PERIODS}", "'cost' is repeated"),
        (f"activities: [{{effect: 1, cost: 2, Cost: 3}}]\n{PERIODS}", "'cost' is repeated"),
        (f"{ONE}periods: [{{budget: {{crew: 1, crew: 2}}}}]", "repeated"),
        (f"{ONE}{PERIODS}{PERIODS}", "'periods' is repeated"),
        (f"activities: [{{benefit: 1, cost: 2}}]\n{PERIODS}", "did you mean 'effect'"),
        (f"activities: [{{effect: 1, cost: 2,5}}]\n{PERIODS}", "a comma ends a value"),
        (f"activities: [{{effect: 1, cost: true}}]\n{PERIODS}", "not a number"),
        (f"activities: [{{effect: 1, cost: }}]\n{PERIODS}", "must be a number, not empty"),
        (f"activities: [{{effect: 1, cost: 2, id: ''}}]\n{PERIODS}", "is empty"),
        (f"activities: [{{effect: 1, cost: 2, required: maybe}}]\n{PERIODS}", "yes or no"),
        (f"activities: [{{effect: 1, cost: {{crew: 2}}}}]\n{PERIODS}", "the budgets do not"),
        ("activities: [{effect: 1, cost: {crw: 2}}]\nperiods: [{budget: {crew: 1}}]", "did you mean 'crew'"),
        (f"{ONE}periods: [{{budget: {{a: 1, b: 1}}}}]", "several resources"),
        ("activities: [{effect: 1, cost: {}}]\nperiods: [{budget: {a: 1, b: 1}}, {budget: {a: 1}}]", "every resource"),
        (f"{ONE}periods: [{{budget: 1, q: 1}}, {{budget: 1}}]", "all periods or on none"),
        (f"{ONE}periods: [{{budget: 1, id: 2}}, {{budget: 1}}]", "'2' is repeated"),
        (f"{ONE}periods: [{{budget: 1, q: 1}}]\ndiscount_rate: 0.1", "either q or discount_rate"),
        (f"{ONE}{PERIODS}discount_rate: 8", "write 8% or 0.08"),
        (f"{ONE}{PERIODS}discount_rate: -1", "zero or more"),
        (f"{ONE}{PERIODS}exclusive: [1]", "a list of its own"),
        (f"{ONE}{PERIODS}exclusive: [[1, 7]]", "unknown activity '7'"),
        (f"{ONE}{PERIODS}exclusive: [[1, 1]]", "repeated in its group"),
        (f"{ONE}{PERIODS}columns: {{efect: x}}", "did you mean 'effect'"),
        (f"{ONE}{PERIODS}budget: 5", "belongs to a period"),
        (f"{ONE}{PERIODS}---\n{ONE}", "second YAML document"),
        (f"{ONE}{PERIODS}name: !!python/name:os.getcwd ''", "tag"),
        (f"{ONE}{PERIODS}name: &a [*a]", "no finished anchor"),
        (f"{ONE}{PERIODS}name: a\x01", "not text"),
        (f"{ONE}periods:\n\t- budget: 1", "indent with spaces"),
        (f"activities: []\n{PERIODS}", "there are none"),
        (ONE, "--budget"),
        ("- 1", "must be a mapping"),
        ("# nothing", "must be a mapping"),
        (" \n", "empty"),
    ],
)
def test_a_fault_is_one_error_that_says_what_is_wrong(read, text, words):
    assert words in read.problem(text).message


def test_broken_json_has_a_line(read):
    problem = read.problem('{\n"activities": [1,]\n}', "p.json")
    assert (problem.line, "not valid JSON" in problem.message) == (2, True)


def test_half_a_character_is_refused(read):
    text = '{"activities": [{"id": "\\ud800", "effect": 1, "cost": 1}], "periods": [{"budget": 1}], "\\ud800": 1}'
    assert len("".join(map(str, read.problems(text, "p.json"))).encode().split(b"p.json")) == 3


def test_options_set_or_replace_the_periods(read):
    text = f"{ONE}periods: [{{id: a, budget: 1, q: 3}}, {{id: b, budget: 2, q: 2}}]"
    assert read(text, budgets=["5", 6]).periods == (Period("a", (5,), 3), Period("b", (6,), 2))
    assert read(text, budgets=["1 000,5"]).periods == (Period("1", (1000.5,), 1),)
    assert "every q is 1" in read.said
    assert [period.q for period in read(text, q=["1", "0,5"]).periods] == [1, 0.5]
    assert [period.q for period in read(text, discount_rate="25%").periods] == [1, Fraction(4, 5)]
    named = read("activities: [{effect: 1, cost: {Crew: 2}}]", budgets=["money=1,000.5,crew=6"])
    assert (named.resources, named.periods[0].budget) == (("money", "crew"), (1000.5, 6))


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"budgets": ["x"]}, "--budget"),
        ({"budgets": ["-1"]}, "--budget"),
        ({"budgets": ["1,234"]}, "--budget"),
        ({"q": [1, 1]}, "--q"),
        ({"budgets": [1, 1], "q": [1, 2]}, "--q"),
        ({"q": [1], "discount_rate": 0}, "--discount-rate"),
        ({"decimal": ";"}, "--decimal"),
        ({"columns": {"colour": "x"}}, "--column"),
    ],
)
def test_a_bad_option_is_named(read, options, flag):
    assert read.problem(ONE + PERIODS, **options).field == flag


@pytest.mark.parametrize("text", [ONE, '{"activities": [{"effect": 1, "cost": 2}]}', "effect;cost\n1;2\n"])
def test_standard_input_may_be_yaml_json_or_a_table(monkeypatch, text):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    project = load("-", budgets=[1])
    assert (project.activities, project.sources) == ((Activity("1", 1, (2,)),), ())


def test_a_table_is_found_beside_its_project_and_faults_of_both_come_together(tmp_path):
    (tmp_path / "p.yaml").write_text(f"activities: t.csv\ncolumns: {{effect: x}}\n{PERIODS}")
    (tmp_path / "t.csv").write_text("x,cost\n1,2\n")
    assert load(tmp_path / "p.yaml").sources == (str(tmp_path / "p.yaml"), str(tmp_path / "t.csv"))
    (tmp_path / "p.yaml").write_text("activities: t.csv\nperiods: [{budget: x}]")
    with pytest.raises(InputError) as caught:
        load(tmp_path / "p.yaml")
    assert [problem.field for problem in caught.value.problems] == ["periods[0].budget", "effect"]


@pytest.mark.parametrize(("name", "words"), [("missing.yaml", "no such file"), (".", "folder"), ("a\0", "no such")])
def test_a_path_that_is_no_file(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path / name)


def test_a_point_before_three_digits_is_not_passed_over_among_decimal_commas(read):
    text = f"activities:\n- effect: 4,5\n  cost: 1.200\n{PERIODS}"
    assert "cannot tell whether '1.200'" in read.problem(text).message
    assert read(text, decimal=",").activities[0].cost == (1200,)
    assert "'1.200' was read as 1200" in read.said
    assert "write 10000 or 10,000" in read.problem(text, decimal=",", budgets=["10.000"]).message
    assert read(text, decimal=",", q=["1.125"]).periods[0].q == 1.125
    assert read(text.replace("4,5", "4")).activities[0].cost == (Fraction(6, 5),)
    assert "taken for a decimal point" in read.said


def test_what_yaml_would_lose_unseen_is_told(read):
    assert "yes or no" in read.problem(f"activities: [{{effect: 1, cost: 1, required}}]\n{PERIODS}").message
    read(f"activities:\n- name: Route #5\n  effect: 1 #2 in rank\n  cost: 1\n{PERIODS}")
    assert read.said.startswith("p.yaml:2: in 'Route #5' the # starts a comment")
    assert "line 2 has a no-break space" in read.problem(f"activities:\n\xa0\xa0- id:\xa0a\n{PERIODS}").message
