"""Which solves a trade-off makes, and in what order (the epsilon-constraint method).

Each solve seeks the best on one goal with a floor on the other. The ends come first, then floors that spread the points
along the curve, then the proof of each point, and last the proof that none is missing. A large project is sketched
first, on two cores.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from schedcli.analysis.sharing import LONGER, Solves
from schedcli.analysis.sketch import ACTIVITIES, ROUGH_GAP, sketch
from schedcli.analysis.tradeoff import spacing
from schedcli.analysis.tradeoff.survey import A, B, Corner, Pair, Probe, Survey
from schedcli.model.clock import Clock, Pace
from schedcli.model.numbers import Number, ratio
from schedcli.solvers.common.outcome import Outcome

MOST_POINTS = 1_000
USUAL_POINTS, FEW_POINTS = 11, 3
MOST_SKETCHED = 21
EASING = Fraction(1, 50)
"""At the B end the curve is so steep that a search can say little of A. So until that end is settled, a plan may stand
in for it that falls short by up to this part of B's range."""
CLOSE = 5e-3
"""A point with no wider gap needs no stand-in."""
HALVINGS = 10
"""Where both goals come in shares, a stretch is taken to be empty after so many floors, each nearer to its start."""
SHOWING = Pace(2e-3, 2e-5)
"""To check one point's plan, and print it."""


class _Task(NamedTuple):
    probe: Probe
    gap: float
    """At which it may stop."""


class Search:
    """`wanted` is the number of points, or None for all of them."""

    def __init__(self, survey: Survey, wanted: int | None, solves: Solves, clock: Clock) -> None:
        self.survey, self.wanted, self.solves = survey, wanted, solves
        self.clock = clock.part(clock.remaining, quiet=False)
        self._large = solves.activities >= ACTIVITIES.start
        self._spread = wanted or (USUAL_POINTS if self._large else FEW_POINTS)
        """How many points are placed with care. To find all the rest, it is quicker to go from each to the next."""
        self._ended: set[_Task] = set()
        """Those that more time would not help."""
        self._shown = 0
        """How many points have had time set aside."""

    def run(self) -> None:
        self._leave_time_to_show(min(self._spread, MOST_SKETCHED))
        if self.solves.activities in ACTIVITIES:
            self._sketch()
        while tasks := self._tasks():
            task, least = tasks[0], self.solves.least_seconds(anew=not self.survey.pairs)
            if self.solves.took and self.clock.remaining <= least / 2:
                self.solves.cut = True
                return
            to_come = max(len(tasks), self._spread - len(self.survey.pairs)) if self.survey.pairs else 4
            self._solve(task, max(self.clock.remaining / to_come, least, LONGER * self.solves.took.get(task, 0)))
            self._leave_time_to_show(min(len(self.survey.pairs), self.wanted or MOST_POINTS))

    def chosen(self) -> list[Pair]:
        """The points of the answer, as things stand."""
        return spacing.thinned(self._curve(), self.wanted or MOST_POINTS)

    def _curve(self) -> list[Pair]:
        """The plans found, up to the one that stands for the B end."""
        survey, pairs = self.survey, self.survey.pairs
        if len(pairs) < 3 or survey.doubt(Probe(A, pairs[-1][B])) <= max(CLOSE, self.clock.gap):
            return pairs
        eased = self._eased().floor
        doubts = {at: survey.doubt(Probe(A, b)) for at, (_, b) in enumerate(pairs) if b >= eased}
        return pairs[: 1 + min(doubts, key=lambda at: (max(doubts[at], CLOSE), -at))]

    def _eased(self) -> Probe:
        first, last = self.survey.pairs[0], self.survey.pairs[-1]
        return self._between(first, last, 1 - EASING)

    def _between(self, before: Pair, after: Pair, part: float | Fraction) -> Probe:
        """A floor at this part of the way from one plan's B to another's, on a step of B if there are any."""
        span: Number = after[B] - before[B]
        step = self.survey.steps[B] or ratio(span, 2**HALVINGS)
        return Probe(A, ratio(before[B] + step * math.ceil(Fraction(part) * ratio(span, step or 1)), 1))

    # The sketch.

    def _sketch(self) -> None:
        """In three waves, since each must know more of the curve than the last."""
        survey = self.survey
        self._wave([Probe(A), Probe(B)], 0.15)
        if len(survey.pairs) < 2:
            return
        first, last = survey.pairs[0], survey.pairs[-1]
        self._wave([self._between(first, last, 0.7), self._eased()][self._spread < 4 :], 0.2)
        count = self._spread
        while count > MOST_SKETCHED:
            count = (count + 1) // 2
        curve = self._curve()
        stretches = spacing.lengths(curve)
        given = spacing.shared_out(stretches, count - len(curve))
        floors = [
            self._between(curve[at], curve[at + 1], spacing.rise(curve, stretches, at, (n + 1) / (new + 1)))
            for at, new in enumerate(given)
            for n in range(new)
        ]
        self._wave(floors, 1)

    def _wave(self, probes: Iterable[Probe], share: float) -> None:
        labels = {probe: self._label(probe) for probe in probes}
        with self.solves.share(self.clock, share) as part:
            results = sketch(self.solves, labels, self.survey.variant, part, shares=2)
        for probe, result in results.items():
            plan = None if result.value is None else result.plan
            self.survey.record(probe, Outcome(plan, result.value, result.value_bound, result.status == "infeasible"))

    # One solve at a time.

    def _tasks(self) -> list[_Task]:
        """Those of the first stage that has any left. Of them, the ones that have had least time come first."""
        if self.survey.infeasible:
            return []
        for stage in self._stages():
            if tasks := [task for task in dict.fromkeys(stage) if task not in self._ended]:
                return sorted(tasks, key=lambda task: self.solves.took.get(task, 0))
        return []

    def _stages(self) -> Iterator[Iterable[_Task]]:
        survey, pairs, gap = self.survey, self.survey.pairs, self.clock.gap
        rough = max(gap, ROUGH_GAP) if self._large else gap
        if not pairs:
            yield [_Task(Probe(A), rough)]
            return
        yield (_Task(probe, rough) for probe in (Probe(A), Probe(B)) if survey.bound(probe) == math.inf)
        ends = self._open([Probe(A, pairs[-1][B]), Probe(B, pairs[0][A])], rough)
        if len(pairs) < 3:  # each end may still be poor on the other goal, which would mislead the spacing
            yield (task for task in ends if task not in self.solves.took)
        chosen = self.chosen()
        yield self._spreading(chosen, rough)
        on_a = [Probe(A), *(Probe(A, b) for _, b in chosen)]
        yield self._open(on_a[1:], max(rough, CLOSE) if rough > gap else gap, rough)
        if self.wanted is not None:
            yield self._open([*on_a, Probe(B), *(Probe(B, a) for a, _ in chosen if not self._doubt_on_a(a))], gap)
        yield self._open([Probe(A), Probe(B), Probe(A, pairs[-1][B])], gap)
        if len(pairs) <= (self.wanted or MOST_POINTS) and any(survey.steps):
            yield self._closing()
        yield self._open([*on_a, *(Probe(B, a) for a, _ in chosen)], gap)

    def _doubt_on_a(self, a: Number) -> bool:
        pair = self.survey.best(Probe(B, a))
        return pair is None or self.survey.doubt(Probe(A, pair[B])) > self.clock.gap

    def _open(self, probes: Iterable[Probe], above: float, gap: float | None = None) -> list[_Task]:
        """For the probes whose gap is `above` this, the widest first."""
        doubts = {probe: doubt for probe in probes if (doubt := self.survey.doubt(probe)) > above}
        return [_Task(probe, above if gap is None else gap) for probe in sorted(doubts, key=lambda p: -doubts[p])]

    def _spreading(self, chosen: list[Pair], gap: float) -> Iterator[_Task]:
        """For each stretch that should get new points, the longest first, a floor for the middle one of them."""
        if not 1 < len(chosen) < self._spread:
            return
        stretches = spacing.lengths(chosen)
        ways = {at: self._ways_into(chosen[at], chosen[at + 1], gap) for at in range(len(stretches))}
        hopeful = [length if ways[at] else 0 for at, length in enumerate(stretches)]
        given = spacing.shared_out(hopeful, self._spread - len(chosen))
        for at in sorted(ways, key=lambda at: -stretches[at]):
            if given[at]:
                along = (given[at] + 1) // 2 / (given[at] + 1)
                aimed = self._between(chosen[at], chosen[at + 1], spacing.rise(chosen, stretches, at, along))
                yield _Task(aimed, gap) if self._may_find(_Task(aimed, gap), chosen[at + 1]) else ways[at][0]

    def _ways_into(self, before: Pair, after: Pair, gap: float) -> list[_Task]:
        """What is left to try for a plan between two others: ever lower floors, and then the lowest of all."""
        corner = after[A], before[B]
        if self.survey.closed(corner):
            return []
        in_steps = any(self.survey.steps)
        halvings = HALVINGS if not in_steps else 2 if self._large else 0
        floors = (self._between(before, after, Fraction(1, 2**n)) for n in range(1, 1 + halvings))
        tasks = [task for probe in floors if self._may_find(task := _Task(probe, gap), after)]
        if in_steps and (last := self._decisive(corner)) not in self._ended:
            tasks.append(last)
        return tasks

    def _may_find(self, task: _Task, after: Pair) -> bool:
        """Whether a floor may give a plan other than the next one above it."""
        tried = task in self._ended or task in self.solves.took
        return not tried and task.probe.floor < after[B] and self.survey.doubt(task.probe) > 0

    def _closing(self) -> Iterator[_Task]:
        """For each two neighbours between which a plan may be missing."""
        return (self._decisive(corner) for corner in self.survey.corners() if not self.survey.closed(corner))

    def _decisive(self, corner: Corner) -> _Task:
        """The solve that finds a plan beyond a corner or proves that there is none, and so allows no gap.

        Where plans tie on A, floors on B would go through them one by one. One solve for B passes them all.
        """
        survey = self.survey
        before = survey.best(Probe(A, corner[B]))
        if before is not None and before[A] in survey.tied:
            task = _Task(Probe(B, before[A]), 0)
            if survey.doubt(task.probe) and task not in self._ended:
                return task
        return _Task(survey.past(corner, A if survey.steps[B] else B), 0)

    def _solve(self, task: _Task, seconds: float) -> None:
        survey, probe = self.survey, task.probe
        known = survey.best(probe)
        with self.solves.turn(task, self.clock, seconds, self._label(probe)) as turn:
            part = turn.part(math.inf, gap=task.gap, quiet=False)
            outcome = self.solves.find(survey.variant(probe), part, None if known is None else survey.plans[known])
        survey.record(probe, outcome)
        if outcome.infeasible or outcome.within(task.gap) or not self.solves.ran_out(turn):
            self._ended.add(task)

    def _label(self, probe: Probe) -> str:
        goal, other = self.survey.goals[probe.side], self.survey.goals[1 - probe.side]
        if isinstance(probe.floor, float):
            return str(goal)
        found = len(self.survey.pairs)
        count = f"{found} found" if self.wanted is None else f"{min(found, self.wanted)} of {self.wanted} found"
        return f"{count}; {goal} for {other.name} {float(other.sign * probe.floor):,.10g}"

    def _leave_time_to_show(self, points: int) -> None:
        if points > self._shown:
            self.clock.set_aside((points - self._shown) * SHOWING.seconds(self.solves.activities))
            self._shown = points
