"""The commented project that `init --from` writes for a table."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import Any

import yaml

from schedcli.model.errors import Problem
from schedcli.model.numbers import to_text
from schedcli.model.project import Amounts, Project
from schedcli.model.table_report import TableReport
from schedcli.read.faults import choices_of
from schedcli.read.project import Draft
from schedcli.read.tables.advice import combined
from schedcli.views.text import counted, visible

_ASSUMED = {
    "decimal": "the decimal mark was told from the other figures. Under '.', 1,234 is over a thousand.",
    "merge": "some activities have several rows, whose costs are added up.",
    "skip_bad_rows": "some rows have an empty or unreadable cell. Mend them, or leave them out as here.",
    "effect": "no column holds what each activity is worth. `cost` keeps as much of the money as possible, and `one` "
    "keeps as many of the activities.",
}
"""Why each key was needed, if the user did not give it."""


def project_text(found: Draft, path: str, given: Mapping[str, Any]) -> str:
    """`path` leads from the project to the table, and `given` holds the options.

    It can be solved as it stands, unless a question is open. That is then written out, and `solve` asks it again.
    """
    settings = combined(combined(dict(given), found.advice), found.answers)
    keys = {key: value for key, value in settings.items() if value and key != "columns"}
    assumed = found.advice.keys() - found.answers.keys()
    project, table, columns = found.project, found.table, settings.get("columns") or {}
    parts: list[Iterable[str]] = [
        _comment('A schedcli project. Settle each point that is marked "To decide", and then run `schedcli solve`.'),
        [f"name: {_value(PurePath(path).stem)}", f"activities: {_value(path)}"],
    ]
    if table:
        parts.append(_columns(table, columns, found.advice.get("columns", {})))
    elif columns:
        parts.append([f"columns: {_value(columns)}"])
    parts += [_key(key, value, table, assumed=key in assumed) for key, value in keys.items()]
    parts += [_question(each, settings) for each in found.open_questions]
    if project and table:
        parts += [_periods(project, table), _funds(project), _choices(table, keys)]
    else:
        parts.append([*_comment("To decide: each year now gets all that it asks for."), "budget_share: 100%"])
    return "\n\n".join(filter(None, map("\n".join, parts))) + "\n"


def _question(question: Problem, settings: Mapping[str, Any]) -> Iterator[str]:
    yield from _comment(f"To decide: {question.message}")
    yield from _comment("Take the # from one of these answers, and remove any other line that has its key.")
    for choice in choices_of(question):
        yield from _comment(f"For {choice.outcome}:")
        answered = combined(dict(settings), choice.fix)
        yield from (f"# {_setting(key, answered[key])}" for key in choice.fix)


def _setting(key: str, value: Any) -> str:
    return f"{key}: {_value(f'{value[0]}:{value[1]}' if key == 'rows' and isinstance(value, tuple) else value)}"


def _columns(table: TableReport, given: Mapping[str, str], assumed: Mapping[str, str]) -> Iterator[str]:
    columns = {key: header for key, header in table.columns.items() if not key.startswith("measure.")}
    if "id" not in columns:
        columns.pop("name", None)  # if it were named here, it would become the id
    elif columns["id"] == columns.get("name"):
        del columns["id"]
    columns |= given
    said = f"The table has its header in row {table.header_row}, and {counted(table.kept, 'activity', 'activities')}."
    if "id" not in table.columns:
        said += " Their ids are their positions."
    if table.year_columns:
        said += f" The cost in each year is in the columns {_names(table.year_columns)}."
    yield from _comment(said + (f" These columns are not used: {_names(table.unused)}." if table.unused else ""))
    yield from ["columns:"] if columns else []
    for key, header in columns.items():
        yield f"  {_value(key)}: {_value(header)}" + ("  # To decide: this is a guess." if key in assumed else "")


def _key(key: str, value: Any, table: TableReport | None, *, assumed: bool) -> Iterator[str]:
    if assumed:
        yield from _comment(f"To decide: {_ASSUMED[key]}")
    yield _setting(key, value)
    if key == "effect" and assumed and table and table.could_be_scores:
        yield from _comment(f"If {_names(table.could_be_scores)} hold scores, replace that line by a weighted sum:")
        yield f"# weights: {_value(dict.fromkeys(table.could_be_scores[:8], 1))}"


def _periods(project: Project, table: TableReport) -> Iterator[str]:
    if project.pooled:
        said = "only the funds limit spending. A period may have a `budget` of its own as well."
    elif table.asked:
        said = "each budget is now all that its year asks for. Put in the money that you have."
    else:
        said = "the table has no years, and each budget is now the cost of everything. List your periods and budgets."
    yield from _comment(f"To decide: {said}")
    yield "periods:"
    for period in project.periods:
        budget = "" if project.pooled else f", budget: {_amounts(period.budget, project.resources)}"
        yield f"  - {{id: {_value(period.id)}{budget}}}"
    for header, amounts in table.outside.items():
        yield from _comment(
            f"Left out, as it is not in these periods: {header}, {_amounts(amounts, project.resources)}."
        )
    if table.asked:
        budgets = "funds" if project.pooled else "periods"
        yield from _comment(f"For the same cut in every year, remove `{budgets}` and give this in its place:")
        yield "# budget_share: 85%"


def _funds(project: Project) -> Iterator[str]:
    if project.funds:
        yield from _comment("To decide: each fund now has all that is asked of it. Put in the money that it has.")
        yield "funds:"
    for fund in project.funds:
        amounts = [_amounts((amount,), ("",)) for amount in fund.budget]
        budget = f"[{', '.join(amounts)}]" if len(amounts) > 1 else amounts[0]
        yield f"  - {{id: {_value(fund.id)}, budget: {budget}}}"


def _choices(table: TableReport, keys: Mapping[str, Any]) -> Iterator[str]:
    yield from _comment("To decide: is an effect worth more if it comes sooner? If so, give a discount rate.")
    yield "# discount_rate: 5%"
    if table.asked and "slip" not in keys:
        yield ""
        yield from _comment("To decide: work keeps its years, unless `slip` lets it start up to so many years late.")
        yield "# slip: 2"
    if table.asked:
        yield ""
        yield from _comment("To decide: does work cost more if it slips? If so, give the rate at which prices rise.")
        yield "# inflation: 3%"
    if table.could_be_source:
        yield ""
        yield from _comment(
            f"The column {table.could_be_source} may name each row's source of funds. To give each source a budget of "
            "its own, run `init` again with --funds kept or --funds free."
        )
    if table.could_be_scores:
        first = _value(table.could_be_scores[0])
        yield ""
        yield from _comment(
            f"These columns could be measures, for a goal or for limits: {_names(table.could_be_scores)}. For example, "
            f"`most: {first}` makes one the goal, and `{{measure: {first}, min_total: 100}}` is a limit."
        )
        if "measures" not in keys:
            yield f"# measures: {_value(table.could_be_scores[:8])}"
    if table.could_be_labels and "labels" not in keys:
        counts = [f"{header} ({count} values)" for header, count in table.could_be_labels.items()]
        yield ""
        yield from _comment(f"These columns could be labels, for the report and for limits: {_names(counts)}.")
        yield f"# labels: {_value(list(table.could_be_labels))}"
        yield f"# limits: [{{each: {_value(next(iter(table.could_be_labels)))}, max_spend: 60%}}]"


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(visible(text), 110)]


def _names(headers: tuple[str, ...] | list[str]) -> str:
    return "; ".join(headers[:20]) + (f"; and {len(headers) - 20:,} more" if len(headers) > 20 else "")


def _amounts(amounts: Amounts, resources: tuple[str, ...]) -> str:
    """A number such as 1.234 gets an exponent, since it could otherwise be taken for thousands."""
    texts = [re.sub(r"(\.\d{3})$", r"\g<1>e0", to_text(amount)) for amount in amounts]
    if resources == ("",):
        return texts[0]
    return "{" + ", ".join(f"{_value(name)}: {text}" for name, text in zip(resources, texts, strict=True)) + "}"


def _value(value: Any) -> str:
    """As YAML on one line. Text is quoted unless it is plainly a word or a few."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_value(key)}: {_value(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    text = str(value).lower() if isinstance(value, bool) else str(value)
    if re.fullmatch(r"(?:\.\./)*\w(?:[\w ./-]*\w)?", text) and text.lower() != "null":
        return text
    return str(yaml.safe_dump(text, default_style='"', allow_unicode=True, width=10**6)).strip()
