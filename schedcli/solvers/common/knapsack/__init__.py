"""The knapsack with two limits on cost, solved exactly on sparse tables of (effect; cost).

`solve.pack` is the way in. `tree` is the paper's dichotomous programming, and `search` brings a large knapsack down
to a size that suits it; both are built on `table.cross`.
"""
