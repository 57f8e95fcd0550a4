"""Which files belong to which WFDB record."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from workbench.io.wfdb.header import read_header
from workbench.model import InputError

_HEADERS_SEARCHED = 500


def parts_of(header: Path) -> list[Path]:
    """Return the files that a header names; for a damaged one, the signal file it most likely names."""
    try:
        return [part for part in read_header(header).parts() if part != header]
    except (InputError, OSError):
        return [header.with_suffix(".dat")]


def header_for(path: Path) -> Path | None:
    """Return the header that names this file as one of its signal files."""
    return next(
        (header for header in _candidates(path) if header.is_file() and path in parts_of(header)), None
    )


def annotated_header(path: Path) -> Path | None:
    """Return the header of the record that a binary file would annotate, going by its name."""
    header = path.with_suffix(".hea")
    return header if header != path and header.is_file() else None


def _candidates(path: Path) -> Iterator[Path]:
    yield path.with_suffix(".hea")
    yield path.with_suffix(".HEA")
    if path.suffix.lower() == ".dat":
        # A record may have several signal files, or one with a name unlike its own.
        yield from (
            path.with_name(f"{path.stem[:length]}.hea") for length in range(len(path.stem) - 1, 0, -1)
        )
        yield from islice(path.parent.glob("*.hea"), _HEADERS_SEARCHED)
