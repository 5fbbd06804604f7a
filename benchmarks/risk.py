"""The speed of `risk` and of `solve --confidence`, and how safe its plans are. Run as `python -m benchmarks.risk`."""

import argparse
import json
import random
import sys
import tempfile
from pathlib import Path

from benchmarks.families import generate
from benchmarks.measure import SCHEDCLI, measure, print_table

RANGES = [["95%", "110%"], ["90%", "130%"], ["90%", "150%"], ["80%", "200%"]]
PERIODS = 10


def _write(path: Path, family: str, activities: int, **settings: object) -> dict:
    project, draw = generate(family, activities, PERIODS) | settings, random.Random(0)
    for number, activity in enumerate(project["activities"], 1):
        activity |= {"id": str(number), "cost_range": draw.choice(RANGES)}
    path.write_text(json.dumps(project))
    return project


def _risk(folder: Path, activities: int) -> bool:
    print(
        f"10,000 trials of {activities:,} activities, with every cost and effect uncertain. Targets: 3 s and 500 MB.\n"
    )
    path, plan, rows = folder / "project.json", folder / "plan.csv", []
    for correlation in (0, 0.3):
        project = _write(path, "uncorrelated", activities, correlation=correlation, effect_range=["70%", "120%"])
        periods = [period.get("id", k) for k, period in enumerate(project["periods"], 1)]
        plan.write_text("activity,period\n" + "".join(f"{i + 1},{periods[i % PERIODS]}\n" for i in range(activities)))
        for name, given in (("given, all funded", [plan]), ("found first", [])):
            run = measure([*SCHEDCLI, "risk", path, *given, "--json"])
            met = json.loads(run.stdout)["trials"] == 10_000 and run.seconds <= 3 and run.megabytes <= 500
            rows.append([name, correlation, f"{run.seconds:.1f}", f"{run.megabytes:.0f}", "met" if met else "MISSED"])
    print_table(["Plan", "Correlation", "Seconds", "MB", "Target"], rows)
    return all(row[-1] == "met" for row in rows)


def _confidence(folder: Path, activities: int) -> bool:
    print(f"--confidence 90% on {activities:,} activities. Targets: 10 s; in 100,000 other trials, every period")
    print("keeps its budget with a chance of 90% or more, and the chances average under 94%.\n")
    path, plan, rows = folder / "project.json", folder / "plan.json", []
    for family, correlation in (("uncorrelated", 0), ("uncorrelated", 0.3), ("strong", 0), ("cents", 0.3)):
        _write(path, family, activities, correlation=correlation)
        run = measure([*SCHEDCLI, "solve", path, "--confidence", "90%", "--json"])
        plan.write_text(run.stdout)
        result = json.loads(run.stdout)
        other = measure([*SCHEDCLI, "risk", path, plan, "--json", "--trials", 100_000, "--seed", 7])
        holding = [1 - period["overrun_chance"] for period in json.loads(other.stdout)["periods"]]
        mean, cost = sum(holding) / len(holding), result["confidence"]["cost"] / result["confidence"]["plain_objective"]
        met = run.seconds <= 10 and min(holding) >= 0.9 and mean < 0.94
        figures = [f"{part:.1%}" for part in (min(holding), mean, cost, result["gap"])]
        rows.append([family, correlation, f"{run.seconds:.1f}", *figures, "met" if met else "MISSED"])
    print_table(["Family", "Correlation", "Seconds", "Least", "Mean", "Cost", "Gap", "Target"], rows)
    return all(row[-1] == "met" for row in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--activities", type=int, default=5000, help="for risk; --confidence gets a tenth as many")
    activities = parser.parse_args().activities
    with tempfile.TemporaryDirectory() as folder:
        met = [_risk(Path(folder), activities), _confidence(Path(folder), activities // 10)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
