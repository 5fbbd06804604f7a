"""Whether any schedule exists, and the least easing of totals that would make one. Both stop on work, not on time."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.flows import FundRules
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Amounts, Project, Rules
from schedcli.model.rules.rows import Measure, Payment, Row, Total
from schedcli.model.work import Plan
from schedcli.solvers.general.exact.completion import best_shares
from schedcli.solvers.general.exact.optimiser import optimise
from schedcli.solvers.general.formulation import Formulation, entries
from schedcli.solvers.general.heuristics.construction import Construction, construct
from schedcli.solvers.general.instance import Instance, Schedule, rows_of, state
from schedcli.solvers.general.linear import Constraint, Model, Values
from schedcli.solvers.general.payments import FundTotals
from schedcli.solvers.general.presolve import presolve
from schedcli.solvers.general.usage import Family

LARGEST_MODEL = 12_000
NODES = 300
LAST_SHARE = Fraction(1, 1000)
"""The least share that finishes an activity in a cure, where a smaller share would always be cheaper."""


class Prober:
    """Answers a run of questions about feasibility, until its allowance of work is spent."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.activities_left, self.entries_left = 200_000, 60_000

    @property
    def spent(self) -> bool:
        return self.activities_left <= 0 or self.clock.expired

    def feasible(self, project: Project, rows: Sequence[Row] | None = None) -> bool | None:
        """Under these rows alone, if given: see `rows.accumulated`. True and False are proved; None is neither."""
        self.activities_left -= 200 + len(project.activities) // 8
        with contextlib.suppress(OutOfTime):
            instance = _bare(state(project, project.rules(), rows), self.clock, totals=True)
            if instance is None:
                return False
            self.activities_left -= len(instance.live)
            built = construct(instance, instance.live, instance.empty.start, self.clock)
            if built is not None and instance.allows(built):
                return True
            if (size := entries(instance)) <= min(LARGEST_MODEL, self.entries_left):
                self.entries_left -= size + 50
                answer = optimise(Formulation(instance, self.clock).model, self.clock, None, NODES)
                return True if answer.values is not None else False if answer.infeasible else None
        return None


class Relief(NamedTuple):
    """By how much to ease each total, in the project's units, and a plan that then keeps every row."""

    amounts: dict[Total, Number]
    plan: Plan
    smallest: bool
    """Proved: no smaller weighted sum will do."""


def least_relief(
    project: Project,
    rules: Rules,
    rows: Sequence[Row],
    weights: Mapping[Total, Number],
    clock: Clock,
    start: Relief | None = None,
) -> Relief | None:
    """Ease the totals among `rows` that have a weight, at the least sum of weight x amount.

    A maximum is raised and a minimum lowered; the totals `carried` from one gain with it. The `funds` of a
    `Payment` may have a weight too, which must be the same for all. None proves that no easing would do. Raises
    `OutOfTime` if neither can be shown within the clock and a set amount of work.

    A `start` is the `least_shortfall` under these rows, or under those of them that have no weight. Its plan is kept
    unless one that needs less is found. If only funds have a weight, the search for that has already been made.
    """
    given = [row for row in rows if isinstance(row, Total)]
    eased = [
        replace(t, weights=[1] * len(t.members or ()))
        if t in weights and t.measure is Measure.WORKING and t.members and t.weights is None
        else t
        for t in given
    ]
    instance = _bare(
        state(project, rules, [*(row for row in rows if not isinstance(row, Total)), *eased]), clock, totals=False
    )
    if instance is None:
        return None
    grouped = (
        set(state(project, rules, eased).group_totals)
        if instance.funding or len(instance.totals) < len(given)
        else set()
    )
    given = [total for total, copy in zip(given, eased, strict=True) if copy not in grouped]
    given += instance.totals[len(given) :]  # those of the funds
    units = instance.units
    rates = {row: Fraction(weights[t]) / units[row] for row, t in enumerate(given) if t in weights}
    scale = math.lcm(*(rate.denominator for rate in rates.values()))
    levers = _Levers(instance, given, {row: int(rate * scale) for row, rate in rates.items()})

    schedule = None if start is None else levers.if_enough(instance.schedule(start.plan))
    if start is not None and schedule is not None and instance.funding and min(rates) >= instance.funding.first:
        smallest = start.smallest
    else:
        schedule, smallest = levers.search(schedule, clock)
    if schedule is None and smallest:
        return None
    if schedule is None:
        raise OutOfTime
    amounts = {given[row]: _typable(ratio(more, units[row])) for row, more in (levers.amounts(schedule) or {}).items()}
    return Relief(amounts, instance.plan(schedule), smallest)


def least_shortfall(project: Project, rules: Rules, rows: Sequence[Row], clock: Clock) -> Relief | None:
    """`least_relief` for what the funds leave unpaid. That is the least that one more fund, open to all, would need."""
    payment = next(row for row in rows if isinstance(row, Payment))
    payers, shares, carries = payment.terms
    spare = [replace(total, members=(), figures=(), limit=0) for total in payment.funds[0]]
    terms = FundRules([(*funds, len(shares)) for funds in payers], [*shares, 1], [*carries, False])
    helped = replace(payment, terms=terms, funds=[*payment.funds, spare])
    return least_relief(project, rules, [helped if r is payment else r for r in rows], dict.fromkeys(spare, 1), clock)


class Increase(NamedTuple):
    """What to add to the budgets and funds, and a plan that then keeps every row. Percentages stay as they were."""

    amounts: list[Amounts]
    """For each period's own budget."""
    funds: list[Amounts]
    """For each fund, by period."""
    plan: Plan
    smallest: bool
    """Proved: no smaller total will do. Several resources are summed as shares of their budgets."""


def least_increase(project: Project, rules: Rules, clock: Clock, start: Relief | None = None) -> Increase | None:
    """`least_relief` for the budgets and the funds of a project that has no schedule as it is."""
    rows, scaled = list(rows_of(project, rules)), project.scaled
    sizes = [
        ratio(sum(b) or sum(map(abs, c)) or 1, s)
        for b, c, s in zip(scaled.budget, scaled.cost, scaled.cost_scale, strict=True)
    ]
    budgets = [row for row in rows if isinstance(row, Total) and row.name[0] == "budget"]
    funds = next((row.funds for row in rows if isinstance(row, Payment)), [])
    weights = {row: ratio(1, sizes[row.resource]) for totals in (budgets, *funds) for row in totals}
    relief = least_relief(project, rules, rows, weights, clock, start)
    if relief is None:
        return None
    more = {(row.periods[-1], row.resource): relief.amounts[row] for row in budgets}
    amounts = [tuple(more.get((k, r), 0) for r in range(len(sizes))) for k in range(len(project.periods))]
    return Increase(
        amounts, [tuple(relief.amounts[row] for row in fund) for fund in funds], relief.plan, relief.smallest
    )


def _bare(instance: Instance, clock: Clock, *, totals: bool) -> Instance | None:
    """Without effects, presolve leaves only the work that is required or could help a total, and what that needs."""
    nothing = replace(instance.gain, size=0 * instance.gain.size, paying=None)
    return presolve(replace(instance, gain=nothing, effect=0 * instance.effect), clock, totals=totals)


class _Levers:
    """The totals that may be eased, each with its cost for a unit, by their positions in the problem."""

    def __init__(self, instance: Instance, given: list[Total], costs: dict[int, int]) -> None:
        self.instance, self.costs = instance, costs
        self.sources: list[list[int]] = []
        """For each total, the levers that ease it."""
        for row, total in enumerate(given):
            self.sources.append([*(self.sources[-1] if total.carried else ()), *([row] if row in costs else ())])

    def amounts(self, schedule: Schedule) -> dict[int, Number] | None:
        """What a schedule needs of each lever, no sooner than it must be; None if a total that has none is broken."""
        needed: dict[int, Number] = dict.fromkeys(self.costs, 0)
        usage, funding = self.instance.usage(schedule), self.instance.funding
        if funding is not None:
            if (for_funds := self._for_funds(funding, usage)) is None:
                return None
            needed |= for_funds
            usage = usage[: funding.first]
        for used, limit, sources in zip(usage, self.instance.limit, self.sources, strict=False):
            if (short := used - limit - sum(needed[row] for row in sources)) > 0:
                if not sources:
                    return None
                needed[sources[-1]] += short
        return needed

    def _for_funds(self, funding: FundTotals, usage: list[Number]) -> dict[int, Number] | None:
        """Each unit that is added pays one that was owed. It goes to the funds with the fewest strings attached."""
        flow, (payers, shares, _) = funding.flow(usage, self.instance.limit), funding.terms
        freest = sorted(range(len(shares)), key=lambda f: (-shares[f], -sum(f in funds for funds in payers)))
        needed = {
            row: flow.top_up(f, k)
            for f in freest
            for k, row in reversed(list(enumerate(funding.funds[f])))
            if row in self.costs
        }
        return needed if flow.complete else None

    def cost(self, schedule: Schedule) -> Number:
        return sum(self.costs[row] * more for row, more in (self.amounts(schedule) or {}).items())

    def floor(self) -> Number:
        """No schedule costs less: required work must be paid for, in whichever periods."""
        instance, funding, floor = self.instance, self.instance.funding, Fraction(0)
        for family in instance.families:
            rows = family.rows.tolist()
            last = [row for row in rows if row + 1 not in rows or self.sources[row + 1][:1] != self.sources[row][:1]]
            covered = sorted(k for row in last for k in instance.totals[row].periods)
            if funding is not None and rows[0] in funding.pooled:
                funds = [row for fund in funding.funds for row in fund]
                price = min((self.costs[row] for row in funds if row in self.costs), default=0)
                floor += self._lacking(family, funds) * price
            elif family.measure is Measure.SPEND and family.sign > 0 and covered == list(range(instance.never)):
                floor += self._lacking(family, last) * min(self.costs.get(row, 0) for row in rows)
        return floor

    def _lacking(self, family: Family, rows: list[int]) -> Number:
        """By how much required work passes the sum of these limits, at least. A saving may come in every period."""
        instance = self.instance
        required = int(np.maximum(family.outlay[instance.must[family.members]], 0).sum())
        income = family.given_back * (instance.never if family.at_finish else 1)
        return max(0, required - income - sum(instance.limit[row] for row in rows))

    def if_enough(self, schedule: Schedule) -> Schedule | None:
        """The schedule, if the levers can make it keep every total."""
        return None if self.amounts(schedule) is None else schedule

    def search(self, start: Schedule | None, clock: Clock) -> tuple[Schedule | None, bool]:
        """As `minimise`, which is spared where a quick schedule is proved best, or the model would be too large."""
        builder = Construction(self.instance, self.instance.empty.start, clock)
        built = self.if_enough(builder.schedule) if builder.reserve(late=False, overdraw=True) else None
        schedule = min(filter(None, (start, built)), key=self.cost, default=None)
        if schedule is not None and self.cost(schedule) <= self.floor():
            return schedule, True
        if entries(self.instance) <= LARGEST_MODEL:
            schedule, proved = self.minimise(schedule, clock)
            if schedule is not None or proved:
                return schedule, proved
        return schedule or self._at_any_cost(builder.schedule, clock), False

    def _at_any_cost(self, near: Schedule, clock: Clock) -> Schedule | None:
        """A schedule close to `near` that keeps the totals which have no lever, such as minimums."""
        instance = self.instance
        first_of_funds = instance.funding.first if instance.funding else len(instance.limit)
        limits = [
            int(instance.reach[row]) if self.sources[row] or row >= first_of_funds else limit
            for row, limit in enumerate(instance.limit)
        ]
        built = construct(replace(instance, limit=limits, funding=None), instance.live, near.start, clock, trust=True)
        return None if built is None else self.if_enough(built)

    def minimise(self, schedule: Schedule | None, clock: Clock) -> tuple[Schedule | None, bool]:
        """Give each lever a column. Returns the best schedule, and whether that, or that there is none, is proved."""
        instance = self.instance
        formulation = Formulation(
            instance, clock, {i: range(instance.never) for i in instance.live.tolist()}, loose=True
        )
        model = formulation.model
        # Paying for shares from one set of budgets is a transport problem, whose best solution is in whole units.
        simple = (len(instance.families) == 1 and instance.families[0].peaks.max() == 1) or not instance.has_shares
        simple = simple and (instance.funding is None or min(instance.funding.terms.shares) == 1)
        model.stepped = simple and all(limit.denominator == 1 for limit in instance.limit)
        columns, needed = {}, {} if schedule is None else self.amounts(schedule) or {}
        spent = None if schedule is None else self.cost(schedule)
        for row, cost in self.costs.items():
            most = self._most_needed(row) if spent is None else ratio(spent, cost)
            columns[row] = model.column(("ease", row), -cost, upper=most, integer=False)
        for total, sources in zip(formulation.totals, self.sources, strict=True):
            model.rows.append(total._replace(terms=total.terms | {columns[row]: -1 for row in sources}))
        start = None if schedule is None else formulation.values(schedule, needed)
        if start is not None:
            start |= {columns[row]: more for row, more in needed.items() if more}
        answer = optimise(model, clock, start, NODES)
        if answer.values is None:
            return schedule, answer.infeasible
        exact = (
            answer.bound == answer.value if model.stepped and len(set(self.costs.values())) == 1 else answer.within(0)
        )
        values = answer.values
        if _pays_for_a_sliver(model, values, clock):
            plain = optimise(_without_slivers(model), clock, None, NODES).values
            exact = exact and plain is not None and model.value(plain) >= model.value(values)
            values = values if plain is None else plain
        return formulation.schedule(values), exact or model.value(values) == -self.floor()

    def _most_needed(self, row: int) -> Number:
        instance = self.instance
        if instance.funding is not None and row >= instance.funding.first:
            return sum(int(instance.reach[rows[0]]) for rows in instance.funding.claims) or 1
        return max(int(instance.reach[row]), -instance.limit[row])


def _pays_for_a_sliver(model: Model, values: Values, clock: Clock) -> bool:
    """Whether the solution pays for a tiny last share, which only serves to finish an activity in some period.

    Such a cure is never the smallest, since half of that share would do. Often another needs no such share at all.
    """
    if not model.strict:
        return False
    choice = {column: value for column, value in values.items() if model.integer[column]}
    without = best_shares(model, choice, clock.check)
    return without is not None and model.value(without) > model.value(values)


def _without_slivers(model: Model) -> Model:
    """The model in which the share that finishes an activity is at least `LAST_SHARE`."""
    rows = [
        Constraint(("last share", done), {done: LAST_SHARE.numerator, share: -LAST_SHARE.denominator}, 0)
        for done, share in model.strict.items()
    ]
    return replace(model, rows=[*model.rows, *rows], strict={})


def _typable(amount: Number) -> Number:
    """As it is, or rounded up to six places if its decimals do not end."""
    ends = 10 ** amount.denominator.bit_length() % amount.denominator == 0
    return amount if ends else ratio(math.ceil(amount * Fraction(10**6)), 10**6)
