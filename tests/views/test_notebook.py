"""Answers in a notebook: as tables, as frames, and drawn on the caller's axes."""

import json
import sys
from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

import schedcli
from tests.support import make_project
from tests.views.support import city, planned


def test_every_answer_shows_as_tables_without_the_html_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    project = make_project([4, 3], [2, 2], [2, 2], [2, 1], name="<b>$5 & $6</b>")
    result = schedcli.solve(project)
    answers = [result, schedcli.check(project, result), schedcli.compare(project), schedcli.frontier(project, [1])]
    for answer in answers:
        assert "&lt;b&gt;$5 &amp; $6&lt;/b&gt;" in answer._repr_html_()
    for answer in (*answers, schedcli.why(project, "1"), schedcli.what_if([project, project])):
        assert "<table>" in answer._repr_html_()


def test_a_long_table_says_that_it_is_cut():
    html = schedcli.greedy(make_project([1] * 100, [1] * 100, [100]))._repr_html_()
    assert "the first 40 of 100 rows" in html
    assert html.count("<tr>") < 50


def test_rows_are_plain_and_each_column_has_one_type():
    rows = json.loads(json.dumps(city().rows(unfunded=True)))
    first = {"activity": "bridge", "name": "Mill bridge", "period": "2027", "share": 1 / 3, "cost": 5, "effect": 0}
    assert rows[0] == first | {"ward": "east"}
    assert (rows[-1]["activity"], rows[-1]["period"], len(city().rows())) == ("pool", None, 5)
    assert {(type(row["cost"]), type(row["effect"])) for row in rows} == {(float, int)}


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_gets_its_columns_even_if_nothing_is_funded(library, monkeypatch):
    monkeypatch.setitem(sys.modules, library, SimpleNamespace(DataFrame=dict))
    assert getattr(city(), f"to_{library}")()["cost"] == [5, 0, 1.5, 10, 4]
    nothing = schedcli.solve(make_project([1], [5], [1]))
    assert list(getattr(nothing, f"to_{library}")()) == ["activity", "name", "period", "share", "cost", "effect"]


def test_the_gantt_chart_has_a_bar_for_each_activity_and_an_arrow_for_each_dependency():
    ax = Figure().subplots()
    assert schedcli.plot_gantt(city(), ax=ax) is ax
    assert [text.get_text() for text in ax.get_yticklabels()] == ["Mill bridge", "signs", "park"]
    assert [(*text.get_position(), text.get_text()) for text in ax.texts][:3] == [
        (0, 0, "5"),
        (1, 0, "0"),
        (2, 0, "10"),
    ]
    shaft, _ = ax.lines
    assert [round(y) for y in shaft.get_ydata()] == [0, 0, 2]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["east", "west", "other"]


def test_the_bars_of_a_label_are_what_it_gets_and_asks_for_and_a_wrong_name_is_refused():
    ax = Figure().subplots()
    assert [bar.get_width() for bar in schedcli.plot_labels(city(), "ward", ax=ax).patches] == [4, 15, 1.5, 44, 15, 1.5]
    with pytest.raises(schedcli.InputError, match="no label 'wart'; choose from 'ward'"):
        schedcli.plot_labels(city(), "wart", ax=ax)


def test_on_the_callers_axes_no_name_is_typeset():
    odd = r"$\nope{$"
    activity = {"id": "a", "name": odd, "effect": 1, "cost": {odd: 1}, "labels": {odd: odd}}
    result = planned({"activities": [activity], "periods": [{"id": odd, "budget": {odd: 1}}]}, a=0)
    figure = Figure()
    plots = (schedcli.plot_gantt, schedcli.plot_spending, schedcli.plot_labels, schedcli.plot_effects)
    for plot, ax in zip(plots, figure.subplots(4), strict=True):
        assert plot(result, ax=ax).has_data()
    figure.draw_without_rendering()  # which raises on a formula that makes no sense
