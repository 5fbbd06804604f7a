"""A plan as a grid: by itself, and on the Plan sheet of a workbook beside the Schedule sheet."""

import io
import re
import zipfile
from dataclasses import replace
from fractions import Fraction

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from schedcli import InputError
from schedcli.read import load_plan
from schedcli.views.result import ResultView
from tests.views.support import planned

THIRD = Fraction(1, 3)
DATA = {
    "split": True,
    "periods": [{"id": year, "budget": {"money": 99, "crew": 9}} for year in (2027, 2028, 2029, 2030)],
    "activities": [
        {"id": "long", "effect": 9, "cost": {"money": [0, 5, 10], "crew": [0, 1]}, "labels": {"year": "2027"}},
        {"id": "paving", "effect": 6, "cost": {"money": 10, "crew": 1}, "divisible": True},
        {"id": "paid", "effect": 4, "cost": {"money": 7}},
        {"id": "Total", "effect": 1, "cost": {"money": 0}},
        {"id": "fine", "effect": -1, "cost": {"crew": 2}},
        {"id": "spare", "effect": 1, "cost": {"money": [3, 4]}},
    ],
}
PLACES = {
    "long": 0,
    "paving": {0: THIRD, 2: THIRD},
    "paid": {0: Fraction(2, 7), 1: Fraction(5, 7)},
    "Total": 1,
    "fine": 3,
}
RESULT = planned(DATA, **PLACES)
BOOK = ResultView(RESULT).workbook()


def sheets():
    book = CalamineWorkbook.from_filelike(io.BytesIO(BOOK))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def edit(rows, activity, **cells):
    """A cell is named by its header, as `y2027_money`."""
    row = next(row for row in rows if activity in row[:2])
    for name, value in cells.items():
        row[rows[0].index(name.removeprefix("y").replace("_", " "))] = value


def saved(sheets):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
            if name == "As written":
                sheet.hide()
    return file.getvalue()


def read(data, project=RESULT.project, name="plan.xlsx", **options):
    notes = []
    plan = load_plan(name, project, source=lambda path: data, on_note=notes.append, **options).plan
    return rounded(plan), " ".join(notes)


def rounded(plan):
    return sorted((i, k, round(float(share), 12)) for i, k, share in plan)


def plan_with(**places):
    return rounded(planned(DATA, **{name: at for name, at in (PLACES | places).items() if at is not None}).plan)


def test_an_untouched_workbook_comes_back_with_no_note_and_its_grid_is_enough():
    assert read(BOOK) == (plan_with(), "")
    assert read(saved({"Sheet1": sheets()["Plan"]})) == (plan_with(), "")


def test_the_totals_are_formulas_that_hold_their_values():
    xml = zipfile.ZipFile(io.BytesIO(BOOK)).read("xl/worksheets/sheet4.xml").decode()
    cells = {at: (text, float(value)) for at, text, value in re.findall(r'r="(\w+)"[^>]*><f>(.*?)</f><v>(.*?)<', xml)}
    assert cells["D9"] == ("SUM(D2:D8)", 10)
    assert cells["D11"] == ("D10-D9", 89)
    assert (cells["K10"], cells["L10"]) == (("SUM(C10:F10)", 396), ("SUM(G10:J10)", 36))


def test_edits_on_both_sheets_all_count():
    book = sheets()
    edit(book["Plan"], "long", y2028_money="", y2029_money=5, y2030_money=10, y2028_crew="", y2029_crew=1)
    edit(book["Plan"], "paving", y2027_money=2.5, y2029_money=0, y2027_crew="", y2029_crew="")
    edit(book["Plan"], "Total", y2028_money="", y2030_money=0)
    edit(book["Plan"], "spare", y2028_money="x")
    book["Plan"] = [row for row in book["Plan"] if row[0] != "paid"]
    edit(book["Schedule"], "fine", period=2027)
    plan, notes = read(saved(book))
    assert plan == plan_with(long=1, paving={0: Fraction(1, 4)}, Total=3, spare=1, paid=None, fine=0)
    assert "took the edits of 'long', 'paving', 'paid', 'Total', 'spare' from the sheet Plan" in notes


def test_edits_that_disagree_are_refused_until_a_sheet_is_chosen():
    book = sheets()
    edit(book["Plan"], "fine", y2030_crew="", y2029_crew=2)
    edit(book["Schedule"], "fine", period=2027)
    with pytest.raises(InputError, match="Plan and Schedule give fine different periods"):
        read(saved(book))
    plan, notes = read(saved(book), sheet="Plan")
    assert (plan, "only the sheet Plan was read" in notes) == (plan_with(fine=2), True)


def test_without_the_hidden_copy_the_two_sheets_must_agree():
    book = sheets()
    del book["As written"]
    edit(book["Schedule"], "fine", period=2027)
    with pytest.raises(InputError) as caught:
        read(saved(book))
    assert ["give fine different" in problem.message for problem in caught.value.problems] == [True]


def test_an_edit_that_cannot_count_is_named():
    book = sheets()
    edit(book["Plan"], "Budget", y2027_money=500)
    edit(book["Plan"], "spare", effect=70, full_cost_money=1)
    edit(book["Schedule"], "fine", cost_crew=1)
    plan, notes = read(saved(book))
    assert plan == plan_with()
    assert "other budgets and costs and effects" in notes and "or measure of 'fine' was not used" in notes
    book["Draft"] = book.pop("Plan")
    assert "only Schedule was read" in read(saved(book))[1]


def test_a_workbook_from_before_a_change_of_costs_keeps_its_shares_and_can_be_edited():
    dearer = [a._replace(cost=(2 * a.cost[0], a.cost[1])) if not a.profile else a for a in RESULT.project.activities]
    book = sheets()
    edit(book["Plan"], "paid", y2027_money="", y2028_money=2, y2029_money=5)
    plan, _ = read(saved(book), replace(RESULT.project, activities=dearer))
    assert plan == plan_with(paid={1: Fraction(2, 7), 2: Fraction(5, 7)})


def test_a_grid_typed_by_hand_needs_only_the_first_resource():
    text = "Project;2027;2028;2029;2030\nspare;0;3;4;-\npaving;2,5;;;\nlong;;x;;\nSum;2,5;3;4;\n"
    plan, _ = read(text.encode(), name="plan.csv")
    assert plan == rounded(planned(DATA, spare=1, paving={0: Fraction(1, 4)}, long=1).plan)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("spare,3,,4,", "spare costs 3, 4 money in periods that follow one another"),
        ("spare,3,5,,", "spare costs 3, 4 money"),
        ("long,5,10,,", "would start before the first period"),
        ("spare,x,4,,", "both an x and amounts"),
        ("paid,x,x,,", "marked in 2 periods"),
        ("Total,1,,,", "costs nothing in the project"),
        ("fine,1,,,", "fine costs 0 money"),
        ("paid,soon,,,", "2027: 'soon' is not an amount"),
        ("paid,-7,,,", "not an amount of zero or more"),
        ("piad,7,,,", "did you mean 'paid'"),
        (",7,,,", "names no activity"),
        ("paid,7,,,\npaid,,7,,", "already has row 2"),
        ("paid,,,,7", "2031: this column is not one of the project's periods"),
    ],
)
def test_a_row_that_can_mean_nothing_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        read(f"activity,2027,2028,2029,2031\n{row}\n".encode(), name="plan.csv")
