"""`solve` against HiGHS and CP-SAT on seeded families, one process at a time. Run as `python -m benchmarks.solve`."""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.families import FAMILIES, generate
from benchmarks.measure import SCHEDCLI, Run, measure, print_table

SIZES = ["30x10", "100x10", "1000x10", "10000x10"]
RIVALS = {"highs": "HiGHS", "cpsat": "CP-SAT"}


def _solve(path: Path, seconds: float) -> tuple[dict[str, Any], Run]:
    run = measure([*SCHEDCLI, "solve", path, "--json", "--time-limit", seconds])
    return json.loads(run.stdout), run


def _against(ours: float, objective: float | None) -> str:
    """How another objective stands to schedcli's."""
    if objective is None:
        return "no schedule"
    lead = objective / ours - 1
    return "equal" if abs(lead) < 1e-12 else f"{100 * lead:+.2g}%"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", default=list(FAMILIES), choices=list(FAMILIES))
    parser.add_argument("--sizes", nargs="+", default=SIZES, metavar="ACTIVITIESxPERIODS")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--cpsat-python", default=sys.executable, help="an interpreter that has OR-Tools")
    options = parser.parse_args()
    rows, proved = [], dict.fromkeys(["schedcli", *RIVALS.values()], 0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "project.json")
        for family in options.families:
            for size in options.sizes:
                activities, periods = map(int, size.split("x"))
                path.write_text(json.dumps(generate(family, activities, periods, options.seed)))
                result, run = _solve(path, options.time_limit)
                ours, optimal = result["objective"], result["status"] == "optimal"
                proved["schedcli"] += optimal
                verdict = f"proved in {run.seconds:.1f} s" if optimal else f"gap {100 * result['gap']:.2g}%"
                row = [family, size, verdict, f"{run.megabytes:.0f}", _against(ours, _solve(path, 1)[0]["objective"])]
                for rival, name in RIVALS.items():
                    python = options.cpsat_python if rival == "cpsat" else sys.executable
                    run = measure([python, "-m", "benchmarks.rivals", rival, path, options.time_limit])
                    if run.exit_code:
                        sys.exit(f"{name} did not run:\n{run.stderr}")
                    answer = json.loads(run.stdout)
                    proved[name] += answer["proved"]
                    row.append(
                        _against(ours, answer["objective"]) + f", proved in {run.seconds:.1f} s" * answer["proved"]
                    )
                print(*row, sep=" | ", file=sys.stderr)
                rows.append(row)
    print_table(["Family", "Size", "schedcli", "MB", "schedcli in 1 s", *RIVALS.values()], rows)
    print(f"Proved, of {len(rows)}:", ", ".join(f"{name} {count}" for name, count in proved.items()))
    return 0


if __name__ == "__main__":
    sys.exit(main())
