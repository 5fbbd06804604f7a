"""Random small projects that mix every rule, and a brute force that shares no code with the search."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

from hypothesis import strategies as st

from schedcli.model.project import Activity, Limit, Percent, Period, Project, Rules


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


def capital_project(rng, numbers="small", most=4):
    """As `random_project`, with long activities, labels and limits as well."""
    project, rules = random_project(rng, numbers, most)
    ids, periods = [a.id for a in project.activities], [period.id for period in project.periods]
    activities = []
    for a in project.activities:
        if not a.divisible and rng.random() < 0.35:
            later = [tuple(rng.choice([0, c, c // 2]) for c in a.cost) for _ in range(rng.choice([1, 1, 1, 2]))]
            profile = (a.cost, *later)
            a = a._replace(profile=profile, cost=tuple(map(sum, zip(*profile, strict=True))))
        activities.append(a._replace(labels={"ward": rng.choice("ew")}) if a.id == "a0" or rng.random() < 0.7 else a)
    limits = []
    for _ in range(rng.choice([0, 1, 1, 1, 2])):
        key = rng.choice(["min_spend", "max_spend", "min_count", "max_count"])
        money = [rng.choice(activities).cost[0], f"{rng.choice([10, 25, 33, 50])}%"]
        given = {
            "activities": rng.sample(ids, rng.randint(1, len(ids))),
            "each": "ward",
            "periods": rng.sample(periods, rng.randint(1, len(periods))),
            "per": "period",
        }
        given = {name: value for name, value in given.items() if rng.random() < 0.3}
        if "each" in given:
            given.pop("activities", None)
        elif "activities" not in given and rng.random() < 0.3:
            given["where"] = activities[0].labels
        if "spend" in key and len(project.resources) > 1:
            given["resource"] = rng.choice(project.resources)
        limits.append(Limit(**given, **{key: rng.choice(money) if "spend" in key else rng.choice([0, 1, 1, 1, 2])}))
    project = replace(project, activities=activities, limits=limits, effect_at=rng.choice(["finish", "start"]))
    return project, project.rules(rules.divisible)


def best_objective(project: Project, rules: Rules):
    """Try every way to do each activity; None if none is feasible. Where no schedule is best, their upper limit."""
    values = (_value(project, rules, ways) for ways in product(*(_ways(project, rules, a) for a in project.activities)))
    return max((value for value in values if value is not None), default=None)


def is_feasible(project: Project):
    rules = project.rules()
    every = product(*(_ways(project, rules, a)[::-1] for a in project.activities))
    return any(_value(project, rules, ways) is not None for ways in every)


def best_by_changes(project: Project, baseline, history=0):
    """The best objective, or None, for each cap on changes from 0. `baseline` has shares by activity and period."""
    rules, ids = project.rules(), [a.id for a in project.activities]
    begun = {ids[i] for i, shares in baseline.items() if min(shares) < history}
    project = replace(
        project,
        activities=[
            a._replace(earliest=None, latest=None, requires=(), after=()) if a.id in begun else a
            for a in project.activities
        ],
        exclusive=[pair for group in project.exclusive for pair in combinations(group, 2) if not set(pair) <= begun],
        history=history,
    )
    choices = []
    for i, a in enumerate(project.activities):
        shares, ways = baseline.get(i, {}), _ways(project, rules, a)
        periods, done = sorted(shares), sum(shares.values()) == 1
        if shares and (rules.divides(a) or rules.splits(a)):
            first, last = project.window(a)
            legal = first <= periods[0] and periods[-1] <= last and (done or not rules.demands(a))
        elif rules.divides(a):
            legal = not rules.demands(a)
        else:
            legal = (periods, done) in [(list(some), finished) for some, finished in ways]
        others = [(way, None) for way in _ways(project, rules, a, history) if a.id not in begun]
        choices.append(others + [((periods, done), shares)] * legal)
    best = [None] * (len(ids) + 1)
    for picked in product(*choices):
        kept = {i: shares for i, (_, shares) in enumerate(picked) if shares is not None}
        if (value := _value(project, rules, [way for way, _ in picked], kept)) is not None:
            for cap in range(len(ids) - len(kept), len(best)):
                best[cap] = value if best[cap] is None else max(best[cap], value)
    return best


def _ways(project, rules, a, since=0):
    """Each is the periods in which the activity may have work, and whether the last of them finishes it."""
    first, last = project.window(a)
    window = range(max(first, since), last + 1)
    if not (rules.divides(a) or rules.splits(a)):
        ways = [(range(k, k + a.duration), True) for k in window if k + a.duration - 1 <= last]
    elif any(limit.min_count is not None or limit.max_count is not None for limit in project.limits):
        ways = [(some, True) for size in range(len(window)) for some in combinations(window, size + 1)]
    else:
        starts = window if a.requires or a.after else window[:1]
        ways = [(range(start, k + 1), True) for start in starts for k in range(start, last + 1)]
        if rules.divides(a):  # more periods only widen its choice, and finishing matters only to its followers
            needed = any(a.id in (*other.requires, *other.after) for other in project.activities)
            widest = [(some, rules.demands(a)) for some, _ in ways if some[-1] == last]
            tied = not widest or a.requires or a.after or any(a.id in group for group in project.exclusive)
            return ways * needed + widest + [((), False)] * bool(tied and not rules.demands(a))
    if rules.demands(a):
        return ways
    return [*ways, ((), False), *((some, False) for some, _ in ways if rules.divides(a))]


def _sums(project, rules):
    """Each budget and limit as (key, members, periods, resource, figure)."""
    everyone, periods = range(len(project.activities)), range(len(project.periods))
    for r, k in product(range(len(project.resources)), periods):
        counted = range(k + 1) if rules.carry_over else [k]
        yield "max_spend", everyone, counted, r, sum(project.periods[t].budget[r] for t in counted)
    for limit in project.limits:
        groups = {} if limit.each else {None: []}
        for i, a in enumerate(project.activities):
            listed = limit.activities is None or a.id in limit.activities
            if listed and limit.where.items() <= a.labels.items() and (not limit.each or limit.each in a.labels):
                groups.setdefault(a.labels.get(limit.each), []).append(i)
        chosen = [k for k in periods if limit.periods is None or project.periods[k].id in limit.periods]
        r = project.resources.index(limit.resource) if limit.resource else 0
        for members, span in product(groups.values(), [[k] for k in chosen] if limit.per == "period" else [chosen]):
            for key in ("min_spend", "max_spend", "min_count", "max_count"):
                if isinstance(figure := getattr(limit, key), Percent):
                    figure = figure.part * sum(project.periods[k].budget[r] for k in span)
                if figure is not None:
                    yield key, members, span, r, figure


def _value(project, rules, ways, kept=()):
    activities, q = project.activities, [period.q for period in project.periods]
    way = {a.id: each for a, each in zip(activities, ways, strict=True)}
    if any(sum(bool(way[name][0]) for name in set(group)) > 1 for group in project.exclusive):
        return None
    for a, (periods, _) in zip(activities, ways, strict=True):
        for lag, names in enumerate((a.requires, a.after) if periods else ()):
            if any(not way[name][1] or way[name][0][-1] + lag > periods[0] for name in names):
                return None
    spread = [i for i, a in enumerate(activities) if ways[i][0] and (rules.divides(a) or rules.splits(a))]
    shares = [(i, k) for i in spread for k in ways[i][0]]
    rows, last_shares = [], set()
    for key, members, span, r, figure in _sums(project, rules):
        if max(span) < project.history:
            continue
        sign = -1 if key.startswith("min") else 1
        if key.endswith("count"):
            counted = [i for i in members if set(span) & set(ways[i][0])]
            if sign < 0:
                counted = [i for i in counted if i not in spread or (ways[i][1] and ways[i][0][-1] in span)]
                last_shares |= {(i, ways[i][0][-1]) for i in spread if ways[i][1]}
            row = [0] * len(shares) + [figure - len(counted)]
        else:
            whole = ((ways[i][0], activities[i].costs) for i in members if i not in spread)
            paid = sum(
                cost[r] for periods, costs in whole for k, cost in zip(periods, costs, strict=False) if k in span
            )
            paying = [i for i in members if sign > 0 or ways[i][1] or rules.divides(activities[i])]
            row = [activities[i].cost[r] * (i in paying and k in span) for i, k in shares] + [figure - paid]
        rows.append([sign * x for x in row])
        if rows[-1][-1] < 0 and min(rows[-1][:-1], default=0) >= 0:
            return None
    for i in spread:
        rows.append([int(j == i) for j, _ in shares] + [1])
        rows += [[-x for x in rows[-1]]] * ways[i][1]
    for i, k in (share for share in shares if share[0] in kept):
        rows += [[sign * (other == (i, k)) for other in shares] + [sign * kept[i][k]] for sign in (1, -1)]
    if last_shares:
        above = [[-int(other == share) for other in shares] + [1, 0] for share in last_shares]
        if not _simplex([0] * len(shares) + [1], [[*row[:-1], 0, row[-1]] for row in rows] + above):
            return None
    value = _simplex([activities[i].effect * q[k] * rules.divides(activities[i]) for i, k in shares], rows)
    for a, (periods, finished) in zip(activities, ways, strict=True):
        if value is not None and finished and not rules.divides(a):
            value += a.effect * q[periods[0] if a.profile and rules.effect_at == "start" else periods[-1]]
    return value


def _simplex(gain, rows):
    """The textbook tableau; None if the rows cannot hold. A column at a huge cost lets it start from any rows."""
    if not gain:
        return 0
    rows = [row for row in rows if any(row[:-1])]
    table = [
        [*map(Fraction, row[:-1]), Fraction(-1), *(Fraction(i == j) for j in range(len(rows))), Fraction(row[-1])]
        for i, row in enumerate(rows)
    ]
    top, basis = [-g for g in gain] + [10**120] + [0] * (len(rows) + 1), [len(gain) + 1 + i for i in range(len(rows))]
    i, c = min(range(len(rows)), key=lambda i: rows[i][-1]), len(gain)
    if rows[i][-1] >= 0:
        i = None
    while True:
        if i is not None:
            pivot = [x / table[i][c] for x in table[i]]
            top, *table = (
                [x - row[c] * y if y else x for x, y in zip(row, pivot, strict=True)] if row[c] else row
                for row in (top, *table)
            )
            table[i], basis[i] = pivot, c
        if (c := next((c for c, g in enumerate(top[:-1]) if g < 0), None)) is None:
            return None if len(gain) in basis and table[basis.index(len(gain))][-1] else top[-1]
        _, _, i = min((row[-1] / row[c], basis[i], i) for i, row in enumerate(table) if row[c] > 0)


def projects(numbers="small", most=5):
    """For Hypothesis."""
    return st.integers(0, 10**9).map(lambda seed: random_project(random.Random(seed), numbers, most))


def own_rules(most=5):
    """Projects alone, for what always takes a project's own rules."""
    return projects(most=most).map(lambda pair: pair[0])


def same(x, y):
    return x == y or (x is not None and y is not None and abs(x - y) <= max(abs(x), abs(y)) / 10**9)
