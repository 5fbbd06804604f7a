"""How an answer appears in a notebook.

A notebook asks the object itself, but the model knows no view. So the package hands it one, in `schedcli/__init__.py`.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, ClassVar, Protocol


class NotebookView(Protocol):
    """What shows an answer."""

    def notebook_html(self, answer: object) -> str: ...

    def schedule_columns(self, result: Any, unfunded: bool) -> dict[str, list[Any]]: ...


class Displayed:
    """An answer that a notebook shows as words and tables."""

    _load_view: ClassVar[Callable[[], NotebookView]]

    def _repr_html_(self) -> str | None:
        return Displayed._load_view().notebook_html(self)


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
        return Displayed._load_view().schedule_columns(self, unfunded)


def show_with(load_view: Callable[[], NotebookView]) -> None:
    """Say what shows the answers. It is loaded only when one is shown."""
    Displayed._load_view = load_view
