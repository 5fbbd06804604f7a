"""The schedule on a terminal."""

import io
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from rich.cells import cell_len

from schedcli.model.checker import Part
from schedcli.model.project import Activity, Period, Project
from schedcli.model.result import scheduled
from schedcli.views.result import ResultView
from schedcli.views.terminal import PlainConsole
from tests.support import make_project


def screen(project, plan, bound=None, width=80, **options):
    console = PlainConsole(text := io.StringIO())
    console.width = width
    console.show(ResultView(scheduled(project, project.rules(), "solve", plan, bound), **options).terminal(width))
    return re.sub(r"\x1b\[[\d;]*m", "", text.getvalue())


def test_the_decision_then_periods_then_what_is_unfunded_then_the_verdict():
    project = make_project([4, 3, 2], [8, Fraction(15, 2), 50], [16, 10], [2, 1], divisible=[1])
    plan = [Part(0, 0), Part(1, 0, Fraction(1, 3))]
    assert screen(replace(project, name="Roads"), plan, bound=16).splitlines() == [
        "Roads",
        "solve: 3 activities, 2 periods",
        "",
        "Decision ───────────────────────  activities  amount  % of asked",
        "  Funded in full                           1     8          12.2",
        "  Funded in part                           1     2.5         3.8",
        "  Cut from those                                 5           7.6",
        "  Dropped                                  1    50          76.3",
        "  ──────────────────────────────────────────────────────────────",
        "  Asked for                                3    65.5",
        "  Budget                                        26",
        "  Unspent                                       15.5",
        "",
        "Period 1 ───────────────────────  share  cost  effect",
        "  1                                       8         4",
        "  2                               33.3%   2.5       1",
        "  █████████████░░░░░░░ spent 10.5 of 16",
        "  weighted effect 10 = 5 × q 2",
        "",
        "Period 2 ───────────────────────  share  cost  effect",
        "  nothing is funded",
        "  ░░░░░░░░░░░░░░░░░░░░ spent 0 of 10",
        "  weighted effect 0",
        "",
        "Unfunded (2) ───────────────────  share  cost  effect",
        "  2                               66.7%   5         2",
        "  3                                      50         2",
        "",
        "Objective 10: not proved best (gap 37.5%, bound 16).",
    ]


@pytest.mark.parametrize("width", [20, 40, 60, 80, 120])
@pytest.mark.parametrize("resources", [("money",), ("money", "crew", "cranes", "concrete")])
def test_nothing_is_cut_or_wider_than_the_screen(width, resources):
    count = len(resources)
    activities = (
        Activity("an-id-that-is-rather-long", 7_654_321, (1_234_567,) * count, "Replace the bridge " * 6 + "deck"),
        Activity("橋", 1, (1,) * count, "橋の架け替え" * 9),
    )
    project = Project(activities, (Period("the year " * 9, (2_000_000,) * count),), resources=resources)
    text = screen(project, [Part(0, 0)], width=width)
    assert max(map(cell_len, text.splitlines())) <= width
    text = text[text.index("Period the") :]
    assert (text.count("Replace"), text.count("替"), text.count("year")) == (6, 9, 9)
    assert text.count("1,234,567") == 2 * count
    assert all(f"{resource}:" in text for resource in resources)
    assert " \n" not in text


def test_a_long_plan_is_summarised_with_a_way_to_get_every_row():
    project = make_project(range(3000), [1] * 3000, [1000, 1000])
    plan = [Part(i, i % 2) for i in range(2000)]
    summary = screen(project, plan)
    assert len(summary.splitlines()) < 70
    assert summary.count("... and 990 more") == 3
    assert "\n  2000 " in summary
    assert "--all-rows" in summary
    whole = screen(project, plan, all_rows=True).partition("Period 1")[2]
    assert len(re.findall(r"^  \d+ ", whole, re.MULTILINE)) == 3000


def test_a_tiny_gap_or_slack_is_not_rounded_away():
    project = make_project([Fraction("999999.999")], [Fraction("99999.999")], [100_000])
    text = screen(project, [Part(0, 0)], bound=Fraction("1000000.001"), width=120)
    assert "█░ spent 99,999.999 of 100,000" in text
    assert "Objective 1,000,000.00: not proved best (gap 0.0000002%, bound 1,000,000.00)." in text


def test_spend_above_a_budget_is_explained_by_what_was_carried_over():
    project = make_project([1], [15], [10, 10], carry_over=True)
    assert "███████████████░░░░░ spent 15 of 10 + 10 carried over" in screen(project, [Part(0, 1)])
