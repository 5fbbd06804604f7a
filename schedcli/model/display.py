"""How an answer appears in a notebook.

A notebook asks the object itself, so this is the one place where the model calls a view. It does so only when asked.
"""

from importlib import import_module
from typing import Any


class Displayed:
    """An answer that a notebook shows as words and tables."""

    def _repr_html_(self) -> str | None:
        from schedcli.views.notebook import notebook_html

        return notebook_html(self)


class Tabular(Displayed):
    """A result whose schedule can be had as plain rows or as a data frame."""

    def rows(self, *, unfunded: bool = False) -> list[dict[str, Any]]:
        """The schedule as a list of dicts, with the columns of the CSV and one for each label.

        Numbers are ints or floats. For exact ones, use `schedule`.

        Args:
            unfunded: Whether to add a row for each unfinished activity, with None as its period.
        """
        columns = self._columns(unfunded)
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_pandas(self, *, unfunded: bool = False) -> Any:
        """`rows` as a pandas DataFrame. It needs pandas, which schedcli does not install.

        Args:
            unfunded: As for `rows`.
        """
        return import_module("pandas").DataFrame(self._columns(unfunded))

    def to_polars(self, *, unfunded: bool = False) -> Any:
        """`rows` as a polars DataFrame. It needs polars, which schedcli does not install.

        Args:
            unfunded: As for `rows`.
        """
        return import_module("polars").DataFrame(self._columns(unfunded))

    def _columns(self, unfunded: bool) -> dict[str, list[Any]]:
        from schedcli.views.notebook import schedule_columns

        return schedule_columns(self, unfunded)
