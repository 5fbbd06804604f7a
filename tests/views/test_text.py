from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schedcli.views.text import against, aligned, as_in_the_paper, figure, percent, share_text, visible

NUMBERS = st.builds(lambda value, power: value * Fraction(10) ** power, st.fractions(-99, 99), st.integers(-20, 20))


def value_of(text):
    return Fraction(text.replace(",", "").removesuffix("%")) / (100 if "%" in text else 1)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("-1234567", "-1,234,567"),
        ("1234.5", "1,234.50"),
        ("8.5", "8.5"),
        ("0.952381", "0.9524"),
        ("708.436816", "708.44"),
        ("4000/7", "571.43"),
        ("2418.445", "2,418.45"),
        ("-2418.445", "-2,418.45"),
        ("99.999", "100.00"),
        ("175/3", "58.33"),
        ("-1/3", "-0.3333"),
        ("1e-12", "0.000000000001"),
    ],
)
def test_figures(value, text):
    assert figure(Fraction(value)) == text


@given(NUMBERS)
def test_a_figure_is_close_and_rounded_to_the_side_asked_for(value):
    low, high = value_of(figure(value, "down")), value_of(figure(value, "up"))
    assert low <= value <= high
    assert high - low <= abs(value) / 500


@given(NUMBERS.map(abs))
def test_a_gap_never_looks_smaller_than_it_is(gap):
    assert gap <= value_of(percent(gap)) <= gap * Fraction(102, 100)


@pytest.mark.parametrize(
    ("share", "text"), [("7/9", "77.8%"), ("1/4", "25%"), ("0.99999", "99.9%"), ("1e-6", "0.0001%")]
)
def test_a_share_never_looks_whole_or_empty(share, text):
    assert share_text(Fraction(share)) == text


@pytest.mark.parametrize(
    ("shares", "texts"), [("5/19 3/38", "5/19 3/38"), ("7/9 1/2", "7/9 1/2"), ("5/19 8/101", "26.3% 7.92%")]
)
def test_a_column_of_the_papers_shares_has_one_form(shares, texts):
    column = [Fraction(share) for share in shares.split()]
    assert " ".join(map(as_in_the_paper(column), column)) == texts


@given(NUMBERS, st.sampled_from([0, Fraction(1, 10**7), Fraction(-1, 3000), 5]))
def test_a_figure_looks_equal_to_its_limit_only_if_it_is(value, step):
    limit = round(value)
    assert (value_of(against(limit + step, limit)) == limit) == (step == 0)


def test_decimal_points_line_up():
    assert aligned(["1", "2.5", "0.25"]) == ["1   ", "2.5 ", "0.25"]


def test_control_characters_are_spelled_out_and_other_text_is_kept():
    assert visible("a\x1b[0m\r\nb\u202e\ud800") == "a\\x1b[0m b\\u202e\\ud800"
    assert visible("Мост\u00a0橋 [red]") == "Мост\u00a0橋 [red]"
