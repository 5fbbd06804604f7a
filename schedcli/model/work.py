"""A plan, and the same plan seen activity by activity, as the rules judge it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from schedcli.model.numbers import Number, ratio, to_text
from schedcli.model.project import Amounts, Project, Rules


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
        """By resource and period."""
        self.allowance: list[list[Number]] = []
        """By resource and period, how much of `spent` may be due to the rounding of shares."""
        for r in range(len(project.resources)):
            self._add_up(r)

    def shares(self, i: int) -> Mapping[int, Number]:
        start = self.start[i]
        return self.shared.get(i) or ({} if start is None else {start: 1})

    def paid(self, i: int, r: int) -> dict[int, Number]:
        """What activity i spends of a resource, by period."""
        activity = self.project.activities[i]
        if activity.profile:
            return {k: cost[r] for k, cost in zip(self.shares(i), activity.profile, strict=False)}
        return {k: activity.cost[r] * share for k, share in self.shares(i).items()}

    def earned(self, i: int) -> dict[int, Number]:
        """What activity i earns before q, by period."""
        activity, finish = self.project.activities[i], self.finish[i]
        if self.rules.divides(activity):
            return {k: activity.effect * share for k, share in self.shares(i).items()}
        if finish is None:
            return {}
        at_start = activity.profile and self.rules.effect_at == "start"
        return {min(self.shares(i)) if at_start else finish: activity.effect}

    def _read(self, plan: Plan) -> None:
        activities, periods = self.project.activities, self.project.periods
        long = self.project.uses("profile")
        for i, k, share in plan:
            if i < 0 or not 0 <= k < len(periods):
                raise IndexError(f"no activity {i} or no period {k}")
            first = self.start[i]
            if share == 1 and first is None and not (long and activities[i].profile):
                self.start[i] = self.finish[i] = k
                self.done[i] = 1
                continue
            shares = self.shared.setdefault(i, {} if first is None else {first: 1})
            if share <= 0 or k in shares:
                name, period = activities[i].id, periods[k].id
                fault = "is listed twice" if share > 0 else "has a share that is not above zero"
                self.faults.append(Violation("share", f"{name} {fault} in period {period}", name, period))
            shares[k] = shares[k] + share if k in shares else share
            self.start[i] = k if first is None else min(first, k)
        for i, shares in self.shared.items():
            activity = activities[i]
            self.shared[i] = dict(sorted(shares.items()))
            even = ratio(1, activity.duration)
            self.done[i] = done = 1 if list(shares.values()) == [even] * activity.duration else sum(shares.values())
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
        scaled, count = self.project.scaled, len(self.project.periods)
        cost, scale = scaled.cost[r], scaled.cost_scale[r]
        whole: list[Number] = [0] * count
        partial: list[Number] = [0] * count
        for i, start in enumerate(self.start):
            if start is not None and i not in self.shared:
                whole[start] += cost[i]
        for i, shares in self.shared.items():
            if i in scaled.profile[r]:
                for k, amount in zip(shares, scaled.profile[r][i], strict=False):
                    whole[k] += amount
            else:
                for k, share in shares.items():
                    (whole if share == 1 else partial)[k] += cost[i] * share
        self.spent.append([ratio(w + p, scale) for w, p in zip(whole, partial, strict=True)])
        self.allowance.append([ratio(p * self.tolerance, scale) for p in partial])
