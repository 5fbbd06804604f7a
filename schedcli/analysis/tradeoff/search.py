"""Which solves a trade-off makes, and in what order (the epsilon-constraint method).

Each solve seeks the best on one goal with a floor on the other. The ends come first, then floors that spread the points
along the curve, then the proof of each point, and last the proof that none is missing. A large project is sketched
first, on two cores.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from schedcli.analysis.sharing import LONGER, Solves
from schedcli.analysis.sketch import ACTIVITIES, ROUGH_GAP, Variant, rough_outcomes
from schedcli.analysis.tradeoff import spacing
from schedcli.analysis.tradeoff.survey import A, B, Corner, Pair, Probe, Survey
from schedcli.model.clock import CHECKING_FUNDS, SECOND, SHOWING, SHOWING_FUNDS, Clock
from schedcli.model.numbers import Number, ratio, relative_gap

MOST_POINTS = 1_000
USUAL_POINTS = 11


@dataclass(frozen=True)
class FrontTuning:
    """Set on `benchmarks/tradeoff.py`, and on Toronto's programmes."""

    most_sketched: int = 21
    spread_if_small: int = 3
    """For all the points of a small project, so many are spread out. It is quicker to go from each to the next."""
    middle: float = 0.7
    """At this part of B's range, the floor that shows how the curve bends."""
    first_wave: float = 0.2
    second_wave: float = 0.18
    """The part of the time left that each solve may take, until the floors are planned."""
    slow: float = 0.12
    """If the first wave takes more than this part of the time, there is no second."""
    first_descent: float = 0.9 * SECOND
    """A solve that is cut before this much work often has nothing to show. On a slow machine, fewer get that much."""
    cut_short: float = 0.04
    """With a wider gap, a solve's bound says more of the curve than its plan does."""
    easy: float = 1.0 * SECOND
    """If the ends take less work than this, the B end is tried at once without easing too."""
    distinct: float = 0.8
    """A new point is solved to this part of the gap that its neighbour would have."""
    flat: float = 0.05
    """If A's range is less than this part of A, the sketch's gaps blur the flat stretch, so that gets fewer points."""
    starting: float = 0.6
    """The seconds until the second process is at work. From then on, the two share the floors equally."""
    close: float = 5e-3
    """Every point of a large project is brought within this gap before any is taken further."""
    easing: float = 0.02
    """At the B end the curve is so steep that a search can say little of A. So its floor is eased by this part of B's
    range, and the plan found there stands in for the end until that is `close` too."""
    reach: float = 0.1
    """A stand-in may fall short by this part of the range, since a better end may yet be found."""
    halvings: int = 10
    """Where both goals come in shares, a stretch is left alone after so many floors, each nearer to its start."""


TUNING = FrontTuning()


class _Task(NamedTuple):
    probe: Probe
    gap: float
    """At which it may stop."""


class Search:
    """`wanted` is the number of points, or None for all of them. Time to show them is taken off `clock`."""

    def __init__(self, survey: Survey, wanted: int | None, solves: Solves, clock: Clock) -> None:
        self.survey, self.wanted, self.solves, self.clock = survey, wanted, solves, clock
        self._large = solves.activities >= ACTIVITIES.start
        self._rough = max(clock.gap, ROUGH_GAP) if self._large else clock.gap
        self._close = max(clock.gap, TUNING.close)
        self._spread = wanted or (USUAL_POINTS if self._large else TUNING.spread_if_small)
        """How many points are placed with care."""
        self._ended: set[_Task] = set()
        """Those that more time would not help."""
        self._shown = 0
        """How many points have had time set aside."""
        self._began = clock.now, clock.spent

    def run(self) -> None:
        if self.solves.activities in ACTIVITIES:
            self._sketch()
        self._solve_in_turn()
        if self.wanted is not None and self.settled and not spacing.is_even(self.chosen()):
            self._spread = 2 * self.wanted - 1  # to choose from
            self._solve_in_turn()

    def chosen(self) -> list[Pair]:
        """The points of the answer, as things stand. If enough are proved, or else close, only those count."""
        curve, count = self._curve(), self.wanted or MOST_POINTS
        enough = self.survey.pairs[:count]
        if len(curve) < len(enough) == count and self.survey.doubt(Probe(A, enough[-1][B])) <= TUNING.cut_short:
            return enough
        for is_good in (self.survey.unbeaten, lambda pair: self.survey.doubt(Probe(A, pair[B])) <= self._close):
            if len(curve) > count and len(good := [curve[0], *filter(is_good, curve[1:-1]), curve[-1]]) >= count:
                curve = good
        return spacing.thinned(curve, count)

    @property
    def settled(self) -> bool:
        """Whether both ends and every chosen point are proved."""
        survey, chosen = self.survey, self.chosen()
        ends = chosen[-1:] == survey.pairs[-1:] and not (survey.doubt(Probe(A)) or survey.doubt(Probe(B)))
        return ends and all(map(survey.unbeaten, chosen))

    def _curve(self) -> list[Pair]:
        """The plans found, up to the one that stands for the B end."""
        survey, pairs, close = self.survey, self.survey.pairs, self._close
        if len(pairs) < 3 or survey.doubt(Probe(A, pairs[-1][B])) <= close:
            return pairs
        lowest = self._eased(TUNING.reach).floor
        doubts = {at: survey.doubt(Probe(A, b)) for at, (_, b) in enumerate(pairs) if b >= lowest}
        least = min(doubts.values())
        return pairs[: 1 + max(at for at, doubt in doubts.items() if doubt <= (close if least <= close else 2 * least))]

    def _eased(self, by: float = TUNING.easing) -> Probe:
        return self._between(self.survey.pairs[0], self.survey.pairs[-1], 1 - by)

    def _between(self, before: Pair, after: Pair, part: float) -> Probe:
        """A floor at this part of the way from one plan's B to another's, on a step of B if there are any."""
        span: Number = after[B] - before[B]
        step = self.survey.steps[B] or ratio(span, 2**TUNING.halvings)
        return Probe(A, ratio(before[B] + step * math.ceil(Fraction(part) * ratio(span, step or 1)), 1))

    def _aimed(self, curve: list[Pair], stretches: list[float], at: int, number: int, count: int) -> _Task:
        """For the point with this number, of so many that are to be spread over a stretch."""
        along = number / (count + 1)
        return self._inside(curve[at], curve[at + 1], spacing.rise(curve, stretches, at, along), along)

    def _inside(self, before: Pair, after: Pair, part: float, along: float = 0.5) -> _Task:
        """Its gap is less than the next plan is likely to have there, which would otherwise pass for its answer."""
        behind = float(relative_gap(after[A], before[A])) * (1 - along)
        own = min(self.survey.doubt(Probe(A, after[B])), ROUGH_GAP / 2)
        return _Task(self._between(before, after, part), min(self._rough, (behind + own) * TUNING.distinct))

    # The sketch.

    def _sketch(self) -> None:
        """In three waves, since each must know more of the curve than the last.

        Each wave must start the second process anew. So where solves are slow, the bend is guessed, to save one.
        """
        count = self._spread
        while count > TUNING.most_sketched:
            count = (count + 1) // 2
        survey, rough, began, allowed = self.survey, self._rough, self.clock.spent, self.clock.remaining
        pairs, each = survey.pairs, TUNING.first_wave * self.clock.remaining
        self._wave([_Task(Probe(A), rough), _Task(Probe(B), rough)], each)
        if len(pairs) < 2 or self._spread < 3:
            return
        eased = _Task(self._eased(), rough)
        if self.clock.remaining < (1 - TUNING.slow) * allowed:
            hoped = [pairs[0], (pairs[-1][A], Fraction(eased.probe.floor))]
        else:
            middle = self._inside(pairs[0], pairs[-1], TUNING.middle)
            end = [_Task(Probe(A, pairs[-1][B]), rough)] if self.clock.spent - began < TUNING.easy else []
            self._wave([middle, eased, *end], TUNING.second_wave * self.clock.remaining)
            if survey.bound(middle.probe) >= pairs[0][A] and not self.clock.expired:
                self._solve(_Task(Probe(B, pairs[0][A]), rough), each)  # much of B may be had for nothing
            hoped = self._hoped_for(eased.probe)

        self._leave_time_to_show(count)
        curve = spacing.uncrowded(hoped or self._curve(), count)
        weight_of_b = min(max(float(relative_gap(curve[-1][A], curve[0][A])) / TUNING.flat, 0.25), 1)
        stretches = spacing.lengths(curve, weight_of_b)
        spare = survey.doubt(Probe(A)) > ROUGH_GAP / 4  # the first floor's plan may well beat a rough A end
        given = spacing.shared_out(stretches, count + spare - len(curve))
        tasks = [self._aimed(curve, stretches, at, n + 1, new) for at, new in enumerate(given) for n in range(new)]
        tasks += [eased] if hoped else []
        self._wave(tasks, (self.clock.remaining - TUNING.starting) / (math.ceil(len(tasks) / 2) or 1))

    def _hoped_for(self, probe: Probe) -> list[Pair]:
        """If a solve was cut before it had a plan of its own, the curve as far as its floor, ending at its bound."""
        bound, floor = self.survey.bound(probe), probe.floor
        if self.survey.doubt(probe) <= TUNING.cut_short or isinstance(bound, float) or isinstance(floor, float):
            return []
        before = [(a, b) for a, b in self.survey.pairs if a > bound and b < floor]
        return [*before, (bound, floor)] if before else []

    def _wave(self, tasks: Iterable[_Task], each: float) -> None:
        survey = self.survey
        variants = {
            probe: Variant(survey.variant(probe), self._label(probe), gap, survey.start(probe))
            for probe, gap in tasks
            if survey.doubt(probe) > gap
        }
        if work := self.clock.spent - self._began[1]:
            seconds = TUNING.first_descent * (self.clock.now - self._began[0]) / work
            seconds += CHECKING_FUNDS.seconds(self.solves.activities) if survey.project.funds else 0
            each = max(each, min(seconds, self.clock.remaining / 3))
        if len(variants) > 1 and not self.clock.expired:
            for probe, outcome in rough_outcomes(self.solves, variants, each, self.clock).items():
                survey.record(probe, outcome)

    # One solve at a time.

    def _solve_in_turn(self) -> None:
        solves, pairs = self.solves, self.survey.pairs
        while tasks := self._tasks():
            task, least = tasks[0], solves.least_seconds(anew=not pairs)
            if solves.took and self.clock.remaining <= least / 2:
                solves.cut = True
                return
            to_come = max(len(tasks), self._spread - len(pairs), 2) if pairs else 2
            self._solve(task, max(self.clock.remaining / to_come, least, LONGER * solves.took.get(task, 0)))
            self._leave_time_to_show(min(len(pairs) + 1, self.wanted or MOST_POINTS))

    def _tasks(self) -> list[_Task]:
        """Those of the first stage that has any left. Of them, the ones that have had least time come first."""
        if self.survey.infeasible:
            return []
        for stage in self._stages():
            if tasks := [task for task in dict.fromkeys(stage) if task not in self._ended]:
                return sorted(tasks, key=lambda task: self.solves.took.get(task, 0))
        return []

    def _stages(self) -> Iterator[Iterable[_Task]]:
        survey, pairs, gap, rough = self.survey, self.survey.pairs, self.clock.gap, self._rough
        if not pairs:
            yield [_Task(Probe(A), rough)]
            return
        yield (_Task(probe, rough) for probe in (Probe(A), Probe(B)) if survey.bound(probe) == math.inf)
        if len(pairs) == 1:
            yield self._open([Probe(A), Probe(B)], rough)

        # Each end may still be poor on the other goal, which would mislead the spacing.
        if len(pairs) < 3:
            ends = [self._eased() if self._large else Probe(A, pairs[-1][B]), Probe(B, pairs[0][A])]
            yield (task for task in self._open(ends, rough) if task not in self.solves.took)
        curve = self._curve()
        yield self._spreading(curve, self._spread)

        points = curve if self.wanted is None or self._spread > self.wanted else self.chosen()
        if self.wanted is None and len(points) > self._spread:  # the proof that none is missing will prove them
            points = []
        on_a = [Probe(A, b) for _, b in points]
        if self._large:
            yield self._open(on_a, self._close, rough)
            nearer = [Probe(A, pairs[-1][B]), self._eased(TUNING.easing / 4)]
            yield (task for task in self._open(nearer, self._close, rough) if task not in self.solves.took)
            if len(curve) < 2 * self._spread and not spacing.is_even(points):
                yield self._spreading(curve, len(curve) + 1)
        yield self._open([*on_a, Probe(A), Probe(B)], gap)
        yield self._open([Probe(A, pairs[-1][B])], gap)
        if self.wanted is not None:
            yield self._open((Probe(B, a) for a, _ in points), gap)
        if len(pairs) <= (self.wanted or MOST_POINTS) and any(survey.steps):
            yield (self._decisive(corner) for corner in survey.corners() if not survey.closed(corner))
        yield self._open((probe for a, b in self.chosen() for probe in (Probe(A, b), Probe(B, a))), gap)

    def _open(self, probes: Iterable[Probe], above: float, gap: float | None = None) -> list[_Task]:
        """For the probes whose gap is `above` this, the widest first."""
        doubts = {probe: doubt for probe in probes if (doubt := self.survey.doubt(probe)) > above}
        return [_Task(probe, above if gap is None else gap) for probe in sorted(doubts, key=lambda p: -doubts[p])]

    def _spreading(self, curve: list[Pair], count: int) -> Iterator[_Task]:
        """For each stretch that should get new points, the longest first, a floor for the middle one of them."""
        if not 1 < len(curve) < count:
            return
        stretches = spacing.lengths(curve)
        ways = [next(self._ways_into(before, after), None) for before, after in pairwise(curve)]
        hopeful = [length if way else 0 for length, way in zip(stretches, ways, strict=True)]
        given = spacing.shared_out(hopeful, count - len(curve))
        for at in sorted(range(len(ways)), key=lambda at: -stretches[at]):
            if given[at] and (way := ways[at]):
                aimed = self._aimed(curve, stretches, at, (given[at] + 1) // 2, given[at])
                yield aimed if self._may_find(aimed, curve[at + 1]) else way

    def _ways_into(self, before: Pair, after: Pair) -> Iterator[_Task]:
        """What is left to try for a plan between two others: ever lower floors, and then the lowest of all."""
        corner, in_steps = (after[A], before[B]), any(self.survey.steps)
        if self.survey.closed(corner):
            return
        for n in range(TUNING.halvings if not in_steps else 2 if self._large else 0):
            if self._may_find(task := self._inside(before, after, 0.5 ** (n + 1)), after):
                yield task
        if in_steps and (last := self._decisive(corner)) not in self._ended:
            yield last

    def _may_find(self, task: _Task, after: Pair) -> bool:
        """Whether a floor may give a plan other than the next one above it."""
        tried = task in self._ended or task in self.solves.took
        return not tried and task.probe.floor < after[B] and self.survey.doubt(task.probe) > task.gap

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
        with self.solves.turn(task, self.clock, seconds, self._label(probe)) as turn:
            part = turn.part(math.inf, gap=task.gap, quiet=False)
            outcome = self.solves.find(survey.variant(probe), part, survey.start(probe))
        survey.record(probe, outcome)
        if outcome.infeasible or outcome.within(task.gap) or not self.solves.ran_out(turn):
            self._ended.add(task)

    def _label(self, probe: Probe) -> str:
        goal, other = self.survey.goals[probe.side], self.survey.goals[1 - probe.side]
        if isinstance(probe.floor, float):
            return str(goal)
        level = float(other.sign * probe.floor)
        return f"{len(self.survey.pairs)} found, {other.name} at {level:{',.0f' if abs(level) >= 1e4 else ',.5g'}}"

    def _leave_time_to_show(self, points: int) -> None:
        if points > self._shown:
            pace = SHOWING_FUNDS if self.survey.project.funds else SHOWING
            self.clock.set_aside((points - self._shown) * pace.seconds(self.solves.activities))
            self._shown = points
