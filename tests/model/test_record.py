"""`Activity` and `Rules` are dataclasses that behave as the named tuples that they were."""

import copy
import pickle
from dataclasses import FrozenInstanceError, dataclass

import pytest

from schedcli import Activity, Labels, Period, Project, Rules
from schedcli.model.record import from_columns

PLAIN = Activity("a", 1, (2,))
LABELLED = Activity("b", 1, (2,), labels=Labels(ward="east"))
TEN = ("a", 1, (2,), None, False, False, None, None, (), ())


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Grown(Activity):
    upkeep: int = 0


def test_it_reads_as_the_tuple_that_it_was():
    assert (tuple(PLAIN), PLAIN[-1], PLAIN[1:3], len(PLAIN), hash(PLAIN)) == (TEN, (), (1, (2,)), 10, hash(TEN))
    assert PLAIN == TEN and TEN in [PLAIN] and "a" in PLAIN and PLAIN.index((2,)) == 2
    assert PLAIN + TEN == TEN + PLAIN == TEN * 2
    assert tuple(LABELLED)[10:] == ({"ward": "east"}, None, None, ())
    assert (len(Activity._fields), len(LABELLED._fields), len(LABELLED._asdict())) == (10, 14, 14)
    assert sorted([LABELLED, PLAIN]) == [PLAIN, LABELLED] and PLAIN >= TEN
    assert (len(Rules()), len(Rules(effect_at="start"))) == (4, 5)
    match PLAIN:
        case [name, effect, *_]:
            pass
    assert (name, effect) == ("a", 1)


def test_it_refuses_what_the_tuple_refused():
    with pytest.raises(FrozenInstanceError):
        PLAIN.effect = 2
    with pytest.raises(ValueError, match="colour"):
        PLAIN._replace(colour="red")
    with pytest.raises(TypeError, match="got 3"):
        Activity._make(TEN[:3])
    with pytest.raises(IndexError):
        PLAIN[10]


def test_a_new_field_is_no_item_but_is_kept_and_compared():
    grown = Grown("a", 1, (2,), upkeep=3)
    assert (tuple(grown), grown._fields, grown._asdict()) == (TEN, PLAIN._fields, PLAIN._asdict())
    assert len(grown._replace(cost_range=(1, 2))) == 14
    assert grown != TEN and grown != grown._replace(upkeep=0) == TEN and repr(grown).endswith("upkeep=3)")
    for twin in (grown._replace(), Grown._make(grown), copy.deepcopy(grown), pickle.loads(pickle.dumps(grown))):
        assert twin == grown and twin.upkeep == 3


def test_records_made_by_column_are_the_same():
    columns = {"id": "ab", "effect": [1, 1], "cost": [(2,), (2,)], "labels": [Labels(), LABELLED.labels]}
    assert from_columns(Activity, columns, 2) == [PLAIN, LABELLED]


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize("step", [1, -1])
def test_any_mixture_of_activities_makes_a_data_frame(library, step):
    given = [PLAIN, LABELLED, Activity("c", 1.5, [1, 2.5], requires=["a"], cost_range=("90%", "150%"))][::step]
    frame = pytest.importorskip(library).DataFrame(Project(given, [Period(1, 5), Period(2, 5)]).activities)
    assert list(frame["id"]) == ["a", "b", "c"][::step]
    assert list(frame["effect"]) == [1, 1, 1.5][::step]
    assert frame["labels"][1] == {"ward": "east"}


def test_polars_takes_whole_numbers_mixed_with_fractions_as_the_manual_says():
    late = Activity("z", 0.5, (2, 0.5), labels={"ward": "east"}, cost_range=("100%", "150%"))
    project = Project([*(Activity(i, 1, (1, 1)) for i in range(150)), late], [Period(1, {"money": 1, "crew": 1})])
    frame = pytest.importorskip("polars").DataFrame(project.activities, strict=False, infer_schema_length=None)
    assert frame.select("effect", "cost", "labels", "cost_range").row(-1) == (0.5, [2, 0.5], {"ward": "east"}, [1, 1.5])
