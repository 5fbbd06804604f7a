"""Help as plain text under headings, in which no option's name is cut short however narrow the terminal."""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand, TyperGroup


class Command(TyperCommand):
    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        _describe(self.help, formatter)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        rows = []
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "argument":
                rows.append(("Arguments", parameter.metavar or "", getattr(parameter, "help", None) or ""))
            elif record := parameter.get_help_record(ctx):
                rows.append((_heading(parameter, "Options"), *record))
        _list(rows, formatter)


class Group(TyperGroup):
    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        _describe(self.help, formatter)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        commands = self.commands.items()
        _list([(_heading(each, "Commands"), name, each.get_short_help_str(200)) for name, each in commands], formatter)


def _describe(help: str | None, formatter: Any) -> None:
    """An example keeps its lines, so that it can be copied."""
    for paragraph in (help or "").split("\n\n"):
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(f"\b\n{paragraph}" if paragraph.startswith("Example") else paragraph)


def _heading(item: object, usual: str) -> str:
    heading = getattr(item, "rich_help_panel", None)
    return heading if isinstance(heading, str) else usual


def _list(rows: Iterable[tuple[str, str, str]], formatter: Any) -> None:
    sections: dict[str, list[tuple[str, str]]] = {}
    for heading, name, help in rows:
        sections.setdefault(heading, []).append((name, help))
    for heading, section in sections.items():
        with formatter.section(heading):
            formatter.write_dl(section, col_max=24 if formatter.width > 60 else 12)
