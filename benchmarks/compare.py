"""`solve` beside HiGHS, SCIP and CP-SAT, on seeded projects of many kinds. Run as `python -m benchmarks.compare`."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import schedcli
from benchmarks.families import FAMILIES, generate
from benchmarks.measure import SCHEDCLI, percent, print_table
from benchmarks.plans import PLANS, Data
from benchmarks.programmes import PROGRAMMES

GROUPS: dict[str, dict[str, Callable[[int, int, int], Data]]] = {
    "The paper's model": {family: partial(generate, family) for family in FAMILIES},
    "Equal q": {f"equal-{family}": partial(generate, family, rate=0) for family in FAMILIES},
    "With rules": PLANS,
    "City programmes": PROGRAMMES,
}
KINDS = {kind: make for group in GROUPS.values() for kind, make in group.items()}
CASES = [
    "weak:200x10",
    "cents:1000x10",
    "equal-weak:100x10",
    "equal-uncorrelated:60x20",
    "links:200x8",
    "crew:200x8",
    "long:200x8",
    "limits:100x5",
    "every-rule:1000x10",
    "resources:250x1",
    "conflicts:500x1",
    "release:1000x1",
    "chain:1000x10",
    "city-cut:2500x10",
    "city-shares:2500x10",
    "city-agencies:2500x10",
    "city-wards:2500x10",
    "city-wards:400x10",
    "city-workload:2500x10",
    "city-funds:2500x10",
]
SOLVERS = ("schedcli", "HiGHS", "SCIP", "CP-SAT")
TURNS = (("schedcli",), ("HiGHS", "SCIP"), ("CP-SAT",))
"""HiGHS and SCIP use one core each, so they run side by side."""
EQUAL = 1e-9


class Answer(NamedTuple):
    """`objective` is the checker's. It is None if there was no schedule, or the schedule broke a rule."""

    objective: Fraction | int | None
    proved: bool


class Standing(NamedTuple):
    """An answer beside the best that any solver found. `shortfall` is infinite where it has no schedule."""

    shortfall: float
    proved: bool


def _run(solver: str, path: Path, seconds: float, python: str) -> str | None:
    """What the solver printed, or None if it ran so far past its limit that it was stopped."""
    if solver == "schedcli":
        command = [*SCHEDCLI, "solve", str(path), "--json", "--time-limit", str(seconds)]
    else:
        command = [python, "-m", "benchmarks.textbook", solver, str(path), str(seconds)]
    try:
        run = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=2 * seconds + 15)
    except subprocess.TimeoutExpired:
        print(f"{solver} overran its time limit and was stopped.", file=sys.stderr)
        return None
    if not run.stdout:
        print(f"{solver} failed:\n{run.stderr}", file=sys.stderr)
    return run.stdout or None


def _scored(solver: str, printed: str | None, project: schedcli.Project, folder: Path) -> Answer:
    if printed is None:
        return Answer(None, False)
    answer = json.loads(printed.splitlines()[-1] if solver != "schedcli" else printed)
    if solver == "schedcli":
        proved, found = answer["status"] in ("optimal", "infeasible"), answer["objective"] is not None
        plan, text = folder / "plan.json", printed
    else:
        proved, found = answer["proved"], answer["starts"] is not None
        plan = folder / "plan.csv"
        text = "activity,period\n" + "".join(f"{name},{period}\n" for name, period in answer["starts"] or ())
    if not found:
        return Answer(None, proved)
    plan.write_text(text, encoding="utf-8")
    report = schedcli.check(project, plan, time_limit=0)
    if report.violations:
        print(f"{solver}'s schedule breaks a rule: {report.violations[0]}", file=sys.stderr)
        return Answer(None, False)
    return Answer(report.objective, proved)


def standings(answers: dict[str, Answer]) -> dict[str, Standing]:
    """A proof counts only if no other solver's schedule disproves it."""
    best = max((answer.objective for answer in answers.values() if answer.objective is not None), default=None)
    found = {}
    for solver, (objective, proved) in answers.items():
        if objective is None:
            shortfall = 0.0 if proved and best is None else float("inf")
        else:
            shortfall = float((best - objective) / (abs(best) or 1))
        if proved and shortfall > EQUAL:
            print(f"{solver} claimed a proof, but another solver did better.", file=sys.stderr)
        found[solver] = Standing(shortfall if shortfall > EQUAL else 0.0, proved and shortfall <= EQUAL)
    return found


def contest(data: Data, seconds: float, python: str) -> dict[str, Standing]:
    """Every solver's turn at one project. The schedules are scored afterwards, so that nothing else is running."""
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        path, printed = Path(name, "project.json"), {}
        path.write_text(json.dumps(data))
        for turn in TURNS:
            printed |= zip(turn, pool.map(partial(_run, path=path, seconds=seconds, python=python), turn), strict=True)
        project = schedcli.load(path)
        return standings({solver: _scored(solver, text, project, Path(name)) for solver, text in printed.items()})


def _shortfall(part: float) -> str:
    return "no schedule" if part == float("inf") else percent(part)


def _cell(found: list[Standing]) -> str:
    proved = sum(standing.proved for standing in found)
    return ", ".join(_shortfall(standing.shortfall) for standing in found) + f" ({proved} proved)" * bool(proved)


def _summary(group: str, contests: list[dict[str, Standing]]) -> list[list[object]]:
    rows = []
    for solver in SOLVERS:
        shortfalls = [found[solver].shortfall for found in contests]
        proved = sum(found[solver].proved for found in contests)
        figures = [proved, shortfalls.count(0), _shortfall(median(shortfalls)), _shortfall(max(shortfalls))]
        rows.append([f"{group} ({len(contests)})" if solver == SOLVERS[0] else "", solver, *figures])
    return rows


def report(results: dict[str, list[dict[str, Standing]]]) -> None:
    print("The shortfall from the best schedule found, for each seed.\n")
    rows = [
        [*case.split(":"), *(_cell([found[solver] for found in contests]) for solver in SOLVERS)]
        for case, contests in results.items()
    ]
    print_table(["Kind", "Size", *SOLVERS], rows)
    rows = []
    for group, kinds in (GROUPS | {"All": KINDS}).items():
        if contests := [found for case in results if case.split(":")[0] in kinds for found in results[case]]:
            rows += _summary(group, contests)
    print_table(["Projects", "Solver", "Proved", "Best found", "Median shortfall", "Worst shortfall"], rows)
    pairs = [(found["schedcli"].shortfall, min(found[name].shortfall for name in SOLVERS[1:])) for found in contests]
    ahead, behind = sum(ours < theirs for ours, theirs in pairs), sum(ours > theirs for ours, theirs in pairs)
    level = len(pairs) - ahead - behind
    print(f"Against the best of the other three, schedcli is ahead on {ahead}, level on {level}, behind on {behind}.")


def _case(text: str) -> str:
    kind, _, size = text.partition(":")
    if kind not in KINDS or [part.isdigit() for part in size.split("x")] != [True, True]:
        raise argparse.ArgumentTypeError(f"write KIND:ACTIVITIESxPERIODS, where KIND is one of {', '.join(KINDS)}")
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", type=_case, default=CASES, metavar="KIND:ACTIVITIESxPERIODS")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2])
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--rivals-python", default=sys.executable, help="one that has highspy, PySCIPOpt and OR-Tools")
    options = parser.parse_args()
    for module in ("highspy", "pyscipopt", "ortools"):
        if subprocess.run([options.rivals_python, "-c", f"import {module}"], capture_output=True).returncode:
            parser.error(f"{options.rivals_python} cannot import {module}: install it, or give --rivals-python")
    results: dict[str, list[dict[str, Standing]]] = {case: [] for case in options.cases}
    for case in results:
        kind, size = case.split(":")
        for seed in options.seeds:
            found = contest(KINDS[kind](*map(int, size.split("x")), seed), options.time_limit, options.rivals_python)
            results[case].append(found)
            print(case, f"seed {seed}", *(f"{s} {_cell([found[s]])}" for s in SOLVERS), sep=" | ", file=sys.stderr)
    report(results)


if __name__ == "__main__":
    main()
