"""What `batch` gains over a shell loop, what a second job gains, and whether memory stays flat.

python -m benchmarks.batch [--loop N] [--files N]
"""

import argparse
import json
import shlex
import tempfile
from pathlib import Path

from benchmarks.families import generate
from benchmarks.measure import SCHEDCLI, Run, measure, print_table

HEAVY = ("uncorrelated", 3000, 10)
"""Work that ends in a proof, not at the time limit: two jobs that both wait for a clock would prove nothing."""


def projects(folder: Path, count: int, family: str, activities: int, periods: int) -> Path:
    folder.mkdir()
    for seed in range(count):
        (folder / f"{seed:05}.json").write_text(json.dumps(generate(family, activities, periods, seed)))
    return folder


def batch(folder: Path, *options: object) -> Run:
    run = measure([*SCHEDCLI, "batch", folder, *options])
    statuses = [json.loads(line).get("result", {}).get("status") for line in run.stdout.splitlines()]
    if statuses != ["optimal"] * len(list(folder.iterdir())):
        raise RuntimeError(f"not every project in {folder.name} was proved:\n{run.stderr}")
    return run


def shell_loop(files: list[Path]) -> Run:
    script = f'for file; do {shlex.join(SCHEDCLI)} solve "$file" --json || exit; done'
    run = measure(["sh", "-c", script, "sh", *files])
    if run.exit_code:
        raise RuntimeError(run.stderr)
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=1000, help="how many small projects")
    parser.add_argument("--loop", type=int, default=20, help="how many of them the shell loop is timed on")
    parser.add_argument("--heavy", type=int, default=24, help="how many large projects")
    options = parser.parse_args()
    files, sample = options.files, min(options.files, options.loop)
    with tempfile.TemporaryDirectory() as scratch:
        few = projects(Path(scratch, "few"), files, "uncorrelated", 5, 2)
        small, loop = batch(few), shell_loop(sorted(few.iterdir())[:sample])
        large = batch(projects(Path(scratch, "many"), 10 * files, "uncorrelated", 5, 2))
        heavy = projects(Path(scratch, "heavy"), options.heavy, *HEAVY)
        one, two = (batch(heavy, "--jobs", jobs, "--time-limit", 120) for jobs in (1, 2))
    looped = loop.seconds * files / sample
    gain, scaling, growth = looped / small.seconds, one.seconds / two.seconds, large.megabytes / small.megabytes
    print_table(
        ["Comparison", "First", "Second", "Ratio"],
        [
            [
                f"{files:,} paper-sized projects: a shell loop (from {sample:,} of them), batch",
                *(f"{looped:.1f} s", f"{small.seconds:.1f} s", f"{gain:.1f}"),
            ],
            [
                f"{options.heavy} projects of {HEAVY[1]:,} activities over {HEAVY[2]} periods: one job, two",
                *(f"{one.seconds:.1f} s", f"{two.seconds:.1f} s", f"{scaling:.2f}"),
            ],
            [
                f"Peak memory: {10 * files:,} files, {files:,}",
                *(f"{large.megabytes:.0f} MB", f"{small.megabytes:.0f} MB", f"{growth:.2f}"),
            ],
        ],
    )


if __name__ == "__main__":
    main()
