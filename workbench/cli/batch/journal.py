"""What has been written into an output folder, from what and how, so that a batch can be resumed."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from workbench.cli.batch.job import Job, Outcome, Stamp
from workbench.engine.stored import check_header, header
from workbench.io.atomic import write_text
from workbench.model import InputError
from workbench.model.version import __version__

FORMAT_VERSION = 1
FILE_NAME = ".ecg-workbench-journal"


@dataclass(frozen=True)
class _Entry:
    target: str
    task: str
    source: str
    signature: str
    outcome: Outcome | None
    """None while the name is only reserved."""


class Journal:
    """A file of JSON lines. Each job appends one as it ends, so a kill loses only the jobs under way."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._path = folder, folder / FILE_NAME
        self._entries: dict[Path, _Entry] = {}
        lines = self._path.read_bytes().splitlines() if self._path.is_file() else []
        try:
            if lines:
                check_header(json.loads(lines[0]), "journal", FORMAT_VERSION)
        except ValueError as error:
            cause = error if isinstance(error, InputError) else "It is damaged."
            raise InputError(f"Cannot resume from {self._path}. {cause}") from error
        for line in lines[1:]:
            with suppress(ValueError, TypeError, KeyError):  # a line cut short: that job is done again
                entry = _parsed(line)
                self._entries[folder / entry.target] = entry

    def sources(self, task: str) -> dict[Path, Path]:
        """Return the source that each of a task's targets was reserved for."""
        return {target: Path(entry.source) for target, entry in self._entries.items() if entry.task == task}

    def outputs(self) -> set[Path]:
        """Return the files that batches have written here, or were about to."""
        outcomes = [entry.outcome for entry in self._entries.values() if entry.outcome]
        return {*self._entries, *(Path(stamp.path) for outcome in outcomes for stamp in outcome.written)}

    def finished(self, job: Job) -> Outcome | None:
        """Return a job's earlier outcome, unless its settings, its source or its output have changed."""
        entry = self._entries.get(job.target)
        if (
            entry is None
            or entry.outcome is None
            or entry.outcome.error
            or entry.signature != _signature(job)
        ):
            return None
        return entry.outcome if all(s.holds for s in (*entry.outcome.read, *entry.outcome.written)) else None

    def altered(self, job: Job) -> bool:
        """Tell whether something else has changed a job's earlier output, as in correcting its marks."""
        entry = self._entries.get(job.target)
        written = entry.outcome.written if entry and entry.outcome else ()
        return any(Path(stamp.path).exists() and not stamp.holds for stamp in written)

    def reserve(self, jobs: list[Job]) -> None:
        """Claim these jobs' targets, and drop the lines that later ones have replaced."""
        self._entries |= {job.target: self._entry(job, None) for job in jobs}
        lines = [header("journal", FORMAT_VERSION), *map(asdict, self._entries.values())]
        write_text(self._path, "".join(json.dumps(line) + "\n" for line in lines))

    def record(self, job: Job, outcome: Outcome) -> None:
        self._entries[job.target] = entry = self._entry(job, outcome)
        with self._path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(asdict(entry)) + "\n")

    def _entry(self, job: Job, outcome: Outcome | None) -> _Entry:
        return _Entry(
            job.target.relative_to(self.folder).as_posix(),
            job.task.name,
            str(job.source),
            _signature(job),
            outcome,
        )


def _signature(job: Job) -> str:
    return hashlib.sha256(ascii((__version__, job)).encode()).hexdigest()


def _parsed(line: bytes) -> _Entry:
    content = json.loads(line)
    if outcome := content["outcome"]:
        files = {name: tuple(Stamp(*stamp) for stamp in outcome[name]) for name in ("read", "written")}
        content["outcome"] = Outcome(**outcome | files | {"warnings": tuple(outcome["warnings"])})
    return _Entry(**content)
