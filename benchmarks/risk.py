"""The speed of `risk` and of `solve --confidence`, and how safe its plans are. Run as `python -m benchmarks.risk`."""

import argparse
import json
import random
import tempfile
from pathlib import Path

from benchmarks.families import generate
from benchmarks.measure import SCHEDCLI, measure, print_table
from benchmarks.programmes import funded_programme

RANGES = [["95%", "110%"], ["90%", "130%"], ["90%", "150%"], ["80%", "200%"]]
PERIODS = 10


def _write(path: Path, family: str, activities: int, **settings: object) -> dict:
    project, draw = generate(family, activities, PERIODS) | settings, random.Random(0)
    for number, activity in enumerate(project["activities"], 1):
        activity |= {"id": str(number), "cost_range": draw.choice(RANGES)}
    path.write_text(json.dumps(project))
    return project


def _risk(folder: Path, activities: int) -> None:
    print(f"10,000 trials of {activities:,} activities, with every cost and effect uncertain.\n")
    path, plan, rows = folder / "project.json", folder / "plan.csv", []
    for correlation in (0, 0.3):
        project = _write(path, "uncorrelated", activities, correlation=correlation, effect_range=["70%", "120%"])
        periods = [period.get("id", k) for k, period in enumerate(project["periods"], 1)]
        plan.write_text("activity,period\n" + "".join(f"{i + 1},{periods[i % PERIODS]}\n" for i in range(activities)))
        for name, given in (("given, all funded", [plan]), ("found first", [])):
            run = measure([*SCHEDCLI, "risk", path, *given, "--json"])
            if run.exit_code:
                raise RuntimeError(f"risk failed:\n{run.stderr}")
            rows.append([name, correlation, f"{run.seconds:.1f}", f"{run.megabytes:.0f}"])
    print_table(["Plan", "Correlation", "Seconds", "MB"], rows)


def _confidence(folder: Path, activities: int) -> None:
    print(f"--confidence 90% on {activities:,} activities, with each plan then judged on 100,000 other trials.\n")
    path, plan, rows = folder / "project.json", folder / "plan.json", []
    for family, correlation in (("uncorrelated", 0), ("uncorrelated", 0.3), ("strong", 0), ("cents", 0.3)):
        _write(path, family, activities, correlation=correlation)
        run = measure([*SCHEDCLI, "solve", path, "--confidence", "90%", "--json"])
        plan.write_text(run.stdout)
        result = json.loads(run.stdout)
        other = measure([*SCHEDCLI, "risk", path, plan, "--json", "--trials", 100_000, "--seed", 7])
        holding = [1 - period["overrun_chance"] for period in json.loads(other.stdout)["periods"]]
        mean, cost = sum(holding) / len(holding), result["confidence"]["cost"] / result["confidence"]["plain_objective"]
        figures = [f"{part:.1%}" for part in (min(holding), mean, cost, result["gap"])]
        rows.append([family, correlation, f"{run.seconds:.1f}", *figures])
    print_table(["Family", "Correlation", "Seconds", "Least", "Mean", "Cost", "Gap"], rows)


def _funds(folder: Path, activities: int) -> None:
    print(f"10,000 trials of a plan for {activities:,} activities, with 8 funds, inflation and running costs.\n")
    path, plan, rows = folder / "project.json", folder / "plan.json", []
    path.write_text(json.dumps(funded_programme(activities, PERIODS)))
    plan.write_text(measure([*SCHEDCLI, "solve", path, "--gap", "1%", "--json"]).stdout)
    for correlation in (0, 0.3):
        run = measure(
            [*SCHEDCLI, "risk", path, plan, "--cost-range", "80%:120%", "--correlation", correlation, "--json"]
        )
        if run.exit_code:
            raise RuntimeError(f"risk failed:\n{run.stderr}")
        rows.append([correlation, json.loads(run.stdout)["trials"], f"{run.seconds:.1f}", f"{run.megabytes:.0f}"])
    print_table(["Correlation", "Trials", "Seconds", "MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--activities", type=int, default=5000, help="for risk; funds get half, --confidence a tenth")
    activities = parser.parse_args().activities
    with tempfile.TemporaryDirectory() as folder:
        _risk(Path(folder), activities)
        _funds(Path(folder), activities // 2)
        _confidence(Path(folder), activities // 10)


if __name__ == "__main__":
    main()
