"""Limits, Ctrl-C, progress, and HiGHS in a process of its own."""

import _thread
import subprocess
import threading

import highspy
import pytest

from schedcli import solve
from schedcli.model.checker import score
from schedcli.model.clock import LOST, Clock
from schedcli.solvers.common import highs, partner
from schedcli.solvers.general import driver
from schedcli.solvers.general.driver import solve_general
from schedcli.solvers.general.exact.matrix import to_matrix
from schedcli.solvers.general.formulation import Formulation
from schedcli.solvers.general.heuristics import rounds as heuristics
from schedcli.solvers.general.instance import state
from tests.solvers.general.support import programme

HARD = programme(1, 200, 8, resources=2)
EASY = programme(1, 14, 3, resources=2)


def solved(project, clock):
    outcome = solve_general(project, project.rules(), clock)
    assert not score(project, project.rules(), outcome.plan).violations
    return outcome


@pytest.fixture
def children(monkeypatch):
    """The processes that the search starts, with every other way to a proof switched off."""
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    monkeypatch.setattr(driver, "SMALL", 0)
    monkeypatch.setattr(heuristics, "priceable", lambda instance: None)
    monkeypatch.setattr(heuristics.Heuristics, "core_round", lambda self: iter(()))
    return started


def test_with_no_time_there_is_still_a_good_schedule():
    outcome = solved(HARD, Clock(0))
    assert outcome.within(0.15)
    assert not outcome.proved


def test_a_gap_stops_the_search_at_the_same_schedule_each_time_and_progress_only_improves():
    reports = []
    clock = Clock(600, 0.004, reports.append)
    outcome = solved(HARD, clock)
    assert outcome.within(0.004) and not clock.expired
    assert outcome == solved(HARD, Clock(600, 0.004, workers=1))
    objectives = [report.objective for report in reports if report.objective is not None]
    assert len(set(objectives)) > 1 and objectives == sorted(objectives)
    assert objectives[-1] == pytest.approx(float(outcome.value))


def test_a_process_of_its_own_gives_the_same_proof_on_one_core_or_two_and_prints_nothing(request, capfd):
    here = solved(EASY, Clock(600))
    children = request.getfixturevalue("children")
    apart = solved(EASY, Clock(600))
    assert here.proved and apart.proved and apart.value == here.value
    assert apart == solved(EASY, Clock(600, workers=1))
    assert children and all(child.poll() is not None for child in children)
    assert capfd.readouterr() == ("", "")


def test_an_interrupt_ends_the_process_and_keeps_the_best_so_far(children):
    clock = Clock(600, on_progress=lambda _: children and clock.interrupt())
    assert not solved(HARD, clock).proved
    assert [child.poll() is not None for child in children] == [True]


def test_a_process_that_passes_its_memory_leaves_and_claims_nothing(children, monkeypatch):
    usual = partner.python_command(partner.__name__, "serve")
    usual[2] = usual[2].replace("; serve()", "; sys.modules[serve.__module__].MEMORY = 1; print('noise'); serve()")
    monkeypatch.setattr(partner, "python_command", lambda *_: usual)
    clock = Clock(600)
    outcome = solved(HARD, clock)
    assert (outcome.proved, outcome.notes) == (False, (LOST,))
    assert not clock.expired
    assert [child.returncode for child in children] == [1]


def test_where_no_process_can_be_started_the_proof_is_made_here(children, monkeypatch):
    monkeypatch.setattr("sys.executable", None)
    assert solved(EASY, Clock(600)).proved
    assert not children


def test_ctrl_c_is_not_lost_while_highs_runs_in_this_process():
    clock, pressed = Clock(600), threading.Timer(0, _thread.interrupt_main)
    task = highs.HighsTask(to_matrix(Formulation(state(HARD, HARD.rules()), clock).model, clock, grid=True))
    with pytest.raises(KeyboardInterrupt):
        highs.run(task, clock, lambda found: pressed.ident is None and pressed.start())


def test_the_callers_own_highs_runs_with_any_number_of_threads_before_and_after():
    def own(threads, ended):
        model = highspy.Highs()
        model.silent()
        model.setOptionValue("threads", threads)
        model.maximize(model.addIntegral(ub=3.5))
        ended.append(model.getObjectiveValue())

    ended = []
    caller = threading.Thread(
        target=lambda: (ended.append(solve(EASY).status), own(3, ended), ended.append(solve(EASY).status))
    )
    caller.start()
    caller.join()
    assert ended == ["optimal", 3, "optimal"]
