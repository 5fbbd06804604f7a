"""The options that commands share, declared once.

A command takes a group as one parameter (`reading: Reading`), and gets all its options.
"""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from schedcli.analysis.gates import ExitCode, Gates, Judged
from schedcli.cli.running import read_input, started_clock
from schedcli.cli.streams import complain, note, print_data, print_json, print_screen, say
from schedcli.model import chances
from schedcli.model.clock import DEFAULT_TIME_LIMIT, Clock
from schedcli.model.errors import InputError, Problem
from schedcli.model.numbers import Number
from schedcli.model.project import Project
from schedcli.model.table_report import TableReport
from schedcli.views.files import check_extension, check_writable, write_atomically
from schedcli.views.view import EXTENSIONS, View

if TYPE_CHECKING:
    from schedcli.read import PlanFile

_PERIODS, _TABLE, _RULES = "Periods", "Reading a table", "Rules (these override the file)"
_MONEY, _GOAL, _RANGES = "Funds and prices", "Goal and measures", "Uncertain figures"
_SEARCH, _GATES, _OUTPUT = "Search", "Gates (exit 1 if one is missed)", "Output"


def option(names: str, metavar: str | None, panel: str, help: str, **more: Any) -> Any:
    return typer.Option(*names.split(), metavar=metavar, rich_help_panel=panel, help=help, show_default=False, **more)


def number(text: str | Number | float) -> Fraction:
    """Read exactly, as in a project file: `1e6`, `1_000`, `0.5%`."""
    from schedcli.read import parse_number

    try:
        return Fraction(parse_number(text))
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def not_negative(text: str | Number | float) -> Fraction:
    if (value := number(text)) < 0:
        raise typer.BadParameter(f"{text} is below zero; give zero or more")
    return value


def _work(text: str) -> float:
    if "%" in text:
        raise typer.BadParameter(f"{text} is not an amount of work; give a number, where 1 is about a second")
    return float(not_negative(text))


def _seconds(text: str | float) -> float:
    if "%" in str(text):
        raise typer.BadParameter(f"{text} is not a time; give seconds")
    return text if isinstance(text, float) else float(not_negative(text))


def _gap(text: str | Number) -> Fraction:
    if (value := not_negative(text)) > 2:
        raise typer.BadParameter(f"{text} is too large for a gap; if you mean {text} per cent, write {text}%")
    return value


def chance(text: str | Number, *, above_zero: bool = False) -> Fraction:
    try:
        return Fraction(chances.chance(text, above_zero=above_zero))
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


def confidence_option(*, hidden: bool = False) -> Any:
    """It is hidden in the paper's methods, which take it only to refuse it by name."""
    about = "Each period keeps its budget with at least this chance, such as 90%. It needs cost ranges."
    return option("--confidence", "P", _SEARCH, about, parser=lambda text: chance(text, above_zero=True), hidden=hidden)


File = Annotated[
    str,
    typer.Argument(metavar="FILE", help="A YAML or JSON project, or a table of activities; - is standard input."),
]
Tables = Annotated[
    bool | None,
    option("--tables/--no-tables", None, _OUTPUT, "The method's working tables. Default: if they fit a screen."),
]
Repair = Annotated[
    Literal["transfer", "increase"] | None,
    option("--repair", "HOW", _SEARCH, "If multiperiod is stuck, change budgets: transfer or increase."),
]
Confidence = Annotated[Fraction | None, confidence_option()]
AllRows = Annotated[bool, option("--all-rows", None, _OUTPUT, "List every row of a long plan on the terminal.")]
Layout = Annotated[
    Literal["grid", "list"] | None,
    option(
        "--layout",
        "KIND",
        _OUTPUT,
        "grid (a column for each period) or list (period by period). Default: grid if any work takes several periods.",
    ),
]


@dataclass(frozen=True)
class TableOptions:
    """How to read a table of activities."""

    column: Annotated[
        list[str] | None,
        option(
            "--column", "KEY=HEADER", _TABLE, "The column for a key, such as effect=points or 'cost=Design + Build'."
        ),
    ] = None
    effect: Annotated[
        str | None,
        option(
            "--effect", "cost|one", _TABLE, "For a table with no scores: fund the most money, or the most activities."
        ),
    ] = None
    weight: Annotated[
        list[str] | None,
        option("--weight", "HEADER=N", _TABLE, "Make the effect a weighted sum of columns. Repeat it for each column."),
    ] = None
    slip: Annotated[
        str | None, option("--slip", "N|any", _TABLE, "Work in year columns may start up to N periods late.")
    ] = None
    label: Annotated[list[str] | None, option("--label", "HEADER", _TABLE, "Keep this column as a label.")] = None
    merge: Annotated[bool, option("--merge", None, _TABLE, "Rows with the same id are one activity.")] = False
    add_up: Annotated[
        list[str] | None, option("--add-up", "HEADER", _TABLE, "With --merge: each row holds a part of this measure.")
    ] = None
    funds: Annotated[
        str | None,
        option(
            "--funds",
            "kept|free",
            _TABLE,
            "With a row for each source: hold each amount to its own, or let any of them pay.",
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        option("--where", "HEADER=VALUE", _TABLE, "Read only these rows. Also !=, <, <=, > and >=. May be repeated."),
    ] = None
    expect_total: Annotated[
        str | None, option("--expect-total", "N", _TABLE, "Refuse the table unless its costs add up to this.")
    ] = None
    rows: Annotated[str | None, option("--rows", "FIRST:LAST", _TABLE, "The table's rows, header first.")] = None
    skip_bad_rows: Annotated[
        bool, option("--skip-bad-rows", None, _TABLE, "Leave out rows with an empty, negative or unreadable figure.")
    ] = False
    income: Annotated[
        bool, option("--income", None, _MONEY, "A cost may be negative: money that comes in, such as a sale.")
    ] = False
    most: Annotated[
        str | None, option("--most", "NAME", _GOAL, "Seek the most of this measure or column. Default: effect.")
    ] = None
    least: Annotated[str | None, option("--least", "NAME", _GOAL, "Seek the least of this measure, or of cost.")] = None
    measure: Annotated[
        list[str] | None, option("--measure", "HEADER", _GOAL, "Also read and report this column. May be repeated.")
    ] = None
    sheet: Annotated[str | None, option("--sheet", "NAME", _TABLE, "The sheet of a workbook.")] = None
    encoding: Annotated[
        str | None, option("--encoding", "NAME", _TABLE, "The encoding of a text file, such as cp1251.")
    ] = None
    decimal: Annotated[str | None, option("--decimal", ".|,", _TABLE, "The decimal mark.")] = None

    def table_keywords(self) -> dict[str, Any]:
        """For `read.load`. A batch knows its own results by these, so the rarer ones are left out unless given.

        A later `--column` replaces an earlier one for its key, so that the options which an error advises can be added.
        """
        from schedcli.read.conditions import by_key

        try:
            where = by_key(self.where or ())
        except ValueError as error:
            raise InputError([Problem(str(error), field="--where")]) from None
        weights = _pairs(self.weight, "--weight", "HEADER=N, such as Safety=0.75")
        if len(dict(weights)) < len(weights):
            raise InputError([Problem("a header is given twice; keep one weight for each", field="--weight")])
        rarer: dict[str, Any] = {"effect": self.effect, "weights": dict(weights), "slip": self.slip}
        rarer |= {
            "labels": self.label,
            "expect_total": self.expect_total,
            "funds_are": self.funds,
            "income": self.income,
        }
        rarer |= {"most": self.most, "least": self.least, "measures": self.measure, "add_up": self.add_up}
        rarer |= {"merge": self.merge, "where": where, "rows": self.rows, "skip_bad_rows": self.skip_bad_rows}
        return {key: value for key, value in rarer.items() if value} | {
            "columns": dict(_pairs(self.column, "--column", "KEY=HEADER, such as effect=points")) or None,
            "sheet": self.sheet,
            "encoding": self.encoding,
            "decimal": self.decimal,
        }


def _pairs(given: Iterable[str] | None, flag: str, form: str) -> list[tuple[str, str]]:
    pairs = []
    for pair in given or ():
        key, equals, value = pair.rpartition("=") if flag == "--weight" else pair.partition("=")
        if not (key.strip() and equals):
            raise InputError([Problem(f"write {form}, not {pair!r}", field=flag)])
        pairs.append((key.strip(), value.strip()))
    return pairs


@dataclass(frozen=True)
class Overriding:
    """What to set or to replace in a project."""

    budget: Annotated[
        list[str] | None, option("--budget", "N", _PERIODS, "A period's budget; repeat it for each period.")
    ] = None
    budget_share: Annotated[
        str | None,
        option("--budget-share", "PART", _PERIODS, "Give each year this part of what the table asks for, such as 85%."),
    ] = None
    q: Annotated[list[str] | None, option("--q", "N", _PERIODS, "A period's weight; repeat it for each period.")] = None
    discount_rate: Annotated[
        str | None, option("--discount-rate", "R", _PERIODS, "In place of --q: a rate such as 0.08 or 8%.")
    ] = None
    require_all: Annotated[
        bool | None, option("--require-all/--no-require-all", None, _RULES, "Every activity must be finished.")
    ] = None
    carry_over: Annotated[
        bool | None, option("--carry-over/--no-carry-over", None, _RULES, "Unspent budget passes to later periods.")
    ] = None
    split: Annotated[
        bool | None, option("--split/--no-split", None, _RULES, "An activity may be paid over several periods.")
    ] = None
    effect_at: Annotated[
        str | None,
        option("--effect-at", "WHEN", _RULES, "When work of several periods earns its effect: finish or start."),
    ] = None
    limit: Annotated[
        list[str] | None, option("--limit", "KEYS", _RULES, "Add a limit, such as 'each: ward, min_spend: 15%'.")
    ] = None
    fund: Annotated[
        list[str] | None,
        option("--fund", "KEYS", _MONEY, "Add a fund, or change the one with this id: 'id: grant, budget: 20'."),
    ] = None
    inflation: Annotated[
        str | None, option("--inflation", "R", _MONEY, "How much costs rise each period, such as 3%.")
    ] = None
    cost_range: Annotated[
        str | None,
        option(
            "--cost-range", "LOW:HIGH", _RANGES, "The range of each cost that has none of its own, such as 90%:150%."
        ),
    ] = None
    effect_range: Annotated[str | None, option("--effect-range", "LOW:HIGH", _RANGES, "The same for effects.")] = None
    correlation: Annotated[
        str | None, option("--correlation", "R", _RANGES, "How far costs move together, from 0 to 1. Default: 0.")
    ] = None


@dataclass(frozen=True)
class Reading(TableOptions, Overriding):
    """How to read a project, and what to override in it."""

    def keywords(self) -> dict[str, Any]:
        """For `read.load`."""
        rarer = {"budget_share": self.budget_share, "effect_at": self.effect_at, "limits": self.limit}
        rarer |= {"cost_range": self.cost_range, "effect_range": self.effect_range, "correlation": self.correlation}
        rarer |= {"funds": self.fund, "inflation": self.inflation}
        periods = {"budgets": tuple(self.budget or ()), "q": tuple(self.q or ()), "discount_rate": self.discount_rate}
        return {key: value for key, value in rarer.items() if value is not None} | periods | self.table_keywords()

    def switches(self) -> dict[str, Any]:
        """For `Project.with_rules`."""
        return {"require_all": self.require_all, "carry_over": self.carry_over, "split": self.split}

    def load(self, file: str) -> Project:
        """The project, with what was guessed or skipped said on standard error."""
        from schedcli.read import load

        project = load(file, on_note=note, source=read_input, **self.keywords())
        return project.with_rules(**self.switches()) if set(self.switches().values()) != {None} else project

    def survey(self, file: str) -> tuple[Project, TableReport | None]:
        """The same, with how its table was read if it has one. A table needs no budgets for this."""
        from schedcli.read import survey

        project, table = survey(file, on_note=note, source=read_input, **self.keywords())
        return project.with_rules(**self.switches()), table

    def load_plan(self, path: str, project: Project, *, outdated: bool = False) -> "PlanFile":
        """--sheet is the plan's unless the activities are in a workbook; --encoding, if it cannot be read without."""
        from schedcli.read import load_plan
        from schedcli.read.source import WORKBOOK_SUFFIXES, suffix

        sheet = None if any(suffix(source) in WORKBOOK_SUFFIXES for source in project.sources) else self.sheet
        read = partial(load_plan, path, project, sheet=sheet, outdated=outdated, on_note=note)
        if self.encoding and Path(path).is_file():
            with suppress(InputError):
                return read()
        return read(encoding=self.encoding, source=read_input)


@dataclass(frozen=True)
class SearchLimits:
    """When to stop."""

    time_limit: Annotated[
        float,
        option(
            "--time-limit",
            "SECONDS",
            _SEARCH,
            "Stop after this long, with the best so far. Default: 10, or none with --work-limit.",
            parser=_seconds,
        ),
    ] = DEFAULT_TIME_LIMIT
    work_limit: Annotated[
        float | None,
        option(
            "--work-limit",
            "W",
            _SEARCH,
            "Stop after this much work, with the same answer every time. 1 is about a second.",
            parser=_work,
        ),
    ] = None
    gap: Annotated[
        Fraction | None,
        option("--gap", "G", _SEARCH, "Stop once the gap is at most G, such as 0.01 or 1%. Default: 0.", parser=_gap),
    ] = None

    def clock(self) -> Clock:
        """Call it first in a command, so that the limit covers reading too."""
        return started_clock(self.time_limit, float(self.gap or 0), self.work_limit)


@dataclass(frozen=True)
class GateOptions:
    """What a schedule must reach."""

    max_gap: Annotated[
        Fraction | None, option("--max-gap", "G", _GATES, "The largest gap that passes.", parser=_gap)
    ] = None
    min_objective: Annotated[
        Fraction | None, option("--min-objective", "N", _GATES, "The least objective that passes.", parser=number)
    ] = None
    max_objective: Annotated[
        Fraction | None,
        option("--max-objective", "N", _GATES, "The largest objective that passes, for --least.", parser=number),
    ] = None

    def gates(self) -> Gates:
        return Gates(self.max_gap, self.min_objective, self.max_objective)

    def announce(self, result: Judged) -> bool:
        """Say on standard error which gates are missed, and return whether all are passed."""
        missed = self.gates().missed(result)
        for sentence in missed:
            say(sentence, "failed:", 31)
        return not missed


@dataclass(frozen=True)
class Output:
    """Where an answer goes. Call `check` before the work, with the inputs once they are known, and `show` after it."""

    json: Annotated[bool, option("--json", None, _OUTPUT, "The same as --format json.")] = False
    format: Annotated[
        Literal["table", "json", "csv", "markdown"] | None,
        option("--format", "KIND", _OUTPUT, "What is printed: table (the default), json, csv or markdown."),
    ] = None
    output: Annotated[
        list[str] | None,
        option("--output -o", "FILE", _OUTPUT, f"Also write a file: {' '.join(EXTENSIONS)}. May be repeated."),
    ] = None

    def __post_init__(self) -> None:
        if self.json and self.format not in (None, "json"):
            raise InputError(f"--json and --format {self.format} disagree; keep one")
        for path in self.output or ():
            if not os.path.isdir(path):
                check_extension(path, EXTENSIONS, "--output")
            if _extension(path) == ".html":
                from schedcli.views.page import require_html

                require_html()
        self.check()

    @property
    def printed(self) -> str:
        """The format of standard output."""
        return "json" if self.json else self.format or "table"

    @property
    def extensions(self) -> list[str]:
        return [_extension(path) for path in self.output or ()]

    def check(self, inputs: Iterable[str] = ()) -> None:
        """Refuse a file that cannot be written, or that is one of the inputs."""
        inputs = tuple(inputs)
        for path in self.output or ():
            check_writable(path, inputs)

    def show_answer(self, view: View) -> None:
        """`show`, for the answer to a question. CSV has no place for its words, so they go to standard error."""
        if self.printed == "csv":
            for text in view.document().lines:
                say(text)
        self.show(view)

    def show(self, view: View) -> None:
        """Print the answer, then write it. If a file fails now, the answer is at least on standard output."""
        if self.printed == "table":
            print_screen(view.terminal)
        elif self.printed == "json":
            print_json(view.text("json"))
        else:
            print_data(view.text(self.printed))
        self.write(view)

    def write(self, view: View) -> None:
        failed = False
        for path in self.output or ():
            try:
                write_atomically(path, view.file(_extension(path)))
                say(f"Wrote {path}")
            except InputError as error:
                failed = True
                for problem in error.problems:
                    complain(str(problem._replace(file=path)))
        if failed:
            raise typer.Exit(ExitCode.BAD_INPUT)


def _extension(path: str) -> str:
    return Path(path).suffix.lower()
