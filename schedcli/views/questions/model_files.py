"""A linear model as CPLEX LP or free MPS text. HiGHS's own writer would round to 15 digits, and hold no comments."""

import json
from collections.abc import Iterable, Iterator

from schedcli.analysis.export import LinearModel
from schedcli.model.numbers import Number, to_text

_KEY = (
    "The optimum is the objective of the best schedule.",
    "do.A.P: activity A is done whole in period P. share.A.P: the share of A that is paid in P.",
    "finish.A.P: A is finished by P. choose.A: A may get work. carry.P: what P leaves to the next period.",
)


def lp_text(model: LinearModel) -> str:
    variables = model.variables
    lines = [*(f"\\ {comment}" for comment in _comments(model)), "Maximize"]
    lines += _sum("objective", ((variable.name, variable.gain) for variable in variables))
    lines.append("Subject To")
    for name, terms, limit, equal in model.constraints:
        lines += _sum(name, ((variables[column].name, weight) for column, weight in terms))
        lines[-1] += f" {'=' if equal else '<='} {to_text(limit)}"
    if binaries := [f" {variable.name}" for variable in variables if variable.binary]:
        lines += ["Binary", *binaries]
    return "\n".join([*lines, "End\n"])


def mps_text(model: LinearModel) -> str:
    lines = [*(f"* {comment}" for comment in _comments(model)), "NAME schedcli", "OBJSENSE", "    MAX"]
    lines += ["ROWS", " N  objective", *(f" {'E' if row.equal else 'L'}  {row.name}" for row in model.constraints)]
    columns = [[("objective", variable.gain)] for variable in model.variables]
    for row in model.constraints:
        for column, weight in row.terms:
            columns[column].append((row.name, weight))
    lines.append("COLUMNS")
    for binary in (True, False):
        entries = [
            f"    {variable.name}  {name}  {to_text(weight)}"
            for variable, column in zip(model.variables, columns, strict=True)
            if variable.binary == binary
            for name, weight in column
        ]
        if binary and entries:
            entries = ["    MARKER  'MARKER'  'INTORG'", *entries, "    MARKER  'MARKER'  'INTEND'"]
        lines += entries
    lines += ["RHS", *(f"    limit  {row.name}  {to_text(row.limit)}" for row in model.constraints if row.limit)]
    lines += ["BOUNDS", *(f" UP bound  {variable.name}  1" for variable in model.variables if variable.binary)]
    return "\n".join([*lines, "ENDATA\n"])


WRITERS = {".lp": lp_text, ".mps": mps_text}


def _comments(model: LinearModel) -> Iterator[str]:
    """Ids are written as JSON, so none can end its comment, and cut short, as readers limit a line's length."""
    yield from _KEY
    yield from (f"{name} stands for {json.dumps(original)[:180]}" for name, original in model.renamed.items())
    yield from (f"Amounts of {name} are multiplied by {to_text(factor)}." for name, factor in model.rescaled.items())


def _sum(name: str, terms: Iterable[tuple[str, Number]]) -> list[str]:
    lines = [f" {name}:"]
    for variable, weight in terms:
        size = to_text(-weight if weight < 0 else weight)
        term = f" {'-' if weight < 0 else '+'} {'' if size == '1' else size + ' '}{variable}"
        if len(lines[-1]) + len(term) > 100:
            lines.append("   ")
        lines[-1] += term
    return lines
