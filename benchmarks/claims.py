"""Whether `solve` claims too much on projects of 12 to 45 activities under all rules: `python -m benchmarks.claims`.

These are too large to enumerate, so each answer is compared with SCIP's on the textbook model, which shares no code
with schedcli.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import schedcli
from benchmarks.measure import print_table
from benchmarks.plans import RULES, Data, capital_plan
from benchmarks.programmes import FUNDS, LIMITS, add_funds, programme

TOLERANCE = 1e-6
"""As a part of the objective. SCIP works in floating point."""
CONFIRMED, UNPROVED, UNCONFIRMED, FALSE = "confirmed", "not proved", "not proved by SCIP", "false"


def mid_size(seed: int) -> Data:
    """Every third project is like a city's programme, and some of those have funds. Each rule has some chance."""
    rng = random.Random(f"mid-size-{seed}")
    activities, periods = rng.randint(12, 45), rng.randint(2, 5)
    if seed % 3:
        project = capital_plan(activities, periods, seed, [rule for rule in RULES if rng.random() < 0.5])
    else:
        project = programme(activities, periods, seed, rng.sample(sorted(LIMITS), rng.randint(0, 2)))
    rows = project["activities"]
    project |= {"carry_over": rng.random() < 0.25, "split": rng.random() < 0.15}
    project["effect_at"] = rng.choice(["start", "finish"])
    if rng.random() < 0.2:
        for period in project["periods"]:
            period["q"] = 1
    if rng.random() < 0.3:
        for row in rng.sample(rows, 3):
            row["effect"] *= -1
    if rng.random() < 0.3:
        for row in rng.sample(rows, rng.randint(1, 4)):
            row["required"] = True
    if rng.random() < 0.25:
        for row in rng.sample(rows, len(rows) // 4):
            row["divisible"] = _takes_one_period(row)
    if rng.random() < 0.4:
        project.setdefault("limits", []).extend(_limit(project, rng) for _ in range(rng.randint(1, 3)))
    whole = not project["split"] and not any(row.get("divisible") for row in rows)
    if seed % 3 == 0 and whole and not project["limits"]:
        labels = [row["labels"].items() for row in rows]
        add_funds(project, [f for f in FUNDS if any(f[1].get("where", {}).items() <= own for own in labels)], rng)
    return project


def _takes_one_period(row: Data) -> bool:
    costs = row["cost"].values() if isinstance(row["cost"], dict) else [row["cost"]]
    return not any(isinstance(cost, list) and len(cost) > 1 for cost in costs)


def _limit(project: Data, rng: random.Random) -> Data:
    """On a third of the activities. A `min_count` is for the whole plan, as the textbook model needs."""
    rows, periods = project["activities"], [str(k) for k in range(1, len(project["periods"]) + 1)]
    limit: Data = {"activities": [row["id"] for row in rng.sample(rows, len(rows) // 3)]}
    key = rng.choice(["min_spend", "max_spend", "min_count", "max_count"])
    limit[key] = f"{rng.randint(10, 40)}%" if key.endswith("spend") else rng.randint(1, len(rows) // 4)
    if key != "min_count":
        limit["per"] = rng.choice(["plan", "period"])
        limit["periods"] = sorted(rng.sample(periods, rng.randint(1, len(periods))))
    return limit


def verdict(result: schedcli.Result, rival: Data) -> tuple[str, str]:
    """How the result stands beside SCIP's answer and, if it is false, why."""
    reached = rival["objective"]
    if reached is None:
        if rival["proved"] and result.objective is not None:
            return FALSE, "it has a schedule, but SCIP proves that there is none"
    else:
        slack = TOLERANCE * max(1, abs(reached))
        if result.status == "infeasible":
            return FALSE, f"called infeasible, but SCIP reaches {reached}"
        if result.bound is not None and result.bound < reached - slack:
            return FALSE, f"the bound is {float(result.bound)}, but SCIP reaches {reached}"
        if rival["proved"] and result.objective is not None and result.objective > reached + slack:
            return FALSE, f"the objective is {float(result.objective)}, but SCIP proves {reached} the best"
    if result.status not in ("optimal", "infeasible"):
        return UNPROVED, ""
    return CONFIRMED if rival["proved"] else UNCONFIRMED, ""


def _ask_scip(project: Data, seconds: float, python: str) -> Data:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "project.json")
        path.write_text(json.dumps(project))
        command = [python, "-m", "benchmarks.textbook", "SCIP", str(path), str(seconds)]
        printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return json.loads(printed.splitlines()[-1])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200, help="how many projects")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=5, help="for each solver on each project")
    parser.add_argument("--rivals-python", default=sys.executable, help="one that has PySCIPOpt")
    parser.add_argument("--show", type=int, metavar="SEED", help="print the project of this seed, and stop")
    options = parser.parse_args()
    if options.show is not None:
        print(json.dumps(mid_size(options.show)))
        return 0
    counts: dict[str, Counter[str]] = {}
    for seed in range(options.first_seed, options.first_seed + options.count):
        project = mid_size(seed)
        result = schedcli.solve(schedcli.from_dict(project), time_limit=options.time_limit)
        outcome, reason = verdict(result, _ask_scip(project, options.time_limit, options.rivals_python))
        counts.setdefault(result.status, Counter())[outcome] += 1
        if outcome != CONFIRMED:
            print(f"Seed {seed} ({result.status}): {reason or outcome}", file=sys.stderr)
    rows = [
        [status, count.total(), count[CONFIRMED], count[UNCONFIRMED], count[FALSE]]
        for status, count in sorted(counts.items())
    ]
    print_table(["Status", "Projects", "Proof confirmed", "SCIP had no proof", "False claims"], rows)
    return 1 if any(count[FALSE] for count in counts.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
