"""The process that `workbook.py` starts: a marshalled request in, marshalled sheets out. It imports nothing of ours."""

import datetime
import gc
import io
import marshal
import os
import posixpath
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

import python_calamine as calamine

Cells = list[tuple[int, list[str | float]]]

_RUN = 1 << 13
"""About how many bytes of rows are parsed, or passed over, together."""
_SIGNS = (b'"e"', b"'e'", b"hidden", b":f")
_NO_RESULT = (b"<v/", b"<v ", b"<v><")
_PLAIN = {str, int, float}
_UNCALCULATED = "=formula"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class Marks:
    """What calamine does not tell of a sheet. It gives a formula that failed or has no result as an empty cell."""

    def __init__(self) -> None:
        self.faulty: dict[tuple[int, int], str] = {}
        """By the number of the row and the position of the column, the text that stands for the cell."""
        self.merged: list[tuple[int, int, int, int]] = []
        self.hidden_rows = 0


def answer(data: bytes, sheet: str | None, usual_sheet: str | None, most_cells: int) -> tuple[str, Any]:
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [each for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet]
    wanted = (sheet or usual_sheet or "").strip().casefold()
    names = [each.name for each in sheets if each.name.strip().casefold() == wanted][:1]
    if sheet and not names:
        return "no such sheet", [each.name for each in sheets]
    found = []
    for name in names or [each.name for each in sheets if each.visible == calamine.SheetVisibleEnum.Visible]:
        with ThreadPoolExecutor(1) as pool:  # calamine lets another thread run
            reading = pool.submit(_marks, data, name)
            grid = book.get_sheet_by_name(name)
        if grid.height * grid.width > most_cells:
            return "memory", None
        seen = reading.result()
        marks = seen or Marks()
        ranges = grid.merged_cell_ranges or ()
        marks.merged += [(left, right, top + 1, bottom + 1) for (top, left), (bottom, right) in ranges]
        found.append((name, _cells(grid, marks.faulty), marks.hidden_rows, marks.merged, seen is None))
    return "sheets", found


def _cells(grid: calamine.CalamineSheet, faulty: dict[tuple[int, int], str]) -> Cells:
    """The rows that hold anything, by their numbers on the sheet, from column A."""
    top, left = grid.start or (0, 0)
    margin: list[Any] = [""] * left
    rows: dict[int, list[Any]] = {}
    for line, values in enumerate(grid.to_python(skip_empty_area=True), top + 1):
        if not isinstance(values[-1], str) or (values.count("") < len(values) and _holds_anything(values)):
            cells = values if _PLAIN.issuperset(map(type, values)) else list(map(_plain, values))
            rows[line] = margin + cells if margin else cells
    for (line, column), text in faulty.items():
        cells = rows.setdefault(line, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text
    return [row for row in sorted(rows.items()) if _holds_anything(row[1])] if faulty else list(rows.items())


def _holds_anything(cells: list[Any]) -> bool:
    return any(not isinstance(cell, str) or cell.strip() for cell in cells)


def _plain(value: object) -> str | float:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str | int | float):
        return value
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


def _marks(data: bytes, name: str) -> Marks | None:
    """None for .xls and .xlsb files, which are not XML."""
    if not data.startswith(b"PK"):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        return _marks_in_ods(archive.read("content.xml"), name)
    sheet = _sheet_xml(archive, name)
    return sheet and _marks_in_xlsx(*sheet)


def _marks_in_xlsx(xml: bytes, recalculates: bool) -> Marks:
    """Programs that write formulas without calculating them store no result, or 0 and a request to recalculate."""
    marks, line = Marks(), 0
    zeros: dict[tuple[int, int], str] = {}
    if b"<f" not in xml and not any(sign in xml for sign in _SIGNS):
        return marks
    all_zero = recalculates and xml.count(b"</f><v>") == xml.count(b"</f><v>0<") + xml.count(b"</f><v><")
    for _, row in ElementTree.iterparse(io.BytesIO(_worth_parsing(xml, all_zero))):
        if not row.tag.endswith("}row") and row.tag != "row":
            continue
        space, line = row.tag.removesuffix("row"), int(row.get("r", line + 1))
        marks.hidden_rows += row.get("hidden") in ("1", "true") and len(row) > 0
        for k, cell in enumerate(row):
            kind = cell.get("t")
            if kind == "e":
                marks.faulty[_place(row, k, line)] = cell.findtext(space + "v") or _UNCALCULATED
            elif cell.find(space + "f") is not None:
                value = cell.findtext(space + "v")
                if not value and kind != "inlineStr" and (value is None or kind != "str"):
                    marks.faulty[_place(row, k, line)] = _UNCALCULATED
                elif all_zero := all_zero and value in ("", "0"):
                    zeros[_place(row, k, line)] = _UNCALCULATED
        row.clear()
    marks.faulty |= zeros if all_zero else {}
    return marks


def _worth_parsing(xml: bytes, all_formulas: bool) -> bytes:
    """Parsing takes longer than all the rest, so it is spared the runs of rows whose bytes leave no room for a mark."""
    if xml.count(b'<row r="') != xml.count(b"<row ") + xml.count(b"<row>") or b"<![" in xml or b"<!--" in xml:
        return xml
    kept: list[bytes] = []
    start = 0
    while (end := xml.find(b"</row>", start + _RUN)) > 0:
        run, start = xml[start : end + len(b"</row>")], end + len(b"</row>")
        formulas = run.count(b"<f")
        has_results = formulas == run.count(b"</f><v>") + run.count(b"/><v>") and not (formulas and all_formulas)
        if not kept or not has_results or any(sign in run for sign in (*_SIGNS, *_NO_RESULT)):
            kept.append(run)
    return b"".join([*kept, xml[start:]])


def _place(row: ElementTree.Element, k: int, line: int) -> tuple[int, int]:
    """The row's number and the column of its `k`th cell. One with no address follows the cell before it."""
    for before in range(k, -1, -1):
        if address := row[before].get("r"):
            letters, column = address.rstrip("0123456789"), 0
            for letter in letters.upper():
                column = column * 26 + ord(letter) - ord("A") + 1
            return int(address[len(letters) :] or line), column - 1 + k - before
    return line, k


def _marks_in_ods(xml: bytes, name: str) -> Marks:
    marks, line = Marks(), 1
    if not any(sign in xml for sign in (b"formula", b"error", b"spanned")):
        return marks
    tables = (each for each in ElementTree.fromstring(xml).iter(_TABLE + "table") if each.get(_TABLE + "name") == name)
    for row in (row for table in tables for row in table.iter(_TABLE + "table-row")):
        column, lines = 0, int(row.get(_TABLE + "number-rows-repeated", 1))
        for cell in row:
            repeats = int(cell.get(_TABLE + "number-columns-repeated", 1))
            has_no_result = cell.get(_TABLE + "formula") and not cell.get(_OFFICE_TYPE) and len(cell) == 0
            if has_no_result or cell.get(_VALUE_TYPE) == "error":
                marks.faulty |= {(line + n, column + k): _UNCALCULATED for n in range(lines) for k in range(repeats)}
            height, width = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if height * width > 1:
                marks.merged.append((column, column + width - 1, line, line + height - 1))
            column += repeats
        line += lines
    return marks


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> tuple[bytes, bool] | None:
    """A sheet's part of an .xlsx file, and whether the file asks to be recalculated."""
    with suppress(KeyError, StopIteration, ElementTree.ParseError):
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == name)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        recalculates = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        return archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")), recalculates
    return None


def _cap(memory: int) -> None:
    """Where the system has such caps. Elsewhere, the parent watches the memory."""
    with suppress(ImportError):
        import resource

        for kind, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_CPU, 120), (resource.RLIMIT_DATA, memory)):
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (most, most))


def main() -> None:
    mark, memory, request = marshal.loads(sys.stdin.buffer.read())
    _cap(memory)
    gc.disable()  # nothing made here is garbage
    try:
        answered = answer(*request)
        reply = marshal.dumps(answered)
    except calamine.PasswordError:
        reply = marshal.dumps(("password", None))
    except MemoryError:
        reply = marshal.dumps(("memory", None))
    except calamine.CalamineError as error:  # from 0.11 it has a limit on cells, with no class of its own
        reply = marshal.dumps(("memory" if "limit exceeded" in str(error) else "damaged", None))
    except BaseException:  # a panic in Rust is not an Exception
        reply = marshal.dumps(("damaged", None))
    with open(1, "wb", closefd=False) as channel:
        channel.write(mark + reply)
    os._exit(0)  # the parent need not wait while millions of cells are freed
