"""`schema`."""

import json
from typing import Annotated, Literal

import typer

from schedcli.cli.streams import print_json

Kind = Annotated[
    Literal[
        "project",
        "result",
        "replan",
        "risk",
        "check",
        "errors",
        "batch",
        "compare",
        "what-if",
        "why",
        "frontier",
        "tradeoff",
        "rank",
    ],
    typer.Argument(
        metavar="KIND",
        help="project (the default), result, replan, risk, check, errors, batch (one of its lines), "
        "compare, what-if (compare with several files), why, frontier, tradeoff or rank.",
    ),
]


def schema(kind: Kind = "project") -> None:
    """Print the JSON Schema of a project file, or of what --json prints.

    Example:
      schedcli schema project > project.schema.json
      schedcli schema result
    """
    from schedcli.read import project_schema
    from schedcli.views.schemas import output_schema

    print_json(json.dumps(project_schema() if kind == "project" else output_schema(kind), indent=2) + "\n")
