"""The paper's methods on large projects, and the start-up on a small one. Exits 1 if a target is missed."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.families import FAMILIES, generate
from benchmarks.measure import SCHEDCLI, measure, print_table

SECONDS, MEGABYTES, START_UP = 3, 500, 1.5
SAMPLES = Path(__file__).resolve().parent.parent / "samples"
BARE = "import typer, rich.table, yaml, numpy; from pydantic import BaseModel"


def projects(family: str) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """A method, what is special about the case, and the project."""
    yield "greedy", "20 periods", generate(family, 100_000, 20)
    yield "twoperiod", "1% to spare", generate(family, 10_000, 2, funded=1.01)

    # Each budget is the very cost of half the activities: there is a schedule, and the two limits are the same.
    tight = generate(family, 10_000, 2)
    for k, period in enumerate(tight["periods"]):
        period["budget"] = sum(round(100 * activity["cost"]) for activity in tight["activities"][k::2]) / 100
    yield "twoperiod", "nothing to spare", tight

    yield "mixed", "none divisible", generate(family, 10_000, 1)
    some = generate(family, 10_000, 1)
    for activity in some["activities"][::3]:
        activity["divisible"] = True
    yield "mixed", "a third divisible", some


def large_projects() -> bool:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "project.json")
        for family in FAMILIES:
            for method, case, project in projects(family):
                file.write_text(json.dumps(project))
                run = measure([*SCHEDCLI, method, file, "--json"])
                status = json.loads(run.stdout).get("status", "refused")
                met = status == "optimal" and run.seconds <= SECONDS and run.megabytes <= MEGABYTES
                figures = f"{run.seconds:.2f}", f"{run.megabytes:.0f}", "yes" if met else "NO"
                rows.append([method, f"{len(project['activities']):,}", case, family, status, *figures])
    print(f"Target: proved optimal within {SECONDS} s and {MEGABYTES} MB, for the whole process.\n")
    rows.sort(key=lambda row: row[:3])
    print_table(["method", "activities", "case", "family", "status", "seconds", "MB", "met"], rows)
    return all(row[-1] == "yes" for row in rows)


def start_up() -> bool:
    bare = measure([sys.executable, "-c", BARE], repeat=9).seconds
    rows = []
    for method, sample, *options in (
        ("greedy", "three-activities"),
        ("twoperiod", "two-periods"),
        ("multiperiod", "three-periods", "--repair", "transfer"),
        ("mixed", "mixed"),
    ):
        run = measure([*SCHEDCLI, method, SAMPLES / f"{sample}.yaml", *options], repeat=9)
        met = run.exit_code == 0 and run.seconds <= START_UP * bare
        rows.append([method, sample, f"{run.seconds:.3f}", f"{run.seconds / bare:.2f}", "yes" if met else "NO"])
    print(f"Target: a paper sample within {START_UP} times `{BARE}`, which took {bare:.3f} s. Medians of 9.\n")
    print_table(["method", "sample", "seconds", "ratio", "met"], rows)
    return all(row[-1] == "yes" for row in rows)


if __name__ == "__main__":
    # An installed package has its bytecode compiled. So has this checkout, in a scratch folder, after the first runs.
    with tempfile.TemporaryDirectory() as cache:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = cache
        sys.exit(not all([start_up(), large_projects()]))
