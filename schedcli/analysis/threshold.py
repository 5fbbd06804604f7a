"""The effect at which an unfunded activity would earn a place."""

from collections.abc import Sequence
from typing import NamedTuple

from schedcli.analysis.forcing import with_activity
from schedcli.analysis.sharing import labelled, proved
from schedcli.analysis.solve import attempt
from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Activity, Project
from schedcli.model.result import Result


class Threshold(NamedTuple):
    """At this effect a schedule that gives the activity work in `period` ties with the best; above it, it wins.

    For an activity that takes several periods, `period` is its start.
    """

    effect: Number
    period: str
    proved: bool


def threshold(best: Result, activity: Activity, forced: Sequence[Result | None], clock: Clock) -> Threshold | None:
    """From the best schedule, which gives the activity no work, and the best with it forced into each period.

    The worth of a schedule that funds it is a straight line in its effect, and the threshold is the first place
    where such a line meets the best objective. For a whole activity, the forced schedules are the only lines that
    matter. A share may pay sooner, so then the project is solved again at the threshold so far, and the line of
    that schedule is tried, until none does better (Dinkelbach's method).
    """
    ties = [tie for result in forced if result is not None and (tie := _tie(best, result, activity))]
    found, exact = min(ties, default=None), proved(best) and all(map(proved, forced))
    if not (best.rules.divides(activity) or (activity.effect < 0 and best.rules.splits(activity._replace(effect=0)))):
        return found and found._replace(proved=exact)
    while not clock.expired:
        effect = found.effect if found else _overwhelming(best.project, activity)
        changed = with_activity(best.project, activity._replace(effect=effect))
        result = attempt(changed, labelled(clock, clock.remaining / 2, "the effect that earns a place"))
        tie = _tie(best, result, activity)
        if tie is None or (found and tie.effect >= found.effect):
            return found and found._replace(proved=proved(best) and proved(result))
        found = tie
    return found


def _tie(best: Result, other: Result, activity: Activity) -> Threshold | None:
    rows = [row for row in other.schedule if row.activity == activity.id]
    if not rows or best.objective is None or other.objective is None:
        return None
    q = {period.id: period.q for period in other.periods}
    divides = best.rules.divides(activity)
    counts = rows[0 if activity.profile and best.rules.effect_at == "start" else -1]
    weight = sum(q[row.period] * row.share for row in rows) if divides else q[counts.period]
    if not weight or not (divides or sum(row.share for row in rows) == 1):
        return None
    rest = other.objective - sum(q[row.period] * row.effect for row in rows)
    effect = max(activity.effect, ratio(best.objective - rest, weight))
    split = len(rows) > 1 and not (divides or activity.profile)
    if split:
        effect = max(effect, 0)  # with a negative effect it could not be split
    return Threshold(effect, rows[-1 if split else 0].period, proved=False)


def _overwhelming(project: Project, activity: Activity) -> Number:
    """An effect at which a thousandth of the largest share that fits a period outweighs all other activities."""
    stakes = project.periods[0].q * sum(max(a.effect, -a.effect) for a in project.activities) + 1
    least_q = min((period.q for period in project.periods if period.q), default=1)
    dearness = [ratio(c, b) for p in project.periods for c, b in zip(activity.cost, p.budget, strict=True) if b]
    return 1000 * (1 + stakes * max([1, *dearness]) // least_q)
