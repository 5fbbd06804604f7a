"""The Typer application, and how a refusal is reported."""

import dataclasses
import inspect
import shutil
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from itertools import pairwise, takewhile
from typing import Annotated, Any

import typer

from schedcli.analysis.gates import ExitCode
from schedcli.cli.help import Command, CommandGroup
from schedcli.cli.streams import OUTPUT_FAILED, complain_of, prepare_streams, print_json, print_text, say
from schedcli.cli.wildcards import expanded
from schedcli.model.errors import InputError, Problem, SolverError
from schedcli.version import __version__
from schedcli.views.json_text import ERRORS

COMMANDS = {
    "solve": ("solvers", "Make a schedule"),
    "replan": ("replan", "Make a schedule"),
    "greedy": ("solvers", "The paper's methods"),
    "twoperiod": ("solvers", "The paper's methods"),
    "multiperiod": ("solvers", "The paper's methods"),
    "mixed": ("solvers", "The paper's methods"),
    "check": ("check", "Ask about a project"),
    "compare": ("questions", "Ask about a project"),
    "why": ("questions", "Ask about a project"),
    "frontier": ("questions", "Ask about a project"),
    "tradeoff": ("tradeoff", "Ask about a project"),
    "rank": ("rank", "Ask about a project"),
    "risk": ("risk", "Ask about a project"),
    "batch": ("batch", "Make a schedule"),
    "init": ("starter", "Files"),
    "schema": ("schema", "Files"),
    "export": ("questions", "Files"),
}
"""Each is the function of its name in that module of this package, under that heading of the help.

Its docstring is its help, and it returns its exit code (None is 0). A parameter whose type is a dataclass of
`options.py` stands for all the options in it.
"""

_PATHS = ("file", "files", "paths", "plan")
"""The parameters, in any command, that name the files to be read."""


def run(args: list[str]) -> int:
    prepare_streams()
    try:
        named = args[:1] if args and args[0] in COMMANDS else () if args == ["--version"] else COMMANDS
        command = typer.main.get_command(build(named))
        code = command.main(args or ["--help"], prog_name="schedcli", standalone_mode=False)
    except InputError as error:
        return _refuse(error.problems, args)
    except typer.TyperException as error:
        _refuse([_usage_problem(error)], args)
        say(f"Try: schedcli {args[0] + ' ' if args[0] in COMMANDS else ''}--help")
        return ExitCode.BAD_INPUT
    except SolverError as error:
        _refuse([Problem(f"{error}; this is a fault in schedcli, so no schedule is given")], args)
        return ExitCode.UNKNOWN
    except MemoryError:
        return _refuse([Problem("there is not enough memory for this project")], args)
    if not args or (OUTPUT_FAILED.get() and code != ExitCode.INTERRUPTED):
        return ExitCode.BAD_INPUT
    return int(code or 0)


def build(names: Iterable[str] = COMMANDS) -> typer.Typer:
    """An application with these commands. Building only the one that is asked for keeps start-up short."""
    width = max(30, min(100, shutil.get_terminal_size().columns) - 2)
    app = typer.Typer(
        cls=CommandGroup,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"], "terminal_width": width},
    )
    app.callback(cls=CommandGroup)(_top)
    for name in names:
        module, heading = COMMANDS[name]
        function = getattr(import_module(f"schedcli.cli.{module}"), name)
        app.command(name, cls=Command, rich_help_panel=heading)(_flattened(function))
    return app


def _version(asked: bool) -> None:
    if asked:
        print_text(f"schedcli {__version__}\n")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Which activities to fund in which period, with a proof or an honest gap.

    Example:
      schedcli init project.yaml
      schedcli solve project.yaml
    """


def _flattened(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function` as Typer must see it: with the fields of each group of options in place of the group."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(function, eval_str=True).parameters.values():
        if isinstance(parameter.annotation, type) and dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flat += inspect.signature(parameter.annotation).parameters.values()
        else:
            flat.append(parameter)

    def command(**given: Any) -> Any:
        given |= {name: expanded(given[name]) for name in _PATHS if given.get(name)}
        made = {
            name: group(**{field.name: given.pop(field.name) for field in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        try:
            return function(**given, **made)
        except KeyboardInterrupt:  # Typer would end without a word
            say("Interrupted.")
            return ExitCode.INTERRUPTED

    signature = inspect.Signature([parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in flat])
    command.__dict__["__signature__"] = signature
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    command.__doc__ = function.__doc__
    return command


def _usage_problem(error: typer.TyperException) -> Problem:
    """In the shape of any other fault: the option is the field."""
    if isinstance(error, typer.BadParameter) and error.param is not None and error.message:
        parameter = error.param
        field = max(parameter.opts, key=len) if parameter.param_type_name == "option" else parameter.metavar
        return Problem(error.message.removeprefix("Value error, "), field=field)
    return Problem(error.format_message())


def _refuse(problems: Sequence[Problem], args: list[str]) -> int:
    """Standard error always says why, as the JSON may be on its way into a file."""
    if _wants_json(args):
        print_json(ERRORS.text(problems))
    for problem in problems:
        complain_of(problem)
    return ExitCode.BAD_INPUT


def _wants_json(args: list[str]) -> bool:
    """Read from the words themselves, because the fault may be that they cannot be parsed."""
    words = list(takewhile(lambda word: word != "--", args))
    return "--json" in words or "--format=json" in words or ("--format", "json") in pairwise(words)
