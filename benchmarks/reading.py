"""How fast projects are read, and how cheaply a file past a limit is refused.

python -m benchmarks.reading [--million]
"""

import argparse
import csv
import json
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import xlsxwriter

from benchmarks.families import generate
from benchmarks.measure import measure, print_table

TARGET_SECONDS = {"JSON": 2, "CSV": 2, "CSV, Russian Excel": 2, "YAML": 8}
"""For 100,000 activities."""
REFUSAL_SECONDS, REFUSAL_MEGABYTES = 5, 500

LOAD = """
import sys
from schedcli.model.errors import InputError
from schedcli.read import load
try:
    print(len(load(sys.argv[1], budgets=[1]).activities))
except InputError as error:
    print(error.problems[0].message)
"""

Activities = list[dict[str, Any]]


def write_json(path: Path, activities: Activities) -> None:
    path.write_text(json.dumps({"activities": activities}))


def write_yaml(path: Path, activities: Activities) -> None:
    entries = (f"- id: {a['id']}\n  effect: {a['effect']}\n  cost: {a['cost']}\n" for a in activities)
    path.write_text("activities:\n" + "".join(entries))


def write_csv(path: Path, activities: Activities) -> None:
    with path.open("w", newline="") as file:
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
            target = TARGET_SECONDS.get(form) if size == 100_000 else None
            verdict = f"{target} s: {'met' if run.seconds <= target else 'MISSED'}" if target else ""
            yield [form, f"{size:,}", f"{run.seconds:.2f}", f"{run.cpu_seconds:.2f}", f"{run.megabytes:.0f}", verdict]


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
        met = "limit" in run.stdout and run.seconds <= REFUSAL_SECONDS and run.megabytes <= REFUSAL_MEGABYTES
        yield [case, f"{run.seconds:.2f}", f"{run.megabytes:.0f}", "met" if met else "MISSED"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--million", action="store_true", help="also read 1,000,000 activities")
    sizes = [10_000, 100_000, *([1_000_000] if parser.parse_args().million else [])]
    with tempfile.TemporaryDirectory() as folder:
        print("Reading money to the cent; the whole process, start-up included.\n")
        print_table(["Form", "Activities", "Seconds", "CPU seconds", "MB", "Target"], reading(Path(folder), sizes))
        print(f"Refusals. Target: the limit is named, within {REFUSAL_SECONDS} s and {REFUSAL_MEGABYTES} MB.\n")
        print_table(["Input", "Seconds", "MB", "Target"], refusals(Path(folder)))


if __name__ == "__main__":
    main()
