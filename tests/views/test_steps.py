import io
import json
from dataclasses import replace

import pytest
from jsonschema import validate
from rich.console import Console

from schedcli.solvers.paper import greedy, mixed, multiperiod, twoperiod
from schedcli.views.result.data import STEPS
from schedcli.views.steps.layout import step_grids
from schedcli.views.steps.terminal import render_steps
from tests.support import make_project

FIVE = ([4, 3, 2, 4, 3], [8, 7, 5, 10, 6])
TWO = make_project(*FIVE, [17, 19], [2, 1])
RUNS = {
    "ranking": lambda: greedy(make_project([1, 2, 3], [0, 7, 9], [5, 5]), tables=True),
    "cross": lambda: twoperiod(TWO, tables=True),
    "stuck": lambda: twoperiod(make_project(*FIVE, [9, 27]), tables=True),
    "repaired": lambda: multiperiod(make_project(*FIVE, [12, 12, 12], [3, 2, 1]), repair="transfer", tables=True),
    "sums": lambda: mixed(make_project(*FIVE, [9, 9], divisible={0, 3}), tables=True),
    "no whole": lambda: mixed(make_project([1], [3], [2], divisible={0}), tables=True),
    "core": lambda: mixed(make_project(range(1, 41), range(300, 340), [1000], divisible=range(1, 40, 2)), tables=True),
}


def screen(steps, width=80):
    console = Console(file=io.StringIO(), width=width, no_color=True)
    for part in render_steps(steps, width):
        console.print(part)
    return console.file.getvalue()


def steps_json(steps):
    return json.loads(STEPS.encoder([""])(steps))


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize("run", RUNS)
def test_every_kind_of_table_has_valid_data_a_grid_and_a_screen(run):
    steps = RUNS[run]().steps
    validate(steps_json(steps), STEPS.schema)
    grids = step_grids(steps)
    assert len(grids) == len(steps) > 0
    assert all(len({len(row) for row in (header, *rows)}) == 1 for _, header, rows, *_ in grids)
    assert all(step.title in " ".join(screen(steps).split()) for step in steps)


def test_the_cross_table_reads_as_table_4_with_the_way_back_marked_without_colour():
    shown = lines(screen(RUNS["cross"]().steps))
    top = shown.index(
        "option 0 1 2 [3] 4 5 6", shown.index("Cross table of effect; cost. Rows: 1, 2. Columns: 3, 4, 5")
    )
    assert shown[top + 1 : top + 5] == [
        "3 7; 15 – – – – – –",
        "2 4; 8 6; 13 7; 14 – – – –",
        "[1] 3; 7 5; 12 6; 13 [7; 17] – – –",
        "0 0; 0 2; 5 3; 6 4; 10 5; 11 6; 15 7; 16",
    ]
    assert "x1x2 00 [01] 10 11" in shown
    assert "row 1 takes 2; column 3 takes 4" in " ".join(shown)


def test_a_narrow_terminal_gets_every_cell_whole():
    steps = RUNS["cross"]().steps
    text = screen(steps, 28)
    cells = [f"{cell.effect}; {cell.cost}" for row in steps[-1].cells for cell in row if cell]
    assert all(cell in text for cell in cells) and max(map(len, text.splitlines())) <= 28


def test_ids_stay_text():
    names = ["[red]x", "a\x1b[2Jb", "c", "d", "e"]
    project = replace(TWO, activities=tuple(a._replace(id=n) for a, n in zip(TWO.activities, names, strict=True)))
    for method in (greedy, twoperiod, mixed):
        text = screen(method(project, tables=True).steps)
        assert "[red]x" in text and "a\\x1b[2Jb" in text and "\x1b" not in text


def test_a_long_ranking_shows_its_cuts_and_says_what_is_left_out():
    steps = greedy(make_project(range(1000, 0, -1), [2] * 1000, [1001]), tables=True).steps
    shown = lines(screen(steps))
    assert "501 501 500 2 250 1 (50%)" in shown
    assert "980 of 1,000 entries are left out here; --json has them all." in shown
    assert len(steps_json(steps)[0]["rows"]) == 1000
