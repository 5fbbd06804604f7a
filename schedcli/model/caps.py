"""How large a project may be, and what is said past that."""

MAX_ACTIVITIES = 1_000_000
MAX_PERIODS = 1_000
MAX_RESOURCES = 1_000
MAX_LIMITS = 10_000
"""Counted after `each` and `per` are expanded."""
MAX_FUNDS = 50
MAX_MEASURES = 10_000
MAX_SCENARIOS = 50
MAX_SCALE = 10
"""A scenario may have at most this many times the money. So a 70 that was meant as 70% is refused."""
MAX_PRICE_LEVEL = 1_000
"""Inflation may make the last period's prices at most this many times the first's, or this many times less."""
MAX_NUMBER = 10**18
MAX_PLACES = 60
"""Numbers are exact, so 1e-999999999 would be as costly as 1e999999999."""
MAX_PROBLEMS = 1_000

TOO_MANY_ACTIVITIES = f"more than the limit of {MAX_ACTIVITIES:,} activities; split the project"
TOO_MANY_PERIODS = f"more than the limit of {MAX_PERIODS:,} periods; merge some"
TOO_MANY_RESOURCES = f"more than the limit of {MAX_RESOURCES:,} resources; merge some"
TOO_MANY_FUNDS = f"more than the limit of {MAX_FUNDS:,} funds; merge those that have the same rules"
TOO_MANY_MEASURES = f"more than the limit of {MAX_MEASURES:,} measures; leave out those that no goal or limit uses"
TOO_MANY_SCENARIOS = f"more than the limit of {MAX_SCENARIOS:,} scenarios; merge those whose budgets are close"
TOO_MANY_LIMITS = (
    f"a project may have at most {MAX_LIMITS:,} limits, counting one for every value of `each` and, under "
    "`per: period`, for every period; use a label with fewer values, or name fewer periods"
)
