"""Writes that either complete or leave the old files as they were."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.model import InputError


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield a scratch path with the target's name; on success, move it and its siblings into place.

    The target moves last, so a header never appears before its samples. Any failure, cancelling included,
    leaves the target's folder unchanged.
    """
    try:
        scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=target.parent))
        try:
            yield scratch / target.name
            written = sorted(scratch.iterdir(), key=lambda path: path.name == target.name)
            for path in written:
                with path.open("rb+") as file:
                    os.fsync(file.fileno())
            for path in written:
                path.replace(target.with_name(path.name))
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"Could not write {target}: {error.strerror or error}.") from error


def write_text(target: Path, text: str) -> None:
    """Replace a UTF-8 text file in one step."""
    with staged(target) as scratch:
        scratch.write_text(text, encoding="utf-8")
