"""The HTML report."""

import os
import re
import subprocess
import sys
from base64 import b64encode
from hashlib import sha256

import pytest

from schedcli.solvers.paper import greedy
from schedcli.views import page
from schedcli.views.result import ResultView
from tests.support import make_project
from tests.views.support import city, planned


def headings(html):
    return re.findall("<h2>(.*?)</h2>", html)


def outside_references(html):
    return re.findall(r"""(?:href|src)="(?!#|data:)|url\((?!#)|<script |<link|@import""", html)


def test_it_is_whole_in_itself_and_the_same_every_time():
    view = ResultView(greedy(make_project([10, 9, 5], [4, 9, 7], [11, 2], [3, 1])))
    html = view.html()
    charts = ["Spend against budget", "Effect against cost"]
    assert headings(html) == [*charts, "Timeline", "Plan", "Periods", "Schedule", "Unfunded"]
    assert "Objective 53: proved best." in html
    assert outside_references(html) == []
    ids = re.findall(r' id="(.*?)"', html)
    assert len(ids) == len(set(ids))
    assert view.html() == html


def test_the_page_may_run_its_own_script_and_no_other():
    html = ResultView(city()).html()
    (script,) = re.findall("<script>(.*?)</script>", html, re.DOTALL)
    assert f"script-src 'sha256-{b64encode(sha256(script.encode()).digest()).decode()}'\"" in html
    assert {"Timeline", "Asked and funded by ward", "Plan", "Limits", "Spend by label"} <= set(headings(html))
    assert '<td class="n"></td><td class="n"></td><td class="n bar">4</td>' in html


def test_of_many_resources_the_first_and_the_tightest_have_charts():
    cost, budget = {f"r{r}": r + 1 for r in range(60)}, {f"r{r}": 100 for r in range(60)}
    data = {"activities": [{"id": "a", "effect": 1, "cost": cost}], "periods": [{"budget": budget}] * 2}
    charts = [title for title in headings(ResultView(planned(data, a=0)).html()) if "against" in title]
    assert charts == [f"Spend against budget: r{r}" for r in (0, 57, 58, 59)]


@pytest.mark.parametrize("effects", [(2, 4, 10), (1, 1, 1)])
def test_a_chart_that_says_nothing_is_left_out(effects):
    activities = [
        {"id": f"a{cost}", "effect": effect, "cost": cost, "labels": {"city": "ours"}}
        for effect, cost in zip(effects, (1, 2, 5), strict=True)
    ]
    assert "<svg" not in ResultView(planned({"activities": activities, "periods": [{"budget": 3}]}, a1=0)).html()


@pytest.mark.parametrize(
    ("backend", "usable"), [("module://matplotlib_inline.backend_inline", False), ("nonsense", False), ("pdf", True)]
)
def test_a_page_needs_no_backend_and_leaves_the_callers_choice(backend, usable):
    code = (
        "import os; from schedcli.views.charts import chart; print(chart('A', lambda ax: ax.plot([1])).svg[:4]);"
        f"import matplotlib; print(os.environ['MPLBACKEND'], matplotlib.get_backend() if {usable} else '')"
    )
    environment = os.environ | {"MPLBACKEND": backend}
    run = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["<svg", backend, *[backend] * usable]


def test_a_large_plan_says_what_is_left_out(monkeypatch):
    monkeypatch.setattr(page, "MOST_ROWS", 100)
    html = ResultView(greedy(make_project(range(1, 4001), [1] * 4000, [50] * 70))).html()
    assert "the 40 most costly of the 3,500 funded activities" in html
    assert "the first 100 of 3,500 rows" in html
    assert outside_references(html) == []
    assert len(html) < 300_000
