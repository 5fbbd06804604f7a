"""Some activities placed anew in HiGHS, while the rest stay as they are."""

from schedcli.model.clock import Clock
from schedcli.solvers.general.exact.optimiser import improve
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.instance import Instance, Schedule

NODES = 200

Offered = dict[int, set[int]]


def solve_again(
    instance: Instance, schedule: Schedule, free: Offered, clock: Clock, nodes: int = NODES
) -> Schedule | None:
    """The schedule with the free activities placed anew, if that gains or makes it keep the rows."""
    part = Formulation(instance, clock, free, schedule)
    values = improve(part.model, clock, part.values(schedule) if instance.allows(schedule) else None, nodes)
    return None if values is None else part.schedule(values)
