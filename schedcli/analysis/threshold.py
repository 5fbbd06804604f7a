"""The effect at which an unfunded activity would earn a place."""

from collections.abc import Mapping
from typing import NamedTuple

from schedcli.analysis.forcing import counts_in, with_activity
from schedcli.analysis.intervals import Interval, optimum, rise
from schedcli.analysis.sharing import Solves, proved
from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, magnitude, ratio
from schedcli.model.project import Activity, Project
from schedcli.model.result import Result


class Threshold(NamedTuple):
    """At this effect a schedule that gives the activity work in `period` ties with the best; above it, it wins.

    For an activity that takes several periods, `period` is its start. Where the effect is a list, all its entries
    rise by the same amount, and `effect` is what the one that counts has then become.
    """

    effect: Number
    period: str
    proved: bool


def threshold(
    best: Result, activity: Activity, forced: Mapping[int, Result | None], solves: Solves, clock: Clock
) -> tuple[Threshold | None, Interval | None]:
    """The threshold by the schedules found, and where the true one is proved to lie.

    `best` gives the activity no work, and `forced` has the best with it in each period that its window allows.

    The worth of a schedule that funds it is a straight line in its effect, and the threshold is the first place
    where such a line meets the best objective. For a whole activity, the forced schedules are the only lines that
    matter. A share may pay sooner, so then the project is solved again at the threshold so far, and the line of
    that schedule is tried, until none does better (Dinkelbach's method).

    Until the last step, a list of effects goes by its largest entry, as in `Activity.effect`.
    """
    rules = best.rules
    known = optimum(best)
    funding = [result for result in forced.values() if result is not None]
    if known is None:
        return None, None

    def first_tie(objective: Number) -> Threshold | None:
        return min(filter(None, (_tie(objective, result, activity) for result in funding)), default=None)

    comes_to_split = not rules.splits(activity) and rules.splits(with_effect(activity, _never_losing(activity)))
    if rules.divides(activity) or comes_to_split:
        exact = False
        while not clock.expired:
            found = first_tie(known.least)
            effect = found.effect if found else _overwhelming(best.project, activity)
            changed = with_activity(best.project, with_effect(activity, effect))
            with solves.share(clock, 0.5, "the effect that earns a place") as part:
                result = solves.solve(changed, part, near=best)
            tie = _tie(known.least, result, activity)
            if tie is None or (found and tie.effect >= found.effect):
                exact = proved(best) and proved(result)
                break
            funding.append(result)
        solves.cut |= clock.expired
        least = activity.effect
    else:
        exact = proved(best) and all(map(proved, forced.values()))
        least = _too_little(best, activity, forced)
    found, surely = first_tie(known.least), first_tie(known.most)
    if found is None or surely is None:
        return None, None
    below = activity.effect - present_effect(best.project, activity, found.period)
    known = Interval((found.effect if exact else least) - below, surely.effect - below)
    return Threshold(found.effect - below, found.period, exact), known


def present_effect(project: Project, activity: Activity, period: str) -> Number:
    """What the activity has, to set against a threshold with this `period`."""
    return activity.effect_in(counts_in(project, activity, project.period_position[period]))


def with_effect(activity: Activity, effect: Number) -> Activity:
    """With this as its largest effect. The other entries of a list move by as much, and nulls stay."""
    effects = tuple(None if each is None else each + effect - activity.effect for each in activity.effects)
    return activity._replace(effect=effect, effects=effects)


def _never_losing(activity: Activity) -> Number:
    """The least `effect` at which no entry is below 0."""
    return activity.effect - min((each for each in activity.effects if each is not None), default=activity.effect)


def _too_little(best: Result, activity: Activity, forced: Mapping[int, Result | None]) -> Number:
    """Below this effect, not even the bound of a forced choice reaches the best schedule. For a whole activity."""
    needs: list[Number] = []
    for k, result in forced.items():
        q = best.periods[counts_in(best.project, activity, k)].q
        if q and not (result and result.status == "infeasible"):
            known = rise(result, best)
            needs.append(ratio(max(0, known.least), q) if known else 0)
    return activity.effect + min(needs, default=0)


def _tie(objective: Number, other: Result, activity: Activity) -> Threshold | None:
    """The effect at which the `other` schedule is worth this objective."""
    rows = [row for row in other.schedule if row.activity == activity.id]
    if not rows or other.objective is None:
        return None
    q = {period.id: period.q for period in other.periods}
    divides = other.rules.divides(activity)
    counts = rows[0 if activity.profile and other.rules.effect_at == "start" else -1]
    weight = sum(q[row.period] * row.share for row in rows) if divides else q[counts.period]
    if not weight or not (divides or sum(row.share for row in rows) == 1):
        return None
    tried = other.project.activities[other.project.activity_position[activity.id]].effect
    effect = max(activity.effect, ratio(tried + ratio(objective - other.objective, weight), 1))
    split = len(rows) > 1 and not (divides or activity.profile)
    if split:
        effect = max(effect, _never_losing(activity))  # with a negative effect it could not be split
    return Threshold(effect, rows[-1 if split else 0].period, proved=False)


def _overwhelming(project: Project, activity: Activity) -> Number:
    """An effect at which a thousandth of the largest share that fits a period outweighs all other activities."""
    stakes = project.periods[0].q * sum(magnitude(a.effect) + _never_losing(a) for a in project.activities) + 1
    least_q = min((period.q for period in project.periods if period.q), default=1)
    dearness = [ratio(c, b) for p in project.periods for c, b in zip(activity.cost, p.budget, strict=True) if b]
    dearness += [ratio(activity.cost[0], budget) for fund in project.funds for budget in fund.budget if budget]
    return 1000 * (1 + stakes * max([1, *dearness]) // least_q)
