"""Help as plain text under headings, in which no option's name is cut short however narrow the terminal."""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand, TyperGroup

from schedcli.cli.streams import print_text


class _Plain:
    help: str | None

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        """An example keeps its lines, so that it can be copied."""
        for paragraph in (self.help or "").split("\n\n"):
            formatter.write_paragraph()
            with formatter.indentation():
                formatter.write_text(f"\b\n{paragraph}" if paragraph.startswith("Example") else paragraph)

    def get_help_option(self, ctx: Any) -> Any:
        option: Any = super().get_help_option(ctx)  # type: ignore[misc]
        option.callback = _show
        return option


class Command(_Plain, TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        rows = []
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "argument":
                rows.append(("Arguments", parameter.metavar or "", getattr(parameter, "help", None) or ""))
            elif record := parameter.get_help_record(ctx):
                rows.append((_heading(parameter, "Options"), *record))
        _list(rows, formatter)


class CommandGroup(_Plain, TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        commands = self.commands.items()
        _list([(_heading(each, "Commands"), name, each.get_short_help_str(200)) for name, each in commands], formatter)


def _show(ctx: Any, parameter: object, asked: bool) -> None:
    """Typer's own printing ends in a traceback if standard output fails."""
    if asked and not ctx.resilient_parsing:
        print_text(ctx.get_help() + "\n")
        ctx.exit()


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
