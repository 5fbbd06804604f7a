"""From a project's goal to the gains of its choices."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedcli.model.project import COST, Project
from schedcli.model.rules.rows import Measure, Total
from schedcli.solvers.common.arrays import Flags, Indices, Whole, whole
from schedcli.solvers.general.gains import Gains
from schedcli.solvers.general.measures import Measurer


class Objective(NamedTuple):
    """The fields of `Instance` that have these names."""

    gain: Gains
    effect: Whole
    delay: Indices


def objective(project: Project, duration: Indices, delay: Indices, split: Flags) -> Objective:
    """A measure counts `delay` periods after the start. Under `least`, every gain has its sign turned."""
    if project.goal.name == COST:
        return _of_cost(project, duration, split)
    figures, by_period, _ = project.whole_measure(project.goal.name)
    if project.goal.sense == "least":
        by_period = {i: [-figure for figure in each] for i, each in by_period.items()}
        figures = [max(by_period[i]) if i in by_period else -figure for i, figure in enumerate(figures)]
    gain = Gains.weighted(figures, by_period, delay, project.scaled.q)
    return Objective(gain, whole(figures, sum(map(abs, figures))), delay)


def _of_cost(project: Project, duration: Indices, split: Flags) -> Objective:
    """What each choice adds to a total of all costs, weighted by q."""
    count, at_once = len(project.periods), 0 * duration
    total = Total(("objective",), Measure.BROUGHT, None, range(count), 0, of=COST, by_q=True)
    (family,) = Measurer(project, [total], duration, at_once).families()
    table = project.goal.sign * family.by_choice(len(duration))
    gain = Gains.listed(table)
    if split.any():
        running = project.goal.sign * family.finishing.by_choice(len(duration))
        gain = replace(gain, paying=Gains.listed((table - running) * split[:, None]))

    # For the ranking: the least effect that, earned at the start, is worth as much as any choice gains. What is paid
    # in shares only loses, since the most cost cannot be sought under `split`.
    q = np.array([max(1, weight) for weight in project.scaled.q], table.dtype)
    effect = -(-gain.finishing.table[:, :-1] // q).min(axis=1)
    return Objective(gain, effect, at_once)
