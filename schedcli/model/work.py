"""A plan, and the same plan seen activity by activity, as the rules judge it."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from schedcli.model.numbers import Number, magnitude, ratio, to_text
from schedcli.model.project import COST, EFFECT, Amounts, Project, Rules


class Part(NamedTuple):
    """A share of an activity done in a period; both are positions in the project."""

    activity: int
    period: int
    share: Number = 1


Plan = Sequence[Part]

Shares = dict[int, Number]
"""One activity's shares, by period."""


class Violation(NamedTuple):
    """A broken rule. `rule` is its key in a project file, or `share` for shares that make no sense."""

    rule: str
    message: str
    activity: str | None = None
    period: str | None = None


def started(project: Project, i: int, start: int) -> list[Part]:
    """All of activity i, begun in this period. What would run past the last period is left off."""
    duration = project.activities[i].duration
    return [Part(i, k, ratio(1, duration)) for k in range(start, min(start + duration, len(project.periods)))]


class Work:
    """When each activity starts, ends and is finished, and what each period spends. All lists go by position."""

    def __init__(self, project: Project, rules: Rules, plan: Plan, budget: list[Amounts], tolerance: Number) -> None:
        count = len(project.activities)
        self.project, self.rules, self.budget, self.tolerance = project, rules, budget, tolerance
        self.start: list[int | None] = [None] * count
        self.finish: list[int | None] = [None] * count
        self.done: list[Number] = [0] * count
        self.shared: dict[int, Shares] = {}
        """The shares, in order of period, of the activities that are not simply done whole, once."""
        self.faults: list[Violation] = []
        self._read(plan)
        self.spent: list[list[Number]] = []
        """By resource and period. It includes running costs, and money that comes in is taken off."""
        self.upkeep: list[list[Number]] = []
        """By resource and period, how much of `spent` is running costs."""
        self.allowance: list[list[Number]] = []
        """By resource and period, how much of `spent` may be due to the rounding of shares."""
        for r in range(len(project.resources)):
            self._add_up(r)

    def shares(self, i: int) -> Mapping[int, Number]:
        start = self.start[i]
        return self.shared.get(i) or ({} if start is None else {start: 1})

    def paid(self, i: int, r: int) -> dict[int, Number]:
        """What activity i spends of a resource, by period, in the money of each. Its running cost is apart."""
        return self.priced(i, [cost[r] for cost in self.project.activities[i].costs], self._levels(r))

    def priced(self, i: int, costs: Sequence[Number], levels: Mapping[int, Number] | None) -> dict[int, Number]:
        """`paid`, if these were the activity's costs in each of its periods, and these the price levels, if any."""
        project, shares = self.project, self.shares(i)
        if project.activities[i].profile or not costs:
            amounts = dict(zip(shares, costs, strict=False))
        else:
            amounts = {k: costs[0] * share for k, share in shares.items()}
        if levels is None:
            return amounts
        return {k: amount * levels[project.lateness(i, self.start[i] or 0, k)] for k, amount in amounts.items()}

    def running(self, i: int, r: int) -> dict[int, Number]:
        """What activity i costs to run, by period."""
        running = self.project.activities[i].running
        return self.ran(i, running[r] if running else 0, self._levels(r))

    def ran(self, i: int, cost: Number, levels: Mapping[int, Number] | None) -> dict[int, Number]:
        """`running`, if this were the activity's running cost."""
        if not cost or (finish := self.finish[i]) is None:
            return {}
        return {k: cost if levels is None else cost * levels[k] for k in range(finish + 1, len(self.project.periods))}

    def counted(self, i: int) -> Mapping[int, Number]:
        """The share of activity i's effect that counts in each period."""
        activity, finish = self.project.activities[i], self.finish[i]
        if self.rules.divides(activity):
            return self.shares(i)
        if finish is None:
            return {}
        at_start = activity.profile and self.rules.effect_at == "start"
        return {min(self.shares(i)) if at_start else finish: 1}

    def earned(self, i: int) -> dict[int, Number]:
        """What activity i earns before q, by period."""
        return self.brought(i, EFFECT)

    def brought(self, i: int, name: str) -> dict[int, Number]:
        """What activity i brings of a measure, or of `cost`, before q and by period."""
        if name == COST:
            return self.paid(i, 0) | self.running(i, 0)
        return {k: self.project.activities[i].measure_in(name, k) * share for k, share in self.counted(i).items()}

    def total(self, name: str) -> list[Number]:
        """`brought`, by all activities together."""
        if name == COST:
            return self.spent[0]
        figures, by_period, scale = self.project.whole_measure(name)
        sums: list[Number] = [0] * len(self.project.periods)
        for i, finish in enumerate(self.finish):
            if finish is not None and i not in self.shared and i not in by_period:
                sums[finish] += figures[i]
        for i in self.shared.keys() | by_period.keys():
            for k, share in self.counted(i).items():
                sums[k] += (by_period[i][k] if i in by_period else figures[i]) * share
        return [ratio(amount, scale) for amount in sums]

    def weighted(self, amounts: Iterable[Number]) -> Number:
        """The sum of an amount for each period, times its q."""
        return ratio(sum(period.q * amount for period, amount in zip(self.project.periods, amounts, strict=True)), 1)

    def _levels(self, r: int) -> Mapping[int, Number] | None:
        return self.project.price_levels if r == 0 and self.project.inflation else None

    def _read(self, plan: Plan) -> None:
        activities, periods = self.project.activities, self.project.periods
        long = self.project.uses("profile")
        for i, k, share in plan:
            if i < 0 or not 0 <= k < len(periods):
                raise IndexError(f"no activity {i} or no period {k}")
            first = self.start[i]
            if first is None and not (long and activities[i].profile) and share == 1:
                self.start[i] = self.finish[i] = k
                self.done[i] = 1
                continue
            shares = self.shared.setdefault(i, {} if first is None else {first: 1})
            if share.numerator <= 0 or k in shares:
                name, period = activities[i].id, periods[k].id
                fault = "is listed twice" if share > 0 else "has a share that is not above zero"
                self.faults.append(Violation("share", f"{name} {fault} in period {period}", name, period))
            shares[k] = shares[k] + share if k in shares else share
            self.start[i] = k if first is None else min(first, k)
        for i, shares in self.shared.items():
            activity = activities[i]
            self.shared[i] = dict(sorted(shares.items()))
            # Fractions are slow to compare and to add, and long work nearly always has even shares.
            even = [(1, activity.duration)] * activity.duration == [each.as_integer_ratio() for each in shares.values()]
            self.done[i] = done = 1 if even else sum(shares.values())
            self.finish[i] = max(shares) if done == 1 or done >= 1 - self.tolerance else None
            if done != 1 and done > 1 + self.tolerance:
                message = f"{activity.id} is done more than once: {to_text(done)} times"
                self.faults.append(Violation("share", message, activity.id))
            elif not (activity.profile or self.rules.divides(activity) or self.rules.splits(activity)):
                self.faults.append(
                    Violation("divisible", f"{activity.id} must be done whole, in one period", activity.id)
                )

    def _add_up(self, r: int) -> None:
        """In the whole numbers of `Project.scaled`, which are far quicker to add than fractions."""
        project, count = self.project, len(self.project.periods)
        cost, scale, profiles = project.scaled.cost[r], project.scaled.cost_scale[r], project.scaled.profile[r]
        start, own_prices = self.start, []
        if r == 0 and project.inflation and project.uses("priced_at"):
            own_prices = [i for i, k in enumerate(start) if k is not None and project.planned_start(i) >= 0]
            start = [None if project.planned_start(i) >= 0 else k for i, k in enumerate(start)]
        costs: list[Number] = [0] * count
        in_shares: list[Number] = [0] * count
        for i, k in enumerate(start):
            if k is not None and i not in self.shared:
                costs[k] += cost[i]
        for i, shares in self.shared.items():
            if i not in profiles:
                for k, share in shares.items():
                    costs[k] += 0 if start[i] is None else cost[i] * share
                    in_shares[k] += 0 if share == 1 else magnitude(cost[i] * share)
            elif start[i] is not None:
                for k, amount in zip(shares, profiles[i], strict=False):
                    costs[k] += amount
        beginning = [0] * (count + 1)
        for i, amount in project.scaled.running[r].items():
            if (finish := self.finish[i]) is not None:
                beginning[finish + 1] += amount

        def in_money(amounts: Iterable[Number]) -> list[Number]:
            levels = self._levels(r)
            return [ratio(amount if levels is None else amount * levels[k], scale) for k, amount in enumerate(amounts)]

        running = in_money(accumulate(beginning[:count]))
        spent = [works + upkeep for works, upkeep in zip(in_money(costs), running, strict=True)]
        for i in own_prices:
            for k, paid in self.paid(i, r).items():
                spent[k] += paid
        self.spent.append([ratio(amount, 1) for amount in spent])
        self.upkeep.append(running)
        self.allowance.append(in_money(amount * self.tolerance for amount in in_shares))
