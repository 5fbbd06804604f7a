"""Multipliers for the pattern bound, by column generation. Their accuracy affects only how tight it is."""

from dataclasses import replace

import numpy as np

from schedcli.solvers.chain.bounds.patterns import Patterns
from schedcli.solvers.chain.bounds.programme import Programme

ROUNDS = 80
INERTIA = 0.8
"""The weight of the best multipliers so far in the next ones tried. Without it they swing from side to side."""
CLOSE_ENOUGH = 0.003
GREAT = 1000.0
PRIMAL_SIMPLEX = 4


def best_multipliers(patterns: Patterns, cutoff: float, worthwhile: float) -> Patterns:
    """Mix the patterns met so far so that each item is used once, read multipliers off that mixture, and repeat.

    It stops once the bound is above `cutoff`, or is seen to stay below `worthwhile`.
    """
    domain = patterns.domain
    periods, count = patterns.entry.shape
    unit = cutoff - domain.base_reduced
    plain = replace(patterns, multipliers=np.zeros(count))
    waste = domain.prices.price[:-1] * patterns.room.astype(float)
    ones = np.ones(count + periods)
    programme = Programme(ones, ones, patterns.clock, presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
    alone = np.arange(count + periods)[:, None]
    # An item may be left out, or at a great reduced cost be used twice, and a period may stay empty.
    programme.add_columns(np.append(np.minimum(domain.reduced[-1] / unit, GREAT), waste / unit), alone, ones[:, None])
    programme.add_columns(np.full(count, GREAT), alone[:count], -ones[:count, None])
    best = trial = patterns
    for _ in range(ROUNDS):
        for k, taken in enumerate(trial.best_patterns()):
            rows = np.append(np.flatnonzero(taken), count + k)[None, :]
            reduced = waste[k] + plain.entry[k, taken].sum()
            programme.add_columns(np.array([reduced / unit]), rows, np.ones(rows.shape))
        if (mixture := programme.solve()) is None:
            break
        reachable = domain.base_reduced + mixture.cost * unit
        if (
            best.bound > cutoff
            or reachable < worthwhile
            or reachable - best.bound < CLOSE_ENOUGH * (reachable - domain.base_reduced)
        ):
            break
        trial = replace(patterns, multipliers=INERTIA * best.multiplier + (1 - INERTIA) * mixture.duals[:count] * unit)
        best = trial if trial.bound > best.bound else best
    return best
