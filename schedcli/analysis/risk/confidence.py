"""A schedule in which each period keeps its budget with a given chance.

Each round prices the costs so that priced spending follows the quantile of real spending, solves that linear
problem, and draws trials of its plan to see how much each cap may rise or must fall. A plan that looks safe and is
the best so far is then judged on fresh trials, which have no other use.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np

from schedcli.analysis.risk.bounds import relaxations
from schedcli.analysis.risk.pricing import Pricing, Terms
from schedcli.analysis.risk.spread import require_ranges
from schedcli.analysis.risk.steering import Margins, Tried, at_the_worst, calibrated, with_periods_kept
from schedcli.analysis.risk.trials import DEFAULT_TRIALS, FEWEST_TRIALS, Drawn, Exposure, batches
from schedcli.model.chances import Chance, Confidence, chance
from schedcli.model.checker import Part, Plan, score
from schedcli.model.clock import Clock, Pace
from schedcli.model.errors import InputError, Problem
from schedcli.model.numbers import Number, relative_gap
from schedcli.model.project import COST, Percent, Project
from schedcli.model.result import Result, scheduled, unscheduled
from schedcli.solvers.choice import find
from schedcli.solvers.common.outcome import Outcome

_MARGIN = 3.7
"""Standard errors by which the trials must clear the level. A plan that just misses it passes once in 10,000 times."""


class ConfidenceTuning(NamedTuple):
    """These share out the time and the trials. What they were set on is not recorded."""

    draws: int = 12_000_000
    """About how many draws judge a plan."""
    draws_a_fund: int = 25
    """To pay for a trial takes about as long as so many draws, for each fund and period. Measured with 8 funds."""
    cells: int = 10_000_000
    """The most trials x periods x resources that are kept at once."""
    rough: float = 1e-3
    roughest: float = 4e-3
    """The gaps at which a large linear problem is left: the rougher for few activities a period, which pack badly."""
    tiny: int = 50
    small: int = 150
    """Activities x periods up to which every linear problem is solved to the end, and up to which the plain one is."""
    least_share: Pace = Pace(0.5, 5e-4)
    long_enough: float = 2.0
    """Seconds, up to the second figure. A search with less than this would seldom find anything good."""
    patience: int = 25
    patience_once_held: int = 8
    """Rounds without gain after which the search ends. A tiny project always has the first."""
    settling: Pace = Pace(0.3, 5e-5, 1e-3)
    grace: float = 0.3
    """The time kept for finding and judging a cautious plan, and the seconds that it gets even past the limit."""


TUNING = ConfidenceTuning()


class Trials(NamedTuple):
    """How many trials steer the search and how many judge a plan, and the levels that leave room for their noise."""

    steering: int
    judging: int
    promising: float
    """A plan that holds in this part of the steering trials is worth judging."""
    aim: float
    """The caps are set for this chance. At 1, trials cannot show the level, and only the worst case can."""

    @classmethod
    def of(cls, project: Project, level: float) -> "Trials":
        paying = TUNING.draws_a_fund * len(project.funds) * len(project.periods)
        affordable = TUNING.draws // max(len(project.activities) + paying, 100)
        wanted = max(affordable, min((2 if paying else 8) * affordable, 20_000), 200 / max(1 - level, 1e-9), 2000)
        judging = int(
            min(wanted, 400_000, max(20_000, TUNING.cells // (len(project.periods) * len(project.resources))))
        )
        steering, variance = judging // 2, level * (1 - level)
        promising = level + _margin(level, judging)
        errors = 1.3 * NormalDist().inv_cdf(1 - 0.3 / max(len(project.periods), 5))  # every period must pass at once
        aim = promising + errors * math.sqrt(variance / steering)
        return cls(steering, judging, promising, aim if (1 - aim) * steering >= 10 else 1)


def _margin(level: float, trials: int) -> float:
    """By how much the part of these trials that keep a budget must pass the level.

    However many there are, it leaves room for the noise of a usual run of `risk`, so that one agrees with the claim.
    """
    error, usual = (math.sqrt(level * (1 - level) / count) for count in (trials, DEFAULT_TRIALS))
    return max(_MARGIN * error, error + min(3 * usual, (1 - level) / 4)) + 0.5 / trials


def holds(overruns: Chance, level: Number) -> bool:
    """Whether trials with this many overruns show that a period keeps its budget with at least this chance."""
    kept = 1 - overruns.times / overruns.trials
    return not overruns.possible or kept >= level + _margin(float(level), overruns.trials)


def solve_with_confidence(project: Project, confidence: Number | float | str, clock: Clock) -> Result:
    """Its `confidence` has no `plain_objective` if no schedule was found even at the stated costs."""
    try:
        level = chance(confidence, above_zero=True)
    except ValueError as error:
        raise InputError([Problem(str(error), field="confidence")]) from None
    require_ranges(project, "cost_range")
    search = _ConfidenceSearch(project, level, clock)
    search.run()
    return search.result()


class _ConfidenceSearch:
    def __init__(self, project: Project, level: Number, clock: Clock) -> None:
        self.project = project
        self.rules = project.rules()
        self.level, self.whole_clock = level, clock
        self.clock = clock.part(clock.remaining, quiet=False)
        """Until some plan holds, it stops early enough to settle for a cautious one."""
        self.clock.set_aside(TUNING.settling.seconds(len(project.activities), len(project.periods)))
        self.terms = Terms(project)
        self.trials = Trials.of(project, float(level))
        self.steering, self.judging = np.random.default_rng(1).spawn(2)
        self.size = len(project.activities) * len(project.periods)
        self.rough = min(
            TUNING.roughest, max(TUNING.rough, 0.03 * len(project.periods) / (len(project.activities) + 1))
        )
        self.plain = self.best = Outcome()
        """The best at the stated costs, and the best that holds."""
        self.held: Tried | None = None
        self.chances: tuple[Chance, ...] = ()
        """The steering trials of the best that holds, and what the judging trials said of it."""
        self.seen: dict[frozenset[Part], Tried] = {}
        """For a small project, whose search often comes back to a plan."""
        self.margins = Margins(project, self.trials.aim)
        self.cut = False
        """Whether some search ran out of its share of the time."""

    def run(self) -> None:
        self._report()
        self.plain = self._find(self.project, 0.2, rough=0 if self.size <= TUNING.small else self.rough)
        if self.plain.plan is None and not self.plain.infeasible:
            self.plain = find(self.project, self.rules, self.whole_clock).joined(self.plain)
        self.best = Outcome(bound=self.plain.bound, infeasible=self.plain.infeasible)
        if self.plain.plan is None:
            return
        tried = self._try(self.plain.plan)
        if self.held and not self._done:  # the ranges seem not to matter, so the plain best is worth proving
            self.plain = find(self.project, self.rules, self.clock, self.plain.plan).joined(self.plain)
            self.best = self.best.joined(Outcome(bound=self.plain.bound))
            tried = self._try(self.plain.plan or ())
        if not self._done and not self.held and self.size > TUNING.tiny and self.trials.aim < 1:
            tried = self._cautious(tried, 0.2) or tried  # a plan comes before a bound, in case the time is short
        relaxed = [] if self._done else relaxations(self.terms, self.level, tried.plan)
        for pricing in relaxed[:1]:
            self._relax(pricing)
        tried = self._improve(tried)
        if self.size <= TUNING.tiny or not self.held:
            for pricing in relaxed[1:]:
                self._relax(pricing)
        if not self.held and not self.best.infeasible:
            self._settle(tried)

    @property
    def _done(self) -> bool:
        return self.best.infeasible or self.best.within(self.clock.gap) or self.clock.expired

    def _report(self) -> None:
        sign, best = self.project.goal.sign, self.best
        objective, bound = (None if value is None else float(sign * value) for value in (best.value, best.bound))
        self.clock.report(objective, bound, f"confidence {Percent(self.level)}")

    def _find(self, project: Project, share: float, start: Plan | None = None, rough: float = 0) -> Outcome:
        """With a share of the time that is left, to the gap `rough`; a tiny project is solved to the end."""
        gap = 0 if self.size <= TUNING.tiny or self.level == 1 else rough
        least = min(TUNING.least_share.seconds(len(project.activities)), TUNING.long_enough)
        part = self.clock.part(max(share * self.clock.remaining, least), gap=max(gap, self.clock.gap / 4))
        outcome = find(project, self.rules, part, start)
        self.cut |= part.expired
        return outcome

    def _relax(self, pricing: Pricing) -> None:
        if not self._done:
            outcome = self._find(pricing.imposed(self.project), 0.9 if self.level == 1 else 0.25, rough=2 * self.rough)
            self.best = self.best.joined(Outcome(bound=outcome.bound, infeasible=outcome.infeasible))
            if outcome.plan is not None and (self.size <= TUNING.tiny or self.level == 1):
                self._try(outcome.plan)

    def _improve(self, tried: Tried) -> Tried:
        """Once a search has been cut short, go on to the limit: a run that ends sooner must always end the same."""
        patience = TUNING.patience if self.size <= TUNING.tiny else TUNING.patience_once_held
        if self.trials.aim == 1:  # every round would price at the worst
            patience = 1
        stale = failures = 0
        spread = float(tried.deviations.std(axis=0, dtype=float).sum() / float(self.terms.budgets.sum() or 1))
        rough = max(min(self.rough, spread / 25), TUNING.rough / 100)  # or the gap could hide much of a narrow range
        while not self._done and (self.cut or stale < (patience if self.held else TUNING.patience)):
            before = self.best.value
            share, gap = (0.25, rough) if self.held else (0.6, 2 * rough)
            if self.project.funds:  # their margins need more rounds, and gain more than a small gap does
                share = share / 2
                gap = 2 * gap
            plan = self._find(self._next(tried, stale, failures), share, self.best.plan, gap).plan
            tried = (self.held or tried) if plan is None else self._steer_by(plan)
            now = self.best.value
            gained = now is not None and (before is None or relative_gap(before, now) > rough / 4)
            stale = 0 if gained else stale + 1
            if self.held:
                failures = 0
            elif plan is not None:  # it was too bold
                failures += 1
            else:  # it was too cautious, which is counted below zero
                failures = min(failures, 0) - 1
        return tried

    def _next(self, tried: Tried, stale: int, failures: int) -> Project:
        """The linear problem to solve after this plan.

        Until some plan holds, each one that fails asks for more room, and each round with no plan at all for less.
        After that, a round that gains nothing shakes the pricing. Seldom do all the periods of a new plan come out
        just right, so the first ones are kept if they did.
        """
        random, aim = self.steering, self.trials.aim
        caution = np.full(tried.plan.shape, math.copysign(0.1 * min(abs(failures), 8) ** 1.5, failures))
        tilt = 1.0
        kept = 0
        if stale and not failures:
            holding = tried.holding
            right = (holding >= self.trials.promising) & (holding <= aim + (1 - aim) * random.uniform(0.1, 0.6))
            kept = int(np.argmin(right)) if stale % 8 and self.size > TUNING.tiny and not self.project.funds else 0
            shake = min(1.0, math.sqrt(TUNING.small / (self.size + 1))) * random.random() ** 2
            caution += shake * random.normal(0.05, 0.3, caution.shape)
            tilt = 2 ** (shake * random.uniform(-1.5, 1.5))
        priced = calibrated(self.terms, tried, aim, self.margins.values, caution, tilt, kept).imposed(self.project)
        return with_periods_kept(priced, tried.plan.work, kept)

    def _settle(self, tried: Tried) -> None:
        """Nothing holds yet, and the time may be up. Try a cautious plan, then one priced at the worst."""
        clock = self.whole_clock
        self.clock = (
            clock if clock.remaining > TUNING.grace else clock.with_grace(TUNING.grace, gap=0, interruptible=False)
        )
        self._cautious(tried, 0.7)
        if not self.held:
            self._try(self._find(at_the_worst(self.terms).imposed(self.project), 0.5, rough=0.01).plan or ())

    def _cautious(self, tried: Tried, caution: float) -> Tried | None:
        """One quick round that leaves so many standard deviations more than the trials ask for."""
        pricing = calibrated(self.terms, tried, self.trials.aim, self.margins.values, caution)
        plan = self._find(pricing.imposed(self.project), 0.6, rough=0.02).plan
        return None if plan is None else self._steer_by(plan, caution)

    def _steer_by(self, plan: Plan, caution: float = 0) -> Tried:
        """Try a plan that the funds' margins led to, and correct them. One that was only handed back shows nothing."""
        handed_back = self.cut and set(plan) == set(self.best.plan or ())
        tried = self._try(plan)
        if self.project.funds and self.trials.aim < 1 and not handed_back:
            self.margins.correct(tried, caution)
        return tried

    def _try(self, plan: Plan) -> Tried:
        """Keep the plan if it is the best so far, keeps every rule at the stated figures, and holds."""
        if (parts := frozenset(plan)) in self.seen:
            return self.seen[parts]
        scored = score(self.project, self.rules, plan)
        exposure = Exposure(scored.work)
        self.clock.spend(2000 + 10 * len(self.project.activities))  # with the pricing that led to this plan
        tried = Tried.of(exposure, self._draw(exposure, self.steering, self.trials.steering))
        if self.size <= TUNING.small and len(self.seen) < 2 * TUNING.patience and not self.clock.expired:
            self.seen[parts] = tried
        if scored.violations or (self.best.value is not None and scored.value <= self.best.value):
            return tried
        if tried.holding.min() >= min(1, self.trials.promising):
            unseen = self._draw(exposure, self.judging, FEWEST_TRIALS if exposure.safe.all() else self.trials.judging)
            chances = exposure.chances(exposure.overruns(unseen))
            if all(holds(overruns, self.level) for overruns in chances):
                self.best = Outcome(plan, scored.value, self.best.bound)
                self.held, self.chances = tried, chances
                self.clock = self.whole_clock
                self._report()
        return tried

    def _draw(self, plan: Exposure, random: np.random.Generator, trials: int) -> Drawn:
        return plan.draw(random, batches(trials, self.clock, plan.sums), self.clock)

    def result(self) -> Result:
        project, best = self.project, self.best
        plain = self.plain.joined(Outcome(best.plan, best.value))
        cost = None if plain.value is None or best.value is None else plain.value - best.value
        if best.plan is not None:
            result = scheduled(project, self.rules, "solve", best.plan, best.bound, notes=self._notes())
        else:
            status: Literal["infeasible", "unknown"] = "infeasible" if best.infeasible else "unknown"
            result = unscheduled(project, self.rules, "solve", status, self._notes(), bound=best.bound)
        objective = None if plain.value is None else project.goal.sign * plain.value
        return replace(result, confidence=Confidence(self.level, self.chances, objective, plain.within(0), cost))

    def _notes(self) -> Iterator[str]:
        level = Percent(self.level)
        if self.held and self.project.goal.name == COST:
            yield "The objective is at the stated costs. `schedcli risk` shows how far it may be out."
        if self.held and self.held.plan.safe.all() and self.trials.aim == 1 and self.level < 1:
            yield f"Trials cannot show a chance as high as {level}, so every cost was allowed the top of its range."
        elif self.plain.plan is None:
            yield from self.plain.notes
        elif not self.held:
            kept = "every period within its money" if self.project.funds else "every period's budget"
            holding = f"keeps {kept} with a chance of {level}"
            if self.best.infeasible:
                yield f"No schedule {holding}: the work that must be done leaves too little room for overruns."
            else:
                why = f"Try {self.clock.longer_limit}." if self.cut else "One may exist all the same."
                yield f"No schedule was found that {holding}. {why}"
            yield (
                "There is a schedule at the stated costs. Ask for a lower --confidence, or raise the budgets: "
                "`schedcli risk` shows the reserve that each period of that schedule needs."
            )
