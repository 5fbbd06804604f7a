"""The paper's methods on large projects, and the start-up on a small one. Run as `python -m benchmarks.paper`."""

import argparse
import json
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.families import FAMILIES, generate
from benchmarks.measure import SCHEDCLI, Run, measure, print_table

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
BARE = "import typer, rich.table, yaml, numpy; from pydantic import BaseModel"


def projects(family: str, size: int) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """A method, what is special about the case, and the project."""
    yield "greedy", "20 periods", generate(family, 10 * size, 20)
    yield "twoperiod", "1% to spare", generate(family, size, 2, funded=1.01)

    # Each budget is the very cost of half the activities: there is a schedule, and the two limits are the same.
    tight = generate(family, size, 2)
    for k, period in enumerate(tight["periods"]):
        period["budget"] = sum(round(100 * activity["cost"]) for activity in tight["activities"][k::2]) / 100
    yield "twoperiod", "nothing to spare", tight

    yield "mixed", "none divisible", generate(family, size, 1)
    some = generate(family, size, 1)
    for activity in some["activities"][::3]:
        activity["divisible"] = True
    yield "mixed", "a third divisible", some


def large_projects(families: list[str], size: int) -> None:
    runs: dict[tuple[str, str, str], list[Run]] = {}
    proved: Counter[tuple[str, str, str]] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "project.json")
        for family in families:
            for method, case, project in projects(family, size):
                file.write_text(json.dumps(project))
                run, row = (
                    measure([*SCHEDCLI, method, file, "--json"]),
                    (method, f"{len(project['activities']):,}", case),
                )
                proved[row] += json.loads(run.stdout).get("status") == "optimal"
                runs.setdefault(row, []).append(run._replace(stdout=""))
    print("The longest time and the most memory among the families.\n")
    rows = [
        [*row, f"{proved[row]} of {len(own)}", f"{max(own).seconds:.2f}", f"{max(run.megabytes for run in own):.0f}"]
        for row, own in runs.items()
    ]
    print_table(["Method", "Activities", "Case", "Proved", "Seconds", "MB"], rows)


def start_up(repeat: int) -> None:
    bare = measure([sys.executable, "-c", BARE], repeat=repeat).seconds
    rows = []
    for method, sample, *options in (
        ("greedy", "three-activities"),
        ("twoperiod", "two-periods"),
        ("multiperiod", "three-periods", "--repair", "transfer"),
        ("mixed", "mixed"),
    ):
        run = measure([*SCHEDCLI, method, SAMPLES / f"{sample}.yaml", *options], repeat=repeat)
        if run.exit_code:
            raise RuntimeError(f"{method} failed:\n{run.stderr}")
        rows.append([method, sample, f"{run.seconds:.3f}", f"{run.seconds / bare:.2f}"])
    print(f"Medians of {repeat}. The ratio is to a Python that only imports the libraries, which took {bare:.3f} s.\n")
    print_table(["Method", "Sample", "Seconds", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", default=list(FAMILIES), choices=list(FAMILIES))
    parser.add_argument("--activities", type=int, default=10_000, help="greedy gets ten times as many")
    parser.add_argument("--repeat", type=int, default=9, help="how many times each start-up is measured")
    options = parser.parse_args()
    # An installed package has its bytecode compiled. So has this checkout, in a scratch folder, after the first runs.
    with tempfile.TemporaryDirectory() as cache:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = cache
        start_up(options.repeat)
        large_projects(options.families, options.activities)


if __name__ == "__main__":
    main()
