"""The most, or the least, of a measure that can be reached where a limit asks for too much."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from schedcli.analysis.remedies.conflicts import Clause
from schedcli.analysis.remedies.limits import Lever, easing
from schedcli.model.checker import score
from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio, to_text
from schedcli.model.project import COST, Project
from schedcli.model.result import SolverError
from schedcli.model.rules.limits import Edge, Limits
from schedcli.model.rules.rows import Measure, Row, Total
from schedcli.solvers.general.reach import Reach, reach

_MOST_TOLD = 3
_PLACES = 6
_FEW_ACTIVITIES, _ROUGHLY = 200, 0.002
"""With more activities, this gap will do for a target that is tried alone."""


class Told(NamedTuple):
    reasons: list[str]
    cures: list[str]


def targets_among(project: Project, clauses: Iterable[Clause]) -> list[Total]:
    """The few rows of limits on measures that look hardest to meet."""
    return sorted(_targets(clauses), key=lambda target: -_strain(project, target))[:_MOST_TOLD]


def is_whole_figure(target: Total) -> bool:
    """Whether the row is all that its figure asks for, so that a user can ease it alone."""
    limit = target.about.limit
    return limit.each is None and limit.per == "plan"


def tell_reach(project: Project, clauses: Sequence[Clause], targets: Sequence[Total], clock: Clock) -> Told:
    """For a project that is proved infeasible.

    With several targets, each is first tried alone. If two are out of reach even so, neither can be eased to cure it.
    """
    rows, every = [row for _, row in clauses], set(_targets(clauses))
    reasons: dict[Total, str] = {}
    if len(every) > 1:
        alone = clock.part(clock.remaining * 2 / 3, gap=0 if len(project.activities) <= _FEW_ACTIVITIES else _ROUGHLY)
        for target, found in _reaches(project, [row for row in rows if row not in every], targets, alone):
            if _falls_short(target, found.found):
                reasons[target] = _in_words(project, target, found, "even without the other limits on measures")
    cures = []
    if len(reasons) <= 1:
        for target, found in _reaches(project, rows, list(reasons) or targets, clock.part(clock.remaining, gap=0)):
            reasons[target] = _in_words(project, target, found, "under the other rules")
            if is_whole_figure(target):
                lever = Lever(project.limits.index(target.about.limit), target.about.key)
                cures.append(easing(project, lever, _typable(found.found, up=not target.at_least)))
    return Told(list(reasons.values()), cures)


def _reaches(
    project: Project, rows: Sequence[Row], targets: Sequence[Total], clock: Clock
) -> Iterator[tuple[Total, Reach]]:
    """Each target in turn, under the other rows and with an equal part of the time, if a schedule is found."""
    for at, target in enumerate(targets):
        others, share = [row for row in rows if row is not target], clock.part(clock.remaining / (len(targets) - at))
        if not clock.expired and (found := _checked_reach(project, others, target, share)):
            yield target, found


def _targets(clauses: Iterable[Clause]) -> list[Total]:
    totals = (row for _, row in clauses if isinstance(row, Total))
    return [row for row in totals if row.measure is Measure.BROUGHT and isinstance(row.about, Edge)]


def _strain(project: Project, target: Total) -> float:
    """Roughly what part of all that its members could bring a minimum asks for, or a maximum forbids."""
    name, members = str(target.of), [project.activities[i] for i in target.members or ()]
    figures = (each.cost[0] if name == COST else each.measure_in(name, target.periods[0]) for each in members)
    part = float(target.limit) / (sum(abs(float(figure)) for figure in figures) or 1e-9)
    return part if target.at_least else 1 - part


def _checked_reach(project: Project, others: Sequence[Row], target: Total, clock: Clock) -> Reach | None:
    """The checker must agree that the plan breaks no more than what was set aside, and that it reaches so far."""
    if (found := reach(project, others, target, clock)) is None:
        return None
    scored = score(project, project.rules(), found.plan)
    brought = (scored.work.brought(i, str(target.of)) for i in target.members or ())
    reached = sum(amount for each in brought for k, amount in each.items() if k in target.periods)
    if reached != found.found or any(broken.rule != "limits" for broken in scored.violations):
        raise SolverError("the search for how far a limit can be met made a schedule that the checker refuses")
    return found


def _falls_short(target: Total, total: Number) -> bool:
    return total < target.limit if target.at_least else total > target.limit


def _in_words(project: Project, target: Total, found: Reach, under: str) -> str:
    asked = Limits().words(project, target)
    most, figure = "most" if target.at_least else "least", to_text(_typable(found.found, up=not target.at_least))
    if found.proved:
        return f"{asked[0].upper()}{asked[1:]}, but the {most} that can be reached {under} is {figure} (proved)."
    said = f"{asked[0].upper()}{asked[1:]}, but the {most} that was found {under} is {figure}"
    if not _falls_short(target, found.bound):
        return f"{said}; a longer search may come nearer."
    beyond = "more" if target.at_least else "less"
    return f"{said}, and no schedule has {beyond} than {to_text(_typable(found.bound, up=target.at_least))}."


def _typable(total: Number, *, up: bool) -> Number:
    """As it is if its decimals end, and otherwise rounded."""
    if 10 ** total.denominator.bit_length() % total.denominator == 0 and len(to_text(total)) <= 20:
        return total
    return ratio((math.ceil if up else math.floor)(total * Fraction(10**_PLACES)), 10**_PLACES)
