import io
import re
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from schedcli.model.errors import InputError
from schedcli.views import workbook
from schedcli.views.document import Document, Grid


def written(*grids):
    return io.BytesIO(workbook.workbook_bytes(Document("Title", ["A line."], grids)))


def test_rows_past_excels_limit_are_refused_and_not_dropped(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 4)
    sheet = CalamineWorkbook.from_filelike(written(Grid("A", ["n"], [[1]] * 3))).get_sheet_by_name("A")
    assert len(sheet.to_python()) == 4
    with pytest.raises(InputError, match=r"write a \.csv"):
        written(Grid("A", ["n"], [[1]] * 4))


def test_any_title_gives_a_legal_and_distinct_sheet_name():
    titles = ["summary", "a/b: [c]?", "x" * 40, "x" * 41, "''"]
    names = CalamineWorkbook.from_filelike(written(*(Grid(title, ["n"], [[1]]) for title in titles))).sheet_names
    assert len(set(names)) == 6


def test_a_column_is_wide_enough_for_its_largest_number_and_text_has_a_limit():
    rows = [["x" * 500, 1] for _ in range(5000)]
    rows[1][1] = 10**14
    xml = zipfile.ZipFile(written(Grid("A", ["name", "n"], rows))).read("xl/worksheets/sheet2.xml").decode()
    text, number = map(float, re.findall(r'<col [^>]*?width="([\d.]+)"', xml))
    assert text < 62
    assert len("100,000,000,000,000") < number < 30
