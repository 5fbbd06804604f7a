"""Random small projects with funds and money over time, and their best objective by a road of its own.

Whole activities are enumerated. Shares and payments are left to a linear programme with a column for each activity,
fund and period, so that nothing here shares the search's classes, flow or checker.
"""

import itertools
from dataclasses import replace
from fractions import Fraction

from scipy.optimize import linprog

from schedcli.model.project import Activity, Fund, Limit, Period, Project, trusted_copy


def money_project(rng, *, shares=True):
    periods, size = rng.randint(1, 3), rng.choice([1, 1, 1, 1000, Fraction(1, 100)])
    use = {key: rng.random() < chance for key, chance in _CHANCES.items()}
    split, count = shares and rng.random() < 0.2, rng.randint(2, 4)
    names = ["bonds", "grant", "rates"][: rng.randint(1, 3)] if use["funds"] else []
    activities = []
    for i in range(count):
        years = rng.randint(1, periods) if rng.random() < 0.4 else 1
        cost = [size * rng.randint(-6 if use["income"] else 0, 12) for _ in range(years)]
        more = {"labels": {"kind": "ab"[i % 2]}, "required": rng.random() < 0.1}
        more["divisible"] = shares and years == 1 and rng.random() < 0.2
        if use["running"] and not more["divisible"] and rng.random() < 0.6:
            more["running"] = size * rng.randint(-3, 3)
        if names and rng.random() < 0.3:
            more["funds"] = rng.sample(names, rng.randint(1, len(names)))
        if len(names) > 1 and rng.random() < 0.15:
            first = [size * rng.randint(-2 if use["income"] else 0, 3) * (amount >= 3 * size) for amount in cost]
            more["draws"] = {names[0]: first, names[1]: [a - b for a, b in zip(cost, first, strict=True)]}
        if use["inflation"] and rng.random() < 0.25:
            more["priced_at"] = rng.randint(1, periods)
        if i and rng.random() < 0.2:
            more[rng.choice(["requires", "after"])] = [f"a{rng.randrange(i)}"]
        if rng.random() < 0.15:
            more[rng.choice(["earliest", "latest"])] = rng.randint(1, periods)
        effect = rng.randint(-3, 20)
        if use["timed"] and rng.random() < 0.6:
            effect = [rng.choice([None, rng.randint(-2, 20), rng.randint(0, 20)]) for _ in range(periods)]
            effect[rng.randrange(periods)] = rng.randint(0, 20)
        activities.append(Activity(f"a{i}", effect, cost, **more))
    funds = [
        Fund(
            name,
            [size * rng.randint(0, 10) for _ in range(periods)],
            where={"kind": rng.choice("ab")} if rng.random() < 0.3 else {},
            max_share=rng.choice([1, 1, 1, "80%", "50%", "35%"]),
            carry_over=rng.choice([None, None, True, False]),
        )
        for name in names
    ]
    budgeted = not funds or rng.random() < 0.4
    limits = [
        Limit(where={"kind": "a"}, min_spend="20%"),
        Limit(per="period", max_spend=size * 9),
        Limit(each="kind", max_count=1),
        *[Limit(periods=range(1, periods), max_spend=size * 7)] * (periods > 1),
    ]
    return Project(
        activities,
        [Period(k + 1, size * rng.randint(2, 16) if budgeted else None, 5 - k) for k in range(periods)],
        carry_over=rng.random() < 0.3,
        split=split,
        effect_at=rng.choice(["finish", "start"]),
        exclusive=[["a0", "a1"]] if rng.random() < 0.15 else [],
        limits=[limit for limit in limits if rng.random() < 0.12],
        funds=funds,
        inflation=rng.choice(["3%", "7.5%", "50%", "-10%"]) if use["inflation"] else 0,
        income=use["income"],
    )


def goal_project(rng, *, shares=True):
    """A `money_project` with two measures, limits on measures, and any objective."""
    project = money_project(rng, shares=shares)
    activities = [
        a._replace(measures={"carbon": rng.randint(-2, 9), "jobs": Fraction(rng.randint(0, 12), 4) * rng.randint(0, 1)})
        for a in project.activities
    ]
    cost = max(1, *(a.cost[0] for a in activities))
    limits = list(project.limits)
    for _ in range(rng.choice([0, 1, 1, 1, 2])):
        name, key = rng.choice(["carbon", "carbon", "jobs", "effect", "cost"]), rng.choice(["min"] * 2 + ["max"])
        choice = rng.choice([{}, {}, {}, {"each": "kind"}, {"per": "period"}, {"periods": [len(project.periods)]}])
        figure = {"carbon": 8, "jobs": 2, "effect": 15, "cost": cost}[name] * Fraction(rng.randint(0, 10), 10)
        limits.append(Limit(measure=name, **choice, **{f"{key}_total": figure}))
    goals = [{"least": "cost"}] * 4 + [{"most": "carbon"}, {"least": "carbon"}, {"least": "effect"}, {}]
    q = rng.choice([[1, 1, 1], [5, 4, 0], [1, "0.943", "0.89"], [1, "0.925925925925926", "0.857338820301783"]])
    return replace(
        project,
        activities=activities,
        periods=[period._replace(q=weight) for period, weight in zip(project.periods, q, strict=False)],
        limits=limits,
        **rng.choice(goals + [{"most": "cost"}] * (not project.split)),
    )


_CHANCES = {"funds": 0.65, "income": 0.4, "running": 0.4, "inflation": 0.4, "timed": 0.35}
_LAST_SHARE = 1e-6


def best_with_money(project):
    """The best value, as a float; None if there is no schedule."""
    options = [list(_options(project, activity)) for activity in project.activities]
    values = (_best_shares(project, each) for each in itertools.product(*options) if _linked(project, each))
    return max((value for value in values if value is not None), default=None)


def best_by_choice(project, subject):
    """`best_with_money` with this activity forced into each period, and last with it forced out."""

    def best_with(activity):
        activities = tuple(activity if each.id == subject.id else each for each in project.activities)
        return best_with_money(trusted_copy(project, activities=activities))

    (first, last), splits = project.window(subject), project.rules().splits(subject)
    expected = []
    for k, period in enumerate(project.periods):
        end = k + subject.duration - 1
        earliest, latest = subject.earliest if splits else period.id, project.periods[min(end, last)].id
        forced = subject._replace(required=True, earliest=earliest, latest=latest)
        expected.append(best_with(forced) if first <= k and (splits or end <= last) else None)
    return [*expected, best_with(subject._replace(after=(subject.id,)))]


def best_by_funded_set(project):
    """`best_with_money` for each set of activities that a schedule can finish, while the others have no work."""
    best = {}
    for options in itertools.product(*(list(_options(project, activity)) for activity in project.activities)):
        funded = frozenset(i for i, (periods, _, _) in enumerate(options) if periods)
        complete = all(options[i][1] for i in funded) and _linked(project, options)
        if complete and (value := _best_shares(project, options)) is not None:
            best[funded] = max(value, best.get(funded, value))
    return best


def best_by_changes(project, baseline, history=0):
    """`best_with_money` for each cap on changes from 0. `baseline` has shares by activity and period.

    In the first `history` periods the funds leave unpaid just the least that they must, which is found first.
    """
    begun = {i for i, shares in baseline.items() if min(shares) < history}
    activities = [
        a._replace(earliest=None, latest=None, requires=(), after=(), effects=tuple(e or 0 for e in a.effects))
        if i in begun
        else a
        for i, a in enumerate(project.activities)
    ]
    ids = {activities[i].id for i in begun}
    today = trusted_copy(
        project, activities=activities, exclusive=[g for g in project.exclusive if not set(g) <= ids], history=history
    )
    choices, past = [], []
    for i, activity in enumerate(activities):
        shares, options = baseline.get(i, {}), list(_options(today, activity))
        same = (tuple(sorted(shares)), sum(shares.values()) == 1)
        kept = [(*same, free and shares) for *way, free in options if tuple(way) == same]
        others = [option for option in options if i not in begun and min(option[0], default=history) >= history]
        choices.append([(option, 0) for option in kept] + [(option, 1) for option in others])
        past.append(kept[0] if i in begun and kept else ((), False, False))
    unpaid = _least_unpaid(today, past) if project.funds and history else 0
    best = [None] * (len(activities) + 1)
    for picked in itertools.product(*choices):
        options, changes = zip(*picked, strict=True)
        if _linked(today, options) and (value := _best_shares(today, options, unpaid)) is not None:
            for cap in range(sum(changes), len(best)):
                best[cap] = value if best[cap] is None else max(best[cap], value)
    return best


def _least_unpaid(project, options):
    programme = _Programme()
    _, payments = _brought_and_paid(project, programme, options)
    unpaid = _pay(project, programme, [payment for payment in payments if payment[1] < project.history])
    return -programme.maximise([(column, -1) for column in unpaid])


def _options(project, activity):
    """Each (periods with work, whether the last finishes it, whether its shares are free)."""
    first, last = project.window(activity)
    if not activity.required:
        yield (), False, False
    figures = [activity.effect, *activity.cost, *(effect for effect in activity.effects if effect is not None)]
    figures += [costs[0] for _, costs in activity.draws]
    if not activity.divisible and (not project.split or activity.profile or min(figures) < 0):
        for start in range(first, last - activity.duration + 2):
            yield tuple(range(start, start + activity.duration)), True, False
        return
    for size in range(1, last - first + 2):
        for periods in itertools.combinations(range(first, last + 1), size):
            yield periods, True, True
            if activity.divisible and not activity.required:
                yield periods, False, True


def _linked(project, options):
    chosen = {activity.id: option for activity, option in zip(project.activities, options, strict=True)}
    for activity in project.activities:
        for lag, names in enumerate((activity.requires, activity.after)):
            for periods, finished, _ in map(chosen.get, names):
                if chosen[activity.id][0] and not (finished and periods[-1] + lag <= chosen[activity.id][0][0]):
                    return False
    groups = [*project.exclusive]
    if any(limit.max_count for limit in project.limits):
        groups += [[a.id for a in project.activities if a.labels["kind"] == kind] for kind in "ab"]
    return all(sum(bool(chosen[name][0]) for name in group) <= 1 for group in groups)


class _Programme:
    """A sum is a dict of weights by column. Column 0 is held at 1, for constants."""

    def __init__(self):
        self.bounds, self.rows = [(1, 1)], []

    def column(self, least=0):
        self.bounds.append((least, None))
        return len(self.bounds) - 1

    def at_most(self, limit, *terms):
        row = {0: -limit}
        for column, weight in terms:
            row[column] = row.get(column, 0) + weight
        self.rows.append(row)

    def maximise(self, terms):
        if any(row[0] > 0 for row in self.rows if len(row) == 1):
            return None
        gain = [float(sum(weight for c, weight in terms if c == column)) for column in range(len(self.bounds))]
        rows = [[float(row.get(c, 0)) for c in range(len(gain))] for row in self.rows if len(row) > 1]
        if not rows:
            return sum(each * least for each, (least, _) in zip(gain, self.bounds, strict=True))
        tight = {"primal_feasibility_tolerance": 1e-10}
        found = linprog([-each for each in gain], rows, [0] * len(rows), bounds=self.bounds, options=tight)
        return -found.fun if found.status == 0 else None


def _brought_and_paid(project, programme, options):
    """In place of being free, an option's shares may be given. None if it counts where its effect is null."""
    count, brought = len(project.periods), []
    payments = []
    """Each (activity, period, column, amount, the one fund that must pay or None, whether it is a running cost)."""

    def level(later):
        return round((1 + Fraction(project.inflation)) ** later, 6)

    for activity, (periods, finished, free) in zip(project.activities, options, strict=True):
        if not periods:
            continue
        columns = [programme.column(_LAST_SHARE) if free else 0 for _ in periods]
        if isinstance(free, dict):
            for k, column in zip(periods, columns, strict=True):
                programme.bounds[column] = (float(free[k]), float(free[k]))
        elif free:
            programme.at_most(1, *((column, 1) for column in columns))
            programme.at_most(-finished, *((column, -1) for column in columns))
        counts = [(periods[0] if activity.profile and project.effect_at == "start" else periods[-1], 0)]
        for k, column in zip(periods, columns, strict=True) if activity.divisible else counts:
            effect = activity.effects[k] if activity.effects else activity.effect
            if effect is None:
                return None
            brought += [
                (name, activity, k, column, figure) for name, figure in {"effect": effect, **activity.measures}.items()
            ]
        for fund, costs in activity.draws or [(None, [cost for (cost,) in activity.costs])]:
            for step, (k, column) in enumerate(zip(periods, columns, strict=True)):
                step = step if activity.profile else 0
                later = k if activity.priced_at is None else k - step - (int(activity.priced_at) - 1)
                payments.append((activity, k, column, costs[step] * level(later), fund, False))
        for k in range(periods[-1] + 1, count) if activity.running else ():
            payments.append((activity, k, 0, activity.running[0] * level(k), None, True))
    return brought + [("cost", *payment[:4]) for payment in payments], payments


def _best_shares(project, options, unpaid=0):
    programme = _Programme()
    if (found := _brought_and_paid(project, programme, options)) is None:
        return None
    brought, payments = found
    budgets = [period.budget[0] for period in project.periods]
    for k in range(project.history, len(budgets)):
        span = range(0 if project.carry_over else k, k + 1)
        if not project.pooled:
            programme.at_most(sum(budgets[t] for t in span), *(p[2:4] for p in payments if p[1] in span))
        for limit in project.limits:
            if limit.max_spend and limit.periods and k == len(limit.periods) - 1:
                programme.at_most(limit.max_spend, *(p[2:4] for p in payments if p[1] <= k and not p[5]))
            elif limit.max_spend and not limit.periods:
                programme.at_most(limit.max_spend, *(p[2:4] for p in payments if p[1] == k and not p[5]))
    if any(limit.min_spend for limit in project.limits):
        counted = (p for p in payments if p[0].labels["kind"] == "a" and not p[5])
        programme.at_most(-Fraction(sum(budgets), 5), *((p[2], -p[3]) for p in counted))
    if project.funds:
        programme.at_most(unpaid * (1 + 1e-11), *((column, 1) for column in _pay(project, programme, payments)))

    def weighted(goal):
        return [
            (c, goal.sign * amount * project.periods[k].q) for name, _, k, c, amount in brought if name == goal.name
        ]

    for limit in project.limits:
        _limit_measure(project, programme, limit, brought)
    for floor in project.added:
        programme.at_most(-floor.goal.sign * floor.level, *((c, -amount) for c, amount in weighted(floor.goal)))
    return programme.maximise(weighted(project.goal))


def _limit_measure(project, programme, limit, brought):
    periods = [k for k, period in enumerate(project.periods) if period.id in (limit.periods or [period.id])]
    for span in [[k] for k in periods] if limit.per == "period" else [periods]:
        for kind in "ab" if limit.each else [None]:
            terms = [
                (column, amount)
                for name, activity, k, column, amount in brought
                if name == limit.measure and k in span and kind in (None, activity.labels["kind"])
            ]
            if limit.max_total is not None:
                programme.at_most(limit.max_total, *terms)
            if limit.min_total is not None:
                programme.at_most(-limit.min_total, *((column, -amount) for column, amount in terms))


def _pay(project, programme, payments):
    """Returns the columns of what stays unpaid in frozen periods."""
    spending, unpaid = {fund.id: [] for fund in project.funds}, []
    for activity, k, column, amount, only, _ in payments:
        payers = [
            fund
            for fund in project.funds
            if fund.where.items() <= activity.labels.items()
            and fund.id in (activity.funds or spending)
            and only in (None, fund.id)
        ]
        if amount < 0 and payers:
            spending[payers[0].id].append((k, column, amount))
        elif amount > 0:
            paying = [programme.column() for _ in payers]
            left = [programme.column()] if k < project.history else []
            unpaid += left
            programme.at_most(0, (column, amount), *((pays, -1) for pays in paying + left))
            for fund, pays in zip(payers, paying, strict=True):
                programme.at_most(0, (pays, 1), (column, -amount * fund.max_share))
                spending[fund.id].append((k, pays, 1))
    for fund in project.funds:
        carries = project.carry_over if fund.carry_over is None else fund.carry_over
        for k in range(len(project.periods)):
            span = range(0 if carries else k, k + 1)
            terms = ((column, weight) for t, column, weight in spending[fund.id] if t in span)
            programme.at_most(sum(fund.budget[t] for t in span), *terms)
    return unpaid
