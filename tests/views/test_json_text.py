import json
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from schedcli.views.json_text import Encoded, ascii_only, dumps

DECIMALS = st.builds(lambda top, places: Fraction(top, 10**places), st.integers(), st.integers(0, 30))
DATA = st.recursive(
    st.none() | st.booleans() | st.integers() | DECIMALS | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=8,
)


@given(DATA, st.booleans())
def test_any_data_comes_back_exactly(data, one_line):
    text = dumps(data, one_line=one_line)
    assert json.loads(text, parse_float=Fraction) == data
    assert json.loads(ascii_only(text).encode("ascii"), parse_float=Fraction) == data
    assert not one_line or len(text.splitlines()) == 1


def test_encoded_rows_go_in_as_they_are_a_line_each():
    assert dumps({"rows": Encoded(["{}", "1"])}) == '{\n  "rows": [\n    {},\n    1\n  ]\n}'
