"""YAML, JSON and tables into a `Project`, with errors that know their line."""

from schedcli.read.formats import parse_number
from schedcli.read.project import from_dict, load
from schedcli.read.schema import project_schema

__all__ = ["from_dict", "load", "parse_number", "project_schema"]
