"""A limit on a measure that cannot be met is explained, with how far it can be."""

import random
import re
from dataclasses import replace
from fractions import Fraction

import schedcli
from schedcli.model.project import Activity, Limit, Period, Project
from tests.solvers.general.money_oracle import best_with_money, goal_project

WORKS = [
    Activity(name, 1, cost, labels={"ward": ward}, measures={"carbon": carbon, "noise": noise})
    for name, cost, ward, carbon, noise in [
        ("pumps", 6, "east", 40, -2),
        ("lamps", 5, "east", 25, "0.5"),
        ("buses", 5, "west", 30, -3),
    ]
]


def notes_for(*limits, activities=WORKS):
    result = schedcli.solve(Project(activities, [Period(2027, 10)], limits=limits, least="cost"))
    assert result.status == "infeasible"
    return result.notes


def test_the_most_that_can_be_reached_comes_first_and_the_cures_follow():
    notes = notes_for(Limit(measure="carbon", min_total=70))
    assert notes[0] == (
        "The total carbon of all activities must be at least 70, "
        "but the most that can be reached under the other rules is 55 (proved)."
    )
    assert [note for note in notes if note.startswith("Lowering")] == [
        'Lowering min_total of the limit "carbon of all activities" from 70 to 55 gives a schedule.'
    ]
    assert "Raising the budget by 1 in period 2027 gives a schedule; no smaller increase does." in notes


def test_a_maximum_below_zero_is_told_the_least():
    notes = notes_for(Limit(measure="noise", max_total="-4.5"))
    assert notes[0].endswith("but the least that can be reached under the other rules is -3 (proved).")
    assert 'Raising max_total of the limit "noise of all activities" from -4.5 to -3 gives a schedule.' in notes


def test_two_targets_that_are_each_out_of_reach_are_eased_together():
    notes = notes_for(Limit(measure="carbon", min_total=99), Limit(measure="noise", min_total=2))
    assert "even without the other limits on measures" in notes[0]
    assert any("from 99 to 55" in note and "from 2 to -2.5" in note for note in notes)


def test_a_figure_for_each_ward_names_the_ward_and_is_eased_for_all():
    notes = notes_for(Limit(measure="carbon", each="ward", min_total=28))
    assert any("ward east" in note and "is 25 (proved)" in note for note in notes)
    assert any("from 28 to 25 gives a schedule" in note for note in notes)


def reach_is_right(seed):
    """Whether the case had a figure to test: the target can be met at that figure, and not beyond it."""
    rng = random.Random(seed)
    project = goal_project(rng, shares=seed % 2 == 0)
    name, sign = rng.choice(["carbon", "jobs", "effect", "cost"]), rng.choice([1, 1, -1])
    choice = rng.choice([{}, {}, {"periods": [len(project.periods)]}, {"periods": [1]}, {"activities": ["a0", "a1"]}])
    if best_with_money(project) is None or (name, sign, project.split) == ("cost", 1, True):
        return False

    def asking(figure):
        limit = Limit(measure=name, name="aim", **choice, **{"min_total" if sign > 0 else "max_total": figure})
        return replace(project, limits=[*project.limits, limit])

    if "activities" in choice:  # the oracle chooses members only by their kind
        choice = {"where": {"kind": "a"}}
    notes = schedcli.solve(asking(sign * 10**7)).notes
    figure = Fraction(re.search(r"\(aim\), but the \w+ that .* under the other rules is (-?[\d.]*\d)", notes[0])[1])
    beyond = figure + sign * max(abs(figure), 1) / 2000
    if "where" in choice:
        assert (schedcli.solve(asking(figure)).status, schedcli.solve(asking(beyond)).status) == (
            "optimal",
            "infeasible",
        )
    else:
        assert best_with_money(asking(figure - sign * max(abs(figure), 1) / 10**4)) is not None
        assert best_with_money(asking(beyond)) is None
    return True


def test_the_figure_agrees_with_brute_force():
    assert sum(map(reach_is_right, range(16))) >= 6
