import csv
import io
import json
from fractions import Fraction

import pytest
import xlsxwriter

from schedcli.model.checker import Part
from schedcli.model.errors import InputError
from schedcli.model.project import Rules
from schedcli.read import Claims, from_dict, load_plan

IDS = ["a", "010", "=SUM(A1)", "'quoted", " padded ", "\x1b[31m\r\nred\0", "true", 'say, "hi" ']
PROJECT = from_dict(
    {
        "activities": [{"id": name, "effect": 1, "cost": 1} for name in IDS],
        "periods": [{"id": "2027", "budget": 1}, {"id": "-x", "budget": 1}],
    }
)


@pytest.fixture
def plan(tmp_path):
    def read(content, name="plan.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load_plan(tmp_path / name, PROJECT, **options)

    return read


def test_a_json_result_brings_its_rules_changes_and_claims(plan):
    result = {
        "format": 1,
        "method": "greedy",
        "status": "optimal",
        "objective": 10**30,
        "bound": None,
        "rules": {"require_all": False, "carry_over": True, "split": False, "divisible": "all"},
        "schedule": [{"activity": "010", "period": "-x", "share": 0.25, "cost": 1}, {"activity": "a", "period": 2027}],
        "budget_changes": [{"period": "-x", "change": -2}],
    }
    read = plan(json.dumps(result), "plan.json")
    assert read.plan == [Part(1, 1, Fraction(1, 4)), Part(0, 0, 1)]
    assert (read.rules, read.budget_changes) == (Rules(carry_over=True, divisible="all"), {1: -2})
    assert read.claims == Claims("greedy", "optimal", 10**30, None)


def test_every_id_survives_a_guarded_csv(plan):
    stream = io.StringIO()
    guarded = [("'" + name if name[0] in "=+-@\t\r'" else name, "'-x") for name in IDS]
    csv.writer(stream).writerows([("activity", "period"), *guarded])
    read = plan(stream.getvalue())
    assert (read.plan, read.rules, read.claims) == ([Part(i, 1) for i in range(len(IDS))], None, None)


def test_a_table_as_a_spreadsheet_saves_it_again(plan):
    notes = []
    text = "Plan\nPeriod;Activity;Name;Share\n2027;10;x;0,333\n2027;TRUE;x;50%\n;a;x;1\n-x;a;x;\n-x;10;;2/3\n;Total;;\n"
    assert plan(text, on_note=notes.append).plan == [
        Part(1, 0, Fraction("0.333")),
        Part(6, 0, Fraction(1, 2)),
        Part(0, 1, 1),
        Part(1, 1, Fraction(2, 3)),
    ]
    assert "took '10' for '010'" in notes[-1]


def test_a_workbook_is_read_from_its_schedule_sheet(plan):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        for name, rows in (("Other", [("a", 2027)]), ("Schedule", [(name, 2027) for name in IDS])):
            sheet = book.add_worksheet(name)
            for line, (activity, period) in enumerate([("activity", "period"), *rows]):
                sheet.write_string(line, 0, activity)
                sheet.write(line, 1, period)
    assert plan(stream.getvalue(), "plan.xlsx").plan == [Part(i, 0) for i in range(len(IDS))]


@pytest.mark.parametrize(
    ("name", "text", "places"),
    [
        ("p.csv", "activity,period,share\nzz,,\na,2030,\na,2027,x\n", [(2, "activity"), (3, "period"), (4, "share")]),
        ("p.csv", "activity,cost\na,1\n", [(1, "period")]),
        ("p.json", '{"activities": []}', [(None, "schedule")]),
        (
            "p.json",
            '{"format": 2, "schedule": [\n{"activity": "zz", "period": 2027},\n5]}',
            [(1, "format"), (2, "schedule[0].activity"), (3, "schedule[1]")],
        ),
    ],
)
def test_faults_come_together_with_their_places(plan, name, text, places):
    with pytest.raises(InputError) as caught:
        plan(text, name)
    assert [(problem.line, problem.field) for problem in caught.value.problems] == places
