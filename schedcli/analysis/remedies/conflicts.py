"""A small set of rows that cannot hold together (an irreducible infeasible subset), in their rules' own words."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from schedcli.analysis.sums import brings_money
from schedcli.model.phrases import listed, span
from schedcli.model.project import Project
from schedcli.model.rules import Rule, in_force
from schedcli.model.rules.rows import Demand, Measure, Payment, Precedence, Row, Total, accumulated
from schedcli.solvers.general.feasibility import Prober

_BUDGETS_IN_FULL = 3
"""More budgets of one resource than this are named together, without their amounts."""


class Clause(NamedTuple):
    """One row, with the rule that asks for it."""

    rule: Rule
    row: Row

    @property
    def is_budget(self) -> bool:
        """Whether it is a period's budget, or the funds."""
        return self.rule.key in ("budget", "funds")

    def words(self, project: Project) -> str:
        return self.rule.words(project, self.row)


def clauses_of(project: Project) -> list[Clause]:
    """All that the project asks: activity by activity, then the totals. Each stands by itself."""
    rules = project.rules()
    size = len(project.activities)
    found = [Clause(rule, row) for rule in in_force(project, rules) for row in accumulated(rule.rows(project, rules))]
    return sorted(found, key=lambda clause: size if isinstance(clause.row, Total | Payment) else clause.row.activity)


def find_conflict(project: Project, clauses: list[Clause], prober: Prober, given: Sequence[Row] = ()) -> list[Clause]:
    """Of clauses that are proved infeasible together with the `given` rows, some that are so without the others.

    Clauses are dropped, many at a time and then fewer, whenever the rest is still proved infeasible. If the prober's
    allowance lasts, none of those left can be spared. Budgets go first, as a conflict without them is plainer.
    """
    earners = _earners(project)
    kept = _relevant(clauses, given, earners)

    def drop(chunk: Iterable[Clause]) -> None:
        nonlocal kept
        gone = set(map(id, chunk))
        if not prober.spent and len(rest := [clause for clause in kept if id(clause) not in gone]) < len(kept):
            rest = _relevant(rest, given, earners)
            if prober.feasible(project, [*given, *(clause.row for clause in rest)]) is False:
                kept = rest

    drop(clause for clause in kept if clause.is_budget)
    size = 2 * len(kept)
    while size > 1:
        size = -(-min(size, len(kept)) // 2) or 1
        for chunk in [kept[at : at + size] for at in range(0, len(kept), size)]:
            drop(chunk)
    return kept


def _earners(project: Project) -> list[int]:
    resources = range(len(project.resources)) if project.income or project.uses("running") else ()
    return [i for r in resources for i, activity in enumerate(project.activities) if brings_money(activity, r)]


def _relevant(clauses: list[Clause], given: Sequence[Row], earners: list[int]) -> list[Clause]:
    """Without the rows on activities that can always be left unfunded: those that no row wants, even at a remove.

    The `earners` bring money in, so any budget may want them. A maximum on a measure may want a figure below 0.
    """
    wanted = set(earners)
    needs: dict[int, list[int]] = {}
    for row in (*given, *(clause.row for clause in clauses)):
        if isinstance(row, Demand):
            wanted.add(row.activity)
        elif isinstance(row, Precedence):
            needs.setdefault(row.activity, []).append(row.needs)
        elif isinstance(row, Total) and (row.at_least or row.baseline or row.measure is Measure.BROUGHT):
            if row.members is None:
                return clauses
            wanted.update(row.members)
    pending = list(wanted)
    for i in pending:
        for other in needs.get(i, ()):
            if other not in wanted:
                wanted.add(other)
                pending.append(other)

    def matters(row: Row) -> bool:
        if isinstance(row, Payment):
            return True
        if not isinstance(row, Total):
            return row.activity in wanted
        return row.at_least or row.limit < 0 or row.members is None or not wanted.isdisjoint(row.members)

    return [clause for clause in clauses if matters(clause.row)]


def in_words(project: Project, clauses: Iterable[Clause]) -> list[str]:
    """A phrase for each clause. The duration of work that is needed is told with it, as it often matters."""
    said: list[str] = []
    budgets: dict[int, list[tuple[int, str]]] = {}
    for clause in clauses:
        words = clause.words(project)
        row = clause.row
        if clause.is_budget and isinstance(row, Total):
            budgets.setdefault(row.resource, []).append((row.periods[-1], words))
        elif isinstance(row, Demand) and clause.rule not in project.added and project.activities[row.activity].profile:
            said.append(f"{words}, and takes {project.activities[row.activity].duration} periods")
        elif isinstance(row, Precedence) and project.activities[row.needs].profile:
            said.append(f"{words}, which takes {project.activities[row.needs].duration} periods")
        else:
            said.append(words)
    for r, own in budgets.items():
        periods = [k for k, _ in own]
        if len(own) <= _BUDGETS_IN_FULL:
            said += [words for _, words in own]
        else:
            run = periods[-1] - periods[0] == len(periods) - 1
            ids = [project.periods[k].id for k in periods]
            when = span(project, periods[0], periods[-1]) if run else f"periods {listed(ids)}"
            said.append(" ".join(filter(None, ("the", project.resources[r], "budgets of", when, "must be kept"))))
    if budgets and (extras := beyond_costs(project)):
        said[-1] += f", counting {extras}"
    return list(dict.fromkeys(said))


def beyond_costs(project: Project) -> str:
    """What a budget is charged or credited with, besides the stated costs. It is empty if there is nothing."""
    used = {"inflation": project.inflation, "running costs": project.uses("running"), "income": project.income}
    return listed([name for name, on in used.items() if on])
