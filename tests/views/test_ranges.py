"""An unproved loss or gain is shown as its range, and no sentence claims more."""

import csv
import io
import json
import math
import re
from dataclasses import replace
from fractions import Fraction

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

import schedcli
from schedcli import Interval
from schedcli.analysis.sharing import Solves
from schedcli.solvers.common.outcome import Outcome
from schedcli.views.charts import canvas
from schedcli.views.questions import intervals
from schedcli.views.questions.frontier import FRONTIER, FrontierView
from schedcli.views.questions.what_if import WHAT_IF, WhatIfView
from schedcli.views.questions.why import WHY, WhyView
from tests.support import make_project
from tests.views.support import shown

FIGURES = st.fractions(-(10**7), 10**7, max_denominator=10**5)


def project(budget=10):
    return make_project([1000, 500, 2], [5, 5, 5], [budget])


@pytest.fixture
def loose(monkeypatch):
    """Every search finds the best schedule, but its bound is 4 too high."""
    find = Solves.find

    def loosely(*arguments):
        found = find(*arguments)
        return Outcome(found.plan, found.value, found.bound + 4)

    monkeypatch.setattr(Solves, "find", loosely)


@given(FIGURES, FIGURES)
def test_a_range_as_it_is_written_still_holds_and_keeps_its_signs(one, other):
    known = Interval(*sorted((one, other)))
    if not known.exact:
        least, most = (Fraction(end.replace(",", "")) for end in intervals.text(known).split(" to "))
        assert least <= known.least and known.most <= most
        assert (least > 0, most < 0) == (known.least > 0, known.most < 0)


def test_a_range_shows_no_digits_that_say_nothing():
    assert intervals.text(Interval(5_183_456, 5_259_001)) == "5,183,000 to 5,260,000"


def test_the_frontier_gives_ranges_in_every_format(loose):
    answer = schedcli.frontier(project(), [0.5, 1, 1.5])
    view = FrontierView(answer)
    data = json.loads(view.json())
    jsonschema.validate(data, FRONTIER.schema)
    assert [point["gain_range"] for point in data["points"][1:]] == [
        {"least": 496, "most": 504},
        {"least": 0, "most": 6},
    ]
    assert [len(point["moves"]) for point in data["points"]] == [0, 1, 0]
    row = list(csv.DictReader(io.StringIO(view.text("csv"))))[1]
    assert (row["gain"], row["gain at least"], row["gain at most"]) == ("500", "496", "504")
    page = view.text("markdown")
    assert "is too small for this search to tell: it lies between 0 and 6." in page
    assert "gain at least" in page and not re.search(r"\| +gain +\|", page)
    first_step = FrontierView(schedcli.frontier(project(), [0.5, 1])).document().lines[0]
    assert first_step.startswith("Going from 50% to 100% adds between 496 and 504 to the objective")
    with canvas() as figure:
        bars = schedcli.plot_gains(answer, ax=figure.subplots()).patches
    assert [bar.get_y() + bar.get_height() for bar in bars] == pytest.approx([99.2, 100.8, 0, 1.2])


def test_why_gives_the_loss_and_the_threshold_as_ranges(loose):
    view = WhyView(schedcli.why(project(), "3"))
    jsonschema.validate(json.loads(view.json()), WHY.schema)
    assert view.document().lines[1:4] == [
        "The next best choice, forcing it into 1, loses between 494 and 502.",
        "It would surely earn a place at an effect above 504; it has 2.",
        "Below 496 it would not. Between the two, this search cannot tell.",
    ]


def test_a_change_that_may_be_none_is_not_called_a_gain(loose):
    view = WhatIfView(schedcli.what_if([project(), project(15)]))
    jsonschema.validate(json.loads(view.json()), WHAT_IF.schema)
    assert "too small for this search to tell: it lies between -2 and +6." in view.document().lines[0]


def test_the_curve_is_not_drawn_across_a_point_with_no_schedule():
    answer = schedcli.frontier(project(), [0.5, 1, 1.5])
    first, middle, last = answer.points
    with canvas() as figure:
        holed = replace(answer, points=(first, replace(middle, result=None), last))
        curve = schedcli.plot_frontier(holed, ax=figure.subplots()).lines[-1]
    assert list(curve.get_ydata()) == pytest.approx([1000, math.nan, 1502], nan_ok=True)


def test_a_wide_range_is_not_called_small():
    assert intervals.untold(Interval(0, 130), 1000) == "left open by this search"


def test_a_list_that_is_cut_short_names_the_dearest():
    works = make_project([1] * 20, range(1, 21), [105])
    view = FrontierView(schedcli.frontier(works, [0, 2]))
    assert "in: 20 in 1; 19 in 1;" in shown(view)
