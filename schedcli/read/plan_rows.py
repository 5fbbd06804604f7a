"""The rows of a plan, from a result or a table, to the parts that the checker judges."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from schedcli.model.numbers import TOLERANCE, Number, magnitude, ratio
from schedcli.model.phrases import listed
from schedcli.model.project import Project
from schedcli.model.work import Part, started
from schedcli.read.faults import OnNote


class PlanRow(NamedTuple):
    """An activity and a period, by their positions. The share is None where the plan gives none."""

    activity: int
    period: int
    share: Number | None = None


def parts_of(rows: Sequence[PlanRow], project: Project) -> list[Part]:
    """For work that takes several periods, a lone row with no share is its start, and 0.3333 is a third."""
    long = by_activity([row for row in rows if project.activities[row.activity].profile])
    parts = []
    for i, k, share in rows:
        if i not in long:
            parts.append(Part(i, k, 1 if share is None else share))
        elif share is None and len(long[i]) == 1:
            parts += started(project, i, k)
        else:
            even = ratio(1, project.activities[i].duration)
            parts.append(Part(i, k, even if share is None or _is_rounded(share, even) else share))
    return parts


def with_todays_durations(rows: Sequence[PlanRow], project: Project, on_note: OnNote) -> list[PlanRow]:
    """For a plan that is older than its project: work that now takes more or fewer periods keeps its start."""
    rules, changed = project.rules(), {}
    for i, own in by_activity(rows).items():
        activity, periods = project.activities[i], sorted(row.period for row in own)
        if rules.divides(activity) or len(own) == activity.duration or (len(own) == 1 and own[0].share is None):
            continue
        even = all(row.share is None or _is_rounded(row.share, ratio(1, len(own))) for row in own)
        if activity.profile or (even and not rules.splits(activity) and len(set(periods)) == len(own)):
            changed[i] = periods[0]
    if changed:
        names = listed([project.activities[i].id for i in changed])
        on_note(f"These activities now take more or fewer periods than in the plan, and keep their start: {names}.")
    return [row for row in rows if row.activity not in changed] + [PlanRow(i, k) for i, k in changed.items()]


def by_activity(rows: Sequence[PlanRow]) -> dict[int, list[PlanRow]]:
    groups: dict[int, list[PlanRow]] = {}
    for row in rows:
        groups.setdefault(row.activity, []).append(row)
    return groups


def _is_rounded(share: Number, exact: Number) -> bool:
    """Whether `share` is `exact` as a file holds it: rounded or cut, at two decimal places or more."""
    if magnitude(share - exact) <= TOLERANCE * exact:
        return True
    places = next((places for places in range(2, 13) if (share * 10**places).denominator == 1), None)
    return places is not None and share > 0 and magnitude(share - exact) < Fraction(1, 10**places)
