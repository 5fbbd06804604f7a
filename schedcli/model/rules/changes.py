"""The two rules that `replan` adds: a cap on the changes to an agreed plan, and work that is frozen."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from schedcli.model.entries import Activity, Fund, Overspent
from schedcli.model.funding import Funding
from schedcli.model.numbers import ratio
from schedcli.model.phrases import listed, named
from schedcli.model.project import Project, Rules, trusted_copy
from schedcli.model.rules.rows import Demand, Measure, Row, Total, Window
from schedcli.model.rules.rule import Rule
from schedcli.model.work import Part, Plan, Shares, Violation, Work

Baseline = Mapping[int, Shares]
"""The agreed plan: the shares of each activity that has any work."""


def shares_of(plan: Plan) -> dict[int, Shares]:
    """A plan, activity by activity."""
    found: dict[int, Shares] = {}
    for i, k, share in sorted(plan):
        shares = found.setdefault(i, {})
        shares[k] = shares[k] + share if k in shares else share
    return found


def changed(baseline: Baseline, plan: Plan) -> list[int]:
    """The activities that the plan adds, drops, or gives other periods or shares."""
    now = shares_of(plan)
    return sorted(i for i in baseline.keys() | now.keys() if baseline.get(i) != now.get(i))


@dataclass(frozen=True, eq=False)
class MaxChanges(Rule):
    """At most this many activities differ from the baseline."""

    baseline: Baseline
    most: int
    key = "max_changes"

    def applies(self, project: Project, rules: Rules) -> bool:
        return self.most < len(project.activities)

    def violations(self, work: Work) -> Iterator[Violation]:
        count = sum(work.shares(i) != self.baseline.get(i, {}) for i in range(len(work.start)))
        if count > self.most:
            yield Violation(self.key, f"{count} activities change, but at most {self.most} may")

    def rows(self, project: Project, rules: Rules) -> Iterator[Total]:
        yield Total(("changes",), Measure.CHANGED, None, range(len(project.periods)), self.most, baseline=self.baseline)

    def words(self, project: Project, row: Total) -> str:
        return f"at most {self.most} of the activities may change"

    def mention(self, project: Project) -> str:
        return "a cap on changes"


@dataclass(frozen=True, eq=False)
class Frozen(Rule):
    """The work that was `begun` in `Project.history` stays as it is, and nothing else gets work in those periods."""

    begun: Baseline
    key = "frozen"

    def applies(self, project: Project, rules: Rules) -> bool:
        return project.history > 0

    def violations(self, work: Work) -> Iterator[Violation]:
        project = work.project
        for i, (activity, start) in enumerate(zip(project.activities, work.start, strict=True)):
            if i in self.begun:
                if work.shares(i) != self.begun[i]:
                    yield Violation(self.key, f"{activity.id} is begun, and so may not change", activity.id)
            elif start is not None and start < project.history:
                period = project.periods[start].id
                yield Violation(self.key, f"{activity.id} is new to period {period}, which is frozen", activity.id)

    def rows(self, project: Project, rules: Rules) -> Iterator[Row]:
        """A window and a demand pin whole work, and tell a solver more than a count of changes does."""
        always = range(len(project.periods))
        for i, activity in enumerate(project.activities):
            shares = self.begun.get(i)
            if shares is None:
                yield Window(i, project.history, always[-1])
            elif activity.profile or list(shares.values()) == [1]:
                yield from (Demand(i), Window(i, min(shares), max(shares)))
            else:
                yield Total(("frozen", activity.id), Measure.CHANGED, [i], always, 0, baseline={i: shares}, about=i)

    def words(self, project: Project, row: Demand | Window | Total) -> str:
        i = row.about if isinstance(row, Total) else row.activity
        name, periods = named(project.activities[i].id), project.periods
        if i not in self.begun:
            return f"{name} was not begun by period {periods[project.history - 1].id}, which is frozen"
        where = [periods[k].id for k in self.begun[i]]
        return f"{name} is begun, and stays in {'periods' if where[1:] else 'period'} {listed(where)}"

    def mention(self, project: Project) -> str:
        return "frozen work"


def frozen(project: Project, baseline: Baseline, history: int, rules: Rules | None = None) -> Project:
    """The project once its first `history` periods have passed as the baseline has them.

    What is begun cannot be undone, so it loses its own window and dependencies, and does not exclude other begun work.
    It still excludes what is not begun, and what depends on it still waits for it. What the funds could not pay
    in those periods, under `rules` or else the project's own, comes from one more fund.
    """
    if not history:
        return project
    project = thawed(project)
    begun = {i: shares for i, shares in baseline.items() if min(shares) < history}
    ids = {project.activities[i].id for i in begun}
    activities = (_released(a) if a.id in ids else a for a in project.activities)
    groups = []
    for group in project.exclusive:
        surplus = [name for name in dict.fromkeys(group) if name in ids][1:]
        groups.append(tuple(name for name in group if name not in surplus))
    return trusted_copy(
        project,
        activities=tuple(activities),
        exclusive=tuple(group for group in groups if len(group) > 1),
        history=history,
        added=(*project.added, Frozen(begun)),
        funds=(*project.funds, *_overspent(project, rules or project.rules(), begun, history)),
    )


def thawed(project: Project) -> Project:
    """The project of an earlier replan, without its history. Any other, as it is."""
    if not project.history:
        return project
    return trusted_copy(project, history=0, funds=tuple(f for f in project.funds if not isinstance(f, Overspent)))


def _released(activity: Activity) -> Activity:
    """Begun work earns nothing in a period for which its effect is now null, but breaks no rule by counting then."""
    if None in activity.effects:
        effects = tuple(effect or 0 for effect in activity.effects)
        activity = activity._replace(effects=effects, effect=max(effects))
    return activity._replace(earliest=None, latest=None, requires=(), after=())


def _overspent(project: Project, rules: Rules, begun: Baseline, history: int) -> tuple[Fund, ...]:
    """A fund that holds just what each past period leaves unpaid, once those before it have had all that they can.

    Together that is the least that the past can leave unpaid. So every schedule needs all of it there, and the other
    funds must still pay all that they can: none is spared anything to carry over.
    """
    if not project.funds:
        return ()
    plan = [Part(i, k, share) for i, shares in begun.items() for k, share in shares.items()]
    funding = Funding(Work(project, rules, plan, [period.budget for period in project.periods], 0))
    if not (total := funding.unpaid_by(history)):
        return ()
    unpaid = [*map(funding.unpaid_by, range(history)), *[total] * (len(project.periods) + 1 - history)]
    name, taken = "overspent", {fund.id for fund in project.funds}
    while name in taken:
        name += "*"
    budget = tuple(ratio(after - before, 1) for before, after in pairwise(unpaid))
    return (Overspent(name, budget, tuple(project.activities[i].id for i in begun), carry_over=False),)
