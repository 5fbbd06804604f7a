"""The two targets for projects with a planner's rules. Run as `python -m benchmarks.rules`."""

import argparse
import json
import random
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.families import generate
from benchmarks.measure import SCHEDCLI, Run, measure, print_table

SECONDS = 10


def with_windows(family: str, seed: int) -> dict[str, Any]:
    """1,000 activities over 10 periods; a fifth of them are required, or have a window, or both."""
    project, rng = generate(family, 1000, 10, seed), random.Random(seed)
    for activity in rng.sample(project["activities"], 200):
        first, last = sorted(rng.randint(1, 10) for _ in range(2))
        rules = {"required": True, "earliest": str(first), "latest": str(last)}
        activity.update({key: rules[key] for key in rng.sample(list(rules), rng.randint(1, 3))})
    return project


def with_dependencies(family: str, seed: int, activities: int = 200, periods: int = 8) -> dict[str, Any]:
    """Two resources that are both short, and one dependency for every five activities."""
    project, rng = generate(family, activities, periods, seed), random.Random(seed)
    rows = project["activities"]
    for activity in rows:
        activity["cost"] = {"money": activity["cost"], "crew": rng.randint(1, 20)}
    crew = 0.55 * sum(activity["cost"]["crew"] for activity in rows) / periods
    for period in project["periods"]:
        period["budget"] = {"money": period["budget"], "crew": round(crew * rng.uniform(0.9, 1.1))}
    for i in rng.sample(range(1, activities), activities // 5):
        rows[i][rng.choice(["requires", "after"])] = [rows[rng.randrange(i)]["id"]]
    return project


def plain_model(project: dict[str, Any], seconds: float = SECONDS) -> float:
    """The objective that HiGHS reaches on the textbook 0-1 model of a project from `with_dependencies`."""
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", float(seconds))
    highs.setOptionValue("mip_rel_gap", 0.0)
    activities, periods = project["activities"], project["periods"]
    x = {a["id"]: [highs.addBinary(a["effect"] * period["q"]) for period in periods] for a in activities}
    for a in activities:
        highs.addConstr(highs.qsum(x[a["id"]]) <= 1)
        for lag, rule in enumerate(("requires", "after")):
            for other in a.get(rule, ()):
                for k in range(len(periods)):
                    highs.addConstr(highs.qsum(x[a["id"]][: k + 1]) - highs.qsum(x[other][: k + 1 - lag]) <= 0)
    for k, period in enumerate(periods):
        for resource, budget in period["budget"].items():
            highs.addConstr(highs.qsum(a["cost"][resource] * x[a["id"]][k] for a in activities) <= budget)
    highs.maximize()
    return highs.getObjectiveValue()


def _solve(project: dict[str, Any], path: Path, *options: object) -> tuple[dict[str, Any], Run]:
    path.write_text(json.dumps(project))
    run = measure([*SCHEDCLI, "solve", path, "--json", "--time-limit", SECONDS, *options])
    return json.loads(run.stdout), run


def _windows(cases: list[tuple[str, int]], path: Path) -> bool:
    print(f"1,000 activities, 10 periods, a fifth restricted. Target: a gap of 0.01% within {SECONDS} s.\n")
    rows = []
    for family, seed in cases:
        result, run = _solve(with_windows(family, seed), path, "--gap", 0.0001)
        met = result["gap"] is not None and result["gap"] <= 0.0001 and run.seconds <= SECONDS
        gap = result["status"] if result["gap"] is None else f"{result['gap']:.4%}"
        rows.append([family, seed, gap, f"{run.seconds:.1f}", f"{run.megabytes:.0f}", "met" if met else "MISSED"])
    print_table(["Family", "Seed", "Gap", "Seconds", "MB", "Target"], rows)
    return all(row[-1] == "met" for row in rows)


def _dependencies(cases: list[tuple[str, int]], path: Path) -> bool:
    print("200 activities, 8 periods, 40 dependencies, two resources.")
    print(f"Target: at {SECONDS} s, no worse than the plain model in HiGHS.\n")
    rows = []
    for family, seed in cases:
        result, run = _solve(with_dependencies(family, seed), path)
        rival = float(measure([sys.executable, "-m", "benchmarks.rules", "--plain", path]).stdout)
        lead = result["objective"] / rival - 1
        figures = [f"{result['objective']:,.1f}", f"{rival:,.1f}", f"{lead:+.3%}", f"{result['gap']:.3%}"]
        rows.append([family, seed, *figures, f"{run.seconds:.1f}", "met" if lead >= -1e-9 else "MISSED"])
    print_table(["Family", "Seed", "schedcli", "Plain HiGHS", "Lead", "Gap", "Seconds", "Target"], rows)
    return all(row[-1] == "met" for row in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="how many projects of each family")
    parser.add_argument("--families", nargs="+", default=["uncorrelated", "weak", "cents"])
    parser.add_argument("--only", choices=["windows", "dependencies"])
    parser.add_argument("--plain", type=Path, help="print what plain HiGHS reaches on this project, and stop")
    options = parser.parse_args()
    if options.plain:
        print(plain_model(json.loads(options.plain.read_text())))
        return 0
    cases = [(family, seed) for family in options.families for seed in range(1, options.seeds + 1)]
    parts = {"windows": _windows, "dependencies": _dependencies}
    with tempfile.TemporaryDirectory() as folder:
        met = [run(cases, Path(folder, "project.json")) for name, run in parts.items() if options.only in (None, name)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
