"""A schedule at once: jobs in order of merit, each as early as the rules and the money left allow."""

import contextlib
from collections.abc import Iterable, Sequence

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import Number, ratio
from schedcli.solvers.general.problem import Kind, Placing, Problem, Shares, finish


def by_merit(problem: Problem, size: Sequence[float]) -> list[int]:
    """The jobs by effect for their size. One that needs others counts them too, if that lowers its rank."""
    effect, total = [float(job.effect) for job in problem.jobs], list(size)
    merit = [gain / (cost or 1e-300) for gain, cost in zip(effect, size, strict=True)]
    for block in problem.blocks if problem.followers else ():
        for j in block:
            for other, _ in problem.jobs[j].needs:
                if merit[other] < merit[j]:
                    effect[j], total[j] = effect[j] + effect[other], total[j] + total[other]
                    merit[j] = effect[j] / (total[j] or 1e-300)
    return sorted(range(len(merit)), key=merit.__getitem__, reverse=True)


def construct(problem: Problem, order: Sequence[int], clock: Clock) -> Placing | None:
    """A schedule for a reduced problem, or None if the required jobs could not be packed. That proves nothing.

    Required jobs are first given room late, or failing that early. Each then moves up when its turn comes.
    """
    for late in (True, False):
        builder = Builder(problem, clock)
        if builder.reserve(late=late):
            with contextlib.suppress(OutOfTime):
                for j in order:
                    builder.advance(j)
            return builder.placing
    return None


class Builder:
    """A schedule in the making. Once `reserve` has succeeded, it keeps every rule between calls."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.jobs, self.clock = problem, problem.jobs, clock
        self.placing: Placing = {}
        self.left = [room[:] for room in problem.room]
        """What more each period could spend; with carry-over, up to its end."""
        self.block_of = {j: b for b, block in enumerate(problem.blocks) for j in block}
        self.taken: set[int] = set()
        """The exclusive groups in which a job has work."""
        self.seen: set[int] = set()
        """The blocks that have had their turn, and could not do better on another."""
        self.steps = 0

    def reserve(self, *, late: bool, overdraw: bool = False) -> bool:
        """Place the required jobs, those with the least choice first. With `overdraw`, budgets give way."""
        blocks, jobs = self.problem.blocks, self.jobs
        required = [b for b, block in enumerate(blocks) if jobs[block[0]].must]
        depth = dict.fromkeys(required, 0)
        for b in required:
            needed = {self.block_of[other] for j in blocks[b] for other, _ in jobs[j].needs} - {b}
            depth[b] = 1 + max((depth[other] for other in needed), default=0)
        totals = [max(1, sum(room)) for room in self.problem.room]

        def urgency(b: int) -> tuple[int, int, bool, float]:
            job = jobs[blocks[b][0]]
            bulk = sum(cost / total for cost, total in zip(job.cost, totals, strict=True))
            edge = (-job.periods[0], -depth[b]) if late else (job.periods[-1], depth[b])
            return *edge, job.kind is not Kind.WHOLE, -float(bulk)

        return all(self._place(blocks[b], late=late, overdraw=overdraw) for b in sorted(required, key=urgency))

    def advance(self, j: int) -> None:
        """Give a job, and whatever it needs, the earliest place; or leave all as it was, if that would lose value."""
        if self.jobs[j].effect <= 0 or self.block_of[j] in self.seen:
            return
        if not self.jobs[j].needs and j not in self.placing and self.jobs[j].kind is Kind.WHOLE:
            self.seen.add(self.block_of[j])
            self._place([j])
            return
        chain = [self.problem.blocks[b] for b in self._unseen_needs(j)]
        before = {i: self.placing[i] for block in chain for i in block if i in self.placing}
        members, kept = [i for block in chain for i in block], False
        try:
            for block in chain:
                self._lift(block)
                if not self._place(block, partly=block == [j] and j not in before):
                    if block is chain[0]:
                        self.seen.add(self.block_of[block[0]])
                    return
            kept = self.problem.value({i: self.placing[i] for i in members}) >= self.problem.value(before)
        finally:
            if kept:
                self.seen.update(self.block_of[i] for i in members)
            else:
                self._lift(members)
                for i, shares in before.items():
                    self._put(i, shares)

    def _unseen_needs(self, j: int) -> list[int]:
        found = {self.block_of[j]}
        pending = list(found)
        for b in pending:
            self._pace()
            for i in self.problem.blocks[b]:
                new = {self.block_of[other] for other, _ in self.jobs[i].needs} - found - self.seen
                found |= new
                pending += new
        return sorted(found)

    def _place(self, block: list[int], *, late: bool = False, partly: bool = False, overdraw: bool = False) -> bool:
        self._pace()
        groups = [g for j in block for g in self.problem.groups_of.get(j, ())]
        if groups and (len(set(groups)) < len(groups) or not self.taken.isdisjoint(groups)):
            return False
        periods, job = self._periods(block, late), self.jobs[block[0]]
        if job.kind is not Kind.WHOLE and len(block) == 1 and all(other != block[0] for other, _ in job.needs):
            return self._spread(block[0], periods, partly and job.kind is Kind.DIVISIBLE, overdraw)
        cost = job.cost if len(block) == 1 else [sum(c) for c in zip(*(self.jobs[j].cost for j in block), strict=True)]
        k = self._first_fit(cost, periods)
        if k is None and overdraw and periods:
            k = periods[-1]
        if k is not None:
            for j in block:
                self._put(j, {k: 1})
        return k is not None

    def _periods(self, block: list[int], late: bool) -> range:
        """Where the block may go, best first. Placing late, followers are placed before what they need."""
        periods = self.jobs[block[0]].periods
        first, last = periods[0], periods[-1]
        for j in block:
            for other, lag in () if late else self.jobs[j].needs:
                if self.block_of[other] != self.block_of[j]:
                    ready = finish(self.placing.get(other))
                    first = max(first, last + 1 if ready is None else ready + lag)
            for other, lag in self.problem.followers.get(j, ()):
                if other in self.placing:
                    last = min(last, min(self.placing[other]) - lag)
        return range(last, first - 1, -1) if late else range(first, last + 1)

    def _first_fit(self, cost: Sequence[int], periods: range) -> int | None:
        fitting: Iterable[int] = periods
        for amount, left in zip(cost, self.left, strict=True):
            if amount:
                fitting = self._affordable(fitting, amount, left)
        return next(iter(fitting), None)

    def _affordable(self, periods: Iterable[int], amount: int, left: list[Number]) -> Iterable[int]:
        if not self.problem.carry_over:
            return (k for k in periods if left[k] >= amount)
        short = next((k for k in reversed(range(len(left))) if left[k] < amount), -1)
        return (k for k in periods if k > short)

    def _spread(self, j: int, periods: range, partly: bool, overdraw: bool) -> bool:
        """Pay for a job from each period in turn."""
        owed: Number = 1
        paid = [(cost, left) for cost, left in zip(self.jobs[j].cost, self.left, strict=True) if cost]
        for k in periods:
            spare = [(min(left[k:]) if self.problem.carry_over else left[k], cost) for cost, left in paid]
            if (overdraw and k == periods[-1]) or all(amount >= cost * owed for amount, cost in spare):
                self._put(j, {k: owed})
                return True
            if all(amount > 0 for amount, _ in spare):
                share = min(ratio(amount, cost) for amount, cost in spare)
                self._put(j, {k: share})
                owed -= share
        if not partly:
            self._lift([j])
        return j in self.placing

    def _put(self, j: int, shares: Shares) -> None:
        self.placing[j] = self.placing.get(j, {}) | shares
        self.taken.update(self.problem.groups_of.get(j, ()))
        self._charge(j, shares, 1)

    def _lift(self, jobs: list[int]) -> None:
        for j in jobs:
            if j in self.placing:
                self.taken.difference_update(self.problem.groups_of.get(j, ()))
                self._charge(j, self.placing.pop(j), -1)

    def _charge(self, j: int, shares: Shares, sign: int) -> None:
        for k, share in shares.items():
            for cost, left in zip(self.jobs[j].cost, self.left, strict=True):
                amount = sign * cost * share
                if self.problem.carry_over:
                    left[k:] = [room - amount for room in left[k:]]
                else:
                    left[k] -= amount

    def _pace(self) -> None:
        self.steps += 1
        if self.steps > 2_000:
            self.clock.check()
