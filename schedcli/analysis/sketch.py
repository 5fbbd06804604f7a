"""A rough solve of each variant of a large project, on two cores.

A short solve keeps only one core busy. So this process takes the variants from the front, and a partner takes them from
the back, until the two meet. Where they meet goes by the work that each has done, and never by which was quicker.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from schedcli.analysis.sharing import Key, Solves, doubt
from schedcli.analysis.solve import result_of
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
SHARES = 3
"""A solve may take the time of so many. There are two processes, and one that is cut short has little to show."""


class _Sketched(NamedTuple):
    at: int
    outcome: Outcome
    seconds: float
    cut: bool


def sketch(
    solves: Solves,
    labels: Mapping[Key, str],
    project_of: Callable[[Key], Project],
    clock: Clock,
    shares: float = SHARES,
) -> dict[Key, Result]:
    """A result for as many of the variants as there is time for. Where this would not pay, there is none."""
    if solves.activities not in ACTIVITIES or len(labels) < 2 or clock.expired:
        return {}
    keys = list(islice(labels, MOST))
    projects = list(map(project_of, keys))
    each = math.inf if solves.patient else max(shares * clock.remaining / len(keys), solves.least_seconds(anew=False))
    clock = clock.part(clock.remaining, gap=max(clock.gap, ROUGH_GAP), quiet=False)
    clock.set_aside(len(keys) / 2 * CHECKING_IN_DETAIL.seconds(solves.activities))  # for the partner's schedules
    results: dict[Key, Result] = {}
    began = clock.spent
    theirs = dict[int, _Sketched]()
    with Partner[_Sketched](partial(_from_the_back, projects, each, clock.runs_on_work), clock) as partner:
        clock.workers = 1
        for at, key in enumerate(keys):
            stamp = clock.spent - began - HEAD_START
            partner.wait(stamp)
            theirs = {message.at: message for when, message in partner.messages[:] if when <= stamp}
            if at in theirs or (at and clock.remaining <= SOLVING.seconds(solves.activities)):
                solves.cut |= at not in theirs
                break
            label = f"{labels[key]}, {at + len(theirs) + 1} of {len(keys)}"
            with solves.turn(key, clock, each, label) as part:
                results[key] = solves.solve(projects[at], part)
        if solves.cut and not clock.runs_on_work:  # the answer depends on the machine's speed in any case
            theirs = {message.at: message for _, message in partner.messages[:]}
    for message in theirs.values():
        key = keys[message.at]
        if mine := doubt(results.get(key), clock):
            result = result_of(projects[message.at], "solve", message.outcome)
            solves.cut |= message.cut
            if key not in results or doubt(result, clock) < mine:
                results[key], solves.took[key] = result, message.seconds
    return results


def _from_the_back(
    projects: Sequence[Project], each: float, on_work: bool, clock: Clock, tell: Callable[[_Sketched], None]
) -> None:
    """The partner's job. Its own clock always runs on work, but `each` is in the seconds of the caller's."""
    solves = Solves(len(projects[0].activities))
    for at in reversed(range(1, len(projects))):
        clock.check()
        timer = clock if on_work else Clock(math.inf)
        started = timer.now
        part = clock.part(each) if on_work else clock.cut_off_after(each)
        outcome = solves.find(projects[at], part)
        seconds = timer.now - started
        tell(_Sketched(at, outcome, seconds, solves.ran_out(timer.part(each - seconds))))
