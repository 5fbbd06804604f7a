"""How fast projects are read, and how cheaply a file past a limit is refused.

python -m benchmarks.reading [--tables activities years refusals] [--rows N]
"""

import argparse
import csv
import json
import random
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import xlsxwriter

from benchmarks.families import generate
from benchmarks.measure import measure, print_table

LOAD = """
import sys
from schedcli.model.errors import InputError
from schedcli.read import load
try:
    print(len(load(sys.argv[1], budgets=[1]).activities))
except InputError as error:
    print(error.problems[0].message)
"""

YEARS = range(2027, 2037)
LOAD_YEARS = """
import sys
from schedcli.read import load
project = load(sys.argv[1], budget_share="85%", slip=2, labels=["Ward"])
print(len(project.activities))
if sys.argv[2:]:
    import hashlib
    print(hashlib.sha256(repr((project.activities, project.periods)).encode()).hexdigest())
"""

Activities = list[dict[str, Any]]


def write_json(path: Path, activities: Activities) -> None:
    path.write_text(json.dumps({"activities": activities}))


def write_yaml(path: Path, activities: Activities) -> None:
    entries = (f"- id: {a['id']}\n  effect: {a['effect']}\n  cost: {a['cost']}\n" for a in activities)
    path.write_text("activities:\n" + "".join(entries))


def write_csv(path: Path, activities: Activities) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([activities[0].keys(), *(a.values() for a in activities)])


def write_russian_csv(path: Path, activities: Activities) -> None:
    """Windows-1251, semicolons, spaces between thousands, decimal commas and a totals row."""

    def row(name: str, effect: float, cost: float) -> str:
        return f"{name};{effect:,.2f};{cost:,.2f}\r\n".replace(",", "\xa0").replace(".", ",")

    total = row("Итого", sum(a["effect"] for a in activities), sum(a["cost"] for a in activities))
    rows = "".join(row(*a.values()) for a in activities)
    path.write_bytes(f"Работа;Эффект;Затраты\r\n{rows}{total}".encode("cp1251"))


def write_workbook(path: Path, activities: Activities, stray_cell: str | None = None) -> None:
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate([activities[0].keys(), *(a.values() for a in activities)]):
            sheet.write_row(line, 0, list(row))
        if stray_cell:
            sheet.write(stray_cell, "x")


FORMS: dict[str, tuple[str, Callable[[Path, Activities], None]]] = {
    "JSON": ("json", write_json),
    "CSV": ("csv", write_csv),
    "CSV, Russian Excel": ("csv", write_russian_csv),
    "YAML": ("yaml", write_yaml),
    "Workbook": ("xlsx", write_workbook),
}


def reading(folder: Path, sizes: list[int]) -> Iterator[list[object]]:
    for size in sizes:
        activities = generate("cents", size, 1)["activities"]
        for form, (extension, write) in FORMS.items():
            path = folder / f"project.{extension}"
            write(path, activities)
            run = measure([sys.executable, "-c", LOAD, path])
            if run.stdout.strip() != str(size):
                raise RuntimeError(f"{form} was not read: {run.stdout}{run.stderr}")
            yield [form, f"{size:,}", f"{run.seconds:.2f}", f"{run.cpu_seconds:.2f}", f"{run.megabytes:.0f}"]


def capital_budget(size: int) -> Activities:
    """Works of one to ten years, most of them short, with money to the cent and a total for each."""
    rng, rows = random.Random(1), []
    for i in range(size):
        length = rng.choice((1, 1, 2, 2, 3, 3, 4, 5, 6, 10))
        start = rng.randint(0, len(YEARS) - length)
        cents = [rng.randint(1000, 10**8) if start <= k < start + length else 0 for k in range(len(YEARS))]
        row: dict[str, Any] = {"Project": f"Работа {i}", "Ward": f"Ward {i % 25}", "Score": rng.randint(1, 100)}
        rows.append(row | {f"FY{y}": c / 100 for y, c in zip(YEARS, cents, strict=True)} | {"Total": sum(cents) / 100})
    return rows


def write_accounts(path: Path, rows: Activities, delimiter: str, encoding: str, money: Callable[[str], str]) -> None:
    """As a spreadsheet saves its accounting format, with a title above and a totals row below."""
    header = list(rows[0])
    total = ["Total", "", "", *(round(sum(row[key] for row in rows), 2) for key in header[3:])]
    with path.open("w", newline="", encoding=encoding) as file:
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerows([["Capital budget"], [], header])
        for cells in [*(list(row.values()) for row in rows), total]:
            writer.writerow([*cells[:3], *(money(f"{amount:,.2f}") if amount else " -   " for amount in cells[3:])])


YEAR_FORMS: dict[str, tuple[str, Callable[[Path, Activities], None]]] = {
    "CSV": ("csv", write_csv),
    "CSV, dollars and dashes": ("csv", lambda path, rows: write_accounts(path, rows, ",", "utf-8-sig", " ${} ".format)),
    "CSV, Russian Excel": (
        "csv",
        lambda path, rows: write_accounts(
            path, rows, ";", "cp1251", lambda n: n.replace(",", "\xa0").replace(".", ",")
        ),
    ),
    "UTF-16 with tabs": ("txt", lambda path, rows: write_accounts(path, rows, "\t", "utf-16", str)),
    "Workbook": ("xlsx", write_workbook),
}


def year_columns(folder: Path, size: int) -> Iterator[list[object]]:
    """Each form is read once for its time, and once more to compare all that was read."""
    rows, first = capital_budget(size), None
    for form, (extension, write) in YEAR_FORMS.items():
        path = folder / f"budget.{extension}"
        write(path, rows)
        run = measure([sys.executable, "-c", LOAD_YEARS, path])
        content = measure([sys.executable, "-c", LOAD_YEARS, path, "digest"]).stdout
        first = first or content
        if run.stdout.strip() != str(size) or content != first:
            raise RuntimeError(f"{form} was not read as the first form was: {run.stdout}{run.stderr}")
        yield [form, f"{size:,}", f"{run.seconds:.2f}", f"{run.cpu_seconds:.2f}", f"{run.megabytes:.0f}"]


def past_limits(folder: Path) -> Iterator[tuple[str, Path]]:
    aliases = "a0: &a0 [xxxxxxxxxx]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 10}]\n" for i in range(12))
    texts = {
        "1,000,001 activities, JSON": ("json", '{"activities": [' + '{"effect": 1, "cost": 1},' * 10**6 + "{}]}"),
        "1,000,001 activities, YAML": ("yaml", "activities:\n" + "- {effect: 1, cost: 1}\n" * (10**6 + 1)),
        "1,000,001 activities, CSV": ("csv", "effect,cost\n" + "10,10\n" * (10**6 + 1)),
        "10,000,000 nested lists, JSON": ("json", "[" * 10**7),
        "10,000,000 nested lists, YAML": ("yaml", "a: " + "[" * 10**7),
        "Aliases that expand to 10 TB": ("yaml", aliases),
        "1e999999999": ("csv", "effect,cost\n1e999999999,1\n"),
        "1e-999999999": ("csv", "effect,cost\n1e-999999999,1\n"),
        "NaN": ("json", '{"activities": [{"effect": NaN, "cost": 1}]}'),
    }
    for case, (extension, text) in texts.items():
        (folder / f"bad.{extension}").write_text(text)
        yield case, folder / f"bad.{extension}"
    with (folder / "bad.json").open("wb") as file:
        file.truncate(10**10)
    yield "A file of 10 GB", folder / "bad.json"
    book = folder / "bad.xlsx"
    write_workbook(book, [{"effect": 1, "cost": 1}], stray_cell="XFD1048576")
    yield "A sheet that spans 17 billion cells", book
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open("x", "w") as part:
        for _ in range(500):
            part.write(bytes(10**6))
    yield "A workbook that unzips to 500 MB", book


def refusals(folder: Path) -> Iterator[list[object]]:
    for case, path in past_limits(folder):
        run = measure([sys.executable, "-c", LOAD, path])
        if "limit" not in run.stdout:
            raise RuntimeError(f"{case}: no limit was named: {run.stdout}{run.stderr}")
        yield [case, f"{run.seconds:.2f}", f"{run.megabytes:.0f}"]


def main() -> None:
    parser, tables = argparse.ArgumentParser(description=__doc__), ["activities", "years", "refusals"]
    parser.add_argument("--tables", nargs="+", default=tables, choices=tables)
    parser.add_argument("--rows", type=int, default=100_000, help="how many activities are read")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, header = Path(name), ["Form", "Rows", "Seconds", "CPU seconds", "MB"]
        if "activities" in options.tables:
            print("An effect and a cost for each activity, in money to the cent.\n")
            print_table(header, reading(folder, [options.rows // 10, options.rows]))
        if "years" in options.tables:
            print("Ten year columns, read alike in every form.\n")
            print_table(header, year_columns(folder, options.rows))
        if "refusals" in options.tables:
            print("Input past a limit, refused with the limit named.\n")
            print_table(["Input", "Seconds", "MB"], refusals(folder))


if __name__ == "__main__":
    main()
