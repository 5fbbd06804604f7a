"""Seeded projects with the shape of a city's capital programme, under the limits that a council would set.

A few dozen works hold half of the money, many of those run for the whole horizon and so have one possible start, and
there are tens or hundreds of limits, many of them minimums. The figures of the distributions were chosen by eye to
resemble Toronto's capital budget for 2022 to 2031.
"""

import random
from collections import Counter
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

Data = dict[str, Any]

DURATIONS = (33, 27, 10, 6, 5, 3, 3, 3, 4, 6)
"""Of a hundred works, how many take a tenth of the horizon, how many two tenths, and so on."""
KINDS = {"repair": 50, "improvement": 25, "growth": 15, "statutory": 7, "safety": 3}
WARDS, CITYWIDE = 25, 0.65
"""Most works serve the whole city, and those in a ward are the smaller ones."""
SLIP = 2
"""A work may end this many periods later than its department asked."""


def programme(
    activities: int, periods: int = 10, seed: int = 1, limits: Collection[str] = (), funded: float = 0.8
) -> Data:
    """Each period's budget is the part `funded` of what the departments ask for in it. `limits` names some `LIMITS`."""
    rng = random.Random(f"programme-{activities}-{periods}-{seed}")
    # A few agencies have most of the works, and some deal in much dearer works than others.
    agencies = range(1, max(4, round(0.8 * activities**0.5)) + 1)
    dearness = {agency: rng.lognormvariate(0, 0.8) for agency in agencies}
    owners = rng.choices(agencies, [1 / (agency + 2) ** 1.5 for agency in agencies], k=activities)
    works = [_work(f"w{i}", agency, dearness[agency], periods, rng) for i, agency in enumerate(owners, 1)]
    asked = [0] * periods
    for work in works:
        for k, cost in enumerate(work["cost"], int(work["earliest"]) - 1):
            asked[k] += cost
    project: Data = {
        "effect_at": "start",
        "activities": works,
        "periods": [{"budget": round(funded * amount), "q": round(1.05**-k, 4)} for k, amount in enumerate(asked)],
        "limits": [],
    }
    for name in limits:
        project["limits"] += LIMITS[name](project)
    return project


def _work(name: str, agency: int, dearness: float, periods: int, rng: random.Random) -> Data:
    """Long work is dearer for each period too. About half of all works are asked for in the first period."""
    (tenths,) = rng.choices(range(1, 11), DURATIONS)
    duration = max(1, round(tenths * periods / 10))
    first = 1 if rng.random() < 0.3 else 1 + int((periods - duration + 1) * rng.random() ** 1.5)
    ward = "citywide" if rng.random() < CITYWIDE else str(rng.randint(1, WARDS))
    yearly = dearness * rng.lognormvariate(6, 1.4) * tenths**0.5 * (1 if ward == "citywide" else 0.4)
    costs = [max(1, round(yearly * rng.lognormvariate(0, 0.5))) for _ in range(duration)]
    (kind,) = rng.choices(list(KINDS), list(KINDS.values()))
    return {
        "id": name,
        "effect": max(1, round(sum(costs) * rng.lognormvariate(0.5, 0.45))),
        "cost": costs,
        "earliest": str(first),
        "latest": str(min(periods, first + duration - 1 + SLIP)),
        "labels": {"agency": f"agency {agency}", "ward": ward, "kind": kind},
    }


def _floors(label: str, part: float, project: Data) -> list[Data]:
    """Each value of the label gets at least this part of what it asked for."""
    asked: Counter[str] = Counter()
    for work in project["activities"]:
        asked[work["labels"][label]] += sum(work["cost"])
    return [{"where": {label: value}, "min_spend": round(part * amount)} for value, amount in sorted(asked.items())]


def _shares(project: Data) -> list[Data]:
    """Repairs get at least 45% of the money, and no agency more than 35% of any period's."""
    return [{"where": {"kind": "repair"}, "min_spend": "45%"}, {"each": "agency", "per": "period", "max_spend": "35%"}]


def _workload(project: Data) -> list[Data]:
    """No agency has more than one in twenty of all the works under way at once."""
    return [{"each": "agency", "per": "period", "max_count": max(2, len(project["activities"]) // 20)}]


def _statutory(project: Data) -> list[Data]:
    """Work that the law or safety demands is all done."""
    counts = Counter(work["labels"]["kind"] for work in project["activities"])
    return [{"where": {"kind": kind}, "min_count": counts[kind]} for kind in ("statutory", "safety") if counts[kind]]


LIMITS: dict[str, Callable[[Data], list[Data]]] = {
    "agency floors": partial(_floors, "agency", 0.6),
    "ward floors": partial(_floors, "ward", 0.65),
    "shares": _shares,
    "workload": _workload,
    "statutory": _statutory,
}

FUNDS: list[tuple[float, Data]] = [
    (0.08, {"id": "federal grant", "where": {"kind": "improvement"}, "max_share": "80%"}),
    (0.05, {"id": "provincial grant", "where": {"agency": "agency 1"}, "max_share": "50%"}),
    (0.01, {"id": "safety grant", "where": {"kind": "safety"}, "max_share": "75%"}),
    (0.12, {"id": "growth charges", "where": {"kind": "growth"}, "carry_over": True}),
    (0.08, {"id": "water rates", "where": {"agency": "agency 2"}}),
    (0.26, {"id": "repair reserve", "where": {"kind": "repair"}, "carry_over": True}),
    (0.15, {"id": "taxes"}),
    (0.25, {"id": "bonds", "where": {"ward": "citywide"}, "carry_over": True}),
]
"""Each fund's part of the money, and its rules."""


def funded_programme(activities: int, periods: int = 10, seed: int = 1) -> Data:
    """Eight funds in place of the budgets, with inflation. A third of the works cost money to run, or save some."""
    project = programme(activities, periods, seed)
    add_funds(project, FUNDS, random.Random(f"funds-{activities}-{periods}-{seed}"))
    return project


def add_funds(project: Data, funds: list[tuple[float, Data]], rng: random.Random) -> None:
    budgets = [period.pop("budget") for period in project["periods"]]
    project["funds"] = [
        rules | {"budget": [round(part * budget * rng.uniform(0.7, 1.3)) for budget in budgets]}
        for part, rules in funds
    ]
    for work in project["activities"]:
        if rng.random() < 1 / 3:
            work["running"] = round(sum(work["cost"]) * rng.uniform(-0.02, 0.05))
    project["inflation"] = "3%"


PROGRAMMES: dict[str, Callable[[int, int, int], Data]] = {
    "city-cut": programme,
    "city-shares": partial(programme, limits=["shares"]),
    "city-agencies": partial(programme, limits=["agency floors"]),
    "city-wards": partial(programme, limits=["ward floors", "statutory"], funded=0.75),
    "city-workload": partial(programme, limits=["workload"], funded=0.9),
    "city-funds": funded_programme,
}
