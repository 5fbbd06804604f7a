"""JSON Schemas of what the questions print."""

from typing import get_args

from schedcli.analysis.methods import METHOD_NAMES
from schedcli.model.project import Rules
from schedcli.model.result import Status
from schedcli.views.schemas import AMOUNTS, FLAG, NUMBER, SHARE, SHARED, TEXT, Schema, list_of, object_of, value_of

_STATUS = {"enum": list(get_args(Status)), "description": "optimal and infeasible are proved."}
_STANDING = {"status": _STATUS} | {key: SHARED[key] for key in ("objective", "bound", "gap")}
_HEAD = {key: SHARED[key] for key in ("format", "name")}
_PLACES = list_of(object_of(period=TEXT, share=SHARE), "Empty if the activity gets no work.")
_MOVES = list_of(
    object_of(activity=TEXT, change={"enum": ["leaves", "enters", "moves"]}, before=_PLACES, after=_PLACES)
)

_METHOD = object_of(
    method={"enum": list(METHOD_NAMES)},
    **_STANDING | {"status": {"enum": [*get_args(Status), "refused"]}},
    shortfall=value_of("number null", "best - objective."),
    seconds=NUMBER,
    rules=SHARED["rules"] | {"type": ["object", "null"]},
    different_rules=list_of({"enum": list(Rules._fields)}, "The rules in which it differs from solve on this project."),
    notes=list_of(TEXT),
)
_VERSION = object_of(
    file=TEXT,
    **_STANDING,
    change=value_of("number null", "The objective less that of the first version."),
    proved=value_of("boolean", "Both this version and the first are settled."),
    edits=list_of(TEXT, "How the project differs from the first, in words."),
    moves=_MOVES,
    notes=list_of(TEXT),
)
_CHOICE = object_of(
    period=value_of("string null", "Null forces the activity out."),
    status=_STATUS,
    objective=SHARED["objective"],
    bound=SHARED["bound"],
    loss=value_of("number null", "The best objective less this one."),
    proved=value_of("boolean", "The loss is exact, or the choice is proved impossible."),
    current=value_of("boolean", "The best schedule makes this choice."),
    moves=_MOVES,
    ruled_out_by=list_of(TEXT),
)
_POINT = object_of(
    scale=NUMBER,
    budget=AMOUNTS,
    **_STANDING,
    gain=value_of("number null", "The objective less that of the point before."),
    gain_per_unit=value_of("number null", "For each unit added to the first resource."),
    gain_proved=FLAG,
    moves=_MOVES,
)

SCHEMAS: dict[str, Schema] = {
    "compare": object_of(
        **_HEAD,
        best=value_of("number null", "The best objective reached under the project's own rules."),
        best_proved=FLAG,
        methods=list_of(_METHOD),
    ),
    "what-if": object_of(format=SHARED["format"], versions=list_of(_VERSION)),
    "why": object_of(
        **_HEAD,
        activity=TEXT,
        **_STANDING,
        places=_PLACES,
        choices=list_of(_CHOICE),
        threshold=object_of(effect=NUMBER, period=TEXT, proved=FLAG)
        | {"type": ["object", "null"], "description": "Above this effect, an unfunded activity earns a place."},
        notes=list_of(TEXT),
    ),
    "frontier": object_of(**_HEAD, points=list_of(_POINT)),
}
