import json
import time
from fractions import Fraction
from pathlib import Path

from tests.cli.support import run


def write(path, effect=5, **more):
    """A project whose best objective is `effect`."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    project = {"activities": [{"effect": effect, "cost": 1}], "periods": [{"budget": 1}]}
    Path(path).write_text(json.dumps(project | more))


def parsed(text):
    return [json.loads(line, parse_float=Fraction) for line in text.splitlines()]


def outcomes(lines):
    """The file, the exit code and the objective of each line."""
    return [(line["file"], line["exit"], line.get("result", {}).get("objective")) for line in lines]


def batch(*args):
    done = run("batch", *args)
    return done, parsed(done.out)


def until(condition, seconds=60):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value
