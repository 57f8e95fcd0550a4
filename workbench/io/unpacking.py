"""A recording inside a gzip or ZIP file. It is unpacked to a temporary folder, which lasts as it does."""

import gzip
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

from workbench.io import formats, limits
from workbench.io.archives import check_archive, check_expansion
from workbench.io.choosing import chosen
from workbench.io.finding import find_recordings
from workbench.io.text.devices import sidecar_of
from workbench.model import Channel, Floats, ImportSettings, InputError, Progress, Recording, SettingNeeded

_BYTES_AT_ONCE = 1 << 16
_INSIDE = ": "
"""Joins the name of a member to that of a variable in it."""


class _Folder:
    """A temporary folder that goes when the last channel that reads from it does."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="ecg-workbench-"))
        self.remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def read(self, channel: Channel, start: int, stop: int) -> Floats:
        return channel.source(start, stop)


def read_archive(path: Path, settings: ImportSettings, progress: Progress) -> Recording:
    """Open the recording that is asked for, or the only one."""
    folder = _Folder()
    try:
        recording = _read(path, folder.path, settings, progress)
    except BaseException:
        folder.remove()
        raise
    channels = tuple(replace(each, source=partial(folder.read, each)) for each in recording.channels)
    return replace(recording, channels=channels)


def _read(path: Path, folder: Path, settings: ImportSettings, progress: Progress) -> Recording:
    with path.open("rb") as file:
        is_gzip = file.read(2) == b"\x1f\x8b"
    members, warnings = (_gunzip if is_gzip else _unzip)(path, folder, progress)
    names = [member.relative_to(folder).as_posix() for member in members]
    number, prefix = 0, ""
    if len(names) > 1:
        wanted, _, variable = (settings.variable or "").partition(_INSIDE)
        number = chosen(names, wanted, "recordings")
        settings, prefix = replace(settings, variable=variable or None), wanted + _INSIDE
    kind, main = formats.identify(members[number])
    if kind is formats.ARCHIVE and (is_gzip or zipfile.is_zipfile(main)):
        raise InputError("It is an archive inside an archive: unpack it first.")
    limits.check_size(main.stat().st_size, kind.largest_bytes)
    try:
        recording = kind.read(main, settings, progress)
    except SettingNeeded as question:
        choices = [prefix * (question.setting == "variable") + choice for choice in question.choices]
        raise SettingNeeded(str(question), question.setting, choices) from question
    return replace(
        recording,
        files=(sidecar,) if is_gzip and (sidecar := sidecar_of(path.with_suffix(""))) else (),
        format=f"{recording.format or kind.label} in {'gzip' if is_gzip else 'ZIP'}",
        warnings=(*warnings, *recording.warnings),
        unpacked=main,
    )


def _gunzip(path: Path, folder: Path, progress: Progress) -> tuple[list[Path], list[str]]:
    """Return the file inside. What a stream holds is known only once it has been unpacked."""
    target, size, warnings = folder / (path.stem.strip(".") or "recording"), path.stat().st_size, []
    with path.open("rb") as packed, gzip.open(packed) as stream, target.open("wb") as file:
        try:
            while piece := stream.read1(_BYTES_AT_ONCE):
                check_expansion(file.tell() + len(piece), size)
                file.write(piece)
                progress(packed.tell() / size)
        except EOFError:
            warnings.append("Its gzip stream is cut short. What could be unpacked is read.")
        except (gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"Its gzip stream is corrupt ({error}).") from error
    if sidecar := sidecar_of(path.with_suffix("")):
        limits.check_size(sidecar.stat().st_size, limits.MAX_HEADER_BYTES)
        shutil.copyfile(sidecar, target.with_suffix(sidecar.suffix))
    return [target], warnings


def _unzip(path: Path, folder: Path, progress: Progress) -> tuple[list[Path], list[str]]:
    """Return the recordings inside. Every member becomes a plain file, so none is a link to elsewhere."""
    with zipfile.ZipFile(path) as archive:
        check_archive(archive)
        members = [member for member in archive.infolist() if not member.filename.endswith(("/", "\\"))]
        if len(members) > limits.MAX_MEMBERS:
            raise InputError(
                f"It holds {len(members):,} files; the limit is {limits.MAX_MEMBERS:,}. Unpack it first."
            )
        total, done = sum(member.file_size for member in members) or 1, 0
        for member in members:
            target = folder.joinpath(*_safe_parts(member.filename))
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                with _opened(archive, member) as stream, target.open("wb") as file:
                    while piece := stream.read(_BYTES_AT_ONCE):
                        progress((done := done + file.write(piece)) / total)
            except (zipfile.BadZipFile, zlib.error, EOFError) as error:
                raise InputError(f"Its member {target.name} is corrupt ({error}).") from error
    if not (recordings := find_recordings(folder)):
        raise InputError("It is a ZIP archive with no recording in it.")
    return recordings, []


def _opened(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 1:
        raise InputError("It is protected by a password: unpack it first.")
    # zipfile unpacks the other methods without a bound on memory.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("It is compressed by a method other than Deflate: unpack it first.")
    return archive.open(member)


def _safe_parts(name: str) -> list[str]:
    parts = re.split(r"[/\\]", name)
    if re.match(r"[/\\]|\w:", name) or any(part != "." and not part.strip(". ") for part in parts):
        raise InputError(f"It names a file outside its own folder: {name[:100]!r}.")
    # On Windows, a colon names a drive or a stream, and a few names are devices.
    return [re.sub(r"(?i):|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))", "_", part) for part in parts]
