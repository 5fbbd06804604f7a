"""Whether `solve` ever claims too much on small projects of nearly equal figures: `python -m benchmarks.proofs`.

Each answer is compared with an enumeration in whole numbers, which shares no code with schedcli.
"""

import argparse
import json
import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np

import schedcli
from benchmarks.measure import print_table

Data = dict[str, Any]

FAMILY = "near ties"
NEIGHBOURS = ("multiples", "one ordinary resource", "carry-over", "windows and required work", "losses", "limits")
KINDS = (FAMILY,) * 6 + NEIGHBOURS
"""Seeds take these in turn, so half of all projects are of the family itself."""
TOLERANCE = 10**9
"""`optimal` promises that nothing is better by more than one part in this many."""
NONE = -(2**62)


def kind_of(seed: int) -> str:
    return KINDS[seed % len(KINDS)]


def near_ties(seed: int) -> Data:
    """7 to 10 activities whose figures are a large base plus a little, with budgets that the little parts decide."""
    rng, kind = random.Random(f"near-ties-{seed}"), kind_of(seed)
    count, periods = rng.randint(7, 10), rng.choice((1, 1, 2, 3))
    names = [f"r{r}" for r in range(rng.randint(2 if kind == "one ordinary resource" else 1, 3))]
    base, little = 10 ** rng.randint(6, 12), rng.choice((3, 10, 10, 50))
    # Small effects are drawn more often, since a difference of one is within the tolerance of large ones.
    worth = rng.choice((base, 10 ** rng.randint(6, 8), 2 * 10 ** rng.randint(6, 8)))
    rows = []
    for i in range(count):
        times = rng.randint(1, 3) if kind == "multiples" else 1
        extra = [rng.randint(0, little) for _ in names]
        cost = {name: times * base + part for name, part in zip(names, extra, strict=True)}
        if kind == "one ordinary resource":
            cost[names[-1]] = rng.randint(0, base)
        rows.append({"id": f"a{i}", "effect": times * worth + extra[0] + rng.randint(0, 3), "cost": cost})
    q = sorted((rng.randint(1, 9) for _ in range(periods)), reverse=True) if rng.random() < 0.6 else [1] * periods
    project: Data = {"activities": rows, "periods": [], "carry_over": kind == "carry-over"}
    for k in range(periods):
        held = rng.sample(rows, rng.randint(1, max(2, (count - 2) // periods + 1)))
        budget = {name: max(0, sum(row["cost"][name] for row in held) + rng.randint(-little, 2)) for name in names}
        project["periods"].append({"id": str(k + 1), "budget": budget, "q": q[k]})
    _add_rules(project, kind, rng)
    return project


def _add_rules(project: Data, kind: str, rng: random.Random) -> None:
    rows, periods = project["activities"], len(project["periods"])
    ids = [row["id"] for row in rows]
    if rng.random() < 0.4:
        project["exclusive"] = [rng.sample(ids, rng.choice((2, 2, 3))) for _ in range(rng.randint(1, 3))]
    if rng.random() < 0.3 or kind == "losses":
        for i in rng.sample(range(1, len(rows)), rng.randint(1, 3)):
            rows[i][rng.choice(("requires", "after")) if periods > 1 else "requires"] = [rng.choice(ids[:i])]
    if kind == "losses":
        for row in rng.sample(rows, 2):
            row["effect"] *= -1
    if kind == "windows and required work":
        for row in rng.sample(rows, 3):
            row["earliest"], row["latest"] = sorted(str(rng.randint(1, periods)) for _ in range(2))
        for row in rng.sample(rows, rng.randint(1, 3)):
            row["required"] = True
    if kind == "limits":
        members = rng.sample(rows, rng.randint(3, 6))
        amount = sum(row["cost"]["r0"] for row in members[: rng.randint(1, 3)]) + rng.randint(-2, 2)
        project["limits"] = [
            {"activities": [row["id"] for row in members], rng.choice(("min_spend", "max_spend")): amount}
        ]


@cache
def _disjoint_pairs(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Every two sets of activities that share none, as bit masks."""
    first = second = np.zeros(1, np.intp)
    for i in range(count):
        first, second = (
            np.concatenate([first, first | 1 << i, first]),
            np.concatenate([second, second, second | 1 << i]),
        )
    return first, second


def _over_sets(values: list[int], combine: np.ufunc = np.add) -> np.ndarray:
    """For every set of activities, the sum of its members' values."""
    table = np.zeros(1, np.int64)
    for value in values:
        table = np.concatenate([table, combine(table, value)])
    return table


class Enumeration:
    """All the schedules of a project from `near_ties`, by the set of activities done at the end of each period."""

    def __init__(self, project: Data) -> None:
        self.project, rows = project, project["activities"]
        self.bit = {row["id"]: 1 << i for i, row in enumerate(rows)}
        self.sets = np.arange(1 << len(rows))
        self.effect = _over_sets([row["effect"] for row in rows])
        self.cost = {name: _over_sets([row["cost"][name] for row in rows]) for name in rows[0]["cost"]}
        self.requires, self.after = (
            _over_sets([self._mask(row.get(key, ())) for row in rows], np.bitwise_or) for key in ("requires", "after")
        )
        required = self._mask(row["id"] for row in rows if row.get("required"))
        self.may_end = self.sets & required == required
        for group in project.get("exclusive", ()):
            members = self.sets & self._mask(group)
            self.may_end &= members & (members - 1) == 0
        for limit in project.get("limits", ()):
            spent = self.cost["r0"][self.sets & self._mask(limit["activities"])]
            self.may_end &= (spent >= limit.get("min_spend", 0)) & (spent <= limit.get("max_spend", -NONE))

    def _mask(self, ids: Any) -> int:
        return sum(self.bit[name] for name in ids)

    def _allowed(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        """Which sets may be done in the period at position `k`, and which may have been done by its end."""
        rows, periods = self.project["activities"], self.project["periods"]
        closed = (
            row["id"] for row in rows if not int(row.get("earliest", 1)) <= k + 1 <= int(row.get("latest", k + 1))
        )
        within, by_end = self.sets & self._mask(closed) == 0, self.requires & ~self.sets == 0
        for name, cost in self.cost.items():
            if self.project["carry_over"]:
                by_end &= cost <= sum(period["budget"][name] for period in periods[: k + 1])
            else:
                within &= cost <= periods[k]["budget"][name]
        return within, by_end

    def best(self, schedule: list[list[str]] | None = None) -> int | None:
        """The best objective, or that of `schedule` (the ids in each period). None if the rules cannot be kept."""
        value = np.where(self.sets == 0, 0, NONE)
        for k, period in enumerate(self.project["periods"]):
            within, by_end = self._allowed(k)
            if schedule is not None:
                before, added = self.sets, np.full_like(self.sets, self._mask(schedule[k]))
            elif k == 0:
                before, added = np.zeros_like(self.sets), self.sets
            else:
                before, added = _disjoint_pairs(len(self.bit))
            kept = np.flatnonzero(within[added] & (value > NONE)[before])
            before, added = before[kept], added[kept]
            kept = (self.after[added] & ~before == 0) & (before & added == 0) & by_end[before | added]
            before, added = before[kept], added[kept]
            reached, value = value[before] + period["q"] * self.effect[added], np.full_like(value, NONE)
            np.maximum.at(value, before | added, reached)
        best = int(value[self.may_end].max(initial=NONE))
        return None if best == NONE else best


def verdict(project: Data, result: schedcli.Result) -> str:
    """`proved`, `unproved`, or a sentence that says which claim of the result is false."""
    enumeration = Enumeration(project)
    best = enumeration.best()
    if result.status == "infeasible":
        return "proved" if best is None else f"called infeasible, but {best} can be reached"
    if best is not None and result.bound is not None and result.bound < best:
        return f"the bound is {result.bound}, but {best} can be reached"
    if result.status == "unknown":
        return "unproved"
    schedule = [[row.activity for row in result.schedule if row.period == p["id"]] for p in project["periods"]]
    worth = enumeration.best(schedule)
    if worth is None:
        return "the schedule breaks a rule"
    if worth != result.objective:
        return f"the objective is {result.objective}, but the schedule is worth {worth}"
    if result.status != "optimal":
        return "unproved"
    if (best - worth) * TOLERANCE > max(abs(best), abs(worth)):
        return f"{worth} is called optimal, but {best} can be reached"
    return "proved"


def trial(seed: int, time_limit: float = 10) -> str:
    """The verdict on `solve` for the project of this seed."""
    project = near_ties(seed)
    try:
        result = schedcli.solve(schedcli.from_dict(project), time_limit=time_limit)
    except Exception as error:  # one failure must not end a long run
        return f"failed: {error!r}"
    return verdict(project, result)


def _outcome(found: str) -> str:
    return next((word for word in ("proved", "unproved", "failed") if found.startswith(word)), "false")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="how many projects")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=10, help="for each project")
    parser.add_argument("--show", type=int, metavar="SEED", help="print the project of this seed, and stop")
    options = parser.parse_args()
    if options.show is not None:
        print(json.dumps(near_ties(options.show)))
        return 0
    seeds, started = range(options.first_seed, options.first_seed + options.count), time.perf_counter()
    counts: dict[str, Counter[str]] = {kind: Counter() for kind in (*KINDS, "all")}
    with ProcessPoolExecutor(options.processes) as pool:
        verdicts = pool.map(partial(trial, time_limit=options.time_limit), seeds, chunksize=25)
        for done, (seed, found) in enumerate(zip(seeds, verdicts, strict=True), 1):
            for kind in (kind_of(seed), "all"):
                counts[kind][_outcome(found)] += 1
            if found != "proved":
                print(f"Seed {seed} ({kind_of(seed)}): {found}", file=sys.stderr)
            if done % 5000 == 0:
                print(f"{done:,} done in {time.perf_counter() - started:.0f} s", file=sys.stderr)
    rows = [
        [
            kind,
            *(f"{n:,}" for n in (count.total(), count["proved"], count["unproved"], count["failed"], count["false"])),
        ]
        for kind, count in counts.items()
    ]
    print_table(["Kind", "Projects", "Proved", "Unproved", "Failed", "False claims"], rows)
    print(f"Seeds {seeds[0]:,} to {seeds[-1]:,}, in {time.perf_counter() - started:.0f} s.")
    return 1 if counts["all"]["false"] or counts["all"]["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
