"""The search of the joint model: a few activities at a time, then all in the present order, then in any order."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schedcli.model.checker import Plan
from schedcli.model.clock import Clock
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Project
from schedcli.solvers.general.exact.optimiser import improve, optimise
from schedcli.solvers.general.formulation import Offered, entries
from schedcli.solvers.general.instance import Instance, Schedule, state
from schedcli.solvers.lists.joint import Joint

LARGEST_MODEL = 150_000
"""The most coefficients for the whole joint model. HiGHS runs in this process, and must heed the clock."""
FEW_CHOICES = 600
"""With no more choices in all the scenarios together, the whole model is as quick as its parts."""
PART_CHOICES, PART_NODES = 300, 40
"""A part has about so many choices, and is searched for so many nodes."""
PATIENCE = 30
"""The parts end after so many in a row that gain nothing."""
ORDERED_NODES, ALL_NODES = 5_000, 2**31 - 1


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
    def provable(self) -> bool:
        """Whether the model of all the scenarios, in any order, is small enough to be searched whole."""
        first, count = self.instances[0], len(self.instances)
        return count * (entries(first) + 3 * (count - 1) * first.choices) <= LARGEST_MODEL

    def search(self, plans: Sequence[Plan] | None, clock: Clock) -> Iterator[Found]:
        """Ever better lists from these plans, and last of all a bound if the model is `provable`."""
        schedules = None if plans is None else [i.schedule(p) for i, p in zip(self.instances, plans, strict=True)]
        if schedules is not None and self.instances[0].choices * len(self.instances) > FEW_CHOICES:
            for schedules in self._in_parts(schedules, clock):  # noqa: B020
                yield Found(self._plans(schedules))
        if not self.provable:
            return
        if schedules is not None:
            joint = Joint(self.instances, self.weights, clock, self._order(schedules))
            if values := optimise(joint.model, clock, joint.values(schedules), ORDERED_NODES, clock.gap).values:
                yield Found(self._plans(schedules := joint.schedules(values)))
        joint = Joint(self.instances, self.weights, clock)
        start = None if schedules is None else joint.values(schedules)
        answer = optimise(joint.model, clock, start, ALL_NODES, clock.gap)
        yield Found(
            None if answer.values is None else self._plans(joint.schedules(answer.values)),
            None if answer.bound is None else ratio(answer.bound, joint.unit),
            answer.infeasible,
        )

    def _in_parts(self, schedules: list[Schedule], clock: Clock) -> Iterator[list[Schedule]]:
        """Free a few activities in every scenario at once, which no solve of one scenario can do."""
        rng, in_vain = np.random.default_rng(0), 0
        while in_vain < PATIENCE:
            clock.check()
            order = self._order(schedules)
            joint = Joint(self.instances, self.weights, clock, order, self._part(schedules, rng), schedules)
            values = improve(joint.model, clock, joint.values(schedules), PART_NODES)
            in_vain = in_vain + 1 if values is None else 0
            if values is not None:
                yield (schedules := joint.schedules(values))

    def _part(self, schedules: list[Schedule], rng: np.random.Generator) -> Offered:
        instance = self.instances[0]
        live = instance.live
        score = rng.random(len(live))
        chosen = live[np.argsort(score, kind="stable")]
        choices = (instance.last - instance.first + 1)[chosen].cumsum() * len(schedules)
        return dict.fromkeys(chosen[: max(4, np.searchsorted(choices, PART_CHOICES))].tolist(), range(instance.never))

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
