"""Seeded projects with a planner's rules. Each generator takes the activities, the periods and a seed."""

import math
import random
from collections.abc import Callable, Collection
from functools import partial
from itertools import product
from typing import Any

from benchmarks.families import generate

Data = dict[str, Any]

RULES = ("links", "crew", "long", "limits", "windows")
WARDS = ("north", "south", "east", "north", "west", "south")
"""Two of the four wards have twice as much work as the others."""
WORKS = ("roads", "water", "parks")
SPREADS = ((1,), (1,), (0.5, 0.5), (0.15, 0.5, 0.35), (0.1, 0.3, 0.4, 0.2))
"""The ways in which the cost of a long activity falls over its periods."""


def capital_plan(activities: int, periods: int, seed: int = 1, rules: Collection[str] = RULES) -> Data:
    """Heavy-tailed costs, uneven budgets that cover half of them, and q discounted at 6%, under some of `RULES`.

    - `links`: a fifth of the activities depend on another, and there is one exclusive pair for every twenty.
    - `crew`: a second resource, which is as short as money.
    - `long`: three activities in five take from two to four periods.
    - `limits`: each of four wards gets at least 15% of the money, and roads at most 25% of any period's.
    - `windows`: a fifth of the activities have a window, and up to one in thirty is required.
    """
    rng = random.Random(f"plan-{activities}-{periods}-{seed}")
    spreads = [spread for spread in SPREADS if len(spread) <= (periods if "long" in rules else 1)]
    rows, money, crew = [], 0, 0
    for i in range(1, activities + 1):
        size, spread = rng.lognormvariate(6, 1), rng.choice(spreads)
        costs = [max(1, round(size * part)) for part in spread]
        people = [max(1, round(size**0.5 * rng.uniform(0.3, 2) / len(spread)))] * len(spread)
        money, crew = money + sum(costs), crew + sum(people)
        cost = {"money": _plain(costs), "crew": _plain(people)} if "crew" in rules else _plain(costs)
        rows.append({"id": f"a{i}", "effect": max(1, round(size * rng.lognormvariate(0.4, 0.5))), "cost": cost})
    weights = [rng.uniform(0.85, 1.15) for _ in range(periods)]
    project: Data = {"activities": rows, "periods": []}
    for k, weight in enumerate(weights):
        part = 0.5 * weight / sum(weights)
        budget = {"money": round(part * money), "crew": round(part * crew)} if "crew" in rules else round(part * money)
        project["periods"].append({"budget": budget, "q": round(1.06**-k, 3)})
    for rule, add in (("links", _add_links), ("limits", _add_limits), ("windows", _add_windows)):
        if rule in rules:
            add(project, rng)
    return project


def _plain(costs: list[int]) -> int | list[int]:
    return costs if len(costs) > 1 else costs[0]


def _money(cost: Any) -> list[int]:
    """The money in each period of a cost or a budget."""
    money = cost["money"] if isinstance(cost, dict) else cost
    return money if isinstance(money, list) else [money]


def _add_links(project: Data, rng: random.Random) -> None:
    rows = project["activities"]
    for i in rng.sample(range(1, len(rows)), len(rows) // 5):
        rows[i][rng.choice(["requires", "after"])] = [rows[rng.randrange(i)]["id"]]
    project["exclusive"] = [[row["id"] for row in rng.sample(rows, 2)] for _ in range(len(rows) // 20)]


def _add_limits(project: Data, rng: random.Random) -> None:
    """Wards are dealt in order of cost, so that even in a small project each has enough work to reach its share."""
    for rank, row in enumerate(sorted(project["activities"], key=lambda row: sum(_money(row["cost"])))):
        row["labels"] = {"ward": WARDS[rank % len(WARDS)], "kind": rng.choice(WORKS)}
    project["limits"] = [{"each": "ward", "min_spend": "15%"}]
    if any(row["labels"]["kind"] == "roads" for row in project["activities"]):
        project["limits"].append({"where": {"kind": "roads"}, "per": "period", "max_spend": "25%"})


def _add_windows(project: Data, rng: random.Random) -> None:
    """Only small work that waits for nothing and excludes nothing is required, so that all of it can be done."""
    periods = len(project["periods"])
    small = min(_money(period["budget"])[0] for period in project["periods"]) / 10
    paired = {name for pair in project.get("exclusive", ()) for name in pair}
    for row in project["activities"]:
        costs, draw = _money(row["cost"]), rng.random()
        if draw < 0.2:
            first = rng.randint(1, periods - len(costs) + 1)
            row |= {"earliest": str(first), "latest": str(rng.randint(first + len(costs) - 1, periods))}
        free = not (row["id"] in paired or "requires" in row or "after" in row)
        if rng.random() < 1 / 30 and free and sum(costs) <= small:
            row["required"] = True


def many_resources(activities: int, periods: int = 1, seed: int = 1, resources: int = 10) -> Data:
    """Chu and Beasley's recipe: costs up to 1,000, effects of the mean cost plus up to 500, and a quarter funded."""
    rng = random.Random(f"resources-{activities}-{resources}-{seed}")
    names = [f"r{r}" for r in range(1, resources + 1)]
    costs = [{name: rng.randint(1, 1000) for name in names} for _ in range(activities)]
    rows = [
        {"id": f"a{i}", "effect": round(sum(cost.values()) / resources + 500 * rng.random()), "cost": cost}
        for i, cost in enumerate(costs, 1)
    ]
    budget = {name: sum(cost[name] for cost in costs) // (4 * periods) for name in names}
    return {"activities": rows, "periods": _equal_budgets(budget, periods)}


def conflicts(activities: int, periods: int = 1, seed: int = 1, density: float = 0.1) -> Data:
    """The effect is the cost plus 10, and `density` of all the pairs of activities are exclusive."""
    rng = random.Random(f"conflicts-{activities}-{seed}")
    costs = [rng.randint(1, 100) for _ in range(activities)]
    pairs = [[f"a{j}", f"a{i}"] for i in range(1, activities + 1) for j in range(1, i) if rng.random() < density]
    return {
        "activities": [{"id": f"a{i}", "effect": cost + 10, "cost": cost} for i, cost in enumerate(costs, 1)],
        "periods": _equal_budgets(round(0.07 * sum(costs) / periods), periods),
        "exclusive": pairs,
    }


def release(activities: int, periods: int = 1, seed: int = 1) -> Data:
    """Features cost and earn nothing by themselves; a customer pays once all of their one to five features are done."""
    rng = random.Random(f"release-{activities}-{seed}")
    features: list[Data] = []
    for i in range(1, activities * 3 // 5 + 1):
        feature = {"id": f"f{i}", "effect": 0, "cost": rng.randint(1, 10)}
        if features and rng.random() < 0.5:
            feature["requires"] = [rng.choice(features)["id"]]
        features.append(feature)
    customers = []
    for i in range(1, activities - len(features) + 1):
        wanted = [feature["id"] for feature in rng.sample(features, min(len(features), rng.randint(1, 5)))]
        customers.append({"id": f"c{i}", "effect": rng.randint(10, 50), "cost": 0, "requires": wanted})
    budget = round(0.3 * sum(feature["cost"] for feature in features) / periods)
    return {"activities": features + customers, "periods": _equal_budgets(budget, periods)}


def pit(activities: int, periods: int = 10, seed: int = 1) -> Data:
    """An open-pit mine of about so many blocks, each of which requires the nine above it, over a few bodies of ore.

    Every block must be dug, which loses money. Ore also passes through the mill, and earns by its grade.
    """
    rng = random.Random(f"pit-{activities}-{seed}")
    levels = max(2, round((activities / 3) ** (1 / 3)))
    side = max(2 * levels - 1, round((activities / levels - levels**2 / 3) ** 0.5) + levels - 1)
    bodies = [[side * rng.uniform(0.25, 0.75), side * rng.uniform(0.25, 0.75), levels * rng.random()] for _ in range(5)]
    rows: list[Data] = []
    for z in range(levels):
        for x, y in product(range(z, side - z), repeat=2):
            grade = sum(math.exp(-((4 * math.dist((x, y, z), body) / levels) ** 2) / 2) for body in bodies)
            ore, tonnes = round(900 * grade * rng.lognormvariate(0, 0.5)) - 150, rng.randint(90, 110)
            above = [f"b{x + i}.{y + j}.{z - 1}" for i, j in product((-1, 0, 1), repeat=2) if z]
            cost = {"dig": tonnes, "mill": tonnes if ore > 0 else 0}
            rows.append({"id": f"b{x}.{y}.{z}", "effect": max(ore, 0) - tonnes, "cost": cost, "requires": above})
    parts = {"dig": 0.5, "mill": 0.7}
    budget = {name: round(part * sum(row["cost"][name] for row in rows) / periods) for name, part in parts.items()}
    return {"activities": rows, "periods": _equal_budgets(budget, periods)}


def _equal_budgets(budget: object, periods: int) -> list[Data]:
    return [{"budget": budget, "q": round(1.06**-k, 3)} for k in range(periods)]


def chain(activities: int, periods: int = 10, seed: int = 1) -> Data:
    """Each activity requires the one before it."""
    project = generate("uncorrelated", activities, periods, seed)
    for before, row in zip(project["activities"], project["activities"][1:], strict=False):
        row["requires"] = [before["id"]]
    return project


def with_windows(family: str, seed: int) -> Data:
    """1,000 activities of `families.py` over 10 periods; a fifth of them are required, or have a window, or both."""
    project, rng = generate(family, 1000, 10, seed), random.Random(seed)
    for activity in rng.sample(project["activities"], 200):
        first, last = sorted(rng.randint(1, 10) for _ in range(2))
        rules = {"required": True, "earliest": str(first), "latest": str(last)}
        activity.update({key: rules[key] for key in rng.sample(list(rules), rng.randint(1, 3))})
    return project


def with_dependencies(family: str, seed: int, activities: int = 200, periods: int = 8) -> Data:
    """A project of `families.py`, with two resources that are both short and a dependency for every five activities."""
    project, rng = generate(family, activities, periods, seed), random.Random(seed)
    rows = project["activities"]
    for activity in rows:
        activity["cost"] = {"money": activity["cost"], "crew": rng.randint(1, 20)}
    crew = 0.55 * sum(activity["cost"]["crew"] for activity in rows) / periods
    for period in project["periods"]:
        period["budget"] = {"money": period["budget"], "crew": round(crew * rng.uniform(0.9, 1.1))}
    for i in rng.sample(range(1, activities), activities // 5):
        rows[i][rng.choice(["requires", "after"])] = [rows[rng.randrange(i)]["id"]]
    return project


PLANS: dict[str, Callable[[int, int, int], Data]] = {
    "links": partial(capital_plan, rules=["links"]),
    "crew": partial(capital_plan, rules=["crew"]),
    "long": partial(capital_plan, rules=["long"]),
    "limits": partial(capital_plan, rules=["limits"]),
    "every-rule": capital_plan,
    "resources": many_resources,
    "conflicts": conflicts,
    "release": release,
    "pit": pit,
    "chain": chain,
}
