"""A rough solve of each variant of a large project, on two cores.

A short solve keeps only one core busy. So this process takes the variants from the front, and a partner takes them from
the back, until the two meet. Wherever the answer must be repeatable, where they meet goes by the work that each
has done, and not by which was quicker.
"""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from schedcli.analysis.sharing import Key, Solves
from schedcli.analysis.solve import result_of
from schedcli.model.checker import Plan
from schedcli.model.clock import CHECKING_IN_DETAIL, SECOND, SOLVING, Clock
from schedcli.model.project import Project
from schedcli.model.result import Result
from schedcli.solvers.common.outcome import Outcome
from schedcli.solvers.common.partner import Partner

ACTIVITIES = range(100, 20_001)
"""A smaller project is mostly proved at once, and a larger one is too large to hold twice."""
ROUGH_GAP = 4e-3
"""On Toronto's programmes, the search's first good schedule is within this gap."""
MOST = 40
"""Of more variants than this, the last are left for later."""
HEAD_START = 0.8 * SECOND
"""The work that this process does while the partner starts."""
COLD = 2
"""The first of the partner's solves may take this many times as long, since it has no model or basis to start from."""
SHARES = 3
"""A solve may take the time of so many. There are two processes, and one that is cut short has little to show."""


class _Sketched(NamedTuple):
    at: int
    outcome: Outcome
    seconds: float
    cut: bool


class Variant(NamedTuple):
    """What is to be solved. The `label` is for the progress line."""

    project: Project
    label: str
    gap: float
    start: Plan | None = None


def sketch(
    solves: Solves, labels: Mapping[Key, str], project_of: Callable[[Key], Project], clock: Clock
) -> dict[Key, Result]:
    """A result for as many of the variants as there is time for. Where this would not pay, there is none."""
    if solves.activities not in ACTIVITIES or len(labels) < 2 or clock.expired:
        return {}
    variants = {key: Variant(project_of(key), labels[key], max(clock.gap, ROUGH_GAP)) for key in islice(labels, MOST)}
    each = SHARES * clock.remaining / len(variants)
    clock = clock.part(clock.remaining, quiet=False)
    clock.set_aside(len(variants) * CHECKING_IN_DETAIL.seconds(solves.activities))  # for making the results
    outcomes = rough_outcomes(solves, variants, each, clock)
    return {key: result_of(variants[key].project, "solve", outcome) for key, outcome in outcomes.items()}


def rough_outcomes(solves: Solves, variants: Mapping[Key, Variant], each: float, clock: Clock) -> dict[Key, Outcome]:
    """For as many of the variants as there is time for, each in at most so many seconds."""
    keys = list(variants)
    each = math.inf if solves.patient else max(each, solves.least_seconds(anew=False))
    clock = clock.part(clock.remaining, quiet=False)
    outcomes: dict[Key, Outcome] = {}
    began = clock.spent
    theirs = dict[int, _Sketched]()
    with Partner[_Sketched](partial(_from_the_back, [*variants.values()], each, clock.runs_on_work), clock) as partner:
        clock.workers = 1
        for at, (key, (project, label, gap, start)) in enumerate(variants.items()):
            stamp = clock.spent - began - HEAD_START
            if _will_run_out(outcomes, solves, clock):
                solves.cut, stamp = True, math.inf
            else:
                partner.wait(stamp)
            theirs = {message.at: message for when, message in partner.messages[:] if when <= stamp}
            if at and at + len(theirs) + 1 == len(keys) and stamp > -HEAD_START / 2:
                theirs |= _awaited(partner, len(theirs), stamp, clock)
            if at in theirs or (at and clock.remaining <= SOLVING.seconds(solves.activities)):
                solves.cut |= at not in theirs
                break
            with solves.turn(key, clock, each, f"{label}, {at + len(theirs) + 1} of {len(keys)}") as part:
                outcomes[key] = solves.find(project, part.part(math.inf, gap=gap, quiet=False), start)
        if solves.cut and not clock.runs_on_work:  # the answer depends on the machine's speed in any case
            theirs = {message.at: message for _, message in partner.messages[:]}
    for message in theirs.values():
        key = keys[message.at]
        solves.cut |= message.cut
        outcomes[key] = outcomes.get(key, Outcome()).joined(message.outcome)
        solves.took.setdefault(key, message.seconds)
    return outcomes


def _will_run_out(outcomes: Mapping[Key, Outcome], solves: Solves, clock: Clock) -> bool:
    """Whether the question is likely to go on to its time limit, so that its answer depends on the machine anyway.

    It is then quicker to take each of the partner's answers as it comes. Should the question end early after all,
    `repeatably` begins it again.
    """
    unproved = not all(outcome.proved for outcome in outcomes.values())
    return not (clock.runs_on_work or solves.patient or clock.gap) and (solves.cut or unproved)


def _awaited(partner: Partner[_Sketched], number: int, stamp: float, clock: Clock) -> dict[int, _Sketched]:
    """The last variant is the one that the partner is busy with, so it is quicker to wait than to begin it here."""
    partner.wait(sys.float_info.max, enough=lambda: len(partner.messages) > number)
    for when, message in partner.messages[number : number + 1]:
        clock.spend(min(when - stamp, clock.work_left) if math.isfinite(stamp) else 0)
        return {message.at: message}
    return {}


def _from_the_back(
    variants: Sequence[Variant], each: float, on_work: bool, clock: Clock, tell: Callable[[_Sketched], None]
) -> None:
    """The partner's job. Its own clock always runs on work, but `each` is in the seconds of the caller's."""
    solves = Solves(len(variants[0].project.activities))
    for at in reversed(range(1, len(variants))):
        clock.check()
        timer = clock if on_work else Clock(math.inf)
        started = timer.now
        allowed = each * (COLD if at == len(variants) - 1 and at > 1 else 1)
        part = clock.part(allowed) if on_work else clock.cut_off_after(allowed)
        outcome = solves.find(variants[at].project, part.part(math.inf, gap=variants[at].gap), variants[at].start)
        seconds = timer.now - started
        tell(_Sketched(at, outcome, seconds, solves.ran_out(timer.part(allowed - seconds))))
