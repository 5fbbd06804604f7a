"""How near a priority list comes to its bound, and to a general solver's. Run as `python -m benchmarks.rank`."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.measure import SCHEDCLI, measure, percent, print_table
from benchmarks.tradeoff import add_project_options, chosen_projects

SCALES = ["0.5", "0.6", "0.7", "0.8", "0.9", "1"]
WITH_FLOORS = ["1", "1.05", "1.1", "1.15", "1.2", "1.25"]
"""For a project with minimums that are amounts, which half of the money could not meet."""
RIVAL_SECONDS = 100


def _scales(project: dict[str, Any]) -> list[str]:
    floors = any(isinstance(limit.get("min_spend"), int | float) for limit in project.get("limits", ()))
    return WITH_FLOORS if floors else SCALES


def _rivals(python: str, path: Path, scales: list[str], ours: float) -> list[str]:
    """By how much each one's list is ahead of ours. They take a core each, and their lists are not checked."""
    commands = (
        [python, "-m", "benchmarks.textbook", name, path, str(RIVAL_SECONDS), *scales] for name in ("HiGHS", "SCIP")
    )
    running = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for command in commands]
    found = [json.loads(process.communicate()[0])["objective"] for process in running]
    return ["none" if each is None else percent(each / ours - 1) for each in found]


def _row(path: Path, scales: list[str], options: argparse.Namespace) -> list[str]:
    limit = ["--work-limit", options.work_limit] if options.work_limit else []
    run = measure([*SCHEDCLI, "rank", path, *(f"--scale={scale}" for scale in scales), *limit, "--json"])
    ranking, costs = json.loads(run.stdout), [f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
    if (objective := ranking["objective"]) is None:
        return [ranking["status"], "", *costs, *["", ""] * bool(options.rivals_python)]
    gain = "cannot serve" if ranking["sorting_fails"] else "unknown"
    if ranking["gain_range"]:
        gain = " to ".join(percent(end / objective) for end in ranking["gain_range"].values())
    rivals = _rivals(options.rivals_python, path, scales, objective) if options.rivals_python else []
    return [percent(ranking["gap"]), gain, *costs, *rivals]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_project_options(parser)
    parser.add_argument("--rivals-python", help=f"a Python with highspy and pyscipopt; each gets {RIVAL_SECONDS} s")
    options = parser.parse_args()
    print(f"Six scenarios. The shapes have {options.activities:,} activities over 10 periods.\n")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "project.json")
        for name, project in chosen_projects(options).items():
            path.write_text(json.dumps(project))
            rows.append([name, *_row(path, _scales(project), options)])
    rivals = ["HiGHS", "SCIP"] * bool(options.rivals_python)
    print_table(["Project", "Gap", "Gain over sorting", "Seconds", "MB", *rivals], rows)


if __name__ == "__main__":
    main()
