"""How soon `replan` comes near the best. Run as `python -m benchmarks.replan`."""

import argparse
import copy
import json
import random
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.families import generate
from benchmarks.measure import SCHEDCLI, measure, print_table

GAP = 0.001
QUESTIONS = {"within 1%": [], "10 changes": ["--max-changes", 10], "two frozen": ["--frozen", 2]}


def revised(project: dict[str, Any], seed: int) -> dict[str, Any]:
    """A tenth of the activities have new estimates: costs from 80% to 150% of the old, and effects from 70% to 130%."""
    today, rng = copy.deepcopy(project), random.Random(seed)
    for activity in rng.sample(today["activities"], len(today["activities"]) // 10):
        for key, low, high in (("cost", 0.8, 1.5), ("effect", 0.7, 1.3)):
            activity[key] = round(activity[key] * rng.uniform(low, high), 0 if isinstance(activity[key], int) else 2)
    return today


def _row(folder: Path, options: list[Any]) -> list[str]:
    run = measure([*SCHEDCLI, "replan", "today.json", "plan.json", "--json", "--gap", GAP, *options], cwd=folder)
    result = json.loads(run.stdout)
    if result["gap"] is None:
        figures = ["", "", result["status"]]
    else:
        proved = "" if result["within"] is None else "yes" if result["fewest_proved"] else "no"
        figures = [len(result["changes"]), proved, f"{result['gap']:.3%}"]
    return [*figures, f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--activities", type=int, default=500)
    parser.add_argument("--seeds", type=int, default=1, help="how many projects of each family")
    parser.add_argument("--families", nargs="+", default=["uncorrelated", "weak", "cents", "round"])
    parser.add_argument("--questions", nargs="+", default=list(QUESTIONS), choices=list(QUESTIONS))
    options = parser.parse_args()
    print(f"{options.activities:,} activities, 10 periods, a tenth of the estimates changed.")
    print(f"Each search stops at a gap of {GAP:.1%}, or after 10 s.\n")
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for family in options.families:
            for seed in range(1, options.seeds + 1):
                project = generate(family, options.activities, 10, seed)
                (folder / "before.json").write_text(json.dumps(project))
                (folder / "today.json").write_text(json.dumps(revised(project, seed)))
                measure([*SCHEDCLI, "solve", "before.json", "--gap", 0.0001, "-o", "plan.json"], cwd=folder)
                rows += [[family, seed, asked, *_row(folder, QUESTIONS[asked])] for asked in options.questions]
    print_table(["Family", "Seed", "Question", "Changes", "Fewest proved", "Gap", "Seconds", "CPU"], rows)


if __name__ == "__main__":
    main()
