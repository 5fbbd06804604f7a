"""Which funds fall short of which activities, and the terms of a fund that stand in the way."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from schedcli.analysis.remedies.counting import Reason
from schedcli.model.checker import Plan, score
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.funding import Funding
from schedcli.model.phrases import amount, listed, named
from schedcli.model.project import Labels, Limit, Percent, Project, trusted_copy
from schedcli.model.project_data import members_of
from schedcli.model.rules.funds import in_words, unpayable
from schedcli.model.rules.rows import Row, Total
from schedcli.solvers.general.feasibility import Prober, Relief, least_shortfall
from schedcli.solvers.general.instance import rows_of

_MOST_SHORTFALLS = 5
_MOST_CURES = 3


class Closest(NamedTuple):
    """A plan that keeps the other rules, and of which the funds leave least unpaid."""

    relief: Relief
    shortfalls: list[str]
    """In the words of the funds' rule."""
    activities: int
    """The fewest that any of them names."""

    @property
    def proved(self) -> bool:
        """Whether no such plan leaves less unpaid."""
        return self.relief.smallest

    def words(self, project: Project) -> str:
        said = listed(self.shortfalls, "; ", "; and ", _MOST_SHORTFALLS)
        total = sum(self.relief.amounts.values())
        in_all = f" ({amount(project, 0, total)} in all)" if len(self.shortfalls) > 1 else ""
        return f"{'at best' if self.proved else 'in the closest plan found'}, {said}{in_all}"


def closest(project: Project, rows: Sequence[Row], clock: Clock) -> Closest | None:
    """Under these rows, of which one is the funds'. None if no plan is found that keeps the others, or it is paid."""
    rules = project.rules()
    try:
        relief = least_shortfall(project, rules, rows, clock)
    except OutOfTime:
        return None
    if relief is None:
        return None
    funding = Funding(score(project, rules, relief.plan).work)
    if not (shortfalls := list(funding.flow.shortfalls())):
        return None
    claimants = list(funding.claimants.values())
    fewest = min(len({i for group, k in each.claims for i in claimants[group][k]}) for each in shortfalls)
    return Closest(relief, [in_words(funding, each) for each in shortfalls], fewest)


def shortage(project: Project, clock: Clock) -> tuple[Reason, Relief] | None:
    """For a project that is proved infeasible: how its funds fall short, if they do, and the plan that shows it."""
    rows = list(rows_of(project, project.rules()))
    if found := closest(project, rows, clock.part(clock.remaining / (1 if project.pooled else 2))):
        opening = "The funds cannot pay for any plan that keeps the other rules"
    elif not project.pooled and (found := closest(project, [row for row in rows if not _is_budget(row)], clock)):
        opening = f"Whatever the periods' own budgets, the funds {'fall' if found.proved else 'may fall'} short too"
    else:
        return None
    claim = "It is proved that no plan falls less short." if found.proved else "A closer plan may exist."
    return Reason(f"{opening}: {found.words(project)}. {claim}", found.activities), found.relief


def _is_budget(row: Row) -> bool:
    return isinstance(row, Total) and row.name[0] == "budget"


def other_terms(project: Project, plan: Plan, prober: Prober) -> Iterator[str]:
    """Where no amount of money could pay for some of a plan's activities: changes to one fund that give a schedule."""
    barred = sorted({part.activity for part in plan}.intersection(unpayable(project)))
    if not barred:
        return
    cures = 0
    for f in range(len(project.funds)):
        for said, changed in _openings(project, f, barred):
            if cures < _MOST_CURES and not prober.spent and prober.feasible(changed):
                cures += 1
                yield f"{said} gives a schedule."


def _openings(project: Project, f: int, barred: list[int]) -> Iterator[tuple[str, Project]]:
    """The ways in which one fund could pay more of these activities, each in words and as a project."""
    fund, before, after = project.funds[f], project.funds[:f], project.funds[f + 1 :]
    if fund.max_share < 1 and any(f in project.payers[i] for i in barred):
        changed = trusted_copy(project, funds=(*before, fund._replace(max_share=1), *after))
        yield f"Raising max_share of the fund {fund.id} from {Percent(fund.max_share)} to 100%", changed
    if outside := [i for i in barred if f not in project.payers[i]]:
        activities = list(project.activities)
        for i in outside:
            if activities[i].funds:
                activities[i] = activities[i]._replace(funds=(*activities[i].funds, fund.id))
        members = {*members_of(project, Limit(fund.activities, fund.where))[None], *outside}
        opened = fund._replace(activities=tuple(activities[i].id for i in sorted(members)), where=Labels())
        changed = trusted_copy(project, activities=tuple(activities), funds=(*before, opened, *after))
        yield f"Letting the fund {fund.id} pay for {listed([named(activities[i].id) for i in outside])}", changed
