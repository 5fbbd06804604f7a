"""The whole model, for a proof. HiGHS works on it in a second process while the heuristics go on in this one.

A run that ends before its limit must not depend on which of the two was quicker. So neither hears of the other's
finds. The heuristics' answer is given if they reach the gap at all, and otherwise HiGHS's, even where it only ties.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from schedcli.model.clock import LOST, OutOfTime
from schedcli.solvers.common.highs import LIGHT, PROVING, Findings, HighsOptions, Task
from schedcli.solvers.common.highs_process import Background
from schedcli.solvers.general.exact.answer import Answer
from schedcli.solvers.general.exact.cumulative import Cumulative
from schedcli.solvers.general.exact.matrix import Matrix, to_matrix
from schedcli.solvers.general.exact.optimiser import believe, optimise, settle
from schedcli.solvers.general.formulation import Formulation, entries
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import WHOLE
from schedcli.solvers.general.lagrangian import Priced

LARGEST_MODEL = 600_000
"""The most coefficients that HiGHS is given at once."""

QUICK_NODES = 400

TOO_LARGE = "The project is too large to be searched whole, so the gap may stay open however long the search runs."


def prove_small(best: Incumbent) -> None:
    """A set amount of work, in this process."""
    whole = Formulation(best.instance, best.clock)
    start = None if best.schedule is None else whole.values(best.schedule)
    _take(best, whole, optimise(whole.model, best.clock, start, QUICK_NODES, best.clock.gap))


def prove(best: Incumbent, priced: Priced | None, leading: Iterator[object], following: Iterator[object]) -> None:
    """Take these steps until the search is settled or the time is up. Only the `leading` ones may lower the bound."""
    instance, clock = best.instance, best.clock
    offered = _worth_trying(best, priced)
    if offered is None:
        best.notes = (TOO_LARGE,)
        if any(best.settled for _ in chain(leading, following)) or best.settled:
            best.notes = ()
        return
    whole, answer, begun = Cumulative(Formulation(instance, clock, offered)), Answer(), best.value
    answer.offer(whole.model, None if best.schedule is None else whole.values(best.schedule))
    matrix = to_matrix(whole.model, clock, grid=True)
    start = None if answer.values is None else matrix.point(answer.values)
    task = Task(matrix, start, gap=clock.gap, options={} if start is None or priced is None else _options(matrix))

    def watch(found: Findings) -> bool:
        best.report(found.value * float(matrix.unit), found.bound * float(matrix.unit))
        return clock.expired

    with Background(task) as highs:
        try:
            if clock.workers < 2:  # on one core, HiGHS has the first turn and the last
                turn = clock.part(clock.remaining / 3)
                highs.wait(clock, lambda found: watch(found) or turn.expired)
                highs.pause()
            heard = False
            for bound_is_final in chain((False for _ in leading), [True], (True for _ in following)):
                if best.settled:
                    return
                watch(highs.latest)
                if highs.ended and not heard:
                    heard = True
                    believe(whole.model, matrix, highs.latest, answer, clock)
                if answer.within(0) and answer.value == begun and not clock.gap:
                    break  # the schedule that both began with is the best, so both would give it
                if bound_is_final and answer.within(clock.gap) and not best.closes(answer.bound or 0):
                    break
                if heard and highs.latest.finished and answer.value is None and best.value is None:
                    break
            if best.settled:
                return
            if not answer.within(clock.gap):
                settle(whole.model, matrix, task, highs.wait(clock, watch), answer, clock)
        except OutOfTime:
            believe(whole.model, matrix, highs.latest, answer, clock)
    if answer.values is not None and answer.within(clock.gap) and not clock.expired:
        best.schedule = best.value = None
    _take(best, whole, answer)


def _options(matrix: Matrix) -> HighsOptions:
    return LIGHT if len(matrix.gain) <= 500 and not matrix.integer.all() else PROVING


def _worth_trying(best: Incumbent, priced: Priced | None) -> dict[int, list[int]] | None:
    """Each activity's periods, less those that reduced costs rule out; None if they would make too large a model."""
    instance, live = best.instance, best.instance.live
    if (size := entries(instance)) > 100 * LARGEST_MODEL:
        return None
    periods = np.arange(instance.never)
    worth = (instance.first[live, None] <= periods) & (periods <= instance.last[live, None])
    if priced is not None and best.value is not None:
        worth &= (priced.loss[live, :-1] <= float(priced.bound - best.value) + 1e-12 * abs(float(priced.bound))) | (
            instance.kind[live, None] != WHOLE
        )
    if size * worth.sum() > LARGEST_MODEL * instance.choices:
        return None
    offered: dict[int, list[int]] = {i: [] for i in live.tolist()}
    for at, k in zip(*(a.tolist() for a in np.nonzero(worth)), strict=True):
        offered[int(live[at])].append(k)
    return offered


def _take(best: Incumbent, whole: Formulation | Cumulative, answer: Answer) -> None:
    if answer.values is not None:
        best.offer(whole.schedule(answer.values))
    if answer.bound is not None:
        best.tighten(answer.bound)
    best.infeasible = best.infeasible or (answer.infeasible and best.value is None)
    best.notes = (LOST,) if answer.lost and not best.settled else ()
