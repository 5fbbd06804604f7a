"""Triangular ranges, as deviations from the stated figure: 90% to 150% runs from -0.1 to 0.5, and 0 is likeliest."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcli.model.errors import InputError, Problem
from schedcli.model.project import Project, Range

Array = NDArray[Any]
Key = Literal["cost_range", "effect_range"]

CERTAIN: Range = (1, 1)
_STEPS, _REACH = 1 << 16, 6.0


def has_ranges(project: Project, key: Key) -> bool:
    return bool(getattr(project, key)) or project.uses(key)


def require_ranges(project: Project, *keys: Key) -> None:
    """Refuse a project in which none of these keys is set, as its trials would say that nothing can go wrong."""
    if not any(has_ranges(project, key) for key in keys):
        message = (
            f"no {'figure' if len(keys) > 1 else 'cost'} has a range, so there is nothing to draw; add "
            "--cost-range 90%:150%, give the project or an activity `cost_range: [90%, 150%]`, "
            "or add `cost low` and `cost high` columns to the table"
        )
        raise InputError([Problem(message, next(iter(project.sources), None), field="cost_range")])


def ranges(project: Project, key: Key) -> list[Range]:
    """Each activity's own range, or else the project's."""
    usual = getattr(project, key) or CERTAIN
    return [getattr(activity, key) or usual for activity in project.activities]


class Spread(NamedTuple):
    """How far below and how far above its stated figure each of some activities may come out, as parts of it."""

    below: Array
    above: Array

    @classmethod
    def of(cls, ranges: Sequence[Range]) -> "Spread":
        low, high = np.array(ranges, dtype=float).reshape(-1, 2).T
        return cls(1 - low, high - 1)

    def take(self, which: Array | slice, dtype: type = float) -> "Spread":
        return Spread(self.below[which].astype(dtype), self.above[which].astype(dtype))

    @property
    def mean(self) -> Array:
        return np.asarray((self.above - self.below) / 3)

    @property
    def variance(self) -> Array:
        return np.asarray((self.below**2 + self.below * self.above + self.above**2) / 18)

    def quantile(self, chance: Array | float) -> Array:
        """The deviation that is not passed with this chance. The last axis goes by activity.

        Each side of the triangle has a square root that stands still on the other side, so no branch is needed.
        """
        below, above = self
        width = below + above
        peak = np.divide(below, width, out=np.zeros_like(width), where=width > 0)
        rising: Array = np.sqrt(np.minimum(chance, peak) * (below * width))
        rising -= np.sqrt((1 - np.maximum(chance, peak)) * (above * width))
        rising += above - below
        return rising


def normal_chance(z: Array) -> Array:
    """The standard normal distribution function, to within 0.00004.

    It is looked up in a table, which for tens of millions of draws is several times quicker than working it out.
    """
    place = z * (_STEPS / (2 * _REACH))
    place += _STEPS / 2
    return _normal_table().take(place.astype(np.intp), mode="clip")


@cache
def _normal_table() -> Array:
    middles = (np.arange(_STEPS) + 0.5) * (2 * _REACH / _STEPS) - _REACH
    return np.array([math.erfc(z) / 2 for z in (-middles / math.sqrt(2)).tolist()], dtype=np.float32)
