"""The HTML report."""

import re
from base64 import b64encode
from hashlib import sha256

from schedcli.model.checker import Part
from schedcli.model.project import Activity, Period, Project
from schedcli.model.result import scheduled
from schedcli.solvers.paper import greedy
from schedcli.views import page
from schedcli.views.result import ResultView
from tests.support import make_project
from tests.views.support import city


def headings(html):
    return re.findall("<h2>(.*?)</h2>", html)


def outside_references(html):
    return re.findall(r"""(?:href|src)="(?!#|data:)|url\((?!#)|<script |<link|@import""", html)


def test_it_is_whole_in_itself_and_the_same_every_time():
    view = ResultView(greedy(make_project([10, 9, 5], [4, 9, 7], [11, 2], [3, 1])))
    html = view.html()
    charts = ["Spend against budget", "Effect against cost"]
    assert headings(html) == ["Timeline", *charts, "Plan", "Periods", "Schedule", "Unfunded"]
    assert "Objective 53: proved best." in html
    assert outside_references(html) == []
    ids = re.findall(r' id="(.*?)"', html)
    assert len(ids) == len(set(ids))
    assert view.html() == html


def test_the_page_may_run_its_own_script_and_no_other():
    html = ResultView(city()).html()
    (script,) = re.findall("<script>(.*?)</script>", html, re.DOTALL)
    assert f"script-src 'sha256-{b64encode(sha256(script.encode()).digest()).decode()}'\"" in html
    assert {"Timeline", "Spend by ward", "Plan", "Limits", "Spend by label"} <= set(headings(html))
    assert '<td>west</td><td class="n"></td><td class="n"></td><td class="n bar">4</td>' in html


def test_each_resource_has_its_chart_even_if_all_is_zero():
    project = Project((Activity("a", 0, (0, 0)),), (Period("1", (0, 0)),), resources=("money", "crew"))
    html = ResultView(scheduled(project, project.rules(), "solve", [Part(0, 0)], None)).html()
    assert {"Spend against budget: money", "Spend against budget: crew"} <= set(headings(html))


def test_a_large_plan_says_what_is_left_out(monkeypatch):
    monkeypatch.setattr(page, "MOST_ROWS", 100)
    html = ResultView(greedy(make_project(range(1, 4001), [1] * 4000, [50] * 70))).html()
    assert "the 40 most costly of the 3,500 funded activities" in html
    assert "the first 100 of 3,500 rows" in html
    assert outside_references(html) == []
    assert len(html) < 300_000
