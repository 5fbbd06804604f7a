"""How `solve` grows with a project, and keeps to its limits. Run as `python -m benchmarks.scale`."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from benchmarks.families import FAMILIES, generate
from benchmarks.measure import SCHEDCLI, Run, measure, print_table

GAP = 1e-5
HARD = [("cents", 100, 10), ("strong", 60, 20), ("cents", 10_000, 10), ("cents", 100_000, 20)]


def _solve(path: Path, family: str, activities: int, periods: int, *options: object) -> tuple[float, Run]:
    path.write_text(json.dumps(generate(family, activities, periods)))
    run = measure([*SCHEDCLI, "solve", path, "--json", *options])
    return json.loads(run.stdout)["gap"], run


def _growth(path: Path, families: list[str]) -> bool:
    print("Reaching a gap of 0.001% over 20 periods. Targets: 100,000 activities within 10 s and 1 GB;")
    print("ten times the activities for at most 15 times the time and the memory.\n")
    rows = []
    for family in families:
        gaps, runs = zip(
            *(_solve(path, family, 10**power, 20, "--gap", GAP, "--time-limit", 150) for power in (4, 5, 6)),
            strict=True,
        )
        steps = [(runs[i + 1].seconds / runs[i].seconds, runs[i + 1].megabytes / runs[i].megabytes) for i in (0, 1)]
        met = max(gaps) <= GAP and runs[1].seconds <= 10 and runs[1].megabytes < 1000 and max(map(max, steps)) <= 15
        sizes = [f"{run.seconds:.1f} s, {run.megabytes:.0f} MB" for run in runs]
        rows.append([family, *sizes, "met" if met else "MISSED"])
    print_table(["Family", "10,000", "100,000", "1,000,000", "Target"], rows)
    return all(row[-1] == "met" for row in rows)


def _limits(path: Path, long: float) -> bool:
    print("Hard projects. Targets: the time limit holds to 10% plus half a second, and memory stays under 1 GB.\n")
    rows = []
    for family, activities, periods in HARD:
        for limit in (3, long):
            gap, run = _solve(path, family, activities, periods, "--time-limit", limit)
            met = run.seconds <= 1.1 * limit + 0.5 and run.megabytes < 1000
            figures = [f"{limit:g}", f"{run.seconds:.1f}", f"{run.megabytes:.0f}", f"{100 * gap:.2g}%"]
            rows.append([family, f"{activities}x{periods}", *figures, "met" if met else "MISSED"])
    print_table(["Family", "Size", "Limit", "Seconds", "MB", "Gap", "Target"], rows)
    return all(row[-1] == "met" for row in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", default=list(FAMILIES), choices=list(FAMILIES))
    parser.add_argument("--long", type=float, default=60, help="the longer time limit for the hard projects")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "project.json")
        met = [_growth(path, options.families), _limits(path, options.long)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
