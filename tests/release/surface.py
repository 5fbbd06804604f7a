"""What a program can see of schedcli. Each release ran this script in its folder of `saved/` to make `surface.json`."""

import dataclasses
import inspect
import io
import json
from contextlib import redirect_stderr, redirect_stdout

import typer

import schedcli
from schedcli.cli import app, main

RUNS = [
    "solve water.yaml",
    "solve schools.yaml --split",
    "solve works.csv --budget 450 --budget 450 --discount-rate 8% --column earliest= --column latest=",
    "solve paper.yaml --min-objective 24",
    "solve paper.yaml --budget 1 --require-all",
    "solve missing.yaml",
    "greedy paper.yaml --tables",
    "greedy water.yaml",
    "twoperiod paper.yaml --tables",
    "multiperiod paper.yaml --tables --budget 17 --budget 17 --repair increase",
    "mixed paper.yaml --tables",
    "check water.yaml",
    "check water.yaml water.json",
    "check paper.yaml repaired.json",
    "check paper.yaml paper.csv --budget 1 --budget 1",
    "compare paper.yaml",
    "compare paper.yaml schools.yaml",
    "why schools.yaml pitch",
    "frontier paper.yaml --from 90 --to 100",
    "batch paper.yaml missing.yaml --jobs 1",
    "solve capital.yaml",
    "solve capital.yaml --effect-at start",
    "solve district.yaml",
    "solve paper.yaml --cost-range 90%:150% --confidence 90%",
    "check district-works.csv --skip-bad-rows",
    "check capital.yaml capital.xlsx",
    "check district.yaml district-replanned.json",
    "replan district.yaml district.json --budget-share 90% --max-changes 2",
    "risk paper.yaml paper.json --cost-range 90%:150% --trials 1000 --max-overrun-chance 1%",
]


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, getattr(p.default, "__name__", repr(p.default))] for p in found]


def signatures(names):
    things = {name: getattr(schedcli, name) for name in names if name not in ("__version__", "SolverError", "Labels")}
    things["Project.with_rules"], things["Project.rules"] = schedcli.Project.with_rules, schedcli.Project.rules
    return {name: parameters(thing) for name, thing in things.items()}


def attributes(value, path, found):
    """Those of an answer and of all that it holds, by the way to them. A row's fields are in order, to be unpacked."""
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        fields = getattr(value, "_fields", None) or [field.name for field in dataclasses.fields(value)]
        public = {name for name in (*dir(value), *fields) if name[0] != "_"}
        found[path] = {"names": sorted(public), "order": list(getattr(value, "_fields", ()))}
        for name in fields:
            if path.count(".") < 2 and (name not in ("project", "result") or path == "solve"):
                attributes(getattr(value, name), f"{path}.{name}", found)
    elif isinstance(value, tuple | list):
        for item in value:
            attributes(item, path, found)
    return found


def answers(release):
    paper, schools = schedcli.load("paper.yaml"), schedcli.load("schools.yaml")
    given = {
        "solve": schedcli.solve(schools),
        "check": schedcli.check(schedcli.load("paper.yaml", budgets=[1, 1]), "repaired.json"),
        "multiperiod": schedcli.multiperiod(schedcli.load("paper.yaml", budgets=[17, 17]), repair="increase"),
        "compare": schedcli.compare(paper),
        "why": schedcli.why(schools, "pitch"),
        "frontier": schedcli.frontier(paper, [0.9, 1]),
        "what_if": schedcli.what_if([paper, paper.with_rules(split=True), schools]),
    }
    if release != "1.0.0":
        capital, uncertain = schedcli.load("capital.yaml"), schedcli.load("paper.yaml", cost_range=("90%", "150%"))
        given |= {
            "limited": schedcli.check(capital, "capital.json", time_limit=0),
            "confident": schedcli.solve(uncertain, confidence="90%"),
            "replan": schedcli.replan(schedcli.load("paper.yaml", budgets=[17, 17]), "paper.json"),
            "risk": schedcli.risk(uncertain, "paper.json", trials=1000),
            "capital": capital,
        }
    return {path: seen for name, answer in given.items() for path, seen in attributes(answer, name, {}).items()}


def flags():
    commands = typer.main.get_command(app.build()).commands
    return {
        name: sorted(flag for p in command.params for flag in (*p.opts, *p.secondary_opts) if flag[0] == "-")
        for name, command in commands.items()
    }


def keys(data, path=""):
    if isinstance(data, dict):
        return {found for key, value in data.items() for found in (f"{path}.{key}", *keys(value, f"{path}.{key}"))}
    return {found for item in data for found in keys(item, path)} if isinstance(data, list) else set()


def run(command):
    out = io.StringIO()
    with redirect_stdout(out), redirect_stderr(io.StringIO()):
        code = main([*command.split(), "--json"])
    text = out.getvalue()
    data = [json.loads(part) for part in (text.splitlines() if command.startswith("batch") else [text])]
    return {"exit": code, "objective": data[0].get("objective"), "keys": " ".join(sorted(keys(data)))}


if __name__ == "__main__":
    runs = {command: run(command) for command in RUNS}
    parts = {"signatures": signatures(schedcli.__all__), "answers": answers(schedcli.__version__)}
    parts |= {"flags": flags(), "runs": runs}
    lines = {part: [f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items()] for part, rows in parts.items()}
    print("{" + ",\n".join(f'"{part}": {{\n' + ",\n".join(rows) + "}" for part, rows in lines.items()) + "}")
