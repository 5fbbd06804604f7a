"""Smooth prices for totals, by Newton's method.

At a temperature t, a choice that earns n net of prices has a probability in proportion to exp(n / t). The prices y
sought are those at which each total's expected use leaves a slack of t / y. They minimise the convex function
t log(the sum of those exponentials) + y . room - t sum(log y), and as t falls they near the Lagrangian dual's.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Floats


class Smooth(ABC):
    """Choices that draw on totals. `mean` and `covariance` are for the prices last given to `free_energy`."""

    room: Floats
    dearest: float
    """About the most that all the choices could earn."""
    work: float
    """Of one call of `free_energy` or `mean`, for the clock."""
    covariance_work: float

    @abstractmethod
    def free_energy(self, prices: Floats, temperature: float) -> float:
        """t log(the sum of exp(net / t) over all combinations of choices)."""

    @abstractmethod
    def mean(self) -> Floats:
        """Of the use of each total."""

    @abstractmethod
    def gain(self) -> float:
        """The expected value of the choices, before prices."""

    @abstractmethod
    def covariance(self) -> Floats:
        """It need only be close."""


class Balance(NamedTuple):
    prices: Floats
    temperature: float
    energy: float
    """The function's value, which is about what the best schedule is worth."""
    converged: bool
    entropy: float
    """About the logarithm of how many schedules are as good as the typical one here. Below 0 there may be none."""


def balance(
    choices: Smooth, prices: Floats, temperature: float, clock: Clock, steps: int, enough: float = 0.3
) -> Balance:
    """Take up to `steps` steps from these prices, or fewer once a step would gain less than `enough` temperatures."""
    t, room, given = temperature, choices.room, choices.dearest

    def energy(y: Floats) -> float:
        clock.spend(choices.work)
        return choices.free_energy(y, t) + float(y @ room) - t * float(np.log(y).sum())

    now, length, mean, covariance = energy(prices), 1.0, room, np.zeros(0)
    for step in range(steps + 1):
        clock.check()
        mean = choices.mean()
        clock.spend(choices.work + len(room) ** 2 / 80)
        if step % 3 == 0 or length < 0.3:
            clock.spend(choices.covariance_work)
            covariance = choices.covariance()
        slope = (room - mean) * prices / t - 1
        curvature = covariance * np.outer(prices / t, prices / t) + np.diag(np.maximum(slope + 1, 1))
        direction = -np.linalg.solve(curvature + 1e-9 * np.diag(np.abs(curvature.diagonal())), slope)
        if step == steps or -float(slope @ direction) < 2 * enough:
            break
        length = min(1.0, 2 * length)
        for _ in range(12):
            tried = np.minimum(
                prices * np.clip(1 + length * direction, 0.05, 20), 1e12 * given
            )  # there may be no end to it
            if (after := energy(tried)) < now + 0.1 * t * min(0.0, float(slope @ (tried / prices - 1))):
                prices, now = tried, after
                break
            length /= 2.5
        else:
            now = energy(prices)
            break
    # A slack is never finer than a whole unit, and `room` has half of one to spare.
    scale = 1 / np.hypot(t / prices, 0.4)
    spread = np.linalg.slogdet(np.eye(len(room)) + covariance * np.outer(scale, scale))[1] / 2
    gained = (now - float(prices @ (room - mean)) + t * float(np.log(prices).sum()) - choices.gain()) / t
    return Balance(prices, t, now, -float(slope @ direction) < 10 * enough, gained - float(spread))


def rebalance(choices: Smooth, prices: Floats, temperature: float, clock: Clock) -> Balance:
    """From prices that may be far off. Steps are short in the cold, so it goes by way of higher temperatures."""
    found = balance(choices, prices, temperature, clock, 6)
    for heat in () if found.converged else (16, 4, 1):
        found = balance(choices, found.prices, heat * temperature, clock, 8, 0.3 if heat == 1 else 1)
    return found
