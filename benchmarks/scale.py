"""How `solve` grows with a project, and keeps to its limits. Run as `python -m benchmarks.scale`."""

import argparse
import json
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.families import FAMILIES, generate, spanner
from benchmarks.measure import SCHEDCLI, Run, measure, percent, print_table
from benchmarks.plans import Data, capital_plan, chain

FIGURES = ["Seconds", "MB", "Gap"]


def _solve(project: Data, *options: object) -> tuple[Run, list[str]]:
    """The run, and its cells under `FIGURES`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "project.json")
        path.write_text(json.dumps(project))
        run = measure([*SCHEDCLI, "solve", path, "--json", *options])
    if not run.stdout:
        raise RuntimeError(f"solve failed:\n{run.stderr}")
    result = json.loads(run.stdout)
    gap = percent(result["gap"]) if result["status"] == "feasible" else result["status"].replace("optimal", "proved")
    return run, [f"{run.seconds:.1f}", f"{run.megabytes:.0f}", gap]


def _growing(name: str, make: Callable[[int], Data], sizes: list[int], *options: object) -> list[list[str]]:
    """A row for each size, with its time and memory as multiples of those of the size before."""
    rows, before = [], None
    for size in sizes:
        run, figures = _solve(make(size), *options)
        ratios = f"{run.seconds / before.seconds:.1f}, {run.megabytes / before.megabytes:.1f}" if before else ""
        rows.append([name, f"{size:,}", *figures, ratios])
        before = run
    return rows


def rules(options: argparse.Namespace) -> None:
    print("Ten periods. The chain is solved to a gap of 1%, and every rule to 0.1%.\n")
    size, limit = 20_000 // options.shrink, ("--time-limit", options.patience)
    rows = _growing("chain", chain, [50_000 // options.shrink], "--gap", 0.01, *limit)
    rows += _growing("every-rule", lambda n: capital_plan(n, 10), [size, 10 * size], "--gap", 0.001, *limit)
    print_table(["Kind", "Activities", *FIGURES, "Growth of time, memory"], rows)


def spanners(options: argparse.Namespace) -> None:
    size = 10_000 // options.shrink
    print(f"One period, and {size:,} activities that are all multiples of a few basic ones.\n")
    rows = [
        [family, basic, *_solve(spanner(family, size, basic), "--time-limit", min(10, options.patience))[1]]
        for family in ("uncorrelated", "weak", "strong")
        for basic in (2, 3)
    ]
    print_table(["Family", "Basic activities", *FIGURES], rows)


def growth(options: argparse.Namespace) -> None:
    print("The paper's model over 20 periods, solved to a gap of 0.001%.\n")
    sizes = [10**power // options.shrink for power in range(4, 7 if options.million else 6)]
    rows, stop = [], ("--gap", 1e-5, "--time-limit", options.patience)
    for family in options.families:
        rows += _growing(family, lambda n, family=family: generate(family, n, 20), sizes, *stop)
    print_table(["Family", "Activities", *FIGURES, "Growth of time, memory"], rows)


def limits(options: argparse.Namespace) -> None:
    print("Hard projects, stopped by the time limit.\n")
    large, rows = 100_000 // options.shrink, []
    for kind, project in (
        ("cents", generate("cents", 100, 10)),
        ("strong", generate("strong", 60, 20)),
        ("cents", generate("cents", large, 20)),
        ("every-rule", capital_plan(large // 5, 10)),
    ):
        size = f"{len(project['activities'])}x{len(project['periods'])}"
        rows += [[kind, size, f"{limit:g}", *_solve(project, "--time-limit", limit)[1]] for limit in options.limits]
    print_table(["Kind", "Size", "Limit", *FIGURES], rows)


TABLES = {table.__name__: table for table in (rules, spanners, growth, limits)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", default=list(TABLES), choices=list(TABLES))
    parser.add_argument("--families", nargs="+", default=list(FAMILIES), choices=list(FAMILIES), help="for growth")
    parser.add_argument("--million", action="store_true", help="take growth on to 1,000,000 activities")
    parser.add_argument("--limits", nargs="+", type=float, default=[3], help="the time limits for the hard projects")
    parser.add_argument("--patience", type=float, default=150, help="the most seconds for reaching a gap")
    parser.add_argument("--shrink", type=int, default=1, help="divide the large sizes by this, for a quick trial")
    options = parser.parse_args()
    for table in options.tables:
        TABLES[table](options)


if __name__ == "__main__":
    main()
