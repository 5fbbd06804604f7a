"""The process that `workbook.py` starts: a marshalled request in, marshalled sheets out. It imports nothing of ours."""

import datetime
import gc
import io
import marshal
import os
import posixpath
import re
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

import python_calamine as calamine

Cells = list[tuple[int, list[str | float]]]

_CELL = rb'<(?:\w+:)?c\s(?=[^>]*?\br="([A-Z]{1,3})(\d{1,7})")'
_FORMULA = rb"<(?:\w+:)?f\b[^>]*(?:/>|(?<!/)>[^<]*</(?:\w+:)?f>)"
_VALUE = rb"<(?:\w+:)?v>([^<]*)<"
_ERROR_CELL = re.compile(_CELL + rb'(?=[^>]*?\bt="e")[^>]*(?<!/)>\s*(?:' + _FORMULA + rb"\s*)?" + _VALUE)
_FORMULA_CELL = re.compile(_CELL + rb"([^>]*)(?<!/)>\s*" + _FORMULA + rb"\s*(?:" + _VALUE + rb")?")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\s[^>]*\bhidden="(?:1|true)"[^>]*(?<!/)>')
_PLAIN = {str, int, float}
_UNCALCULATED = "=formula"
_MARKED_IN_ODS = re.compile(rb'value-type="error"|number-rows-spanned="(?!1")')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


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
            reading = pool.submit(_marked_in_xlsx, data, name)
            grid = book.get_sheet_by_name(name)
        if grid.height * grid.width > most_cells:
            return "memory", None
        marked, hidden_rows = reading.result()
        faulty, merged = _marked_in_ods(data, name)
        faulty |= marked
        ranges = grid.merged_cell_ranges or ()
        merged += [(left, top + 1, bottom + 1) for (top, left), (bottom, _) in ranges if bottom > top]
        found.append((name, _cells(grid, faulty), hidden_rows, merged))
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


def _marked_in_xlsx(data: bytes, name: str) -> tuple[dict[tuple[int, int], str], int]:
    """A sheet's faulty cells, and the number of its hidden rows."""
    xml, recalculates = _sheet_xml(data, name)
    return _faulty_cells(xml, recalculates), len(_HIDDEN_ROW.findall(xml)) if b"hidden=" in xml else 0


def _faulty_cells(xml: bytes, recalculates: bool) -> dict[tuple[int, int], str]:
    """Calamine gives an error such as #N/A, and a formula that was never calculated, as an empty cell.

    Programs that write formulas without calculating them store no result, or a 0 for each and a request to
    recalculate on opening.
    """
    formulas = _FORMULA_CELL.findall(xml) if b"<f" in xml or b":f" in xml else []
    placeholders = recalculates and all(value in (b"", b"0") for *_, value in formulas)
    faulty = {
        _place(column, row): _UNCALCULATED
        for column, row, attributes, value in formulas
        if placeholders or (not value and b't="str"' not in attributes)
    }
    for column, row, value in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
        faulty[_place(column, row)] = value.decode(errors="replace")
    return faulty


def _marked_in_ods(data: bytes, name: str) -> tuple[dict[tuple[int, int], str], list[tuple[int, int, int]]]:
    """The errors and the merged cells of a sheet of an .ods file, of which calamine tells nothing."""
    xml = b""
    with suppress(zipfile.BadZipFile, KeyError):
        xml = zipfile.ZipFile(io.BytesIO(data)).read("content.xml")
    errors: dict[tuple[int, int], str] = {}
    merged, line = [], 1
    tables = ElementTree.fromstring(xml).iter(_TABLE + "table") if _MARKED_IN_ODS.search(xml) else ()
    for row in (row for each in tables if each.get(_TABLE + "name") == name for row in each.iter(_TABLE + "table-row")):
        column = 0
        for cell in row:
            repeats = int(cell.get(_TABLE + "number-columns-repeated", 1))
            if cell.get(_VALUE_TYPE) == "error":
                errors |= {(line, column + k): _UNCALCULATED for k in range(repeats)}
            if (height := int(cell.get(_TABLE + "number-rows-spanned", 1))) > 1:
                merged.append((column, line, line + height - 1))
            column += repeats
        line += int(row.get(_TABLE + "number-rows-repeated", 1))
    return errors, merged


def _place(letters: bytes, row: bytes) -> tuple[int, int]:
    column = 0
    for letter in letters:
        column = column * 26 + letter - ord("A") + 1
    return int(row), column - 1


def _sheet_xml(data: bytes, name: str) -> tuple[bytes, bool]:
    """A sheet's part of an .xlsx file, and whether the file asks to be recalculated. Nothing for other formats."""
    with suppress(zipfile.BadZipFile, KeyError, StopIteration, ElementTree.ParseError):
        archive = zipfile.ZipFile(io.BytesIO(data))
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == name)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        recalculates = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        return archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")), recalculates
    return b"", False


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
