"""When a plain sum of the stated costs, held against the budgets, proves that work cannot be paid for."""

from schedcli.model.funding import terms_of
from schedcli.model.project import Activity, Project, Rules


def brings_money(activity: Activity, r: int) -> bool:
    """Whether some amount of this resource comes in, so that doing the activity may leave more for others."""
    amounts = [each[r] for each in (*activity.costs, activity.running) if each]
    drawn = [] if r else [cost for _, costs in activity.draws for cost in costs]
    return min(amounts + drawn) < 0


def sums_hold(project: Project, r: int) -> bool:
    """Whether no money comes in, and no activity can cost less than is stated."""
    may_earn = project.income or project.uses("running")
    return never_cheaper(project, r) and not (may_earn and any(brings_money(a, r) for a in project.activities))


def never_cheaper(project: Project, r: int) -> bool:
    """Whether prices can only raise the stated costs."""
    if r or not project.inflation:
        return True
    before_its_prices = (project.window(a)[0] < project.planned_start(i) for i, a in enumerate(project.activities))
    return project.inflation > 0 and not any(before_its_prices)


def may_be_saved(project: Project, rules: Rules) -> bool:
    """Whether any of a period's `budget` can pass to later ones. Where that is the sum of the funds, they decide."""
    return any(terms_of(project, rules, []).carries) if project.pooled else rules.carry_over
