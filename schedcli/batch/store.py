"""The folder of results, and what each was made from."""

import json
import os
import re
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from schedcli.batch.work import Answer, BatchWork, digest, refused
from schedcli.model.clock import LOST
from schedcli.model.errors import InputError, Problem
from schedcli.read.source import read_bytes
from schedcli.version import __version__
from schedcli.views.batch import SummaryRow
from schedcli.views.files import check_writable, write_atomically

_RECORDS = ".resume"
_LATER_OPTIONS = ("confidence", "work_limit")
_RESULT_NAME = re.compile(r".*\.[0-9a-f]{12}\.json")


def is_output(path: str) -> bool:
    """Whether this is a result that some batch has stored, in this run's folder or another's."""
    folder, name = os.path.split(path)
    return bool(_RESULT_NAME.fullmatch(name)) and os.path.isdir(os.path.join(folder, _RECORDS))


class Store:
    """Each result has a record of the options and the digests of its inputs, and of the result itself.

    So the two need not be written as one: a record that does not match its result is ignored. Paths are kept relative
    to the folder, so a run can be resumed from another directory or in a fresh checkout.
    """

    def __init__(self, folder: str, work: BatchWork, *, resume: bool) -> None:
        self.folder, self.resume = Path(folder), resume
        # Folders saved by a release that had none of the later options must still match.
        options = {key: value for key, value in asdict(work).items() if value is not None or key not in _LATER_OPTIONS}
        if work.gates.max_objective is None:
            options["gates"] = (work.gates.max_gap, work.gates.min_objective)
        self.options = digest(json.dumps([__version__, options], sort_keys=True, default=str).encode())
        try:
            (self.folder / _RECORDS).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"cannot be used as a folder: {(error.strerror or '').lower()}; choose another place"
            raise InputError([Problem(message, folder, field="--out")]) from None
        check_writable(self.folder / "result.json")
        self._real = os.path.realpath(folder)

    def result_path(self, file: str) -> Path:
        """The end of the project's path, to be recognised by, and a digest of all of it, so that no two clash."""
        relative = self._relative(file)
        words = re.sub(r"[^\w.]+", "-", relative)[-50:].lstrip(".-")
        return self.folder / f"{words}.{digest(os.fsencode(relative))[:12]}.json"

    def earlier(self, file: str) -> Answer | None:
        """The stored answer, unless it or anything that it was made from has changed, or its search was cut short."""
        if not self.resume:
            return None
        path = self.result_path(file)
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):  # any damage means solving again
            record, result = json.loads(self._record_path(path).read_bytes()), path.read_bytes()
            inputs = {os.path.normpath(os.path.join(self._real, name)): was for name, was in record["inputs"].items()}
            intact = (record["options"], record["result"]) == (self.options, digest(result))
            cut_short = LOST.encode() in result
            if intact and not cut_short and all(digest(read_bytes(name)) == was for name, was in inputs.items()):
                row = SummaryRow(file, *record["row"])._replace(seconds="")
                return Answer(row, result.decode(), notes=tuple(record["notes"]), resumed=True)
        return None

    def keep(self, answer: Answer) -> Answer:
        """Write the result, if there is one. A failure to write it becomes the file's answer."""
        if answer.result is None:
            return answer
        path = self.result_path(answer.row.file)
        result = answer.result.encode()
        record = {
            "options": self.options,
            "inputs": {self._relative(name): value for name, value in answer.digests.items()},
            "result": digest(result),
            "row": answer.row[1:],
            "notes": answer.notes,
        }
        try:
            write_atomically(path, result)
            write_atomically(self._record_path(path), json.dumps(record).encode())
        except InputError as error:
            return replace(refused(answer.row.file, error), notes=answer.notes)
        return answer

    def _relative(self, file: str) -> str:
        """A link keeps its own name: the tables of a project are looked for beside the link, not its target."""
        folder, name = os.path.split(file)
        path = os.path.join(os.path.realpath(folder), name)
        with suppress(ValueError):  # on another drive
            return os.path.relpath(path, self._real)
        return path

    def _record_path(self, result_path: Path) -> Path:
        return self.folder / _RECORDS / result_path.stem
