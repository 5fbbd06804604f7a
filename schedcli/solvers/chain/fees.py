"""Good fees for the fill bound, by column generation in HiGHS. Their accuracy affects only how tight it is."""

from dataclasses import replace

import numpy as np

from schedcli.solvers.chain.fills import Fills
from schedcli.solvers.chain.programme import Programme

ROUNDS = 80
INERTIA = 0.8
"""The weight of the best fees so far in the next ones tried. Without it they swing from side to side."""
CLOSE_ENOUGH = 0.003
GREAT = 1000.0
PRIMAL_SIMPLEX = 4


def best_fees(fills: Fills, limit: float, worthwhile: float) -> Fills:
    """Mix the fills met so far so that each item is used once, read fees off that mixture, and look for new fills.

    It stops once the bound is above `limit`, or is seen to stay below `worthwhile`.
    """
    domain = fills.domain
    periods, count = fills.entry.shape
    unit = limit - domain.base_loss
    plain = replace(fills, fees=np.zeros(count))
    waste = domain.prices.price[:-1] * fills.room.astype(float)
    ones = np.ones(count + periods)
    programme = Programme(ones, ones, fills.clock, presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
    alone = np.arange(count + periods)[:, None]
    # An item may be left out, or at a great loss be used twice, and a period may stay empty.
    programme.add_columns(np.append(np.minimum(domain.loss[-1] / unit, GREAT), waste / unit), alone, ones[:, None])
    programme.add_columns(np.full(count, GREAT), alone[:count], -ones[:count, None])
    best = trial = fills
    for _ in range(ROUNDS):
        for k, taken in enumerate(trial.best_fills()):
            rows = np.append(np.flatnonzero(taken), count + k)[None, :]
            loss = waste[k] + plain.entry[k, taken].sum()
            programme.add_columns(np.array([loss / unit]), rows, np.ones(rows.shape))
        if (mixture := programme.solve()) is None:
            break
        reachable = domain.base_loss + mixture.cost * unit
        if (
            best.bound > limit
            or reachable < worthwhile
            or reachable - best.bound < CLOSE_ENOUGH * (reachable - domain.base_loss)
        ):
            break
        trial = replace(fills, fees=INERTIA * best.fee + (1 - INERTIA) * mixture.duals[:count] * unit)
        best = trial if trial.bound > best.bound else best
    return best
