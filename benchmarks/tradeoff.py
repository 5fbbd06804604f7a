"""How near the points of `tradeoff` come to their bounds. Run as `python -m benchmarks.tradeoff`."""

import argparse
import json
import math
import random
import statistics
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

import schedcli
from benchmarks.measure import SCHEDCLI, measure, percent, print_table
from benchmarks.plans import PLANS
from benchmarks.programmes import PROGRAMMES

Data = dict[str, Any]

SHAPES = PROGRAMMES | {name: PLANS[name] for name in ("links", "crew", "long", "limits", "every-rule")}
TARGET = 0.005


def with_carbon(project: Data, seed: int) -> Data:
    """Seven activities in ten save carbon: more if they are dearer, but whatever their effect."""
    rng = random.Random(f"carbon-{seed}")
    for row, activity in zip(project["activities"], schedcli.from_dict(project).activities, strict=True):
        if rng.random() < 0.7:
            row["measures"] = {"carbon": max(1, round(abs(activity.cost[0]) * rng.lognormvariate(-1, 0.8)))}
    return project


def unevenness(values: list[list[float]]) -> float:
    """The longest step along the curve against the mean, where each goal's range is 1."""
    spans = [last - first for first, last in zip(values[0], values[-1], strict=True)]
    steps = [math.hypot((q[0] - p[0]) / spans[0], (q[1] - p[1]) / spans[1]) for p, q in pairwise(values)]
    return max(steps) / statistics.mean(steps)


def add_project_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--activities", type=int, default=2500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--shapes", nargs="*", default=list(SHAPES), choices=list(SHAPES))
    parser.add_argument(
        "--files", nargs="+", default=[], type=Path, help="JSON projects of your own; a trade-off gives them carbon"
    )
    parser.add_argument("--work-limit", help="in place of the default time limit")


def chosen_projects(options: argparse.Namespace) -> dict[str, Data]:
    projects = {name: SHAPES[name](options.activities, 10, options.seed) for name in options.shapes}
    projects |= {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in options.files}
    return projects


def _row(path: Path, options: list[Any]) -> list[Any]:
    run = measure([*SCHEDCLI, "tradeoff", path, *options, "--json"])
    front = json.loads(run.stdout)
    points, costs = front["points"], [f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
    if len(points) < 2 or None in front["bounds"]:
        return [len(points), "", "", "", "", "", *costs]
    gaps, values = [point["result"]["gap"] for point in points], [point["values"] for point in points]
    found, bound = values[-1][1], front["bounds"][1]
    short = abs(bound - found) / (max(abs(bound), abs(found)) or 1)
    figures = map(percent, (statistics.median(gaps), max(gaps), short))
    return [len(points), sum(gap <= TARGET for gap in gaps), *figures, f"{unevenness(values):.2f}", *costs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_project_options(parser)
    parser.add_argument("--goals", nargs="+", default=["effect,carbon", "effect,cost", "cost,effect"], metavar="A,B")
    options = parser.parse_args()
    limit = ["--work-limit", options.work_limit] if options.work_limit else []
    print(f"11 points. The shapes have {options.activities:,} activities over 10 periods.")
    print("End: how far the last point may be from the best B. Spread: the longest step against the mean.\n")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "project.json")
        for name, project in chosen_projects(options).items():
            path.write_text(json.dumps(with_carbon(project, options.seed)))
            rows += [[name, goals, *_row(path, [*goals.split(","), *limit])] for goals in options.goals]
    gaps = [f"Within {TARGET:.1%}", "Median gap", "Widest gap", "End"]
    print_table(["Project", "Goals", "Points", *gaps, "Spread", "Seconds", "MB"], rows)


if __name__ == "__main__":
    main()
