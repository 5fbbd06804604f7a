"""The choices that `why` forces on an activity: each as a project to solve, and as rows to explain."""

from typing import NamedTuple

from schedcli.analysis.remedies import SMALL_SET
from schedcli.analysis.remedies.conflicts import clauses_of, find_conflict, in_words
from schedcli.analysis.remedies.funds import closest
from schedcli.model.project import Activity, Project, trusted_copy, with_added
from schedcli.model.result import Result
from schedcli.model.rules import in_force
from schedcli.model.rules.rows import Demand, Payment, Row, Window
from schedcli.model.rules.shortlist import Shortlist
from schedcli.model.rules.windows import Earliest, Latest
from schedcli.solvers.general.feasibility import Prober

_UNLINKED = {"budget", "carry_over", "split", "divisible", "required", "earliest", "latest", "goal"}
"""Under these rules alone, an optional activity can be forced out by taking it from the project."""


class Forcing(NamedTuple):
    """Activity `i` of the project starts in period `k` or, if it may be split, is finished by then. None is out."""

    project: Project
    i: int
    k: int | None

    @property
    def activity(self) -> Activity:
        return self.project.activities[self.i]

    @property
    def period(self) -> str | None:
        return None if self.k is None else self.project.periods[self.k].id

    @property
    def label(self) -> str:
        return "forced out" if self.k is None else f"forced into {self.period}"

    def _span(self, k: int) -> tuple[int, int]:
        return (0, k) if self.project.rules().splits(self.activity) else (k, k + self.activity.duration - 1)

    def own_obstacle(self) -> str | None:
        """What the activity's own duration, window or effect says against the choice, so that it needs no solve."""
        if self.k is None:
            return None
        start, end = self._span(self.k)
        first, last = self.project.window(self.activity)
        if end >= len(self.project.periods):
            return f"it takes {self.activity.duration} periods, and would run past the last one"
        if self.k < first:
            return Earliest().words(self.project, Window(self.i, first, last))
        if start + self.activity.duration - 1 > last:
            return Latest().words(self.project, Window(self.i, first, last))
        counts, effects = counts_in(self.project, self.activity, self.k), self.activity.effects
        if effects and effects[counts] is None and not self.project.rules().splits(self.activity):
            return f"its effect is null for period {self.project.periods[counts].id}"
        return None

    def forced(self) -> Project:
        """Stated in the project's own keys where it can be, since the fastest search knows only those."""
        project, activity = self.project, self.activity
        if self.k is not None:
            start, end = self._span(self.k)
            first, last = project.window(activity)
            earliest, latest = project.periods[max(start, first)].id, project.periods[min(end, last)].id
            return with_activity(project, activity._replace(required=True, earliest=earliest, latest=latest))
        keys = {rule.key for rule in in_force(project, project.rules())}
        if keys <= _UNLINKED and not activity.required and len(project.activities) > 1:
            return trusted_copy(project, activities=project.activities[: self.i] + project.activities[self.i + 1 :])
        return with_added(project, Shortlist(unfunded=(self.i,)))

    def made_by(self, result: Result) -> bool:
        """Whether this schedule makes the choice."""
        shares = {k: share for i, k, share in result.plan if i == self.i}
        if result.objective is None or self.k is None:
            return result.objective is not None and not shares
        start, end = self._span(self.k)
        return sum(shares.values()) == 1 and start <= min(shares) and max(shares) <= end

    def obstacles(self, prober: Prober) -> tuple[str, ...]:
        """For a choice that is proved impossible: the project's rules that rule it out, if a few can be named."""
        if prober.spent:
            return ()
        given: list[Row] = list(Shortlist(unfunded=(self.i,)).rows(self.project, self.project.rules()))
        if self.k is not None:
            given = [Demand(self.i), Window(self.i, *self._span(self.k))]
        project = self.project
        clauses = clauses_of(project)
        conflict = find_conflict(project, clauses, prober, given)
        if len(said := in_words(project, conflict)) > SMALL_SET:
            return ()
        others = [clause for clause in conflict if not isinstance(clause.row, Payment)]
        if len(others) < len(conflict) and not prober.spent:
            for kept in (clauses, conflict):  # under all the rules, the amount is enough to allow the choice
                if short := closest(project, [*given, *(clause.row for clause in kept)], prober.clock):
                    return (*in_words(project, others), short.words(project))
        return tuple(said)


def counts_in(project: Project, activity: Activity, start: int) -> int:
    """The period in which the activity's effect counts, if all of it is done from this start."""
    return start + (activity.duration - 1 if project.effect_at == "finish" else 0)


def with_activity(project: Project, activity: Activity) -> Project:
    """A copy in which this activity takes the place of the one with its id."""
    return trusted_copy(project, activities=tuple(activity if a.id == activity.id else a for a in project.activities))
