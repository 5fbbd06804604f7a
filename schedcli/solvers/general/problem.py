"""A project as this search sees it: whole numbers, positions for ids, and every rule in one form."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from schedcli.model.checker import Part, Plan
from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.model.project import Activity, Project, Rules

Shares = dict[int, Number]
"""One job's shares, by period."""

Placing = dict[int, Shares]
"""A schedule: the shares of each job that gets any work, by its position in `Problem.jobs`."""


class Kind(Enum):
    WHOLE = "paid in one period"
    SPLIT = "paid over several periods; earns in the last"
    DIVISIBLE = "earns as it is paid"


class Job(NamedTuple):
    """An activity, in the units of `Project.scaled`."""

    activity: int
    effect: int
    cost: tuple[int, ...]
    kind: Kind
    periods: Sequence[int]
    """Where it may have work, in order."""
    must: bool
    needs: tuple[tuple[int, int], ...]
    """(job, lag): that job must be finished `lag` periods before this one starts. `requires` is 0; `after`, 1."""


@dataclass(frozen=True)
class Problem:
    jobs: list[Job]
    q: list[int]
    room: list[list[Number]]
    """By resource and period, what may be spent in that period or, with carry-over, up to its end."""
    carry_over: bool
    groups: list[list[int]]
    """At most one job of each gets any work."""

    def value(self, placing: Placing) -> Number:
        total: Number = 0
        for j, shares in placing.items():
            job = self.jobs[j]
            if job.kind is Kind.DIVISIBLE:
                total += job.effect * sum(self.q[k] * share for k, share in shares.items())
            else:
                total += job.effect * self.q[max(shares)]
        return total

    def fits(self, job: Job, k: int) -> bool:
        """Whether the job could have work in period k if it were alone."""
        if job.kind is Kind.WHOLE:
            return all(cost <= room[k] for cost, room in zip(job.cost, self.room, strict=True))
        return all(room[k] > 0 for cost, room in zip(job.cost, self.room, strict=True) if cost)

    def left(self, placing: Placing) -> list[list[Number]]:
        """`room`, less what the placing spends."""
        left = []
        for r, room in enumerate(self.room):
            spent: list[Number] = [0] * len(room)
            for j, shares in placing.items():
                for k, share in shares.items():
                    spent[k] += self.jobs[j].cost[r] * share
            used = accumulate(spent) if self.carry_over else spent
            left.append([limit - amount for limit, amount in zip(room, used, strict=True)])
        return left

    def plan(self, placing: Placing) -> Plan:
        return [Part(self.jobs[j].activity, k, share) for j, shares in placing.items() for k, share in shares.items()]

    def placing(self, plan: Plan) -> Placing:
        """A plan in this problem's terms, without work that earns nothing. One that keeps the rules still does."""
        position = {job.activity: j for j, job in enumerate(self.jobs)}
        given: Placing = {}
        for i, k, share in plan:
            if i in position:
                given.setdefault(position[i], {})[k] = share
        return {
            j: {max(shares): 1} if self.jobs[j].kind is Kind.WHOLE else shares
            for j, shares in given.items()
            if self.jobs[j].kind is Kind.DIVISIBLE or finish(shares) is not None
        }

    @cached_property
    def followers(self) -> dict[int, list[tuple[int, int]]]:
        """`Job.needs`, seen from the job that is needed."""
        followers: dict[int, list[tuple[int, int]]] = {}
        for j, job in enumerate(self.jobs):
            for other, lag in job.needs:
                followers.setdefault(other, []).append((j, lag))
        return followers

    @cached_property
    def groups_of(self) -> dict[int, list[int]]:
        """For a job, the positions of its exclusive groups."""
        groups: dict[int, list[int]] = {}
        for g, group in enumerate(self.groups):
            for j in group:
                groups.setdefault(j, []).append(g)
        return groups

    @cached_property
    def blocks(self) -> list[list[int]]:
        """The jobs, each block after all that it needs. Jobs that need each other share a block, and so a period.

        These are the strongly connected components, by Kosaraju's two passes.
        """
        seen, finished = set(), []
        for root in self.followers:
            stack = [] if root in seen else [(root, iter(self.followers[root]))]
            seen.add(root)
            while stack:
                j, pending = stack[-1]
                follower = next((other for other, _ in pending if other not in seen), None)
                if follower is None:
                    finished.append(stack.pop()[0])
                else:
                    seen.add(follower)
                    stack.append((follower, iter(self.followers.get(follower, ()))))
        blocks = [[j] for j in range(len(self.jobs)) if j not in seen]
        for root in reversed(finished):
            if root in seen:
                seen.remove(root)
                blocks.append(block := [root])
                for j in block:
                    for other, _ in self.jobs[j].needs:
                        if other in seen:
                            seen.remove(other)
                            block.append(other)
        return blocks


def finish(shares: Shares | None) -> int | None:
    """The period that finishes a job, if one does."""
    return max(shares) if shares and sum(shares.values()) == 1 else None


def state(project: Project, rules: Rules, clock: Clock | None = None) -> Problem:
    """The project with nothing left out: job j is activity j."""
    scaled, position = project.scaled, project.activity_position
    jobs = []
    for i, (activity, cost) in enumerate(zip(project.activities, zip(*scaled.cost, strict=True), strict=True)):
        pace(clock, i)
        first, last = project.window(activity)
        lags = {position[name]: lag for lag, names in enumerate((activity.requires, activity.after)) for name in names}
        kind, periods = _kind(activity, rules), range(first, last + 1)
        jobs.append(Job(i, scaled.effect[i], cost, kind, periods, rules.demands(activity), tuple(lags.items())))
    room: list[list[Number]] = [list(accumulate(budget) if rules.carry_over else budget) for budget in scaled.budget]
    groups = [[position[name] for name in dict.fromkeys(group)] for group in project.exclusive]
    return Problem(jobs, scaled.q, room, rules.carry_over, groups)


def _kind(activity: Activity, rules: Rules) -> Kind:
    """Shares gain nothing for a free activity, and paying early gains nothing where money is carried over."""
    if not any(activity.cost):
        return Kind.WHOLE
    if rules.divides(activity):
        return Kind.DIVISIBLE
    return Kind.SPLIT if rules.splits(activity) and not rules.carry_over else Kind.WHOLE


def pace(clock: Clock | None, step: int) -> None:
    """Check the clock once in 1,024 steps of a loop, so that a small project gets an answer however short the limit."""
    if clock is not None and step & 1023 == 1023:
        clock.check()
