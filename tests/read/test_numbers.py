from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schedcli.model.errors import InputError
from schedcli.model.numbers import ratio
from schedcli.read import parse_number


def costs(read, *cells, delimiter="\t", **options):
    text = f"effect{delimiter}cost\n" + "".join(f'1{delimiter}"{cell}"\n' for cell in cells)
    return [row[2] for row in read.table(text, **options)]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1234.5600000000002", "1234.5600000000002"),
        ("5.551115123125783E-17", "5.551115123125783e-17"),
        ("1,5E+03", "1500"),
        ("0e999999999", "0"),
        ("1e18", "1e18"),
        ("1,234,567", "1234567"),
        ("1.234.567,89", "1234567.89"),
        ("12,34,567.5", "1234567.5"),
        ("1'234.50", "1234.5"),
        ("1\u202f234,50 ₽", "1234.5"),
        ("1 234,567", "1234.567"),
        ("0,125", "0.125"),
        ("1234,567", "1234.567"),
        ("8 000 руб.", "8000"),
        ("EUR 5", "5"),
        ("$8,000", "8000"),
        ("($1,200.50)", "-1200.5"),
        ("$ (12)", "-12"),
        ("-$5", "-5"),
        ("−5", "-5"),
        ("5-", "-5"),
        ("12,5 %", "0.125"),
        ("2/3", "2/3"),
    ],
)
def test_written_numbers(text, value):
    assert parse_number(text) == Fraction(value)


@pytest.mark.parametrize(
    "text",
    ["", ".", "1,234", "1.234 €", "12 34", "1,23,4", "5k", "5 млн", "1-2", "--5", "(5", "1/0", "²", "01.02.2024"],
)
def test_what_is_not_plainly_a_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


@given(st.decimals(-(10**17), 10**17, allow_nan=False, places=9), st.sampled_from(["f", "e", "E"]))
def test_plain_text_is_read_exactly(number, style):
    assert parse_number(format(number, style)) == Fraction(number)


@given(st.lists(st.integers(0, 10**12), min_size=1, max_size=5), st.sampled_from([",.", ".,", " ,", "\xa0,", "'."]))
def test_a_column_of_cents_is_read_exactly_in_any_format(read, cents, marks):
    cells = [f"{c // 100:,}.{c % 100:02}".translate(str.maketrans(",.", marks)) for c in cents]
    assert costs(read, *cells) == [Fraction(c, 100) for c in cents]


def test_one_cell_settles_its_column(read):
    assert costs(read, "1,250", "2,5") == [1.25, 2.5]
    assert "decimal comma" in read.said
    assert costs(read, "1,250", "2.5") == [1250, 2.5]
    assert costs(read, "1.250", "1.000.000") == [1250, 10**6]


@pytest.mark.parametrize(("cell", "delimiter"), [("1,250", ","), ("1,250", ";"), ("1.250", ";")])
def test_a_column_that_cannot_be_told_needs_the_option(read, cell, delimiter):
    with pytest.raises(InputError, match="--decimal") as caught:
        costs(read, "7", cell, cell, delimiter=delimiter)
    assert [(problem.line, problem.field) for problem in caught.value.problems] == [(3, "cost")]
    assert costs(read, cell, delimiter=delimiter, decimal=cell[1]) == [1.25]
    assert costs(read, cell, delimiter=delimiter, decimal=",."[cell[1] == ","]) == [1250]


def test_a_point_before_three_digits_is_decimal_unless_the_file_has_decimal_commas(read):
    assert costs(read, "1.250", delimiter=",") == [1.25]
    assert "decimal point" in read.said
    assert "--decimal" in read.problem("effect\tcost\n2,5\t1.250\n", "t.tsv").message


@pytest.mark.parametrize("cells", [("2.5", "3.5", "4,5"), ("$5", "$6", "€7"), ("5%", "6%", "7")])
def test_mixed_formats_and_units_are_refused_at_the_odd_cell(read, cells):
    with pytest.raises(InputError) as caught:
        costs(read, *cells)
    assert [problem.line for problem in caught.value.problems] == [4]


@pytest.mark.parametrize(("top", "bottom"), [(150, 100), (-5, 1000), (10**30 + 1, 10), (0, 7), (-300, 100), (3, -6)])
def test_the_quick_way_to_a_fraction_gives_a_proper_one(top, bottom):
    value, right = ratio(top, bottom), Fraction(top, bottom)
    assert (value, hash(value), str(value), value * 3 + 1) == (right, hash(right), str(right), right * 3 + 1)
    assert isinstance(value, int) == (right.denominator == 1)
