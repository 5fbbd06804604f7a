"""How a table of activities was read."""

from typing import NamedTuple

from schedcli.model.numbers import Number
from schedcli.model.project import Amounts


class LeftOut(NamedTuple):
    """Rows that did not become activities of their own, for one reason."""

    reason: str
    rows: tuple[int, ...]
    """Their numbers, as the spreadsheet shows them."""


class TableReport(NamedTuple):
    """What `check` shows of a table, and what `init --from` starts from. Columns go by their headers."""

    file: str
    header_row: int
    columns: dict[str, str]
    """By key, such as `effect`."""
    year_columns: tuple[str, ...]
    unused: tuple[str, ...]
    kept: int
    left_out: tuple[LeftOut, ...]
    asked: dict[str, Amounts]
    """By period, what the activities ask for in the years that the table gives them. Empty if it gives none."""
    outside: dict[str, Amounts]
    """The sum of each column that lies before or after the periods."""
    could_be_labels: dict[str, int]
    """The unused columns that sort the activities into a few groups, and how many."""
    could_be_scores: tuple[str, ...]
    """The unused columns of figures."""
    budgeted: bool
    """If not, the periods have stand-in budgets of what the activities ask for."""
    asked_of_funds: dict[str, list[Number]]
    """For the funds that the table itself names, what is asked of each in each period."""
    could_be_source: str | None
    """An unused column that may name each row's source of funds."""
