"""The public names are complete: a program never needs to import from below the top level."""

import inspect
import re
import sys
from functools import cached_property
from typing import get_args, get_origin, get_type_hints

import pytest

import schedcli
from schedcli.model.project import Scaled
from schedcli.model.project_data import Attachable
from schedcli.model.rules import Rule
from tests.cli.support import ROOT
from tests.release.surface import flags

PUBLIC = {name: getattr(schedcli, name) for name in schedcli.__all__ if name != "__version__"}
FOR_SOLVERS = {Attachable, Scaled, Rule}


class Names(dict):
    """Resolves the names that a module imports only for type checkers. Those of other packages do not matter here."""

    def __missing__(self, name):
        return PUBLIC.get(name, object)


def hints(thing):
    written = inspect.get_annotations(thing)
    names = Names(vars(sys.modules[thing.__module__]))
    holder = type("Holder", (), {"__annotations__": {key: hint for key, hint in written.items() if key[0] != "_"}})
    try:
        return get_type_hints(holder, {}, names).values()
    except AttributeError:  # such as `pandas.DataFrame`
        return [hint for hint in written.values() if not isinstance(hint, str)]


def classes_in(hint):
    if isinstance(kind := get_origin(hint) or hint, type) and kind.__module__.startswith("schedcli."):
        yield kind
    for part in hint if isinstance(hint, list) else get_args(hint):
        yield from classes_in(part)


def mentioned_by(thing):
    """The classes in a function's signature, or in the fields, properties and methods of a class."""
    members = [member for name, member in vars(thing).items() if name[0] != "_" or name in ("__init__", "__new__")]
    members = [m.fget if isinstance(m, property) else m.func if isinstance(m, cached_property) else m for m in members]
    members = [m.__func__ if isinstance(m, staticmethod) else m for m in members]
    functions = [m for m in members if inspect.isfunction(m) and m.__module__.startswith("schedcli.")]
    return {kind for each in (thing, *functions) for hint in hints(each) for kind in classes_in(hint)}


def test_every_class_that_a_public_name_takes_or_gives_is_public():
    reached, todo = set(), list(PUBLIC.values())
    while todo:
        new = mentioned_by(todo.pop()) - reached - FOR_SOLVERS
        reached |= new
        todo += new
    assert {schedcli.Why, schedcli.Percent, schedcli.Problem} <= reached
    missing = [kind for kind in reached if PUBLIC.get(kind.__name__) is not kind]
    lines = sorted(f"from {kind.__module__} import {kind.__name__} as {kind.__name__}" for kind in missing)
    assert not lines, "add to schedcli/api.py:\n" + "\n".join(lines)


def test_only_the_listed_names_are_public():
    names = {}
    exec("from schedcli import *", names)
    assert {"solve", "SolverError", "__version__"} <= names.keys()
    assert all(thing.__module__.startswith("schedcli.") and thing.__doc__ for thing in PUBLIC.values())
    assert not hasattr(schedcli, "no_such_name")


def test_every_parameter_is_documented():
    for name, function in PUBLIC.items():
        for parameter in inspect.signature(function).parameters if inspect.isfunction(function) else ():
            assert re.search(rf"\b{parameter}[:,]", function.__doc__.partition("Args:")[2]), f"{name}({parameter})"


def test_the_manual_has_every_name_command_and_option():
    def words(*pages):
        return set(re.findall(r"[\w-]+", " ".join((ROOT / "docs" / page).read_text("utf-8") for page in pages)))

    assert set(PUBLIC) - words("python.md") == set()
    commands = flags()
    options = {flag.replace("--no-", "--") for each in commands.values() for flag in each}
    assert {*commands, *options} - words("commands.md", "batch.md") == set()


@pytest.mark.parametrize("wrong", ["plan.yaml", {"activities": []}, None, [1, 2]])
def test_an_argument_of_the_wrong_kind_is_named(wrong):
    for name, function in PUBLIC.items():
        if inspect.isfunction(function) and name not in ("load", "load_plan", "from_dict"):
            needed = [p.name for p in inspect.signature(function).parameters.values() if p.default is p.empty]
            with pytest.raises(schedcli.InputError, match=rf"^{needed[0]}\S*: must be a "):
                function(*[wrong] * len(needed))


def test_a_path_or_a_plan_of_the_wrong_kind_is_named():
    data = {"activities": [{"effect": 1, "cost": 1}], "periods": [{"budget": 1}]}
    with pytest.raises(schedcli.InputError, match=r"^path: .*from_dict"):
        schedcli.load(data)
    with pytest.raises(schedcli.InputError, match=r"^path: must be a "):
        schedcli.load_plan(data, schedcli.from_dict(data))
    with pytest.raises(schedcli.InputError, match=r"^plan: must be a "):
        schedcli.check(schedcli.from_dict(data), {"schedule": []})
