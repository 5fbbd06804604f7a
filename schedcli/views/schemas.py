"""JSON Schemas of what `--json` prints. Each comes from the shape that writes that JSON."""

from schedcli.views.batch import LINE
from schedcli.views.json_text import ERRORS, Schema
from schedcli.views.questions.compare import COMPARISON
from schedcli.views.questions.frontier import FRONTIER
from schedcli.views.questions.what_if import WHAT_IF
from schedcli.views.questions.why import WHY
from schedcli.views.rank.data import RANKING
from schedcli.views.replan import REPLAN
from schedcli.views.result.data import RESULT
from schedcli.views.risk.data import RISK
from schedcli.views.table_check import TABLE_CHECK
from schedcli.views.tradeoff.data import FRONT

SHAPES = {
    "result": RESULT,
    "replan": REPLAN,
    "check": TABLE_CHECK,
    "errors": ERRORS,
    "batch": LINE,
    "compare": COMPARISON,
    "what-if": WHAT_IF,
    "why": WHY,
    "frontier": FRONTIER,
    "tradeoff": FRONT,
    "rank": RANKING,
    "risk": RISK,
}


def output_schema(kind: str) -> Schema:
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": f"schedcli {kind}"}
    return head | SHAPES[kind].schema
