import pytest

from schedcli import system


@pytest.mark.parametrize("measure", [system.resident_memory, system._resident_elsewhere])
def test_resident_memory_rises_with_what_is_held(measure):
    before = measure(None)
    held = b"x" * (64 << 20)
    assert measure(None) - before == pytest.approx(len(held), rel=0.2)
    assert measure(2**30) == 0
