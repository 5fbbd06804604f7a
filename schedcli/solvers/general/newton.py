"""Smooth prices for totals, by Newton's method.

At a temperature t, a choice that earns n net of prices has a probability in proportion to exp(n / t). The prices y
sought are those at which each total's expected use leaves a slack of t / y. They minimise the convex function
t log(the sum of those exponentials) + y . room - t sum(log y), and as t falls they near the Lagrangian dual's.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import Clock
from schedcli.solvers.common.arrays import Floats


@dataclass(frozen=True)
class NewtonTuning:
    """These affect how good the prices are, never whether a bound holds. What they were set on is not recorded."""

    enough: float = 0.3
    """A step that would gain fewer temperatures than this is not taken."""
    steps_a_covariance: int = 3
    short_step: float = 0.3
    """The covariance is dear, so it is kept for that many steps, unless a step had to be cut to less than this."""
    most_cuts: int = 12
    cut: float = 2.5
    sufficient: float = 0.1
    """A step is divided by `cut` until it gains this part of what its slope promises (Armijo's rule)."""
    most_change: float = 20
    """No price is multiplied or divided by more than this in one step."""
    ceiling: float = 1e12
    """Times `Smooth.dearest`, the highest price. Where there is no schedule, prices would rise without end."""
    finest_slack: float = 0.4
    """In a total's units. Uses are whole numbers, and `Smooth.room` has half a unit to spare."""
    first_steps: int = 6
    reheated_steps: int = 8
    reheating: tuple[tuple[float, float], ...] = ((16, 1), (4, 1), (1, 0.3))
    """The stages of `rebalance`: each a multiple of the temperature, and its `enough`."""


TUNING = NewtonTuning()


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
    choices: Smooth, prices: Floats, temperature: float, clock: Clock, steps: int, enough: float = TUNING.enough
) -> Balance:
    """Take up to `steps` steps from these prices, or fewer once a step would gain less than `enough` temperatures."""
    search = _NewtonSearch(choices, prices, temperature, clock)
    for step in range(steps + 1):
        clock.check()
        mean = choices.mean()
        clock.spend(choices.work + len(mean) ** 2 / 80)
        if step % TUNING.steps_a_covariance == 0 or search.length < TUNING.short_step:
            clock.spend(choices.covariance_work)
            covariance = choices.covariance()
        slope, direction = search.direction(mean, covariance)
        expected_gain = -float(slope @ direction) / 2
        if step == steps or expected_gain < enough or not search.move(slope, direction):
            break
    converged = expected_gain < 5 * enough
    return Balance(search.prices, temperature, search.energy, converged, search.entropy(mean, covariance))


def rebalance(choices: Smooth, prices: Floats, temperature: float, clock: Clock) -> Balance:
    """From prices that may be far off. Steps are short in the cold, so it goes by way of higher temperatures."""
    found = balance(choices, prices, temperature, clock, TUNING.first_steps)
    if not found.converged:
        for heat, enough in TUNING.reheating:
            found = balance(choices, found.prices, heat * temperature, clock, TUNING.reheated_steps, enough)
    return found


class _NewtonSearch:
    """The prices so far, and their energy. Steps are relative: a direction of 0.1 raises a price by a tenth."""

    def __init__(self, choices: Smooth, prices: Floats, temperature: float, clock: Clock) -> None:
        self.choices, self.temperature, self.clock = choices, temperature, clock
        self.prices = prices
        self.energy = self._energy_at(prices)
        self.length = 1.0
        """The part of Newton's step that was last taken."""

    def _energy_at(self, prices: Floats) -> float:
        """The function that is minimised. This also sets `choices` to these prices."""
        choices, t = self.choices, self.temperature
        self.clock.spend(choices.work)
        return choices.free_energy(prices, t) + float(prices @ choices.room) - t * float(np.log(prices).sum())

    def direction(self, mean: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """The energy's gradient, in temperatures, and Newton's step.

        The barrier's curvature is 1. It is raised for a total with too much slack, whose price would else pass zero.
        """
        prices, t = self.prices, self.temperature
        slope = (self.choices.room - mean) * prices / t - 1
        curvature = covariance * np.outer(prices / t, prices / t) + np.diag(np.maximum(slope + 1, 1))
        ridge = 1e-9 * np.diag(np.abs(curvature.diagonal()))
        return slope, -np.linalg.solve(curvature + ridge, slope)

    def move(self, slope: Floats, direction: Floats) -> bool:
        """A backtracking line search. Returns whether some part of the step lowered the energy enough."""
        self.length = min(1.0, 2 * self.length)
        for _ in range(TUNING.most_cuts):
            factor = np.clip(1 + self.length * direction, 1 / TUNING.most_change, TUNING.most_change)
            tried = np.minimum(self.prices * factor, TUNING.ceiling * self.choices.dearest)
            promised = min(0.0, float(slope @ (tried / self.prices - 1)))
            energy = self._energy_at(tried)
            if energy < self.energy + TUNING.sufficient * self.temperature * promised:
                self.prices, self.energy = tried, energy
                return True
            self.length /= TUNING.cut
        self.energy = self._energy_at(self.prices)  # `choices` must be left at the prices that are kept
        return False

    def entropy(self, mean: Floats, covariance: Floats) -> float:
        """That of the choices, plus the logarithm of the chance that a normal draw of them just fills every total."""
        choices, prices, t = self.choices, self.prices, self.temperature
        barrier = t * float(np.log(prices).sum())
        of_choices = (self.energy - float(prices @ (choices.room - mean)) + barrier - choices.gain()) / t
        scale = 1 / np.hypot(t / prices, TUNING.finest_slack)  # one over each total's usual slack
        log_odds_against = np.linalg.slogdet(np.eye(len(mean)) + covariance * np.outer(scale, scale))[1] / 2
        return of_choices - float(log_odds_against)
