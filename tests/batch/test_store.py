import json
from dataclasses import fields, replace
from pathlib import Path

from schedcli.batch.store import Store
from schedcli.batch.work import BatchWork, answer
from schedcli.cli.options import Reading
from schedcli.model.clock import LOST, Clock
from schedcli.read.source import read_bytes
from tests.batch.support import write


def test_a_result_that_was_cut_short_by_accident_is_not_resumed():
    write("p.json")
    store, whole = Store("out", BatchWork(), resume=True), answer(BatchWork(), "p.json", read_bytes, Clock())
    store.keep(whole)
    assert store.earlier("p.json").resumed
    store.keep(replace(whole, result=json.dumps(json.loads(whole.result) | {"notes": [LOST]})))
    assert store.earlier("p.json") is None
    assert Path(store.result_path("p.json")).exists()


def test_every_option_on_reading_tells_one_run_from_another():
    def fingerprint(**given):
        reading = Reading(**given)
        return Store("out", BatchWork(reading=reading.keywords(), switches=reading.switches()), resume=True).options

    kinds = {field.name: str(field.type.__origin__) for field in fields(Reading)}
    values = {name: ["a=1"] if "list" in kind else True if "bool" in kind else "1" for name, kind in kinds.items()}
    assert len({fingerprint(), *(fingerprint(**{name: value}) for name, value in values.items())}) == len(values) + 1
