"""Many solves of one project, which share a time limit and what each of them learns.

A question is a function of a `Solves`, and is run by `repeatably`. It is usually a `sketch`, and then one loop:

    results = sketch(solves, labels, project_of, clock)
    for key, part in solves.turns(labels, lambda key: doubt(results.get(key), clock), clock):
        results[key] = solves.solve(project_of(key), part, results.get(key), near=the_nearest_answer(key))
"""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from schedcli.analysis.solve import result_of
from schedcli.model.checker import Part, Plan, score
from schedcli.model.clock import CHECKING, CHECKING_IN_DETAIL, SOLVING, Clock, Pace
from schedcli.model.numbers import TOLERANCE, Number, relative_gap
from schedcli.model.project import Project
from schedcli.model.result import Result, scheduled
from schedcli.solvers.choice import find
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.general.relaxation import WarmStarts

Key = TypeVar("Key", bound=Hashable)
Answer = TypeVar("Answer")

FIRST_PASS = 0.7
"""The part of the time that is shared out equally. The rest goes where the gaps are widest."""
LONGER = 2
"""A second turn is this many times the first, since a proof cannot go on from where it was cut."""
BETTERING, LONG_ENOUGH = Pace(per_activity=4e-4), 1.0
"""The seconds until the search has its first good schedule, up to so many. A shorter turn would be wasted."""
NEARLY_OVER = 0.1
"""With no more than this part of its time left, a question counts as having reached its limit."""


class Solves:
    """Each step of a question gets a share of the time that is left, so that there is a whole answer at the limit.

    If it is `patient`, every step may take all of that time.
    """

    def __init__(self, activities: int, *, patient: bool = False) -> None:
        self.activities, self.patient = activities, patient
        self._series = WarmStarts()
        self.took: dict[Hashable, float] = {}
        """For each variant that has had a turn, the seconds of its last."""
        self.cut = False
        """Whether some step ran out of its time, so that what is known depends on the machine's speed."""

    def find(self, project: Project, clock: Clock, start: Plan | None = None) -> Outcome:
        return find(project, project.rules(), clock, start, self._series)

    def solve(self, project: Project, clock: Clock, known: Result | None = None, near: Result | None = None) -> Result:
        """Go on from what is `known` of this project or, failing a schedule there, from that of a `near` variant."""
        starts = (plan_for(project, each) for each in (known, near) if each is not None and each.objective is not None)
        result = result_of(project, "solve", self.find(project, clock, next(starts, None)))
        return result if known is None else with_bound(result, known.value_bound)

    @contextmanager
    def share(self, clock: Clock, share: float, label: str | None = None) -> Iterator[Clock]:
        """A clock for one step. The `label` is for the progress line."""
        part = clock.part(clock.remaining * (1 if self.patient else share), quiet=False)
        if label is not None:
            part.on_progress = lambda progress: clock.report(progress.objective, progress.bound, label)
            clock.report(task=label)
        yield part
        self.cut |= self.ran_out(part)

    @contextmanager
    def turn(self, key: Hashable, clock: Clock, seconds: float, label: str) -> Iterator[Clock]:
        """A clock for one variant's solve. Time to show its result is then taken off `clock`."""
        started = clock.now
        with self.share(clock, 1 if seconds >= clock.remaining else seconds / clock.remaining, label) as part:
            yield part
        self.took[key] = clock.now - started
        clock.postpone(-CHECKING.seconds(self.activities))

    def least_seconds(self, *, anew: bool) -> float:
        """What it takes to find any schedule `anew`, or else to better a fair one."""
        any_schedule = SOLVING.seconds(self.activities)
        return any_schedule if anew else max(any_schedule, min(BETTERING.seconds(self.activities), LONG_ENOUGH))

    def ran_out(self, clock: Clock) -> bool:
        """A solve stops a little early, to leave time for checking its plan."""
        return clock.remaining <= 2 * CHECKING_IN_DETAIL.seconds(self.activities)

    def turns(
        self, labels: Mapping[Key, str], doubt: Callable[[Key], float], clock: Clock, first_pass: float = FIRST_PASS
    ) -> Iterator[tuple[Key, Clock]]:
        """Whose turn it is, and its clock. A variant gets no turn while its `doubt` is zero.

        In the first pass each gets an equal part of the time, in the order given, and an easy one passes its time on.
        Later passes go back to those that were cut short or only sketched, the most doubtful first. The very first
        turn comes however little time there is. If it is too short for all to give a useful answer, the last get none.
        """
        clock = clock.part(clock.remaining, quiet=False)
        took = self.took
        kept_back = 0 if took else _times(1 - first_pass, clock.remaining)
        ended: set[Key] = set()
        while waiting := [key for key in labels if key not in ended and doubt(key)]:
            waiting.sort(key=doubt, reverse=True)
            for turn, key in enumerate(waiting):
                if not doubt(key):
                    continue
                least = self.least_seconds(anew=doubt(key) == math.inf)
                if took and clock.remaining <= least / 2:
                    self.cut = True
                    return
                seconds = max((clock.remaining - kept_back) / (len(waiting) - turn), least, LONGER * took.get(key, 0))
                label = f"{labels[key]}{' again' if key in took else ''}, {turn + 1} of {len(waiting)}"
                with self.turn(key, clock, seconds, label) as part:
                    yield key, part
                if not self.ran_out(part):
                    ended.add(key)
            kept_back = 0


def _times(share: float, seconds: float) -> float:
    """A share of a limit, where there is one."""
    return share * seconds if math.isfinite(seconds) else 0


def repeatably(question: Callable[[Solves], Answer], activities: int, clock: Clock) -> Answer:
    """An answer that is the same in every run that ends before its limit.

    If some step was cut short and yet time is left, it all begins again with no step hurried. Under a work limit
    there is no need, since every run is cut at the same places.
    """
    too_little = max(SOLVING.seconds(activities), _times(NEARLY_OVER, clock.remaining))
    hurried, patient = Solves(activities), Solves(activities, patient=True)
    answer = question(hurried)
    if not hurried.cut or clock.runs_on_work or clock.remaining <= too_little:
        return answer
    again = question(patient)
    return answer if patient.cut else again


def proved(result: Result | None) -> bool:
    return result is not None and result.status in ("optimal", "infeasible")


def doubt(result: Result | None, clock: Clock) -> float:
    """The gap; zero once the result is as good as was asked for, and infinite while there is no schedule."""
    if result is None or result.gap is None:
        return 0 if proved(result) else math.inf
    return 0 if proved(result) or result.gap <= clock.gap else float(result.gap)


def plan_for(project: Project, result: Result) -> Plan:
    """Another project's schedule, matched by id, less the work that has no counterpart. It may break rules."""
    activities, periods = project.activity_position, project.period_position
    return [
        Part(activities[row.activity], periods[row.period], row.share)
        for row in result.schedule
        if row.activity in activities and row.period in periods
    ]


def with_plan(result: Result, plan: Plan) -> Result:
    """The result with this plan in place of its own, if that keeps the rules and is worth more."""
    scored = score(result.project, result.rules, plan)
    if result.bound is None or scored.violations or (result.value is not None and scored.value <= result.value):
        return result
    notes = () if result.objective is None else result.notes
    return scheduled(result.project, result.rules, result.method, plan, result.value_bound, notes=notes)


def with_better(result: Result, other: Result) -> Result:
    """The result with the schedule of another variant, if that keeps this one's rules and is worth more here."""
    if proved(result) or other.objective is None:
        return result
    return with_plan(result, plan_for(result.project, other))


def with_bound(result: Result, bound: Number | None) -> Result:
    """The result with a bound on its value that was proved elsewhere, if that is the tighter."""
    if bound is None or proved(result) or (result.value_bound is not None and result.value_bound <= bound):
        return result
    if result.value is None or relative_gap(result.value, bound) > TOLERANCE:
        return replace(result, bound=result.project.goal.sign * bound)
    return scheduled(result.project, result.rules, result.method, result.plan, bound, notes=result.notes)
