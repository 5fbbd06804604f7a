"""Limits, Ctrl-C, progress, and HiGHS in a process of its own."""

import subprocess

import pytest

from benchmarks.rules import with_dependencies
from schedcli.model.checker import score
from schedcli.model.clock import Clock
from schedcli.read import from_dict
from schedcli.solvers.general import driver, process, solve_with_highs

HARD = from_dict(with_dependencies("weak", 1))
EASY = from_dict(with_dependencies("uncorrelated", 1, activities=14, periods=3))


def solved(project, clock):
    outcome = solve_with_highs(project, project.rules(), clock)
    assert not score(project, project.rules(), outcome.plan).violations
    return outcome


@pytest.fixture
def children(monkeypatch):
    """The processes that the search starts, with every step before the last one switched off."""
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    monkeypatch.setattr(driver, "SMALL_MODEL", 0)
    monkeypatch.setattr(driver, "LARGEST_POLISH", 0)
    return started


def test_with_no_time_there_is_still_a_good_schedule():
    outcome = solved(HARD, Clock(0))
    assert outcome.within(0.15)
    assert not outcome.proved


def test_a_gap_stops_the_search_at_the_same_schedule_each_time_and_progress_only_improves():
    reports = []
    clock = Clock(600, 0.008, reports.append)
    outcome = solved(HARD, clock)
    assert outcome.within(0.008) and not clock.expired
    assert outcome == solved(HARD, Clock(600, 0.008))
    objectives = [report.objective for report in reports]
    assert len(objectives) > 1 and objectives == sorted(objectives)
    assert objectives[-1] == pytest.approx(float(outcome.objective))


def test_a_process_of_its_own_gives_the_same_proof_and_prints_nothing(request, capfd):
    here = solved(EASY, Clock(600))
    children = request.getfixturevalue("children")
    apart = solved(EASY, Clock(600))
    assert here.proved and apart.proved and apart.objective == here.objective
    assert children and all(child.poll() is not None for child in children)
    assert capfd.readouterr() == ("", "")


def test_an_interrupt_ends_the_process_and_keeps_the_best_so_far(children):
    clock = Clock(600, on_progress=lambda _: children and clock.interrupt())
    assert not solved(HARD, clock).proved
    assert [child.poll() is not None for child in children] == [True]


def test_a_process_that_passes_its_memory_leaves_and_claims_nothing(children, monkeypatch):
    monkeypatch.setattr(
        process, "_ENTRY", process._ENTRY.replace("serve()", "sys.modules[serve.__module__].MEMORY = 1; serve()")
    )
    clock = Clock(600)
    outcome = solved(HARD, clock)
    assert (outcome.proved, outcome.notes) == (False, (driver.LOST,))
    assert not clock.expired
    assert [child.returncode for child in children] == [1]


def test_where_no_process_can_be_started_the_proof_is_made_here(children, monkeypatch):
    monkeypatch.setattr("sys.executable", None)
    assert solved(EASY, Clock(600)).proved
    assert not children
