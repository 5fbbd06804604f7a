import random

from schedcli.solvers.common.capacity import overload


def test_the_overload_is_the_worst_of_all_runs_of_periods():
    rng, seen = random.Random(1), set()
    for _ in range(300):
        budgets, carry_over = [rng.randint(0, 9) for _ in range(rng.randint(1, 5))], rng.random() < 0.3
        windows = [sorted(rng.choices(range(len(budgets)), k=2)) for _ in range(rng.randint(0, 5))]
        cost = [rng.randint(0, 7) for _ in windows]
        short = {
            (a, b): sum(w for (first, last), w in zip(windows, cost, strict=True) if a <= first and last <= b)
            - sum(budgets[a : b + 1])
            for a in range(1 if carry_over else len(budgets))
            for b in range(a, len(budgets))
        }
        found = overload([w[0] for w in windows], [w[1] for w in windows], cost, budgets, carry_over)
        if found is None:
            assert max(short.values()) <= 0
        else:
            assert found.shortfall == short[found.first, found.last] == max(short.values()) > 0
        seen.add(found is None)
    assert seen == {True, False}
