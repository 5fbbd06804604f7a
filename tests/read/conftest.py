import pytest

from schedcli.model.errors import InputError
from schedcli.read import load


class Reader:
    """Loads text or bytes as a file of a given name, and keeps the notes."""

    def __init__(self):
        self.notes = []

    def __call__(self, content, name="p.yaml", files=None, **options):
        given = {name: content, **(files or {})}
        if not name.endswith((".yaml", ".json")):
            options.setdefault("budgets", [10])

        def source(path):
            return given[path].encode() if isinstance(given[path], str) else given[path]

        self.notes = []
        return load(name, source=source, on_note=self.notes.append, **options)

    def table(self, content, name="t.csv", **options):
        """The (id, effect, cost) of each row."""
        return [(a.id, a.effect, *a.cost) for a in self(content, name, **options).activities]

    def problems(self, *arguments, **options):
        with pytest.raises(InputError) as caught:
            self(*arguments, **options)
        return caught.value.problems

    def problem(self, *arguments, **options):
        (only,) = self.problems(*arguments, **options)
        return only

    @property
    def said(self):
        return "\n".join(self.notes)


@pytest.fixture
def read():
    return Reader()
