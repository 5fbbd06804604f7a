import io
import zipfile
from datetime import date
from fractions import Fraction

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from schedcli import system
from schedcli.model.errors import InputError

HEAD = ("id", "effect", "cost")


def workbook(*rows, prepare=None, **other_sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, content in {**other_sheets, "Works": rows}.items():
            sheet = book.add_worksheet(name)
            for line, row in enumerate(content):
                sheet.write_row(line + 1, 1, row)
        if prepare:
            prepare(book, sheet)
    return stream.getvalue()


def rezipped(data, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return stream.getvalue()


def test_cells_are_read_as_the_spreadsheet_shows_them(read):
    def prepare(book, sheet):
        sheet.write_number("C4", 0.125, book.add_format({"num_format": "0.0%"}))
        sheet.write_formula("D5", "=0.1+0.2", None, 0.1 + 0.2)
        sheet.set_row(4, options={"hidden": True})

    rows = [("Plan",), (*HEAD, "required"), (101, 0, 1.125, True), ("b", 2, 0, False), (1.5, 3, "1 200,5"), ("Total",)]
    project = read(workbook(*rows, prepare=prepare, Notes=[("Read me",)]), "t.xlsx")
    assert [(a.id, a.effect, a.cost[0], a.required) for a in project.activities] == [
        ("101", 0.125, 1.125, True),
        ("b", 2, Fraction(3, 10), False),
        ("1.5", 3, 1200.5, False),
    ]
    for words in ("sheet 'Works'", "1 hidden", "totals row"):
        assert words in read.said


def test_dates_and_failed_formulas_are_errors_in_their_cells(read):
    def prepare(book, sheet):
        sheet.write_formula("D4", "=1/0", None, "#DIV/0!")
        sheet.write_formula("E5", "=NA()", None, "#N/A")

    rows = [(*HEAD, "required"), ("a", date(2027, 5, 1), 1), ("b", 1), ("c", 1, 1), ("d", True, 1), ("e", 5, 7)]
    problems = read.problems(workbook(*rows, prepare=prepare), "t.xlsx")
    assert [(p.line, p.field) for p in problems] == [(3, "effect"), (4, "cost"), (6, "effect")]
    assert all(word in p.message for p, word in zip(problems, ("date", "#DIV/0!", "TRUE"), strict=True))
    assert read.problem(workbook(*rows, prepare=prepare), "t.xlsx", skip_bad_rows=True)[2:] == (5, "required")


@pytest.mark.parametrize("stored", [b"<v>0</v>", b"<v></v>", b""])
def test_a_formula_that_was_never_calculated_is_not_zero(read, stored):
    data = rezipped(workbook(HEAD, ("a", 1, "=2*3")), lambda xml: xml.replace(b"</f><v>0</v>", b"</f>" + stored))
    problem = read.problem(data, "t.xlsx")
    assert (problem.line, problem.field, "recalculate" in problem.message) == (3, "cost", True)


def test_several_tables_need_a_choice(read):
    data = workbook(HEAD, ("a", 1, 2), Old=[HEAD, ("z", 3, 4)])
    assert "--sheet" in read.problem(data, "t.xlsx").message
    assert read.table(workbook(HEAD, ("a", 1, 2), Blank=[HEAD]), "t.xlsx") == [("a", 1, 2)]
    assert read.table(data, "t.xlsx", sheet="old") == [("z", 3, 4)]
    assert read.table("activities: t.xlsx\nsheet: Works", "p.yaml", files={"t.xlsx": data}, budgets=[1]) == [
        ("a", 1, 2)
    ]
    assert "did you mean 'Works'" in read.problem(data, "t.xlsx", sheet="work").message


def test_an_open_document_sheet(read):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = [map(text, HEAD), [text("a"), number(1), number(2.5)]]
    table = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Works">{table}</table:table>')
    assert read.table(stream.getvalue(), "t.ods") == [("a", 1, 2.5)]


def test_a_sparse_sheet_with_a_huge_extent_is_refused(read):
    data = workbook(HEAD, ("a", 1, 2), prepare=lambda book, sheet: sheet.write("XFD1048576", "x"))
    assert "stray cells" in read.problem(data, "t.xlsx").message


def test_a_zip_that_swells_is_refused_even_if_it_hides_its_size(read):
    stream = io.BytesIO(workbook(HEAD, ("a", 1, 2)))
    archive = zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/padding.xml", "w") as part:
        for _ in range(201):
            part.write(bytes(10**6))
    assert "limit of 200 MB" in read.problem(stream.getvalue(), "t.xlsx").message
    lying = stream.getvalue().replace((201 * 10**6).to_bytes(4, "little"), (10).to_bytes(4, "little"))
    assert "cannot be read as a workbook" in read.problem(lying, "t.xlsx").message


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:500],
        lambda data: rezipped(data, lambda xml: xml[: len(xml) // 2]),
        lambda data: rezipped(data, lambda xml: xml.replace(b"<v>0</v>", b"<v>999999</v>")),
        lambda data: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(2000),
        lambda data: b"<html><table></table></html>",
    ],
)
def test_a_damaged_workbook_is_a_clear_error(read, damage, capfd):
    assert "workbook" in read.problem(damage(workbook(HEAD, ("a", 1, 2))), "t.xlsx").message
    assert capfd.readouterr() == ("", "")


SOUND = workbook(HEAD, ("a", 1, 2), ("b", 3, 4.5))
SCRAPS = st.sampled_from([b"", b'"', b"<", b"9" * 12, b"-", b"ZZZZ", b"<f/>", b' t="e"', b"1e999", b"NaN", b"\xff"])


@settings(max_examples=40)
@given(st.integers(0, 400), st.integers(0, 3), SCRAPS)
def test_any_damage_to_a_sheet_ends_in_a_project_or_a_clear_error(read, offset, length, scrap):
    def damage(xml):
        at = xml.find(b"<sheetData>")
        return xml if at < 0 else xml[: at + offset] + scrap + xml[at + offset + length :]

    try:
        assert read.table(rezipped(SOUND, damage), "t.xlsx")
    except InputError as error:
        assert all(problem.file == "t.xlsx" and "reader failed" not in problem.message for problem in error.problems)


def test_a_rule_that_is_merged_over_rows_holds_for_each_but_a_cost_does_not(read):
    rows = [(*HEAD, "required"), ("a", 1, 2), ("b", 1, 2), ("c", 1, 2)]
    project = read(workbook(*rows, prepare=lambda _, sheet: sheet.merge_range("E3:E4", "yes")), "t.xlsx")
    assert [activity.required for activity in project.activities] == [True, True, False]
    rows[2] = ("b", 1)
    assert read.problem(workbook(*rows, prepare=lambda _, sheet: sheet.merge_range("D3:D4", 5)), "t.xlsx").line == 3


def ods(*rows):
    """Each cell is its text, or that and more attributes."""

    def cell(text, more=""):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'

    spaces = {name: f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0" for name in ("office", "table", "text")}
    spaces["calcext"] = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
    declared = " ".join(f'xmlns:{name}="{space}"' for name, space in spaces.items())
    cells = ("".join(cell(*each) if isinstance(each, tuple) else cell(each) for each in row) for row in rows)
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {declared}><table:table table:name="Works">{body}</table:table>'
            "</office:document-content>",
        )
    return stream.getvalue()


def test_merged_cells_and_errors_in_an_ods_file(read):
    head, merged = (*HEAD, "required"), ("yes", 'table:number-rows-spanned="2"')
    project = read(ods(head, ("a", "1", "2", merged), ("b", "1", "2"), ("c", "1", "2")), "t.ods")
    assert [activity.required for activity in project.activities] == [True, True, False]
    error = ("#N/A", 'office:string-value="" calcext:value-type="error"')
    problem = read.problem(ods(head, ("a", "1", "2", error)), "t.ods")
    assert (problem.line, problem.field, "formula" in problem.message) == (2, "required", True)


def test_the_reader_finds_its_imports_where_its_caller_does(read, tmp_path, monkeypatch):
    (tmp_path / "python_calamine.py").write_text("raise ImportError('this copy comes first')")
    monkeypatch.syspath_prepend(tmp_path)
    assert "this copy comes first" in read.problem(workbook(HEAD, ("a", 1, 2)), "t.xlsx").message


def test_what_python_prints_as_it_starts_is_not_taken_for_the_reply(read, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import os; os.write(1, b'Welcome'); print('to the office')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert read.table(workbook(HEAD, ("a", 1, 2)), "t.xlsx") == [("a", 1, 2)]


def test_the_memory_is_capped_where_the_system_has_no_such_caps(read, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['resource'] = None")
    (tmp_path / "python_calamine.py").write_text("import time; held = b'x' * (80 << 20); time.sleep(30)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("schedcli.read.tables.workbook._BASE_MEMORY", 60 << 20)
    monkeypatch.setattr("schedcli.read.tables.workbook.resident_memory", system._resident_elsewhere)
    assert "limit on memory" in read.problem(workbook(HEAD, ("a", 1, 2)), "t.xlsx").message
