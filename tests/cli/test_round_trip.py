"""Export a plan, edit it, check it. Awkward names stay text all the way."""

import csv
import html
import json
import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from markdown_it import MarkdownIt
from markdown_it.common.utils import escapeHtml
from python_calamine import CalamineWorkbook

from tests.cli.support import SAMPLES, project_file, run

TWO, THREE = SAMPLES / "two-periods.yaml", SAMPLES / "three-activities.yaml"
PRINTABLE = [
    *("=SUM(A1)", "'=SUM(A1)", "+1", "-2", "@x", "'quoted", "010", "10", "1e3", "TRUE", "Total", "_x0041_", "Мост"),
    *("<b>x</b>", "<r>x</r>", "$5 & $6", "a|b", "[red]x", ":smile:", "*a* _b_ `c`", "[a](b)", "a\\", "&amp;", "a;b"),
    "_x005F_x0041_",
    *('say "hi", twice', "{{ 7 * 7 }}", "\\x1b[31m", "http://example.org"),
]
NAMES = [*PRINTABLE, "\x1b[31m", "a\x00b\x07\x7f", "\x9b2J", "two\nlines", "c\r\nd", "e\tf", "\u202egnp.exe"]
CONTROLS = "\x00\x07\x1b\x7f\x9b\u202e\r"


@pytest.fixture
def awkward():
    activities = [{"id": name, "name": name, "effect": 2**i, "cost": 1} for i, name in enumerate(NAMES)]
    periods = [
        {"id": name, "budget": 6, "q": 9 - k} for k, name in enumerate(["=1+1", "$5 & $6", "\x1b[2J", "010", "_<b>"])
    ]
    periods.append({"id": "last", "budget": 10, "q": 1})
    Path("p.json").write_text(json.dumps({"name": "<b>x</b>\x1b[2J", "activities": activities, "periods": periods}))
    return "p.json"


def read_rows(path):
    if path.endswith(".csv"):
        with open(path, encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file))
    return CalamineWorkbook.from_path(path).get_sheet_by_name("Schedule").to_python()


def write_rows(path, rows, sheet="Schedule"):
    if path.endswith(".csv"):
        with open(path, "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return
    with xlsxwriter.Workbook(path) as book:
        page = book.add_worksheet(sheet)
        for at, row in enumerate(rows):
            page.write_row(at, 0, row)


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx"])
def test_a_moved_activity_changes_the_objective_and_breaks_a_budget(plan):
    run("twoperiod", TWO, "-o", plan)
    rows = read_rows(plan)
    next(row for row in rows if row[0] == "4")[2] = 2
    write_rows(plan, rows)
    done = run("check", TWO, plan, "--json")
    assert (done.code, done.json["objective"], done.json["best"], done.json["shortfall"]) == (1, 19, 23, 4)
    assert [(fault["rule"], fault["period"]) for fault in done.json["violations"]] == [("budget", "2")]
    text = run("check", TWO, plan).out
    assert "period 2 is over budget by 10" in text
    assert "The best schedule is worth 23 (proved). This plan is 4 below it (17.4%)." in text


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_shares_that_no_decimal_holds_come_back_exact(plan):
    run("solve", THREE, "--split", "--require-all", "-o", plan)
    report = run("check", THREE, plan, "--split", "--require-all", "--json").json
    assert (report["valid"], report["status"], report["objective"]) == (True, "optimal", 54)
    assert [period["spent"] for period in report["periods"]] == [11, 9]


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_awkward_ids_come_back_as_themselves(awkward, plan):
    result = run("greedy", awkward, "--json", "-o", plan).json
    done = run("check", awkward, plan, "--json")
    assert (done.code, done.err) == (0, "")
    assert sorted(row["activity"] for row in result["schedule"]) == sorted(NAMES)
    assert done.json["periods"] == result["periods"]


@pytest.mark.parametrize("format", ["table", "json", "csv", "markdown"])
def test_no_format_prints_a_control_character(awkward, format):
    Path("bad.csv").write_text("activity,period\n" + "\x1b[31m,\x1b[2J\n" * 9)
    for done in (
        run("greedy", awkward, "--format", format, "--tables"),
        run("check", awkward, "bad.csv", "--format", format),
    ):
        assert "[31m" in done.out
        assert not set(CONTROLS) & set(done.out + done.err)


def test_a_terminal_shows_names_as_typed(awkward):
    out = run("greedy", awkward, "--no-tables").out
    assert [name for name in PRINTABLE if f"\n  {name} " not in out] == []


def test_no_cell_is_a_formula_or_a_link(awkward):
    run("greedy", awkward, "-o", "plan.csv", "-o", "plan.xlsx")
    assert [cell for row in read_rows("plan.csv") for cell in row if cell.startswith(("=", "+", "-", "@", "\t"))] == []
    with zipfile.ZipFile("plan.xlsx") as book:
        sheets = "".join(book.read(name).decode() for name in book.namelist() if "worksheets/" in name)
    formulas = re.findall("<f>(.*?)</f>", sheets)
    assert formulas and all(re.fullmatch(r"SUM\([A-Z]\d+:[A-Z]\d+\)|[A-Z]\d+-[A-Z]\d+", text) for text in formulas)
    assert "hyperlink" not in sheets
    assert {"=SUM(A1)", "010", "<b>x</b>", "$5 & $6", "a|b"} <= {row[0] for row in read_rows("plan.xlsx")}


def test_markdown_renders_each_name_as_text_in_its_cell(awkward):
    page = MarkdownIt().enable("table").render(run("greedy", awkward, "--format", "markdown").out)
    assert [name for name in PRINTABLE if f"<td>{escapeHtml(name)}</td>" not in page] == []


def test_html_escapes_each_name_and_typesets_none(awkward):
    run("greedy", awkward, "-o", "plan.html")
    page = Path("plan.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert not set(CONTROLS) & set(page)
    assert [name for name in PRINTABLE if f"<td>{name}</td>" not in html.unescape(page)] == []
    assert page.count(">$5 &amp; $6</text>") >= 3
    assert page.count(">_&lt;b&gt;</text>") >= 3


def test_the_sheet_option_names_the_plans_sheet_unless_the_project_is_a_workbook():
    write_rows("works.xlsx", [["id", "effect", "cost"], ["a", 5, 1]], sheet="Works")
    write_rows("plan.xlsx", [["activity", "period"], ["a", 1]], sheet="Draft")
    assert run("check", "works.xlsx", "plan.xlsx", "--budget", "1", "--sheet", "Works", "--json").json["objective"] == 5
    file = project_file([{"id": "a", "effect": 5, "cost": 1}], [1])
    assert run("check", file, "plan.xlsx", "--sheet", "Draft").code == 0
    assert run("check", file, "plan.xlsx", "--sheet", "Works").code == 2


def test_the_projects_encoding_is_not_forced_on_an_exported_plan():
    Path("works.csv").write_text("id,effect,cost\nМост,5,1\n", encoding="cp1251")
    options = ["--budget", "1", "--encoding", "cp1251"]
    Path("plan.csv").write_text(run("solve", "works.csv", *options, "--format", "csv").out, encoding="utf-8")
    assert run("check", "works.csv", "plan.csv", *options).code == 0
