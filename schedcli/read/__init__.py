"""YAML, JSON and tables into a `Project`, with errors that know their line."""

from schedcli.read.formats import parse_number
from schedcli.read.plan import Claims, PlanFile, load_plan
from schedcli.read.project import from_dict, load, survey
from schedcli.read.schema import project_schema

__all__ = ["Claims", "PlanFile", "from_dict", "load", "load_plan", "parse_number", "project_schema", "survey"]
