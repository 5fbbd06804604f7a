"""What a search knows when it stops."""

from dataclasses import dataclass

from schedcli.model.checker import Plan
from schedcli.model.numbers import TOLERANCE, Number, relative_gap


@dataclass(frozen=True)
class Outcome:
    """The best plan found, if any, with its exact value and a bound that no plan can beat.

    More value is always better: under `least`, a value is the objective with its sign turned.
    """

    plan: Plan | None = None
    value: Number | None = None
    bound: Number | None = None
    """Never None where there is a plan."""
    infeasible: bool = False
    """Proved: no plan exists."""
    notes: tuple[str, ...] = ()

    def within(self, gap: float) -> bool:
        """Whether there is a plan that is proved to be within this gap of the best."""
        if self.value is None or self.bound is None:
            return False
        reached = relative_gap(self.value, self.bound)
        return reached <= TOLERANCE or reached <= gap

    @property
    def proved(self) -> bool:
        """Whether the matter is settled: the plan is optimal, or there is none."""
        return self.infeasible or self.within(0)

    def joined(self, other: "Outcome") -> "Outcome":
        """The better plan and the tighter bound of two searches of one problem."""
        better = other.value is not None and (self.value is None or other.value > self.value)
        best = other if better else self
        bound = min((b for b in (self.bound, other.bound) if b is not None), default=None)
        infeasible = best.plan is None and (self.infeasible or other.infeasible)
        notes = tuple(dict.fromkeys(self.notes + other.notes))
        return Outcome(best.plan, best.value, None if infeasible else bound, infeasible, notes)
