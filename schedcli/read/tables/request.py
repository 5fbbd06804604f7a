"""What the reader of a table is asked for."""

from collections.abc import Sequence
from typing import NamedTuple

from schedcli.model.project import COST, EFFECT
from schedcli.read.faults import Fix
from schedcli.read.tables.advice import combined
from schedcli.read.validate import Entry


class Request(NamedTuple):
    settings: Entry
    """The keys of the project file, with the options over them."""
    periods: Sequence[Entry] = ()
    """As they were given. Under `budget_share`, they may lack their budgets or be none at all."""
    resources: Sequence[str] = ("",)
    labels: Sequence[str] = ()
    """Those that the limits and the funds name."""
    typed_budgets: bool = False
    """Whether the periods come from `--budget`, so that more can be added in that way."""
    needs_budgets: bool = True
    funds: Sequence[Entry] = ()
    """As they were given. A source's may lack its budget."""
    is_trial: bool = False
    """Whether it is read only to describe an answer to a question."""
    measures: Sequence[str] = ()
    """What the goal, the limits and `measures` name, `effect` and `cost` among them."""

    @property
    def needs_effect(self) -> bool:
        return EFFECT in self.measures

    @property
    def measure_headers(self) -> list[str]:
        """The names that stand for columns."""
        named = (*self.measures, *self.settings.get("add_up", ()))
        return [name for name in dict.fromkeys(named) if name not in (EFFECT, COST)]

    def with_fix(self, fix: Fix) -> "Request":
        settings = combined(self.settings, fix)
        if "budgets" in fix:
            added = [{"budget": budget} for budget in fix["budgets"]]
            return self._replace(settings=settings, periods=[*self.periods, *added])
        return self._replace(settings=settings)
