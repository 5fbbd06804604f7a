import json
from fractions import Fraction
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st
from jsonschema import validate

from schedcli.views.json_text import AMOUNTS, FLAG, MAYBE_NUMBER, TEXT, ascii_only, list_of, record

DECIMALS = st.builds(lambda top, places: Fraction(top, 10**places), st.integers(), st.integers(0, 30))
ROW = record(id=TEXT, value=MAYBE_NUMBER, sure=FLAG, name=TEXT.optional())
ROWS = st.builds(
    SimpleNamespace, id=st.text(), value=st.none() | DECIMALS, sure=st.booleans(), name=st.none() | st.text()
)


@given(st.lists(ROWS, max_size=3))
def test_a_shape_writes_exactly_what_its_schema_describes(rows):
    shape = record(rows=list_of(ROW).at(list))
    text = shape.text(rows)
    stated = [{key: value for key, value in vars(row).items() if (key, value) != ("name", None)} for row in rows]
    assert json.loads(ascii_only(text).encode("ascii"), parse_float=Fraction) == {"rows": stated}
    assert len(text.splitlines()) == (len(rows) + 4 if rows else 3)
    validate(json.loads(text), shape.schema)


def test_amounts_are_a_number_or_a_mapping_by_resource():
    shape = record(cost=AMOUNTS.at(tuple))
    assert shape.text([5]) == '{\n  "cost": 5\n}\n'
    assert json.loads(shape.text([5, 2], ["money", "100%s"])) == {"cost": {"money": 5, "100%s": 2}}
