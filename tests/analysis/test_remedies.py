"""An infeasible project gets a reason and cures, and each of them is true."""

import random
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from schedcli.analysis.remedies.conflicts import clauses_of, find_conflict
from schedcli.analysis.remedies.counting import count_up
from schedcli.analysis.remedies.money import INCURABLE
from schedcli.analysis.solve import solve
from schedcli.model.checker import score
from schedcli.model.clock import Clock
from schedcli.model.project import Limit, trusted_copy
from schedcli.read import from_dict
from schedcli.solvers.general.feasibility import Prober, least_increase
from tests.solvers.general.oracle import capital_project
from tests.solvers.general.oracle import is_feasible as feasible
from tests.support import make_project


@pytest.fixture(scope="module")
def sample():
    drawn = (capital_project(random.Random(seed), most=3)[0] for seed in range(220))
    drawn = (replace(p, limits=[limit._replace(name=str(n)) for n, limit in enumerate(p.limits)]) for p in drawn)
    return [(project, feasible(project)) for project in drawn]


@pytest.fixture(scope="module")
def infeasible(sample):
    return [project for project, possible in sample if not possible]


def raised(project, amounts):
    periods = zip(project.periods, amounts, strict=True)
    budgets = [p._replace(budget=tuple(map(sum, zip(p.budget, extra, strict=True)))) for p, extra in periods]
    return replace(project, periods=tuple(budgets))


def test_a_sum_is_given_as_the_reason_only_where_there_is_no_schedule(sample):
    verdicts = [possible for project, possible in sample if count_up(project)]
    assert len(verdicts) > 20 and not any(verdicts)


def only(project, clauses):
    """The project with no rules but these, stated in its own keys. A budget that is not among them is plentiful."""
    ids, rows = [a.id for a in project.activities], {}
    for rule, row in clauses:
        rows.setdefault(rule.key, []).append(row)
    mine = lambda key, i: [row for row in rows.get(key, ()) if row.activity == i]  # noqa: E731
    activities = [
        a._replace(
            required=bool(mine("required", i) or mine("require_all", i)),
            earliest=a.earliest if mine("earliest", i) else None,
            latest=a.latest if mine("latest", i) else None,
            **{key: [ids[row.needs] for row in mine(key, i)] for key in ("requires", "after")},
        )
        for i, a in enumerate(project.activities)
    ]
    limits = []
    for row in [*rows.get("limits", ()), *rows.get("budget", ())]:
        who = None if row.members is None else [ids[i] for i in row.members]
        key, when = row.about.key if row.about else "max_spend", [project.periods[k].id for k in row.periods]
        resource = project.resources[row.resource] or None
        limits.append(Limit(who, periods=when, resource=resource, **{key: row.limit}))
    return trusted_copy(
        project,
        activities=tuple(activities),
        periods=tuple(p._replace(budget=(1000,) * len(p.budget)) for p in project.periods),
        require_all=False,
        exclusive=tuple([ids[i] for i in row.members] for row in rows.get("exclusive", ())),
        limits=tuple(limits),
    )


def test_a_conflict_cannot_hold_and_has_no_rule_to_spare(infeasible):
    assert len(infeasible) > 40
    for project in infeasible:
        conflict = find_conflict(project, clauses_of(project), Prober(Clock(60)))
        assert not feasible(only(project, conflict))
        assert all(feasible(only(project, [c for c in conflict if c is not spared])) for spared in conflict)


def test_every_cure_that_is_named_for_a_project_with_limits_works(infeasible):
    seen = Counter()
    for project in (project for project in infeasible if project.limits):
        said = solve(project, time_limit=600).notes
        assert any("a schedule" in note for note in said), said
        for note in said:
            limits, periods = list(project.limits), {period.id: period for period in project.periods}
            if "ropping the rule that" in note or ("the limit" in note and "a schedule" in note):
                for key, name, figure in re.findall(r'(\w+) of the limit "(\d)"(?: from \S+ to ([\d.]*\d%?))?', note):
                    limits[int(name)] = limits[int(name)]._replace(**{key: figure or None})
                limits = [limit for limit in limits if any(figure is not None for figure in limit[6:10])]
                eased, dropped = (
                    replace(project, limits=limits),
                    re.findall(r"the rule that (.*?)(?:;| gives|\.$)", note),
                )
                assert feasible(only(eased, [c for c in clauses_of(eased) if c.words(eased) not in dropped])), note
            elif note.startswith("Raising"):
                extra = {key: [0] * len(project.resources) for key in periods}
                for more, resource, key in re.findall(r"([\d.]+) ?(money|crew)? in period (\d)", note):
                    extra[key][project.resources.index(resource)] = Fraction(more)
                for rise in re.findall(r"every budget by (\d+)%", note):
                    extra = {key: [b * Fraction(rise) / 100 for b in p.budget] for key, p in periods.items()}
                assert feasible(raised(project, extra.values())), note
            elif note == INCURABLE:
                assert not any(
                    feasible(raised(project, [(more,) * len(project.resources)] * len(periods))) for more in (3, 1000)
                )
            seen[note.split()[0]] += 1
    assert min(seen[word] for word in ("Lowering", "Raising", "Dropping", "No")) >= 2


def test_an_increase_cures_and_none_is_found_only_where_no_money_would(infeasible):
    for project in (project for project in infeasible if not project.limits):
        increase = least_increase(project, project.rules(), Clock(60))
        if increase is None:
            assert not feasible(raised(project, [(1000,) * len(project.resources)] * len(project.periods)))
        else:
            assert increase.smallest
            assert not score(raised(project, increase.amounts), project.rules(), increase.plan).violations


def test_no_smaller_increase_cures():
    tried = 0
    for seed in range(24):
        rng = random.Random(seed)
        costs, budgets = [rng.randint(2, 7) for _ in range(4)], [rng.randint(3, 7) for _ in range(3)]
        project = make_project([1] * 4, costs, budgets, require_all=True, carry_over=seed % 5 == 0)
        if not feasible(project):
            total = sum(amount for (amount,) in least_increase(project, project.rules(), Clock(60)).amounts)
            ways = [way for way in product(range(total), repeat=3) if sum(way) == total - 1]
            assert not any(feasible(raised(project, [(amount,) for amount in way])) for way in ways)
            tried += 1
    assert tried > 7


def notes(activities, budgets, **more):
    result = solve(from_dict({"activities": activities, "periods": [{"budget": b} for b in budgets], **more}))
    assert (result.status, result.objective) == ("infeasible", None)
    return list(result.notes)


def test_rules_that_conflict_by_themselves_are_named_in_the_users_ids():
    activities = [
        {"id": "roof", "effect": 5, "cost": 3, "required": True, "after": ["walls"]},
        {"id": "walls", "effect": 4, "cost": 3, "earliest": "2"},
        {"id": "fence", "effect": 1, "cost": 1, "required": True, "latest": "1"},
    ]
    assert notes(activities, [5, 5]) == [
        "These cannot all hold: roof is required; roof comes after walls; walls cannot start before period 2.",
        "No budget increase can cure it: the rules conflict by themselves.",
        "Dropping any one of those rules gives a schedule.",
    ]


def test_a_rule_against_a_budget_names_both_and_the_resource():
    activities = [
        {"id": "a", "effect": 5, "cost": {"money": 1, "crew": 2}, "required": True, "latest": "1", "requires": ["b"]},
        {"id": "b", "effect": 4, "cost": {"money": 1, "crew": "2.5"}},
    ]
    reason, money, *_ = notes(activities, [{"money": 9, "crew": 4}] * 2)
    assert reason.endswith("a must end by period 1; a requires b; period 1 has a budget of 4 crew.")
    assert money.startswith("Raising the budget by 0.5 crew in period 1 gives a schedule; no smaller increase does")


def test_an_activity_that_fits_nowhere_is_named_with_the_switches_that_would_help():
    said = notes([{"id": "dam", "effect": 5, "cost": 8}], [5, 6], require_all=True)
    assert said == [
        "Activity dam must be finished and costs 8, but the largest budget of periods 1 to 2 is 6.",
        "Raising the budget by 2 in period 2 gives a schedule; no smaller increase does.",
        "With the budgets as they are, --carry-over, --split or --no-require-all gives a schedule.",
    ]


def test_budgets_that_add_up_but_cannot_be_packed_say_so():
    reason, money, _ = notes([{"effect": 1, "cost": 4}] * 3, [6, 6], require_all=True)
    assert "cannot be packed" in reason
    assert money.startswith("Raising the budget by 2 in period")


def test_an_increase_whose_decimals_do_not_end_is_rounded_up():
    activities = [{"effect": 1, "cost": {"a": 3, "b": 7}, "divisible": True, "required": True}]
    project = from_dict(
        {"activities": activities, "periods": [{"budget": {"a": 1, "b": 90}}, {"budget": {"a": 2, "b": 4}}]}
    )
    assert least_increase(project, project.rules(), Clock(60)).amounts == [(0, 0), (0, Fraction("0.666667"))]


def counted(costs, budgets, **limit):
    """Divisible works that need money and crew, of which some number must be finished."""
    activities = [
        {"id": f"a{i}", "effect": 1, "cost": {"money": money, "crew": crew}, "divisible": True}
        for i, (money, crew) in enumerate(costs)
    ]
    periods = [{"budget": {"money": money, "crew": crew}} for money, crew in budgets]
    return from_dict({"activities": activities, "periods": periods, "limits": [limit]})


def test_a_cure_asks_for_no_sliver_that_it_can_do_without():
    project = counted([(50, 0), (60, 4)], [(50, 6), (50, 0)], min_count=2)
    increase = least_increase(project, project.rules(), Clock(60))
    assert (increase.amounts, increase.smallest) == ([(10, 0), (0, 0)], True)


def test_a_cure_that_needs_some_last_share_is_not_called_the_smallest():
    project = counted([(50, 4)], [(50, 6), (50, 0)], min_count=1, periods=[2])
    increase = least_increase(project, project.rules(), Clock(60))
    assert (increase.amounts, increase.smallest) == ([(0, 0), (0, Fraction(4, 1000))], False)


def test_every_amount_in_a_cure_for_a_count_is_needed(seeds=range(15)):
    for seed in seeds:
        rng = random.Random(seed)
        costs = [(10 * rng.randint(1, 9), rng.randint(0, 4)) for _ in range(3)]
        project = counted(costs, [(10 * rng.randint(0, 6), rng.randint(0, 4)) for _ in range(2)], min_count=2)
        increase = least_increase(project, project.rules(), Clock(60))
        assert increase.smallest and feasible(raised(project, increase.amounts))
        for k, r in product(range(2), repeat=2):
            less = [list(amounts) for amounts in increase.amounts]
            less[k][r] -= Fraction(1, 10**5)
            assert not increase.amounts[k][r] or (less[k][r] > 0 and not feasible(raised(project, less)))


def test_a_large_project_gets_its_cure_without_using_up_the_clock():
    rng, clock = random.Random(1), Clock(600)
    costs = [rng.randint(1, 1000) for _ in range(3000)]
    result = solve(make_project([1] * 3000, costs, [100_000] * 10, require_all=True), clock=clock)
    assert f"together cost {sum(costs)}, but the budgets total 1000000" in result.notes[0]
    assert f"by {sum(costs) - 10**6} in period 10 gives a schedule; no smaller" in result.notes[1]
    assert not clock.expired


def test_a_conflict_that_no_money_cures_is_named_even_among_thousands_that_are_short_of_money():
    activities = [{"id": f"a{i}", "effect": 1, "cost": 1} for i in range(3000)]
    said = notes(activities, [100], require_all=True, exclusive=[["a70", "a2500"]])
    required = "is required (by require_all)"
    assert said[1] == f"These cannot all hold: a70 {required}; a2500 {required}; a70 and a2500 are exclusive."


def wards(count, **limit):
    activities = [{"effect": 1, "cost": 10, "labels": {"ward": ward}} for ward in "abc"[:count] for _ in range(10)]
    return activities, {"each": "ward", **limit}


def test_minimums_that_clash_are_named_with_a_figure_that_works():
    activities, limit = wards(2, min_spend="60%")
    assert notes(activities, [100], limits=[limit]) == [
        "These cannot all hold: spending on the activities of ward a must be at least 60 (60% of the budget); "
        "spending on the activities of ward b must be at least 60 (60% of the budget); period 1 has a budget of 100.",
        'Lowering min_spend of the limit "each ward" from 60% to 50% gives a schedule.',
    ]


def test_limits_that_no_one_change_cures_are_eased_together():
    activities, _ = wards(3)
    limits = [{"where": {"ward": ward}, "min_spend": 60, "name": ward} for ward in "abc"]
    assert (
        'Together, these give a schedule: lowering min_spend of the limit "b" from 60 to 40; '
        'and dropping min_spend of the limit "c".'
    ) in notes(activities, [100], limits=limits)


def test_a_maximum_that_is_a_percentage_can_be_cured_by_money():
    said = notes([{"effect": 1, "cost": 55, "required": True}], [100], limits=[{"max_spend": "50%", "name": "cap"}])
    assert "Raising every budget by 10% gives a schedule; a smaller increase may do too." in said
    assert 'Raising max_spend of the limit "cap" from 50% to 55% gives a schedule.' in said


def test_required_work_that_is_too_long_or_too_dear_in_one_period_says_so():
    dam = {"id": "dam", "effect": 1, "cost": [1, 9], "required": True}
    assert notes([dam], [9])[0] == "Activity dam must be finished and takes 2 periods, but it has only period 1."
    assert "costs 9 in one of its periods, but the largest budget" in notes([dam], [8, 8])[0]


def test_unrelated_conflicts_get_one_cure_for_them_all():
    activities = [
        {"id": "roof", "effect": 5, "cost": 3, "required": True, "after": ["walls"]},
        {"id": "walls", "effect": 4, "cost": 3, "earliest": "2"},
        {"id": "pool", "effect": 1, "cost": 1, "required": True},
        {"id": "refit", "effect": 1, "cost": 1, "required": True},
    ]
    limits = [{"name": "busy", "min_count": 5}]
    assert notes(activities, [5, 5], exclusive=[["pool", "refit"]], limits=limits)[-1] == (
        "Together, these give a schedule: dropping the rule that walls cannot start before period 2; "
        'dropping the rule that pool and refit are exclusive; and lowering min_count of the limit "busy" from 5 to 4.'
    )
