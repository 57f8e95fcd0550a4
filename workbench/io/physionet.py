"""Records from PhysioNet by name, kept in a local cache."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from workbench.io import limits
from workbench.io.atomic import staged
from workbench.io.remote import NotOnServer, Server
from workbench.io.wfdb.header import parse_header
from workbench.model import InputError, Progress, no_progress

__all__ = ["cache_folder", "fetch"]

_SERVER = "https://physionet.org"
_VERSION = r"\d+(?:\.\d+)+"
_PART = r"[A-Za-z0-9][\w.+-]*"
_NAME = re.compile(
    rf"(?:https?://(?:www\.)?physionet\.org/(?:content|files)/)?(?P<database>{_PART})/"
    rf"(?:(?P<version>{_VERSION})/|(?!{_VERSION}$))(?P<record>{_PART}(?:/{_PART})*)",
    re.ASCII,
)


def cache_folder() -> Path:
    """Return where fetched records are kept."""
    from platformdirs import user_cache_path

    return user_cache_path("ecg-workbench", appauthor=False) / "physionet"


def fetch(
    name: str, progress: Progress = no_progress, *, cache: Path | None = None, server: str | None = None
) -> Path:
    """Return the file that opens a record such as "mitdb/100" or "mitdb/1.0.0/100".

    A record in the cache needs no network. `server`, or else ECG_WORKBENCH_PHYSIONET, names a mirror.
    """
    if not (match := _NAME.fullmatch(re.sub(r"(?:\.hea|\.dat|/)$", "", name.strip()))):
        raise InputError(
            f"A PhysioNet record is named by database and record, as in mitdb/100, not {name!r}."
        )
    database, version, record = match.groups()
    main = record if record.lower().endswith((".edf", ".bdf")) else f"{record}.hea"
    cache = cache or cache_folder()
    if kept := [path for path in (cache / database).glob(version or "*") if (path / main).is_file()]:
        return max(kept, key=lambda path: list(map(int, re.findall(r"\d+", path.name)))) / main
    download = _Download(server or os.environ.get("ECG_WORKBENCH_PHYSIONET") or _SERVER, cache, progress)
    try:
        root = cache / database / (version or download.newest_version(database))
        download.record(root, root / main)
    except InputError as error:
        raise InputError(f"Cannot fetch {database}/{record}. {error}") from error
    return root / main


class _Download:
    """Copies files to the same place below the cache as they have below the server's files/."""

    def __init__(self, address: str, cache: Path, progress: Progress) -> None:
        self._cache, self._progress = cache, progress
        self._done, self._total = 0, 1
        self._server = Server(address, self._report)

    def newest_version(self, database: str) -> str:
        try:
            page = self._server.content(f"content/{database}/").decode(errors="replace")
        except NotOnServer as error:
            raise InputError(f"There is no database called {database}.") from error
        if not (match := re.search(rf"Version:\s*({_VERSION})", page)):
            raise InputError(f"Its page states no version. Give one, as in {database}/1.0.0/.")
        return match[1]

    def record(self, root: Path, main: Path) -> None:
        """Fetch a record. Its header arrives last, so one that is in the cache is whole."""
        headers: dict[Path, bytes] = {}
        is_wfdb = main.suffix == ".hea"
        signals = self._signal_files(main, headers) if is_wfdb else [main]
        sizes = {path: self._size(path) for path in dict.fromkeys(signals) if not path.is_file()}
        for annotator in self._annotators(root) if is_wfdb else []:
            path = main.with_suffix(f".{annotator}")
            with suppress(NotOnServer):  # not every record has every annotator
                sizes[path] = self._size(path)
        self._total += sum(sizes.values())
        for path, size in sizes.items():
            self._save(path, self._counted(path, size))
        for path, content in reversed(headers.items()):
            self._save(path, [content])
        self._progress(1.0)

    def _signal_files(self, path: Path, headers: dict[Path, bytes]) -> list[Path]:
        is_segment = bool(headers)
        headers[path] = self._server.content(self._remote(path))
        header = parse_header(headers[path], path)
        if not header.segments:
            return header.parts()
        if is_segment:
            raise InputError(f"Its segment {path.stem} has segments itself, which WFDB does not allow.")
        return [file for segment in header.parts() for file in self._signal_files(segment, headers)]

    def _annotators(self, root: Path) -> list[str]:
        try:
            listing = self._server.content(self._remote(root / "ANNOTATORS")).decode(errors="replace")
        except NotOnServer:
            return ["atr"]
        return [name for name in re.findall(r"(?m)^\w{1,32}(?!\S)", listing) if name != "hea"]

    def _size(self, path: Path) -> int:
        limits.check_size(size := self._server.size(self._remote(path)), limits.MAX_FILE_BYTES)
        return size

    def _counted(self, path: Path, size: int) -> Iterator[bytes]:
        end = self._done + size
        for piece in self._server.pieces(self._remote(path)):
            self._done += len(piece)
            if self._done > end:
                break
            yield piece
        if self._done != end:
            raise InputError(f"{path.name} did not arrive whole. Try again.")

    def _save(self, path: Path, pieces: Iterable[bytes]) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Could not make the folder {path.parent}: {error.strerror}.") from error
        with staged(path) as scratch, scratch.open("wb") as file:
            file.writelines(pieces)

    def _remote(self, path: Path) -> str:
        return f"files/{path.relative_to(self._cache).as_posix()}"

    def _report(self) -> None:
        self._progress(self._done / self._total)
