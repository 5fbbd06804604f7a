"""Good fees for the fill bound, by column generation in HiGHS. Their accuracy affects only how tight it is."""

from dataclasses import replace

import highspy
import numpy as np

from schedcli.search.fills import Fills

ROUNDS = 80
INERTIA = 0.8
"""The weight of the best fees so far in the next ones tried. Without it they swing from side to side."""
CLOSE_ENOUGH = 0.003


def best_fees(fills: Fills, limit: float) -> Fills:
    """Mix the fills met so far so that each item is used once, read fees off that mixture, and look for new fills."""
    domain = fills.domain
    periods, count = fills.entry.shape
    unit = limit - domain.base_loss
    plain = replace(fills, fees=np.zeros(count))
    waste = domain.prices.price[:-1] * fills.room.astype(float)
    highs = highspy.Highs()
    highs.silent()
    for option, value in (("threads", 1), ("presolve", "off"), ("simplex_strategy", 4)):
        highs.setOptionValue(option, value)
    ones = np.ones(count + periods)
    highs.addRows(len(ones), ones, ones, 0, np.zeros(len(ones), np.int32), np.zeros(0, np.int32), np.zeros(0))

    def add(loss: float, rows: list[int], entry: float = 1.0) -> None:
        highs.addCol(loss / unit, 0, np.inf, len(rows), np.array(rows, np.int32), np.full(len(rows), entry))

    for i in range(count):
        add(min(domain.loss[-1, i], 1000 * unit), [i])
        add(1000 * unit, [i], -1.0)
    for k in range(periods):
        add(waste[k], [count + k])
    best = trial = fills
    for _ in range(ROUNDS):
        for k, taken in enumerate(trial.best_fills()):
            add(waste[k] + plain.entry[k, taken].sum(), [*np.flatnonzero(taken), count + k])
        highs.setOptionValue("time_limit", highs.getRunTime() + fills.clock.remaining)
        highs.run()
        fills.clock.check()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        reachable = domain.base_loss + highs.getObjectiveValue() * unit
        if best.bound > limit or reachable - best.bound < CLOSE_ENOUGH * (reachable - domain.base_loss):
            break
        duals = np.array(highs.getSolution().row_dual[:count]) * unit
        trial = replace(fills, fees=INERTIA * best.fee + (1 - INERTIA) * duals)
        best = trial if trial.bound > best.bound else best
    return best
