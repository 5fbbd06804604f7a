"""`limits`: the least and the most that some activities may spend or bring, or how many of them may have work."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from schedcli.model.numbers import Number, magnitude, ratio, to_text
from schedcli.model.phrases import amount, listed, span
from schedcli.model.project import COST, Limit, Percent, Project, Rules
from schedcli.model.project_data import members_of, spans_of
from schedcli.model.rules.rows import Measure, Total
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Violation, Work

MEASURES = {
    "min_spend": Measure.SPEND,
    "max_spend": Measure.SPEND,
    "min_count": Measure.FINISHING,
    "max_count": Measure.WORKING,
    "min_total": Measure.BROUGHT,
    "max_total": Measure.BROUGHT,
}


class Edge(NamedTuple):
    """Which part of which limit a row is, once `each` and `per` are expanded."""

    limit: Limit
    key: str
    """One of `MEASURES`."""
    value: str | None
    """Of the label that `each` names."""


class LimitRow(NamedTuple):
    """How a plan stands against one figure of a limit, for one value of `each` and one span of periods."""

    name: str
    """The limit's own name, or one made from its keys."""
    value: str | None
    """Of the label that `each` names."""
    periods: tuple[str, ...]
    key: str
    """`min_spend`, `max_spend`, `min_count`, `max_count`, `min_total` or `max_total`."""
    resource: str | None
    """What is added up: the resource or, for a total, the measure. None for a count, and for plain costs."""
    limit: Number
    """A percentage is given as the amount that it comes to."""
    reached: Number
    holds: bool
    binds: bool
    """It is met exactly, or so nearly that no member could be added to a maximum, or none taken from a minimum."""

    @property
    def measure(self) -> str | None:
        return self.resource if MEASURES[self.key] is Measure.BROUGHT else None


class Limits(Rule):
    key = "limits"

    def applies(self, project: Project, rules: Rules) -> bool:
        return bool(project.limits)

    def violations(self, work: Work) -> Iterator[Violation]:
        project = work.project
        for row, standing in _standings(work, binding=False):
            if not standing.holds:
                spend = row.measure is Measure.SPEND
                reached = amount(project, row.resource, standing.reached) if spend else to_text(standing.reached)
                period = standing.periods[0] if len(standing.periods) == 1 else None
                yield Violation(self.key, f"{self.words(project, row)}, but the plan has {reached}", period=period)

    def rows(self, project: Project, rules: Rules) -> Iterator[Total]:
        """A limit whose periods are all history has none."""
        for number, limit in enumerate(project.limits, 1):
            r = 0 if limit.resource is None else project.resources.index(limit.resource)
            for value, members in members_of(project, limit).items():
                for periods in spans_of(project, limit):
                    which = [value or "", project.periods[periods[0]].id if limit.per == "period" else ""]
                    for key, measure in MEASURES.items():
                        figure = getattr(limit, key)
                        if isinstance(figure, Percent):
                            figure = ratio(figure.part * sum(project.periods[k].budget[r] for k in periods), 1)
                        if figure is not None and periods[-1] >= project.history:
                            name, edge = (key, str(number), *which), Edge(limit, key, value)
                            total = Total(name, measure, members, periods, figure, "min" in key, r, about=edge)
                            yield replace(total, of=limit.measure, resource=0) if measure is Measure.BROUGHT else total

    def words(self, project: Project, row: Total) -> str:
        limit, key, value = row.about
        who = _who(limit, None if value is None else f"{limit.each} {value}")
        bound, figure = "at least" if row.at_least else "at most", getattr(limit, key)
        if row.measure is Measure.SPEND:
            share = f" ({figure} of the budget)" if isinstance(figure, Percent) else ""
            said = f"spending on {who} must be {bound} {amount(project, row.resource, row.limit)}{share}"
        elif row.measure is Measure.BROUGHT:
            said = f"the total {limit.measure} of {who} must be {bound} {to_text(row.limit)}"
        else:
            said = f"{bound} {figure} of {who} {'must' if row.at_least else 'may'} have work"
        when = "" if len(row.periods) == len(project.periods) else f" in {_when(project, row.periods)}"
        return said + when + (f" ({limit.name})" if limit.name else "")


def name_of(limit: Limit) -> str:
    """Its own name, or one such as `each ward` or `kind roads, per period`."""
    who = _who(limit, None if limit.each is None else f"each {limit.each}").removeprefix("the activities of ")
    when = [] if limit.periods is None else [f"in {listed(limit.periods, most=4)}"]
    if limit.measure is not None:
        who = f"{limit.measure} of {who}"
    return limit.name or ", ".join([who, *when, *(["per period"] if limit.per == "period" else [])])


def figure_text(figure: Number | Percent) -> str:
    """As it is typed in a limit."""
    return str(figure) if isinstance(figure, Percent) else to_text(figure)


def limit_rows(work: Work) -> tuple[LimitRow, ...]:
    return tuple(standing for _, standing in _standings(work, binding=True))


def _who(limit: Limit, each: str | None) -> str:
    labels = [f"{label} {value}" for label, value in limit.where.items()] + ([] if each is None else [each])
    if limit.activities is not None:
        return listed(limit.activities, most=6) + (f" with {listed(labels)}" if labels else "")
    return f"the activities of {listed(labels)}" if labels else "all activities"


def _when(project: Project, periods: Sequence[int]) -> str:
    if periods[-1] - periods[0] == len(periods) - 1:
        return span(project, periods[0], periods[-1])
    return f"periods {listed([project.periods[k].id for k in periods])}"


def _standings(work: Work, *, binding: bool) -> Iterator[tuple[Total, LimitRow]]:
    """Without `binding`, the time to find out whether a limit nearly binds is spared."""
    project = work.project
    members: Sequence[int] | None = None
    working: dict[int, list[int]] = {}
    for row in Limits().rows(project, work.rules):
        if row.members is not members:
            members, working = row.members, {}
            for i in members or ():
                for k in work.shares(i):
                    working.setdefault(k, []).append(i)
        inside, periods = {i for k in row.periods for i in working.get(k, ())}, set(row.periods)
        if row.of == COST:  # a running cost comes after the work
            inside = {i for activities in working.values() for i in activities}
        parts = {i: _part(work, row, i, periods) for i in inside}
        reached = ratio(sum(parts.values()), 1)
        spare = reached - row.limit if row.at_least else row.limit - reached
        spend = row.measure is Measure.SPEND
        amounts = spend or row.measure is Measure.BROUGHT
        rounded = sum(magnitude(parts[i]) for i in inside if amounts and work.tolerance and _in_shares(work, i))
        limit, key, value = row.about
        yield (
            row,
            LimitRow(
                name_of(limit),
                value,
                tuple(project.periods[k].id for k in row.periods),
                key,
                project.resources[row.resource] or None if spend else row.of,
                row.limit,
                reached,
                holds=spare + rounded * work.tolerance >= 0,
                binds=spare <= 0 or (binding and amounts and _too_little(work, row, parts, spare)),
            ),
        )


def _in_shares(work: Work, i: int) -> bool:
    return i in work.shared and not work.project.activities[i].profile


def _part(work: Work, row: Total, i: int, periods: set[int]) -> Number:
    """What a member that has work in the periods adds to the total."""
    if row.measure in (Measure.SPEND, Measure.BROUGHT):
        lost = row.at_least and work.finish[i] is None and not work.rules.divides(work.project.activities[i])
        amounts = work.paid(i, row.resource) if row.of is None else work.brought(i, row.of)
        return 0 if lost else sum(each for k, each in amounts.items() if k in periods)
    return int(row.measure is Measure.WORKING or not _in_shares(work, i) or work.finish[i] in periods)


def _too_little(work: Work, row: Total, parts: dict[int, Number], spare: Number) -> bool:
    """Whether some member could make the next step across this limit on amounts, and each such step would break it.

    A member that costs more than a whole maximum says nothing of how near the plan is to it.
    """
    activities = work.project.activities
    if row.at_least:
        steps: Iterable[tuple[int, Number]] = parts.items()
    else:
        outside = (i for i in row.members or () if i not in parts)
        steps = ((i, _least_payment(work.project, i, row)) for i in outside)
    could_step = False
    for i, step in steps:
        if step > 0 and (step <= spare or work.rules.divides(activities[i])):
            return False
        could_step = could_step or (step > 0 and (row.at_least or step <= row.limit))
    return could_step


def _least_payment(project: Project, i: int, row: Total) -> Number:
    """The least above 0 that the activity would add to the total, from any start in its window; 0 if there is none."""
    activity = project.activities[i]
    (first, last), periods = project.window(activity), set(row.periods)
    if row.of not in (None, COST):
        figures = (activity.measure_in(str(row.of), k) for k in periods if first <= k <= last)
        return min((figure for figure in figures if figure > 0), default=0)
    starts = {k - step for k in periods for step in range(activity.duration)}
    payments = (
        sum(
            cost[row.resource] * (1 if row.resource else project.price_level(i, start, k))
            for k, cost in enumerate(activity.costs, start)
            if k in periods
        )
        for start in starts
        if first <= start <= last - activity.duration + 1
    )
    varies = activity.profile or project.inflation
    return min((paid for paid in payments if paid > 0), default=0) if varies else max(0, next(payments, 0))
