"""From the trials of one plan to the prices and caps under which to look for the next."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from schedcli.analysis.risk.pricing import SCALE, Pricing, Terms
from schedcli.analysis.risk.spread import Array
from schedcli.analysis.risk.trials import Exposure, joint_quantile
from schedcli.model.project import Project, trusted_copy
from schedcli.model.work import Work


class Tried(NamedTuple):
    """A plan, and trials of it that the search may see."""

    plan: Exposure
    deviations: Array
    """By trial, period and resource, as they count against the budgets."""

    @property
    def holding(self) -> Array:
        """For each period, the part of the trials that keep its budget."""
        return np.asarray(1 - self.plan.overruns(self.deviations).any(axis=2).mean(axis=0))


def with_periods_kept(project: Project, work: Work, count: int) -> Project:
    """The project with all work that this plan finishes within its first periods held where it is."""
    activities = list(project.activities)
    periods = project.periods
    for i, (start, finish) in enumerate(zip(work.start, work.finish, strict=True)):
        if start is not None and finish is not None and finish < count:
            activities[i] = activities[i]._replace(required=True, earliest=periods[start].id, latest=periods[finish].id)
    return trusted_copy(project, activities=tuple(activities)) if count else project


def at_the_worst(terms: Terms) -> Pricing:
    """A plan that keeps this pricing cannot overrun."""
    return terms.pricing([[math.ceil(high * SCALE) for _, high in terms.ranges]] * len(terms.largest))


def calibrated(
    terms: Terms, tried: Tried, aim: float, caution: Array | float = 0.0, tilt: float = 1.0, kept: int = 0
) -> Pricing:
    """A pricing under which plans like this one keep their budgets with about the chance `aim`.

    Each cap is the plan's own priced spending, plus what the trials show that it has to spare, less `caution`
    standard deviations. `tilt` multiplies the part of each price that is due to its variance. The first periods,
    if `kept`, get no more and no less than they use.
    """
    if aim == 1:
        return at_the_worst(terms)
    plan, deviations = tried
    sd = deviations.std(axis=0, dtype=float)
    typical = np.sqrt((sd**2).mean(axis=0))
    covered = plan.room - sd / 2  # a resource with more room than this takes none of its period's chance
    needed = np.array([joint_quantile(deviations[:, k], aim, covered[k]) for k in range(len(sd))])
    # Stated costs must fit too. Where they are nearly what binds, no price may be below them.
    least = np.where(needed.mean(axis=0) > typical / 2, -1.0, 0.0)
    prices = _prices(terms, plan, typical / tilt, aim, least)
    cushion = np.maximum(needed + caution * sd, 0)
    cushion[:kept] = plan.room[:kept] - 1e-4 * sd[:kept]
    return terms.pricing(prices, terms.pricing(prices).markup(plan) - cushion)


def _prices(terms: Terms, plan: Exposure, typical: Array, aim: float, least: Array) -> list[list[int]]:
    """What each activity adds to mean + z sd in a period whose sd is `typical`, along the tangent at that point.

    No markup is above the activity's own quantile, or below `least`, which goes by resource.
    """
    spread, costs, correlation = terms.spread, plan.costs, plan.correlation
    together = plan.judged(costs.total(costs.amount * np.sqrt(costs.spread.variance)).reshape(plan.shape)).mean(axis=0)
    slope = correlation * together[:, None] * np.sqrt(spread.variance)
    slope += (1 - correlation) * spread.variance * terms.largest / 2
    markup = spread.mean + NormalDist().inv_cdf(aim) * slope / np.maximum(typical[:, None], 1e-100)
    markup = np.maximum(np.clip(markup, -spread.below, spread.quantile(max(aim, 0.5))), least[:, None])
    return [list(map(int, row)) for row in np.ceil((1 + markup) * SCALE).tolist()]
