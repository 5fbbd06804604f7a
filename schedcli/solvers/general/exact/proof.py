"""The whole model, for a proof: in our own branch and bound if it is small, and otherwise in HiGHS's."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from schedcli.model.clock import OutOfTime
from schedcli.model.numbers import Number
from schedcli.solvers.common import highs
from schedcli.solvers.common.arrays import Floats
from schedcli.solvers.common.highs import LIGHT, PROVING, Findings, HighsOptions, HighsTask
from schedcli.solvers.general.exact.answer import ModelAnswer
from schedcli.solvers.general.exact.cumulative import Cumulative
from schedcli.solvers.general.exact.matrix import Matrix, to_matrix
from schedcli.solvers.general.exact.optimiser import believe, optimise, settle
from schedcli.solvers.general.formulation import Formulation, Offered, entries
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import WHOLE

LARGEST_MODEL = 600_000
"""The most coefficients that HiGHS is given at once. With more, it passes its cap on memory."""

QUICK_NODES = 400

TOO_LARGE = "The project is too large to be searched whole, so the gap may stay open however long the search runs."


class ReducedCosts(NamedTuple):
    """No schedule in which a whole activity makes a choice is worth more than `bound` less that choice's `loss`."""

    bound: Number
    loss: Floats


def prove_small(best: Incumbent) -> None:
    """A set amount of work, in this process."""
    whole = Formulation(best.instance, best.clock)
    start = None if best.schedule is None else whole.values(best.schedule)
    _take(best, whole, optimise(whole.model, best.clock, start, QUICK_NODES, best.clock.gap))


def prove(best: Incumbent, reduced: ReducedCosts | None, *, rough: bool = False) -> None:
    """Search the whole model in HiGHS, passing on each better schedule and bound. It may not heed the time for long.

    If the schedule in hand is `rough`, HiGHS keeps its own heuristics, which do best on the model as it is stated.
    Otherwise they would only cost time.
    """
    instance, clock = best.instance, best.clock
    if (offered := worth_trying(best, reduced)) is None:
        return
    stated, answer = Formulation(instance, clock, offered), ModelAnswer()
    whole = stated if rough and not len(instance.links) else Cumulative(stated)
    answer.offer(whole.model, None if best.schedule is None else whole.values(best.schedule))
    matrix = to_matrix(whole.model, clock, grid=True)
    start = None if answer.values is None else matrix.point(answer.values)
    task = HighsTask(
        matrix, start, gap=clock.gap, options={} if rough or start is None else _without_heuristics(matrix)
    )

    def hear(found: Findings) -> None:
        believe(whole.model, matrix, found, answer, clock)
        _take(best, whole, answer)

    with suppress(OutOfTime):
        settle(whole.model, matrix, task, highs.run(task, clock, hear), answer, clock)
    _take(best, whole, answer)


def _without_heuristics(matrix: Matrix) -> HighsOptions:
    few_with_shares = len(matrix.gain) <= 500 and not matrix.integer.all()
    return LIGHT if few_with_shares else PROVING


def worth_trying(best: Incumbent, reduced: ReducedCosts | None) -> Offered | None:
    """Each activity's periods, less those that cannot match the best schedule; None if the model would be too large.

    The best schedule's own choices are among them, so the best of this model is the best of all.
    """
    instance, live = best.instance, best.instance.live
    if (size := entries(instance)) > 100 * LARGEST_MODEL:
        return None
    periods = np.arange(instance.never)
    worth = (instance.first[live, None] <= periods) & (periods <= instance.last[live, None])
    if reduced is not None and best.value is not None:
        gap = float(reduced.bound - best.value) + 1e-12 * abs(float(reduced.bound))
        worth &= (reduced.loss[live, :-1] <= gap) | (instance.kind[live, None] != WHOLE)
    if size * worth.sum() > LARGEST_MODEL * instance.choices:
        return None
    offered: dict[int, list[int]] = {i: [] for i in live.tolist()}
    for at, k in np.argwhere(worth).tolist():
        offered[int(live[at])].append(k)
    return offered


def _take(best: Incumbent, whole: Formulation | Cumulative, answer: ModelAnswer) -> None:
    if answer.values is not None and answer.value is not None and (best.value is None or answer.value > best.value):
        best.offer(whole.schedule(answer.values))
    if answer.bound is not None:
        best.tighten(answer.bound)
    if answer.infeasible:
        best.rule_out()
