"""A schedule that a new rule breaks is repaired, and then keeps every rule."""

import random

from schedcli.analysis.threshold import with_activity
from schedcli.model.checker import score
from schedcli.model.clock import Clock
from schedcli.solvers.general.driver import solve_general
from schedcli.solvers.general.heuristics.repair import repair
from tests.solvers.general.oracle import random_project


def test_a_repaired_schedule_keeps_every_rule():
    repaired = 0
    for seed in range(300):
        rng = random.Random(seed)
        project, rules = random_project(rng, most=6)
        plan = solve_general(project, rules, Clock(60)).plan
        period = rng.choice(project.periods).id
        pinned = rng.choice(project.activities)._replace(required=True, earliest=period, latest=period)
        forced = with_activity(project, pinned)
        if (
            plan is not None
            and score(forced, rules, plan).violations
            and (new := repair(forced, rules, plan, Clock(60)))
        ):
            assert not score(forced, rules, new).violations
            repaired += 1
    assert repaired > 20
