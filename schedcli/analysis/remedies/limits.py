"""How far to ease a limit's figure so that a schedule exists."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from schedcli.model.numbers import Number, magnitude, ratio
from schedcli.model.project import COST, Percent, Project, trusted_copy
from schedcli.model.rules.limits import MEASURES, Edge, figure_text, name_of

Figure = Number | Percent | None

_MOST_TRIED = 4
"""Of the figures in a conflict, this many are each tried alone."""
_MOST_STRIDES = 24


class Lever(NamedTuple):
    """One figure that a user can edit: the position of a limit, and one of its keys."""

    limit: int
    key: str


def ease_each(project: Project, edges: Iterable[Edge], feasible: Callable[[Project], bool]) -> Iterator[str]:
    """A sentence on each figure behind these rows that cures the project alone."""
    levers = list(dict.fromkeys(Lever(project.limits.index(edge.limit), edge.key) for edge in edges))
    for lever in levers[:_MOST_TRIED]:
        if feasible(_with_figures(project, {lever: None})):
            yield easing(project, lever, _nearest(project, lever, {}, feasible))


def easing(project: Project, lever: Lever, figure: Figure) -> str:
    """The sentence for a figure that is known to cure the project. None stands for dropping it."""
    said = _words(project, lever, figure)
    return f"{said[0].upper()}{said[1:]} gives a schedule."


def ease_together(project: Project, feasible: Callable[[Project], bool]) -> list[str]:
    """A phrase for each figure that must give way. The project must be known to be feasible without its limits."""
    every = (Lever(n, key) for n in range(len(project.limits)) for key in MEASURES)
    eased: dict[Lever, Figure] = {lever: None for lever in every if _stated(project, lever) is not None}
    for lever in list(eased):  # put each back in turn, as nearly as the earlier ones let it
        del eased[lever]
        if not feasible(_with_figures(project, eased)):
            eased[lever] = _nearest(project, lever, eased, feasible)
    return [_words(project, lever, figure) for lever, figure in eased.items()]


def _stated(project: Project, lever: Lever) -> Any:
    return getattr(project.limits[lever.limit], lever.key)


def _with_figures(project: Project, figures: Mapping[Lever, Figure]) -> Project:
    limits = list(project.limits)
    for (n, key), figure in figures.items():
        limits[n] = limits[n]._replace(**{key: figure})
    return trusted_copy(project, limits=tuple(limits))


def _nearest(
    project: Project, lever: Lever, others: Mapping[Lever, Figure], feasible: Callable[[Project], bool]
) -> Figure:
    """The round figure nearest to the stated one that was seen to work, or None. Having none must be known to work."""
    stated = _stated(project, lever)
    size = stated.part if isinstance(stated, Percent) else stated
    step = _step(project, lever)

    def figure(steps: int) -> Figure:
        return Percent(steps * step) if isinstance(stated, Percent) else ratio(steps * step, 1)

    def enough(steps: int) -> bool:
        return feasible(_with_figures(project, {**others, lever: figure(steps)}))

    is_minimum = lever.key.startswith("min")
    bad = good = math.ceil(size / step) if is_minimum else size // step
    if is_minimum and (lever.key != "min_total" or (size > 0 and enough(0))):  # only a total may have to go below 0
        good = 0
    else:
        for stride in range(_MOST_STRIDES):
            bad = good
            good += -(4**stride) if is_minimum else 4**stride
            if enough(good):
                break
        else:
            return None
    while abs(good - bad) > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if enough(middle) else (good, middle)
    return figure(good) if good or not is_minimum else None


def _step(project: Project, lever: Lever) -> Fraction:
    """One for a count, a point for a percentage, and the third digit of an amount."""
    limit = project.limits[lever.limit]
    stated = getattr(limit, lever.key)
    if isinstance(stated, Percent):
        return Fraction(1, 100 if stated.part == 0 or stated.part >= Fraction(1, 20) else 1000)
    if "count" in lever.key:
        return Fraction(1)
    r = 0 if limit.resource is None else project.resources.index(limit.resource)
    amounts, scale = project.scaled.cost[r], project.scaled.cost_scale[r]
    if lever.key.endswith("total"):
        amounts, scale = project.scaled.cost[0], project.scaled.cost_scale[0]
        if limit.measure not in (None, COST):
            amounts, _, scale = project.whole_measure(str(limit.measure))
    size = magnitude(stated) or ratio(min(map(abs, filter(None, amounts)), default=scale), scale)
    step = Fraction(10) ** (math.floor(math.log10(size)) - 2)
    shares = project.split or project.uses("divisible")
    return step if shares or scale > 1 else max(step, Fraction(1))


def _words(project: Project, lever: Lever, figure: Figure) -> str:
    limit = project.limits[lever.limit]
    what = f'{lever.key} of the limit "{name_of(limit)}"'
    if figure is None:
        return f"dropping {what}"
    verb = "lowering" if lever.key.startswith("min") else "raising"
    return f"{verb} {what} from {figure_text(getattr(limit, lever.key))} to {figure_text(figure)}"
