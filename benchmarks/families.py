"""Seeded families of projects, each hard in its own way."""

import math
import random
from collections.abc import Callable
from typing import Any

Draw = Callable[[random.Random], tuple[float, float]]


def uncorrelated(rng: random.Random) -> tuple[float, float]:
    """The effect and the cost are each from 1 to 1,000."""
    return rng.randint(1, 1000), rng.randint(1, 1000)


def weak(rng: random.Random) -> tuple[float, float]:
    """The effect is within 100 of the cost."""
    cost = rng.randint(1, 1000)
    return max(1, cost + rng.randint(-100, 100)), cost


def strong(rng: random.Random) -> tuple[float, float]:
    """The effect is the cost plus 100."""
    cost = rng.randint(1, 1000)
    return cost + 100, cost


def cents(rng: random.Random) -> tuple[float, float]:
    """Money to the cent, from thousands to millions."""
    cost = rng.lognormvariate(12, 1)
    return round(cost * rng.lognormvariate(0.3, 0.5), 2), round(cost, 2)


def round_sums(rng: random.Random) -> tuple[float, float]:
    """A score, and a cost in multiples of 5,000."""
    return rng.randint(20, 100), 5000 * max(1, round(rng.lognormvariate(3, 0.8)))


def points(rng: random.Random) -> tuple[float, float]:
    """Story points: few kinds of activity, and many of each."""
    return rng.choice([1, 2, 3, 5, 8, 10]), rng.choice([1, 2, 3, 5, 8, 13, 21])


FAMILIES: dict[str, Draw] = {
    "uncorrelated": uncorrelated,
    "weak": weak,
    "strong": strong,
    "cents": cents,
    "round": round_sums,
    "points": points,
}


def generate(
    family: str, activities: int, periods: int, seed: int = 1, funded: float = 0.6, rate: float = 0.08
) -> dict[str, Any]:
    """A project whose uneven budgets cover about `funded` of the total cost, with q discounted at `rate`.

    A rate of 0 gives equal q, which is the multiple knapsack problem.
    """
    rng = random.Random(f"{family}-{activities}-{periods}-{seed}")
    pairs = [FAMILIES[family](rng) for _ in range(activities)]
    weights = [rng.uniform(0.8, 1.2) for _ in range(periods)]
    money = funded * sum(cost for _, cost in pairs) / sum(weights)
    return {
        "activities": [{"id": f"a{i}", "effect": effect, "cost": cost} for i, (effect, cost) in enumerate(pairs, 1)],
        "periods": [
            {"budget": round(money * weight), "q": round((1 + rate) ** -k, 3)} for k, weight in enumerate(weights)
        ],
    }


def spanner(family: str, activities: int, basic: int = 2, seed: int = 1, funded: float = 0.6) -> dict[str, Any]:
    """One period, and activities that are all 1 to 10 times one of a few `basic` ones: Pisinger's spanner classes."""
    rng = random.Random(f"spanner-{family}-{activities}-{basic}-{seed}")
    spanning = [[math.ceil(figure / 5) for figure in FAMILIES[family](rng)] for _ in range(basic)]
    multiples = [(rng.choice(spanning), rng.randint(1, 10)) for _ in range(activities)]
    rows = [
        {"id": f"a{i}", "effect": effect * n, "cost": cost * n} for i, ((effect, cost), n) in enumerate(multiples, 1)
    ]
    return {"activities": rows, "periods": [{"budget": round(funded * sum(cost * n for (_, cost), n in multiples))}]}
