"""The effect at which an unfunded activity would earn a place or, under another goal, the figure for its measure."""

from collections.abc import Mapping
from typing import NamedTuple

from schedcli.analysis.forcing import counts_in, with_activity
from schedcli.analysis.intervals import Interval, optimum, rise
from schedcli.analysis.sharing import Solves, proved
from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import COST, EFFECT, Activity, Figures, Goal, Project
from schedcli.model.result import Result
from schedcli.model.rules import in_force
from schedcli.model.rules.rows import Total
from schedcli.model.rules.rule import ActivityRule


class Threshold(NamedTuple):
    """At this effect a schedule that gives the activity work in `period` ties with the best; above it, it wins.

    Under another goal, `effect` is the activity's figure for that measure, and under `least` it wins below it.
    For an activity that takes several periods, `period` is its start. Where the effect is a list, all its entries
    move by the same amount, and `effect` is what the one that counts has then become.
    """

    effect: Number
    period: str
    proved: bool


class _Tie(NamedTuple):
    """With its figure better by this `step`, the activity ties with the best in this period."""

    step: Number
    period: str


def why_no_threshold(project: Project, i: int) -> str | None:
    """A threshold is sound only if the activity's figure counts in the objective and bears on no rule."""
    goal, rules = project.goal, project.rules()
    if goal.name == COST:
        return "a change to its cost would also change what fits the budgets"
    rows = (
        row
        for rule in in_force(project, rules)
        if not isinstance(rule, ActivityRule)
        for row in rule.rows(project, rules)
    )
    if any(
        isinstance(row, Total) and row.of == goal.name and (row.members is None or i in row.members) for row in rows
    ):
        return f"a limit also counts its {goal.name}, so a change to that would change which schedules are allowed"
    if goal == Goal(EFFECT, "least") and rules.splits(project.activities[i]):
        return "with an effect below 0, its payments could no longer be split"
    return None


def threshold(
    best: Result, activity: Activity, forced: Mapping[int, Result | None], solves: Solves, clock: Clock
) -> tuple[Threshold | None, Interval | None]:
    """The threshold by the schedules found, and where the true one is proved to lie.

    `best` gives the activity no work, and `forced` has the best with it in each period that its window allows.
    `why_no_threshold` must have no objection.

    The value of a schedule that funds it is a straight line in its figure, and the threshold is the first place
    where such a line meets the best value. For a whole activity, the forced schedules are the only lines that
    matter. A share may pay sooner, so then the project is solved again at the threshold so far, and the line of
    that schedule is tried, until none does better (Dinkelbach's method).
    """
    rules, goal = best.rules, best.project.goal
    known = optimum(best)
    funding = [result for result in forced.values() if result is not None]
    if known is None:
        return None, None

    def first_tie(value: Number) -> _Tie | None:
        return min(filter(None, (_tie(value, result, activity) for result in funding)), default=None)

    comes_to_split = not rules.splits(activity) and rules.splits(bettered(activity, goal, _to_split(activity, goal)))
    if rules.divides(activity) or comes_to_split:
        exact = False
        while not clock.expired:
            found = first_tie(known.least)
            step = found.step if found else _overwhelming(best.project, activity)
            changed = with_activity(best.project, bettered(activity, goal, step))
            with solves.share(clock, 0.5, f"the {goal.name} that earns a place") as part:
                result = solves.solve(changed, part, near=best)
            tie = _tie(known.least, result, activity)
            if tie is None or (found and tie.step >= found.step):
                exact = proved(best) and proved(result)
                break
            funding.append(result)
        solves.cut |= clock.expired
        least: Number = 0
    else:
        exact = proved(best) and all(map(proved, forced.values()))
        least = _too_little(best, activity, forced)
    found, surely = first_tie(known.least), first_tie(known.most)
    if found is None or surely is None:
        return None, None
    present = present_figure(best.project, activity, found.period)
    steps = Interval(found.step if exact else least, surely.step).signed(goal.sign)
    known = Interval(present + steps.least, present + steps.most)
    return Threshold(present + goal.sign * found.step, found.period, exact), known


def present_figure(project: Project, activity: Activity, period: str) -> Number:
    """What the activity has, to set against a threshold with this `period`."""
    return activity.measure_in(project.goal.name, counts_in(project, activity, project.period_position[period]))


def bettered(activity: Activity, goal: Goal, step: Number) -> Activity:
    """With its figure for the goal better by this much. All the entries of a list move alike, and nulls stay."""
    change = goal.sign * step
    if goal.name != EFFECT:
        return activity._replace(measures=Figures({**activity.measures, goal.name: _figure(activity, goal) + change}))
    effects = tuple(None if each is None else each + change for each in activity.effects)
    return activity._replace(effect=activity.effect + change, effects=effects)


def _figure(activity: Activity, goal: Goal) -> Number:
    """A list of effects goes by its largest entry."""
    return activity.effect if goal.name == EFFECT else activity.measures.get(goal.name, 0)


def _to_split(activity: Activity, goal: Goal) -> Number:
    """The step after which no effect is below 0, as splitting requires. Under any other goal, no step raises one."""
    return max(0, -min([activity.effect, *filter(None, activity.effects)])) if goal == Goal() else 0


def _too_little(best: Result, activity: Activity, forced: Mapping[int, Result | None]) -> Number:
    """Below this step, not even the bound of a forced choice reaches the best schedule. For a whole activity."""
    needs: list[Number] = []
    for k, result in forced.items():
        q = best.periods[counts_in(best.project, activity, k)].q
        if q and not (result and result.status == "infeasible"):
            known = rise(result, best)
            needs.append(ratio(max(0, known.least), q) if known else 0)
    return min(needs, default=0)


def _tie(value: Number, other: Result, activity: Activity) -> _Tie | None:
    """The step at which the `other` schedule has this value."""
    rows = [row for row in other.schedule if row.activity == activity.id]
    if not rows or other.value is None:
        return None
    project, goal = other.project, other.project.goal
    q = {period.id: period.q for period in other.periods}
    divides = other.rules.divides(activity)
    counts = rows[0 if activity.profile and other.rules.effect_at == "start" else -1]
    weight = sum(q[row.period] * row.share for row in rows) if divides else q[counts.period]
    if not weight or not (divides or sum(row.share for row in rows) == 1):
        return None
    tried = _figure(project.activities[project.activity_position[activity.id]], goal) - _figure(activity, goal)
    step = max(0, ratio(goal.sign * tried + ratio(value - other.value, weight), 1))
    split = len(rows) > 1 and not (divides or activity.profile)
    if split:
        step = max(step, _to_split(activity, goal))
    return _Tie(step, rows[-1 if split else 0].period)


def _overwhelming(project: Project, activity: Activity) -> Number:
    """A step at which a thousandth of the largest share that fits a period outweighs all other activities."""
    figures, by_period, scale = project.whole_measure(project.goal.name)
    sizes = sum(map(abs, figures)) + sum(max(map(abs, each)) for each in by_period.values())
    stakes = 2 * project.periods[0].q * ratio(sizes, scale) + 1
    least_q = min((period.q for period in project.periods if period.q), default=1)
    dearness = [ratio(c, b) for p in project.periods for c, b in zip(activity.cost, p.budget, strict=True) if b]
    dearness += [ratio(activity.cost[0], budget) for fund in project.funds for budget in fund.budget if budget]
    return 1000 * (1 + stakes * max([1, *dearness]) // least_q)
