import json
from dataclasses import replace
from pathlib import Path

from schedcli.batch.store import Store
from schedcli.batch.work import Work, answer
from schedcli.model.clock import LOST, Clock
from schedcli.read.source import read_bytes
from tests.batch.support import write


def test_a_result_that_was_cut_short_by_accident_is_not_resumed():
    write("p.json")
    store, whole = Store("out", Work(), resume=True), answer(Work(), "p.json", read_bytes, Clock())
    store.keep(whole)
    assert store.earlier("p.json").resumed
    store.keep(replace(whole, result=json.dumps(json.loads(whole.result) | {"notes": [LOST]})))
    assert store.earlier("p.json") is None
    assert Path(store.result_path("p.json")).exists()
