"""Random small projects that mix every rule, and a brute force that shares no code with the search."""

import random
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

from schedcli.model.project import Activity, Period, Project, Rules


def random_project(rng, numbers="small", most=5):
    """A project and its rules. `numbers` may also be `close` (huge, and a few units apart) or `wide` (1e-6 to 1e18)."""
    count, periods, resources = rng.randint(1, most), rng.randint(1, 3), rng.choice([1, 1, 2])
    big = 10 ** rng.choice([6, 7, 9, 12, 16])

    def amount(top):
        if numbers == "close":
            return max(0, rng.randint(0, top // 3) * big + rng.randint(-2, 2))
        if numbers == "wide":
            return rng.randint(0, top) * Fraction(10) ** rng.choice([-6, -2, 0, 0, 5, 11, 16])
        return rng.choice([rng.randint(0, top), Fraction(rng.randint(0, 10 * top), 10)])

    ids = [f"a{i}" for i in range(count)]
    activities = []
    for i, name in enumerate(ids):
        first, last = sorted(str(rng.randint(1, periods)) for _ in range(2))
        activities.append(
            Activity(
                name,
                amount(12) * rng.choice([1, 1, 1, 1, -1]),
                tuple(amount(9) for _ in range(resources)),
                divisible=rng.random() < 0.3,
                required=rng.random() < 0.15,
                earliest=first if rng.random() < 0.2 else None,
                latest=last if rng.random() < 0.2 else None,
                requires=tuple(other for other in ids if other != name and rng.random() < 0.12),
                after=tuple(other for other in ids[:i] if rng.random() < 0.12),
            )
        )
    if any(other > a.id for a in activities for other in a.requires):  # an `after` might close a cycle
        activities = [a._replace(after=()) for a in activities]
    q = sorted((Fraction(rng.randint(0, 8), 4) for _ in range(periods)), reverse=True)
    project = Project(
        tuple(activities),
        tuple(Period(str(k + 1), tuple(amount(16) for _ in range(resources)), q[k]) for k in range(periods)),
        resources=("money", "crew") if resources == 2 else ("",),
        require_all=rng.random() < 0.1,
        carry_over=rng.random() < 0.3,
        split=rng.random() < 0.3,
        exclusive=tuple(
            tuple(rng.sample(ids, rng.randint(2, min(3, count)))) for _ in range(2) if count > 1 and rng.random() < 0.25
        ),
    )
    return project, project.rules(rng.choice(["marked", "marked", "marked", "none", "all"]))


def best_objective(project: Project, rules: Rules):
    """Try every way to end each activity (finished by a period, left open, or left out); None if none is feasible."""
    periods = range(len(project.periods))
    needed = {name for a in project.activities for name in (*a.requires, *a.after)}
    rivals = {name for group in project.exclusive for name in group}
    endings = []
    for a in project.activities:
        first, last = project.window(a)
        ways = list(range(first, last + 1))
        if rules.divides(a) and a.id not in needed:
            ways = ways[-1:] if rules.demands(a) else []
        if not rules.demands(a):
            ways += ["open"] * rules.divides(a) + ["out"] * (not rules.divides(a) or a.id in rivals)
        endings.append(ways)
    values = (_value(project, rules, periods, ending) for ending in product(*endings))
    return max((value for value in values if value is not None), default=None)


def _value(project, rules, periods, ending):
    end = {a.id: way for a, way in zip(project.activities, ending, strict=True)}
    if any(sum(end[name] != "out" for name in set(group)) > 1 for group in project.exclusive):
        return None
    q = [period.q for period in project.periods]
    value, paid, shares = 0, [], []
    for a in project.activities:
        if end[a.id] == "out":
            continue
        first, last = project.window(a)
        for lag, names in enumerate((a.requires, a.after)):
            for name in names:
                first = max(first, len(q) if isinstance(end[name], str) else end[name] + lag)
        if end[a.id] != "open":
            last = end[a.id]
            if first > last:
                return None
        if not rules.divides(a):
            value += a.effect * q[last]
        if rules.divides(a) or rules.splits(a):
            shares += [(a, k) for k in range(first, last + 1)]
        else:
            paid.append((a, last))
    rows = []
    for r, k in product(range(len(project.resources)), periods):
        counted = range(k + 1) if rules.carry_over else [k]
        left = sum(project.periods[t].budget[r] for t in counted) - sum(a.cost[r] for a, t in paid if t in counted)
        if left < 0:
            return None
        rows.append([a.cost[r] * (t in counted) for a, t in shares] + [left])
    spread = list(dict.fromkeys(a for a, _ in shares))
    rows += [[int(b is a) for b, _ in shares] + [1] for a in spread]
    # Finishing comes before any effect: it is rewarded beyond all of them, and then seen to have happened.
    reward = 10**90
    gain = [a.effect * q[k] * rules.divides(a) + reward * (end[a.id] != "open") for a, k in shares]
    total = _simplex(gain, rows) - reward * sum(end[a.id] != "open" for a in spread)
    return value + total if total > -(10**25) else None


def _simplex(gain, rows):
    """The textbook tableau, for rows whose last entry is a limit of zero or more."""
    table = [
        [*map(Fraction, row[:-1]), *(Fraction(i == j) for j in range(len(rows))), Fraction(row[-1])]
        for i, row in enumerate(rows if gain else [])
    ]
    top, basis = [-g for g in gain] + [0] * (len(rows) + 1), list(range(len(gain), len(gain) + len(rows)))
    while (c := next((c for c, g in enumerate(top[:-1]) if g < 0), None)) is not None:
        _, _, i = min((row[-1] / row[c], basis[i], i) for i, row in enumerate(table) if row[c] > 0)
        pivot = [x / table[i][c] for x in table[i]]
        top, *table = (
            [x - row[c] * y if y else x for x, y in zip(row, pivot, strict=True)] if row[c] else row
            for row in (top, *table)
        )
        table[i], basis[i] = pivot, c
    return top[-1]


def projects(numbers="small", most=5):
    """For Hypothesis."""
    return st.integers(0, 10**9).map(lambda seed: random_project(random.Random(seed), numbers, most))


def own_rules(most=5):
    """Projects alone, for what always takes a project's own rules."""
    return projects(most=most).map(lambda pair: pair[0])


def same(x, y):
    return x == y or (x is not None and y is not None and abs(x - y) <= max(abs(x), abs(y)) / 10**9)
