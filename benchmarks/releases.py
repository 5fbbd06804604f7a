"""This checkout beside another installed release: `python -m benchmarks.releases --other PATH/TO/schedcli`."""

import argparse
import json
import os
import shlex
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmarks.batch import projects
from benchmarks.families import generate
from benchmarks.measure import SCHEDCLI, Run, measure, print_table
from benchmarks.plans import Data, with_windows
from benchmarks.reading import FORMS

ROOT = Path(__file__).resolve().parent.parent
SHORT = 0.5
"""A command that takes fewer seconds than this is run twice as often, since its time varies more."""


def cases(folder: Path, shrink: int) -> Iterator[tuple[str, list[object]]]:
    """A name and the arguments. Each ends in a proof or at a gap, since two runs to a time limit would tie."""

    def saved(project: Data) -> Path:
        (folder / "project.json").write_text(json.dumps(project))
        return folder / "project.json"

    large, medium, small = 100_000 // shrink, 10_000, 1000
    yield "Start-up: `--version`", ["--version"]
    yield "Start-up: `greedy` on a sample", ["greedy", ROOT / "samples/three-activities.yaml"]
    yield "Start-up: `solve` on a sample", ["solve", ROOT / "samples/three-periods.yaml"]
    for form, size in (("JSON", large), ("CSV", large), ("YAML", large // 2), ("Workbook", large // 2)):
        extension, write = FORMS[form]
        write(path := folder / f"activities.{extension}", generate("cents", size, 1)["activities"])
        yield f"Reading: {form}, {size:,}", ["check", path, "--budget", 1_000_000, "--json"]
    for method, family, size, periods, funded in (
        ("greedy", "uncorrelated", large, 20, 0.6),
        ("twoperiod", "weak", medium, 2, 1.01),
        ("multiperiod", "uncorrelated", small, 5, 1.2),
        ("mixed", "strong", medium, 1, 0.6),
        ("solve", "uncorrelated", 30, 10, 0.6),
        ("solve", "weak", 100, 10, 0.6),
        ("solve", "strong", small, 10, 0.6),
        ("solve", "round", medium, 10, 0.6),
    ):
        project = generate(family, size, periods, funded=funded)
        yield f"`{method}`: {family}, {size}x{periods}", [method, saved(project), "--json"]
    yield (
        f"`solve` to 0.001%: cents, {large}x20",
        ["solve", saved(generate("cents", large, 20)), "--json", "--gap", 1e-5],
    )
    yield "`solve` to 0.01%: windows, 1000x10", ["solve", saved(with_windows("weak", 1)), "--json", "--gap", 1e-4]
    yield f"`batch`: {small:,} of 5x2", ["batch", projects(folder / "small", small, "uncorrelated", 5, 2)]
    yield f"`batch`: 8 of {3 * small}x10", ["batch", projects(folder / "large", 8, "uncorrelated", 3 * small, 10)]


def quickest(sides: list[tuple[list[str], dict[str, str]]], arguments: list[object], rounds: int) -> list[Run]:
    """Each side's quickest run. They take turns at going first, so that a busy spell slows both."""
    runs: list[list[Run]] = [[], []]
    for turn in range(2 * rounds):
        if turn >= rounds and min(runs[0]).seconds >= SHORT:
            break
        for side in (turn % 2, 1 - turn % 2):
            command, environment = sides[side]
            run = measure([*command, *arguments], environment=environment)
            if run.exit_code:
                raise RuntimeError(f"{command[0]} {arguments} exited {run.exit_code}:\n{run.stderr}{run.stdout[:500]}")
            runs[side].append(run._replace(stdout=""))
    return [min(side) for side in runs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--other", required=True, type=shlex.split, help="the command of the other release")
    parser.add_argument("--rounds", type=int, default=3, help="how many times each side runs each command")
    parser.add_argument("--only", default="", help="only the rows whose name has this text")
    parser.add_argument("--shrink", type=int, default=1, help="divide the largest sizes by this, for a quick trial")
    options = parser.parse_args()
    # Both sides run from cached bytecode, and the other release must not find this checkout on its path.
    plain = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")}
    sides = [(options.other, plain), (list(SCHEDCLI), plain | {"PYTHONPATH": str(ROOT)})]
    rows, ratios = [], []
    with tempfile.TemporaryDirectory() as folder:
        for name, arguments in cases(Path(folder), options.shrink):
            if options.only in name:
                other, ours = quickest(sides, arguments, options.rounds)
                ratios.append(ours.seconds / other.seconds)
                figures = [f"{run.seconds:.2f} s, {run.megabytes:.0f} MB" for run in (other, ours)]
                rows.append([name, *figures, f"{ratios[-1]:.2f}"])
                print(*rows[-1], sep=" | ", file=sys.stderr)
    if not rows:
        parser.error(f"no row's name has {options.only!r}")
    print_table(["Case", "The other release", "This checkout", "Ratio of times"], rows)
    mean = geometric_mean(ratios)
    print(f"The ratios run from {min(ratios):.2f} to {max(ratios):.2f}, and their geometric mean is {mean:.2f}.")


if __name__ == "__main__":
    main()
