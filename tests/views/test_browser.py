"""The report's script, in headless Chromium. The report is opened as written, with its own security policy."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from schedcli.views.result import ResultView
from tests.views.support import planned

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
COUNT = 450


def cost(i):
    return 37.25 * (i + 1)


def programme():
    activities = [
        {
            "id": f"a{i}",
            "name": f"Street {i} north, with its sewers, its water mains, its lights and its pavements",
            "effect": 1,
            "cost": [cost(i)] * 10,
            "labels": {"agency": "Transportation and Infrastructure Services", "ward": str(i % 25)},
        }
        for i in range(COUNT)
    ]
    periods = [{"id": year, "budget": 5_000_000} for year in range(2027, 2037)]
    return planned({"activities": activities, "periods": periods}, **{activity["id"]: 0 for activity in activities})


def visit(folder):
    page = Path(shutil.copy(Path(__file__).with_name("visit.html"), folder))
    command = [CHROMIUM, "--headless", "--disable-gpu", "--no-first-run", *OFFLINE, f"--user-data-dir={folder}/profile"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # it does not start as root otherwise
    command += ["--allow-file-access-from-files", "--dump-dom", page.as_uri()]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    seen = re.search(r'<pre id="seen">(.+?)</pre>', run.stdout)
    assert seen, f"the visit did not reach its end\n{run.stderr}"
    return json.loads(seen[1])


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed")
def test_a_reader_sees_ten_years_and_can_sort_filter_and_print(tmp_path):
    assert CHROMIUM, "CI must install Chromium"
    (tmp_path / "report.html").write_text(ResultView(programme()).html(), encoding="utf-8")
    ward = range(1, COUNT, 25)
    assert visit(tmp_path) == {
        "opened": [f"a{i}" for i in range(200)],
        "lastYearInSight": True,
        "sorted": [["a449", "a448", "a447"], ["a0", "a1", "a2"], ["a0", "a1", "a2"]],
        "anywhere": [f"a{i}" for i in range(COUNT) if "249" in f"{i} {cost(i):.2f} {10 * cost(i):.2f}"],
        "ward": [f"a{i}" for i in ward],
        "count": "18 of 450 rows",
        "subtotal": f"{sum(10 * cost(i) for i in ward):,.2f}",
        "subtotalHidden": True,
        "scrolled": 400,
        "printed": COUNT,
        "showAll": COUNT,
    }
