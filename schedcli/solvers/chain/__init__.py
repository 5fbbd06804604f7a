"""The search for one resource and independent activities. docs/search.md explains it."""

from schedcli.model.rules import Honours

HONOURS = Honours(
    keeps=frozenset({"budget", "carry_over", "split", "divisible", "required", "require_all", "earliest", "latest"}),
    relaxes=frozenset({"requires", "after", "exclusive", "limits"}),
)
