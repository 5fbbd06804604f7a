"""Will this plan hold? Its chances of an overrun, its ranges and its reserves, from seeded trials."""

import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from schedcli.analysis.plans import plan_file
from schedcli.analysis.risk.drivers import Driver, cost_drivers, effect_drivers
from schedcli.analysis.risk.spread import Array, has_ranges, ranges, require_ranges
from schedcli.analysis.risk.trials import (
    DEFAULT_TRIALS,
    FEWEST_TRIALS,
    Drawn,
    DrawnSums,
    Exposure,
    batches,
    joint_quantile,
)
from schedcli.analysis.solve import solve
from schedcli.model.chances import Chance
from schedcli.model.checker import Score, Violation, score
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.display import Displayed
from schedcli.model.errors import InputError, Problem, expect
from schedcli.model.numbers import Number, ratio
from schedcli.model.phrases import listed, span
from schedcli.model.project import COST, EFFECT, Amounts, Project, Rules, trusted_copy
from schedcli.model.result import Result
from schedcli.model.rules.changes import frozen, shares_of, thawed
from schedcli.read import PlanFile
from schedcli.solvers.common.threads import same_on_any_cores

RESERVE_LEVEL = 0.9
_MOST_TRIALS, _MOST_CELLS = 1_000_000, 20_000_000
"""Every trial's spending is kept, for each period and resource, so the trials times those are limited too."""
_SECONDS_A_DRAW = 4e-8

Figure = TypeVar("Figure")


class Percentiles(NamedTuple, Generic[Figure]):
    """One trial in ten comes out below `p10`, half below `p50`, and one in ten above `p90`."""

    p10: Figure
    p50: Figure
    p90: Figure


class PeriodRisk(NamedTuple):
    """One period. Amounts go by `Project.resources`."""

    id: str
    budget: Amounts
    planned: Amounts
    """What it spends at the stated costs."""
    spend: Percentiles[Amounts]
    excess: Percentiles[Amounts]
    """Spending less the budget, both counted from the first period if budgets carry over. Above zero is an overrun.

    If the funds fall short by more, it is their shortfall. Where only funds limit spending, it is never below 0.
    """
    overruns: Chance
    """The trials in which any resource passed its budget, counting what is carried over, or the funds fell short."""
    reserve: Amounts
    """The extra budget that brings the chance of an overrun down to 10%. With funds, it may pay for anything."""

    @property
    def overrun_chance(self) -> Number:
        return self.overruns.value


@dataclass(frozen=True)
class RiskReport(Displayed):
    """What `risk` found. If no plan was given and no schedule was found, there are no trials, and `notes` say why."""

    project: Project = field(repr=False)
    rules: Rules
    seed: int
    result: Result | None = field(default=None, repr=False)
    """What `solve` gave, if no plan was given."""
    trials: int = 0
    """How many were drawn: fewer than were asked for if the time ran out."""
    planned_objective: Number | None = None
    """At the stated figures."""
    objective: Percentiles[Number] | None = None
    """It varies with the effects or the costs, if the goal is one of those. Under `least`, `p90` is the bad side."""
    periods: tuple[PeriodRisk, ...] = ()
    overruns: Chance | None = None
    """The trials in which at least one period overran."""
    cost_drivers: tuple[Driver, ...] = ()
    """The activities that add most to the risk of an overrun, the largest first."""
    effect_drivers: tuple[Driver, ...] = ()
    """Those that add most to the variance of the objective. There are none unless the goal is the effect."""
    violations: tuple[Violation, ...] = ()
    """The rules that the plan breaks at the stated figures."""
    notes: tuple[str, ...] = ()


@same_on_any_cores
def risk(
    project: Project,
    plan: str | os.PathLike[str] | Result | PlanFile | None = None,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    gap: float | None = None,
    clock: Clock | None = None,
) -> RiskReport:
    """Draw every uncertain cost and effect many times, and count how often each period overruns its budget.

    Args:
        project: A project with at least one `cost_range` or `effect_range`.
        plan: A result, or the path of a JSON result or of a plan table, as for `check`. A result is judged under its
            own rules and budget changes. By default, the best schedule that `solve` finds.
        trials: How many times to draw, from 100 to 1,000,000.
        seed: A whole number, zero or more. The same seed gives the same figures.
        time_limit: Seconds for the search and the trials together. At the limit, the trials so far are reported.
        work_limit: Stop after this much work, with the same answer every time. 1 is about a second.
        gap: With no plan, the search stops once its gap is at most this. By default it is 0, or 0.01% for more
            than 1,000 activities.
        clock: Overrides the limits and `gap`, and can interrupt the work or report its progress.

    Raises:
        InputError: No figure has a range, the plan cannot be read, or `trials` or `seed` is out of bounds.
    """
    expect(project, Project, "project")
    clock = clock or Clock(time_limit, usual_gap(project) if gap is None else gap, work_limit=work_limit)
    require_ranges(project, "cost_range", "effect_range")
    _check_settings(project, trials, seed)
    if plan is None:
        drawing = min(_SECONDS_A_DRAW * trials * (len(project.activities) + 16) + 0.1, clock.remaining / 2)
        result = solve(project, clock=clock.part(clock.remaining - drawing, quiet=False))
        if result.objective is None:
            return RiskReport(project, result.rules, seed, result, notes=result.notes)
        return _report(score(project, result.rules, result.plan), result, trials, seed, clock)
    given = plan_file(project, plan)
    if not given.plan and given.claims and given.claims.status in ("infeasible", "unknown"):
        raise InputError(f"the plan is a result that is {given.claims.status}, so it has no schedule to test")
    rules = given.rules or project.rules()
    rounded = not isinstance(plan, Result)

    def judged(project: Project) -> Score:
        return score(project, rules, given.plan, given.budget_changes, rounded_shares=rounded)

    if given.history:  # the trials find for themselves what the past overspent, so they get no fund for it
        violations = judged(frozen(project, shares_of(given.plan), given.history, rules)).violations
        scored = replace(judged(trusted_copy(thawed(project), history=given.history)), violations=violations)
    else:
        scored = judged(project)
    return _report(scored, None, trials, seed, clock)


def usual_gap(project: Project) -> float:
    """The last digits of a large project's objective take long to prove, and make no difference to its risk."""
    return 1e-4 if len(project.activities) > 1000 else 0.0


def _check_settings(project: Project, trials: int, seed: int) -> None:
    most = min(_MOST_TRIALS, max(DEFAULT_TRIALS, _MOST_CELLS // (len(project.periods) * len(project.resources))))
    if not _whole(trials) or not FEWEST_TRIALS <= trials <= most:
        why = "" if most == _MOST_TRIALS else ", the most for so many periods"
        raise InputError([Problem(f"give a whole number from {FEWEST_TRIALS} to {most:,}{why}", field="--trials")])
    if not _whole(seed) or seed < 0:
        raise InputError([Problem("give a whole number, zero or more", field="--seed")])


def _whole(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def _report(scored: Score, result: Result | None, trials: int, seed: int, clock: Clock) -> RiskReport:
    work, project = scored.work, scored.work.project
    clock.report(task="drawing trials")
    exposure = Exposure(work)
    effects = _effects(scored)
    costs, gains = _draw(exposure, effects, trials, seed, clock)
    deviations = costs.deviations
    if project.goal.name == COST:
        gains = deviations[:, :, 0] @ np.array([period.q for period in project.periods], dtype=float)
    overruns = exposure.overruns(costs)
    chances = exposure.chances(overruns)
    drawn = len(deviations)
    judged = exposure.judged(deviations)
    over_budget = np.mean((judged - exposure.room.astype(np.float32)) * exposure.over_budget(judged), axis=0)
    needs = [_needs(exposure, costs, k, judged[:, k]) for k in range(len(project.periods))]
    periods = tuple(
        PeriodRisk(
            period.id,
            work.budget[k],
            scored.spent[k],
            _by_resource(scored.spent[k], deviations[:, k], map(_step, deviations[:, k].T)),
            _by_resource(-needs[k].room, needs[k].amounts, needs[k].steps),
            chances[k],
            _reserve(needs[k], exposure.safe[k]),
        )
        for k, period in enumerate(project.periods)
    )
    notes = [*(project.notes if result is None else result.notes), *_remarks(exposure, effects, result)]
    notes += [*_on_measures(project), *_on_funds(exposure, costs)]
    if drawn < trials:
        why = "The run was interrupted" if clock.interrupted else f"The {clock.limit} was reached"
        notes.append(f"{why} after {drawn:,} of the {trials:,} trials, so the figures are less precise.")
    return RiskReport(
        project=project,
        rules=work.rules,
        seed=int(seed),
        result=result,
        trials=drawn,
        planned_objective=scored.objective,
        objective=_percentiles(scored.objective, gains, _step(gains)),
        periods=periods,
        overruns=Chance(int(overruns.any(axis=(1, 2)).sum()), drawn, not exposure.safe.all()),
        cost_drivers=cost_drivers(exposure, over_budget, costs),
        effect_drivers=effect_drivers(work, effects),
        violations=tuple(scored.violations),
        notes=tuple(notes),
    )


def _effects(scored: Score) -> DrawnSums:
    """What the effects add to the objective, which is nothing under another goal."""
    work, project = scored.work, scored.work.project
    uncertain = project.goal.name == EFFECT and has_ranges(project, "effect_range")
    funded = [i for i, start in enumerate(work.start) if start is not None] if uncertain else []
    worth = ((i, 0, sum(project.periods[k].q * amount for k, amount in work.earned(i).items())) for i in funded)
    return DrawnSums(worth, ranges(project, "effect_range"), 1)


def _draw(exposure: Exposure, effects: DrawnSums, trials: int, seed: int, clock: Clock) -> tuple[Drawn, Array]:
    """Costs and effects have a stream each, so that a range for an effect does not change the chances."""
    for_costs, for_effects = np.random.default_rng(seed).spawn(2)
    gains = []

    def with_effects() -> Iterator[int]:
        for size in batches(trials, clock, exposure.sums, effects):
            gains.append(effects.draw(for_effects, size)[:, 0])
            yield size

    costs = exposure.draw(for_costs, with_effects(), clock)
    return costs, np.concatenate(gains)


class _Needs(NamedTuple):
    """One period overruns in a trial if, for some resource, the amount is more than the exact room."""

    amounts: Array
    room: Array
    steps: list[Fraction]
    """For each resource, the last digit that is worth showing."""


def _needs(exposure: Exposure, drawn: Drawn, k: int, judged: Array) -> _Needs:
    """Extra money must both raise the period's own budget and make up for the funds, so the larger need counts."""
    room = exposure.exact_room[k]
    steps = list(map(_step, judged.T))
    if drawn.shortfalls is None:
        return _Needs(judged, room, steps)
    short = drawn.shortfalls.amounts[:, k]
    if exposure.work.project.pooled:
        return _Needs(short[:, None], 0 * room, [_step(short)])
    amounts = judged.astype(float)
    amounts[:, 0] = np.where(short > 0, np.maximum(amounts[:, 0], short + exposure.room[k, 0]), amounts[:, 0])
    steps[0] = min(filter(None, (steps[0], _step(short))), default=Fraction(0))
    return _Needs(amounts, room, steps)


def _by_resource(stated: Iterable[Number], deviations: Array, steps: Iterable[Fraction]) -> Percentiles[Amounts]:
    return Percentiles(*zip(*map(_percentiles, stated, deviations.T, steps), strict=True))


def _percentiles(stated: Number, deviations: Array, step: Fraction) -> Percentiles[Number]:
    """A certain figure stays exact. Others keep only the digits that their range gives meaning to."""
    if not step:
        certain = _without_noise(stated + Fraction(float(deviations[0]))) if deviations[0] else stated
        return Percentiles(certain, certain, certain)
    figures = (stated + Fraction(deviation) for deviation in np.quantile(deviations, [0.1, 0.5, 0.9]).tolist())
    return Percentiles(*(ratio(round(figure / step) * step, 1) for figure in figures))


def _without_noise(amount: Number) -> Number:
    """For what the funds lack in every trial, which floats have worked out."""
    return ratio(Fraction(f"{float(amount):.10g}"), 1)


def _step(deviations: Array) -> Fraction:
    """A power of ten that cuts the range of these deviations into 100 to 1,000 parts; 0 if they do not vary."""
    width = float(np.ptp(deviations))
    return Fraction(10) ** (math.floor(math.log10(width)) - 2) if width > 1e-10 * abs(deviations[0]) else Fraction(0)


def _reserve(needs: _Needs, safe: Array) -> Amounts:
    """Rounded up, so that it is enough."""
    covered = np.where(safe, np.inf, needs.room.astype(float))
    reserve = []
    for r, needed in enumerate(joint_quantile(needs.amounts, RESERVE_LEVEL, covered).tolist()):
        short = 0 if safe[r] else max(0, Fraction(needed) - needs.room[r])
        if step := needs.steps[r]:
            short = math.ceil(short / step) * step
        elif needed:
            short = _without_noise(short)
        reserve.append(ratio(short, 1))
    return tuple(reserve)


def _remarks(exposure: Exposure, effects: DrawnSums, result: Result | None) -> list[str]:
    work = exposure.work
    notes = []
    if result is not None and result.status != "optimal":
        notes.append("These are trials of the best schedule that was found, which is not proved to be the best.")
    if work.rules != work.project.rules() or work.budget != [period.budget for period in work.project.periods]:
        notes.append("The plan is judged under its own rules and budget changes, which differ from the project's.")
    if all(start is None for start in work.start):
        notes.append("This plan funds nothing.")
    elif not (exposure.costs.terms or effects.terms):
        kind = "figure" if work.project.goal.name == EFFECT else "cost"
        notes.append(f"Nothing that this plan funds has an uncertain {kind}, so every trial comes out the same.")
    if history := work.project.history:
        notes.append(f"The plan froze {span(work.project, 0, history - 1)}, so an overrun then is not counted.")
    if work.project.uses("running"):
        notes.append("Running costs are taken as certain: a range scales only an activity's own costs and income.")
    if work.rules.carry_over and not work.project.pooled:
        notes.append(
            "With carry-over, a period overruns when all spending up to its end passes all budgets up to its end. "
            "Its reserve is the extra budget needed by then, so the reserves are not to be added up."
        )
    return notes


def _on_measures(project: Project) -> Iterator[str]:
    """What a range might be thought to bear on, but does not."""
    uncertain = {EFFECT: has_ranges(project, "effect_range"), COST: has_ranges(project, "cost_range")}
    if uncertain[EFFECT] and project.goal.name != EFFECT:
        yield f"The goal is the {project.goal}, so `effect_range` does not touch the objective."
    limited = {limit.measure for limit in project.limits}
    if names := [name for name in uncertain if uncertain[name] and name in limited]:
        yield f"Limits on the total {listed(names)} are judged at the stated figures, and not in the trials."


def _on_funds(exposure: Exposure, drawn: Drawn) -> Iterator[str]:
    if exposure.claims is None or drawn.shortfalls is None:
        return
    if exposure.claims.cumulative:
        yield (
            "A fund carries over, so a period overruns when the funds cannot pay for all the work up to its end. "
            "Its reserve is the extra money needed by then, free for any use, so the reserves are not to be added up."
        )
    else:
        yield "A period overruns when the funds cannot pay for its work. Its reserve must be free for any use."
    counts = drawn.shortfalls.run_out.tolist()
    trials = len(drawn.deviations)
    ranked = sorted(zip(counts, exposure.work.project.funds, strict=True), key=lambda pair: -pair[0])
    if short := [f"{fund.id} {Chance(count, trials)}" for count, fund in ranked if count]:
        yield f"The chance that a fund runs out and leaves work unpaid, in some period: {listed(short)}."
