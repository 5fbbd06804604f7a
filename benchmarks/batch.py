"""What `batch` gains over a shell loop, what a second job gains, and whether memory stays flat.

python -m benchmarks.batch [--loop N]
"""

import argparse
import json
import shlex
import tempfile
from pathlib import Path

from benchmarks.families import generate
from benchmarks.measure import SCHEDCLI, Run, measure, print_table

OVER_LOOP, TWO_JOBS, MEMORY_GROWTH = 20, 1.7, 1.1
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


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loop", type=int, default=50, help="files that the loop is timed on, then scaled to 1,000")
    sample = min(1000, parser.parse_args().loop)
    with tempfile.TemporaryDirectory() as scratch:
        thousand = projects(Path(scratch, "thousand"), 1000, "uncorrelated", 5, 2)
        small, loop = batch(thousand), shell_loop(sorted(thousand.iterdir())[:sample])
        large = batch(projects(Path(scratch, "ten-thousand"), 10_000, "uncorrelated", 5, 2))
        heavy = projects(Path(scratch, "heavy"), 24, *HEAVY)
        one, two = (batch(heavy, "--jobs", jobs, "--time-limit", 120) for jobs in (1, 2))
    looped = loop.seconds * 1000 / sample
    gain, scaling, growth = looped / small.seconds, one.seconds / two.seconds, large.megabytes / small.megabytes
    print_table(
        ["Comparison", "First", "Second", "Ratio", "Target"],
        [
            [
                f"1,000 paper-sized projects: a shell loop (from {sample:,} of them), batch",
                *(f"{looped:.1f} s", f"{small.seconds:.1f} s", f"{gain:.1f}"),
                verdict(f"at least {OVER_LOOP}", gain >= OVER_LOOP),
            ],
            [
                f"24 projects of {HEAVY[1]:,} activities over {HEAVY[2]} periods: one job, two",
                *(f"{one.seconds:.1f} s", f"{two.seconds:.1f} s", f"{scaling:.2f}"),
                verdict(f"at least {TWO_JOBS}", scaling >= TWO_JOBS),
            ],
            [
                "Peak memory of the largest process: 10,000 files, 1,000",
                *(f"{large.megabytes:.0f} MB", f"{small.megabytes:.0f} MB", f"{growth:.2f}"),
                verdict(f"at most {MEMORY_GROWTH}", growth <= MEMORY_GROWTH),
            ],
        ],
    )


if __name__ == "__main__":
    main()
