import pytest
from hypothesis import given
from hypothesis import strategies as st

from schedcli.model.errors import InputError
from schedcli.read import from_dict


def project(*rules):
    activities = [{"effect": 1, "cost": 1, **rule} for rule in rules]
    return from_dict({"activities": activities, "periods": [{"id": "x", "budget": 1}, {"id": "y", "budget": 1}]})


def test_an_empty_window_is_named():
    with pytest.raises(InputError, match=r"window of 'roof' is empty.*'x'.*'y'"):
        project({"id": "roof", "earliest": "y", "latest": "x"})


def test_a_cycle_is_named_link_by_link():
    with pytest.raises(InputError, match="'b' after 'c' requires 'a' requires 'b';"):
        project({"id": "a", "requires": "b"}, {"id": "b", "after": "c"}, {"id": "c", "requires": "a"})


def test_a_long_cycle_needs_no_recursion_and_makes_a_short_message():
    chain = [{"requires": [i + 2]} for i in range(5000)]
    assert len(project(*chain, {"requires": [1]}).activities) == 5001
    with pytest.raises(InputError, match="cycle") as caught:
        project(*chain, {"after": [1]})
    assert len(str(caught.value)) < 400


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.sampled_from([0, 0, 1])), max_size=10))
def test_links_are_refused_exactly_when_no_periods_can_be_given(links):
    period = [0] * 6
    for _ in range(100):
        for i, j, lag in links:
            period[i] = max(period[i], period[j] + lag)
    rules = [
        {key: [j + 1 for a, j, lag in links if (a, lag) == (i, kind)] for kind, key in enumerate(("requires", "after"))}
        for i in range(6)
    ]
    if max(period) < 6:
        assert len(project(*rules).activities) == 6
    else:
        with pytest.raises(InputError, match="cycle"):
            project(*rules)
