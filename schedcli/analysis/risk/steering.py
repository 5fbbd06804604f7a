"""From the trials of one plan to the prices and caps under which to look for the next."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from schedcli.analysis.risk.funds import FundClaims
from schedcli.analysis.risk.pricing import SCALE, MarkUps, Pricing, Terms
from schedcli.analysis.risk.spread import Array
from schedcli.analysis.risk.trials import Drawn, Exposure, joint_quantile
from schedcli.model.project import Project, trusted_copy
from schedcli.model.work import Work

_NORMAL = NormalDist()


class Tried(NamedTuple):
    """A plan, and trials of it that the search may see."""

    plan: Exposure
    deviations: Array
    """By trial, period and resource, as they count against the budgets."""
    holding: Array
    """For each period, the part of the trials in which it does not overrun."""
    only_short: Array
    """For each period, the part of the trials in which it keeps its own budget, but the funds fall short."""

    @classmethod
    def of(cls, plan: Exposure, drawn: Drawn) -> "Tried":
        judged = plan.judged(drawn.deviations)
        overruns = plan.overruns(drawn).any(axis=2).mean(axis=0)
        over_budget = plan.over_budget(judged).any(axis=2).mean(axis=0) if plan.claims else overruns
        return cls(plan, judged, 1 - overruns, overruns - over_budget)


class Margins:
    """By period, the standard deviations that the funds keep in hand: half in their prices, half in their budgets.

    Which funds run short depends on the plan and on the trial, so the margins are found by trial and error. Funds that
    can stand in for each other pool what they keep. So with independent costs, a margin goes about twice as far.
    """

    def __init__(self, project: Project, aim: float) -> None:
        self._aim = min(aim, 1 - 1e-9)
        self._steps = np.full(len(project.periods), 0.8 if project.correlation else 0.4)
        """How far each margin moves for an error of one standard deviation. It halves when the error turns its sign."""
        self._errors = 0 * self._steps
        self.values = np.full(len(project.periods), _NORMAL.inv_cdf(self._aim) / (1 if project.correlation else 2))

    def correct(self, tried: Tried, caution: float) -> None:
        """From the plan that they gave, with this much more. If a fund carries over, the worst period moves all."""
        risk = 1 - self._aim
        over_budget = 1 - tried.holding - tried.only_short
        allowed = np.maximum(risk - over_budget, risk / 2)
        seen = np.clip(tried.only_short, 1e-3 * risk, 1 - 1e-4)
        errors = np.array([_NORMAL.inv_cdf(a) - _NORMAL.inv_cdf(b) for a, b in zip(seen, allowed, strict=True)])
        if tried.plan.claims and tried.plan.claims.cumulative:
            errors[:] = errors.max()
        self._steps = np.clip(self._steps * np.where(errors * self._errors < 0, 0.5, 1.2), 0.1, 1)
        self._errors = errors
        moved = self.values + caution + self._steps * np.clip(errors, -1, 1.5)
        self.values = np.maximum(moved, min(0, _NORMAL.inv_cdf(self._aim)))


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
    ranges = terms.ranges
    prices = MarkUps([math.ceil(high * SCALE) for _, high in ranges], [math.floor(low * SCALE) for low, _ in ranges])
    return terms.with_funds(terms.pricing([prices] * len(terms.largest)), prices)


def calibrated(
    terms: Terms,
    tried: Tried,
    aim: float,
    margins: Array,
    caution: Array | float = 0.0,
    tilt: float = 1.0,
    kept: int = 0,
) -> Pricing:
    """A pricing under which plans like this one keep their budgets with about the chance `aim`.

    Each cap is the plan's own priced spending, plus what the trials show that it has to spare, less `caution`
    standard deviations. `tilt` multiplies the part of each price that is due to its variance. The first periods,
    if `kept`, get no more and no less than they use. The funds keep back their `margins`, and `caution` too.
    """
    if aim == 1:
        return at_the_worst(terms)
    plan = tried.plan
    deviations = tried.deviations
    aim += min(float(tried.only_short.max()), (1 - aim) / 2)  # the funds take their part of the chance
    sd = deviations.std(axis=0, dtype=float)
    typical = np.sqrt((sd**2).mean(axis=0))
    covered = plan.room - sd / 2  # a resource with more room than this takes none of its period's chance
    needed = np.array([joint_quantile(deviations[:, k], aim, covered[k]) for k in range(len(sd))])
    # Stated costs must fit too. Where they are nearly what binds, no price may be below them.
    least = np.where(needed.mean(axis=0) > typical / 2, -1.0, 0.0)
    prices = _prices(terms, plan, typical / tilt, aim, _NORMAL.inv_cdf(aim), least)
    cushion = np.maximum(needed + caution * sd, 0)
    cushion[:kept] = plan.room[:kept] - 1e-4 * sd[:kept]
    pricing = terms.pricing(prices, terms.pricing(prices).markup(plan) - cushion)
    if plan.claims is None:
        return pricing
    margins = margins + np.broadcast_to(caution, plan.shape)[:, 0]
    for_funds = _prices(terms, plan, typical / tilt, aim, float(margins.mean()) / 2, 0 * least)[0]
    return terms.with_funds(pricing, for_funds, -_kept_back(plan, plan.claims, np.maximum(margins, 0) / 2))


def _prices(terms: Terms, plan: Exposure, typical: Array, aim: float, z: float, least: Array) -> list[MarkUps]:
    """What each activity adds to mean + z sd in a period whose sd is `typical`, along the tangent at that point.

    No markup is above the activity's own quantile, or below `least`, which goes by resource. Income mirrors that.
    """
    spread = terms.spread
    costs = plan.costs
    correlation = plan.correlation
    level = max(aim, 0.5)
    together = plan.judged(costs.total(costs.amount * np.sqrt(costs.spread.variance)).reshape(plan.shape)).mean(axis=0)
    common = correlation * together[:, None] * np.sqrt(spread.variance)
    own = (1 - correlation) * spread.variance * terms.largest / 2
    up, down = (spread.mean + z * (common + each) / np.maximum(typical[:, None], 1e-100) for each in (own, -own))
    up = np.maximum(np.clip(up, -spread.below, spread.quantile(level)), least[:, None])
    down = np.minimum(np.clip(down, spread.quantile(1 - level), spread.above), np.where(least < 0, np.inf, 0)[:, None])
    rows = zip(np.ceil((1 + up) * SCALE).tolist(), np.floor((1 + down) * SCALE).tolist(), strict=True)
    return [MarkUps(list(map(int, paying)), list(map(int, earning))) for paying, earning in rows]


def _kept_back(plan: Exposure, claims: FundClaims, margins: Array) -> Array:
    """By fund and period: so many standard deviations of what the fund would pay, if it spent all on work like this.

    The next plan may use a fund in other periods, so only the average of its periods is taken from this one.
    """
    sums = plan.sums
    first = plan.costs.width
    rho = plan.correlation
    flow = claims.funding.flow
    budgets = claims.budgets.astype(float)
    count = claims.classes * claims.periods
    sd = sums.amount * np.sqrt(sums.spread.variance)
    stated = claims.stated[:count].astype(float)
    places = list(np.ndindex(claims.classes, claims.periods))
    paid = np.array([[flow.paid(fund, *place) for place in places] for fund in range(len(budgets))], dtype=float)
    paid /= claims.funding.scale
    paid[~paid.any(axis=1)] = stated  # a fund that pays nothing is taken to be like all of them
    parts = paid / np.maximum(stated, 1e-100)
    total = np.maximum(paid.sum(axis=1), 1e-100)
    variance, together = ((parts @ sums.total(each)[first : first + count] / total)[:, None] for each in (sd**2, sd))
    carries = np.array(claims.terms.carries)[:, None]
    spent = np.where(carries, budgets.cumsum(axis=1), budgets)
    kept = margins * np.sqrt((1 - rho) * variance * spent + rho * (together * spent) ** 2)
    return np.where(carries, np.diff(np.maximum.accumulate(kept, axis=1), prepend=0), kept)
