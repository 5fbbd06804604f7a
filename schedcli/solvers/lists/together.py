"""The search of the joint model: a few activities at a time, then all in the present order, then in any order."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schedcli.model.checker import Plan
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Project
from schedcli.model.rules.shortlist import Shortlist
from schedcli.solvers.common import highs
from schedcli.solvers.common.highs import LIGHT, HighsTask
from schedcli.solvers.general.exact.matrix import to_matrix
from schedcli.solvers.general.exact.optimiser import improve, optimise
from schedcli.solvers.general.formulation import Offered, entries
from schedcli.solvers.general.instance import Instance, Schedule, state
from schedcli.solvers.lists.joint import Joint

LARGEST_MODEL = 150_000
"""The most coefficients for the whole joint model. HiGHS runs in this process, and must heed the clock."""
FEW_CHOICES = 600
"""With no more choices in all the scenarios together, the whole model is tried before its parts."""
PART_CHOICES, FEWEST_IN_A_PART, PART_NODES = 150, 4, 40
"""A part has about so many choices, and at least so many activities, and is searched for so many nodes."""
LARGEST, ROUGH_GAP, NODES_FOR_ANY = 6, 0.005, 1_000
"""So many of the dearest activities are settled together, to within this gap, in at most so many nodes.

On generated programmes of 60 to 300 works, 12 or 25 of them took longer, and mostly gave a worse list.
"""
WORK_OF_A_PART = 1_500
"""For each scenario, to state a part and read its answer, besides what grows with the project."""
PATIENCE, PATIENCE_PER_PART = 30, 8
"""The parts end after so many in a row that gain nothing, or so many for each part that the model would fill."""
FEW_SCENARIOS = 3
"""With no more, to search every order takes little longer than to search one."""
QUICK_NODES, ORDERED_NODES, ALL_NODES = 300, 5_000, 2**31 - 1


class Found(NamedTuple):
    """A schedule for each scenario, with nested funded sets; or a bound on the expected value of any list; or both."""

    plans: Sequence[Plan] | None = None
    bound: Number | None = None
    infeasible: bool = False


class Together:
    """The scenarios of one project, with their probabilities."""

    def __init__(self, projects: Sequence[Project], probabilities: Sequence[Number]) -> None:
        self.projects = projects
        self.weights = [
            Fraction(chance) / each.value_scale for chance, each in zip(probabilities, projects, strict=True)
        ]

    @cached_property
    def instances(self) -> list[Instance]:
        """They are not presolved, since what is of no use to one scenario may have to be funded for another."""
        return [state(project, project.rules()) for project in self.projects]

    @cached_property
    def most(self) -> Number:
        """No schedule has a higher value, whatever the budgets."""
        project = self.projects[0]
        return ratio(int(state(project, project.rules(), ()).gain.most.sum()), project.value_scale)

    @property
    def has_many_choices(self) -> bool:
        return self.instances[0].choices * len(self.instances) > FEW_CHOICES

    @property
    def provable(self) -> bool:
        """Whether the model of all the scenarios, in any order, is small enough to be searched whole."""
        first, count = self.instances[0], len(self.instances)
        return count * (entries(first) + 3 * (count - 1) * first.choices) <= LARGEST_MODEL

    def largest_works(self, order: Sequence[int], clock: Clock) -> list[Shortlist] | None:
        """For each scenario, which of the dearest activities to fund, if the scenarios are nested in this order.

        Solves of one scenario at a time settle those badly, since each is blind to the others. Here they alone are
        whole, and the smaller ones take up the slack in fractions. Raises `OutOfTime`.
        """
        if len(self.instances) * (entries(self.instances[0]) + 2 * self.instances[0].choices) > LARGEST_MODEL:
            return None
        costs = self.projects[0].scaled.cost[0]
        largest = set(sorted(self.instances[0].live.tolist(), key=lambda i: -abs(costs[i]))[:LARGEST])
        joint = Joint(self.instances, self.weights, clock, order)
        joint.relax_all_but(largest)
        task = HighsTask(to_matrix(joint.model, clock, grid=False), None, NODES_FOR_ANY, ROUGH_GAP, LIGHT, PART_NODES)
        if not (points := highs.run(task, clock).points):
            return None
        return [Shortlist(largest & funded, largest - funded) for funded in joint.funded(points[-1])]

    def as_listed(self, clock: Clock) -> list[Plan] | None:
        """From nothing, a short search for schedules in which each scenario funds all that the one before does."""
        joint = Joint(self.instances, self.weights, clock, range(len(self.instances)))
        values = optimise(joint.model, clock, None, QUICK_NODES).values
        return None if values is None else self._plans(joint.schedules(values))

    def search(self, plans: Sequence[Plan] | None, clock: Clock, report: Callable[[Number], None]) -> Iterator[Found]:
        """Ever better lists from these plans, and last of all a bound if the model is `provable`. Raises `OutOfTime`.

        `report` is told of each better expected value, also between the lists.
        """
        schedules = None if plans is None else [i.schedule(p) for i, p in zip(self.instances, plans, strict=True)]
        settled = False
        if schedules is not None and not self.has_many_choices:
            schedules, settled = self._in_order(schedules, QUICK_NODES, clock)
            yield Found(self._plans(schedules))
        if schedules is not None and not settled:
            schedules = self._in_parts(schedules, clock, report)
            yield Found(self._plans(schedules))
            clock.check()
        if not self.provable:
            return
        if schedules is not None and not settled and len(schedules) > FEW_SCENARIOS:
            schedules, _ = self._in_order(schedules, ORDERED_NODES, clock)
            yield Found(self._plans(schedules))
        joint = Joint(self.instances, self.weights, clock)
        start = None if schedules is None else joint.values(schedules)
        answer = optimise(joint.model, clock, start, ALL_NODES, clock.gap)
        yield Found(
            None if answer.values is None else self._plans(joint.schedules(answer.values)),
            None if answer.bound is None else ratio(answer.bound, joint.unit),
            answer.infeasible,
        )

    def _in_order(self, schedules: list[Schedule], nodes: int, clock: Clock) -> tuple[list[Schedule], bool]:
        """The best that is found with the scenarios nested as they are, and whether nothing so nested is better."""
        joint = Joint(self.instances, self.weights, clock, self._order(schedules))
        answer = optimise(joint.model, clock, joint.values(schedules), nodes, clock.gap)
        return schedules if answer.values is None else joint.schedules(answer.values), answer.within(clock.gap)

    def _in_parts(self, schedules: list[Schedule], clock: Clock, report: Callable[[Number], None]) -> list[Schedule]:
        """Free a few activities in every scenario at once, which no solve of one scenario can do."""
        rng, in_vain, first = np.random.default_rng(0), 0, self.instances[0]
        patience = min(PATIENCE, PATIENCE_PER_PART * (first.choices * len(schedules) // PART_CHOICES))
        with suppress(OutOfTime):
            while in_vain < patience:
                clock.spend(len(schedules) * (WORK_OF_A_PART + len(first.kind) * len(first.families) / 2))
                clock.check()
                order, offered = self._order(schedules), self._part(rng)
                joint = Joint(self.instances, self.weights, clock, order, offered, schedules)
                values = improve(joint.model, clock, joint.values(schedules), PART_NODES)
                in_vain = in_vain + 1 if values is None else 0
                if values is not None:
                    schedules = joint.schedules(values)
                    report(sum(self._values(schedules)))
        return schedules

    def _part(self, rng: np.random.Generator) -> Offered:
        """At random. On city programmes, to favour large works, or those near a cut line, did no better."""
        instance = self.instances[0]
        chosen = rng.permutation(instance.live)
        choices = (instance.last - instance.first + 1)[chosen].cumsum() * len(self.instances)
        count = max(FEWEST_IN_A_PART, int(np.searchsorted(choices, PART_CHOICES)))
        return dict.fromkeys(chosen[:count].tolist(), range(instance.never))

    def _values(self, schedules: Sequence[Schedule]) -> list[Number]:
        """What each adds to the expected value."""
        return [w * each.value(s) for w, each, s in zip(self.weights, self.instances, schedules, strict=True)]

    def _order(self, schedules: Sequence[Schedule]) -> list[int]:
        """The scenarios, from the one that funds least. Of two that fund the same, the one that gains less is first."""
        never, instances = self.instances[0].never, self.instances
        return sorted(
            range(len(schedules)),
            key=lambda s: (
                int((schedules[s].start < never).sum()),
                instances[s].value(schedules[s]) / self.projects[s].value_scale,
            ),
        )

    def _plans(self, schedules: Sequence[Schedule]) -> list[Plan]:
        return [instance.plan(schedule) for instance, schedule in zip(self.instances, schedules, strict=True)]


def can_share_a_list(projects: Sequence[Project], clock: Clock) -> bool | None:
    """True and False are proved; None is neither. Raises `OutOfTime`."""
    together = Together(projects, [0] * len(projects))
    answer = optimise(Joint(together.instances, together.weights, clock).model, clock, None, ORDERED_NODES)
    return True if answer.values is not None else False if answer.infeasible else None
