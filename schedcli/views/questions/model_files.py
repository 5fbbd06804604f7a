"""A linear model as CPLEX LP or free MPS text. HiGHS's own writer would round to 15 digits, and hold no comments."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from textwrap import wrap

from schedcli.analysis.export import LinearModel, NamedConstraint, Variable
from schedcli.model.numbers import Number, to_text

_KEY = (
    "do.A.P: activity A is done whole, starting in period P. share.A.P: the share of A that is paid in P.",
    "finish.A.P: A is finished in P. choose.A: A may get work. carry.P: what P leaves to the next period.",
)
_KEY_TO_FUNDS = (
    "owed.C.P: what the activities of class C cost in P. pay.F.C.P: what fund F pays of that.",
    "saved.F.P: what fund F carries over from P. A class is the activities that the same funds may pay for.",
)
_GUARD = Variable("must_maximise", -1, binary=False)
"""In no row, so it is 0 at the maximum, and a solver that minimises instead finds no bound, not the worst schedule."""
_ON_GUARD = (
    f"{_GUARD.name} is always 0. It makes a solver that ignores OBJSENSE, such as CBC, answer 'unbounded'.",
    "For CBC or GLPK, export an .lp file, or add --minimise.",
)


def lp_text(model: LinearModel, minimise: bool = False) -> str:
    """Under `least` the file minimises the objective itself, whatever `minimise` says."""
    minimise = minimise or model.sense == "least"
    model = _prepared(model, minimise)
    variables = model.variables
    lines = [*(f"\\ {comment}" for comment in _comments(model, minimise)), "Minimize" if minimise else "Maximize"]
    lines += _sum("objective", ((variable.name, variable.gain) for variable in variables))
    lines.append("Subject To")
    for name, terms, limit, equal in model.constraints:
        lines += _sum(name, ((variables[column].name, weight) for column, weight in terms or [(0, 0)]))
        lines[-1] += f" {'=' if equal else '<='} {to_text(limit)}"
    if binaries := [f" {variable.name}" for variable in variables if variable.binary]:
        lines += ["Binary", *binaries]
    return "\n".join([*lines, "End\n"])


def mps_text(model: LinearModel, minimise: bool = False) -> str:
    """No one file suits all: GLPK refuses OBJSENSE and CBC ignores it, but without it an optimum changes its sign."""
    minimise = minimise or model.sense == "least"
    model = _prepared(model, minimise)
    lines = [f"* {comment}" for comment in (*_comments(model, minimise), *(() if minimise else _ON_GUARD))]
    if minimise:
        lines.append("NAME schedcli FREE")  # or CBC takes some short names for fields of fixed width
    else:
        lines += ["NAME schedcli", "OBJSENSE", "    MAX"]
        model = replace(model, variables=[*model.variables, _GUARD])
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


def _prepared(model: LinearModel, minimise: bool) -> LinearModel:
    """With the sign that is asked for, and at least one variable and one row, without which GLPK refuses a file."""
    variables = [variable._replace(gain=-variable.gain) if minimise else variable for variable in model.variables]
    return replace(
        model,
        variables=variables or [Variable("nothing", 0, binary=True)],
        constraints=model.constraints or [NamedConstraint("always", [(0, 0)], 0)],
    )


def _comments(model: LinearModel, minimise: bool) -> Iterator[str]:
    """Ids are written as JSON, so none can end its comment, and cut short, as readers limit a line's length."""
    yield f"The optimum is {'minus ' if minimise and model.sense == 'most' else ''}the objective of the best schedule."
    yield from _KEY
    if model.classes:
        yield from _KEY_TO_FUNDS
    for number, funds in enumerate(model.classes, 1):
        yield from wrap(f"Class {number} may be paid by {', '.join(funds) or 'no fund'}.", 120)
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
