"""NumPy's .npy and .npz. Arrays of Python objects are never loaded, because unpickling can run code."""

import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np

from workbench.io import limits
from workbench.io.archives import check_archive
from workbench.io.arrays import Array, Variables, read_arrays
from workbench.io.binary import BinaryFile
from workbench.model import ImportSettings, InputError, Progress, Recording

_PICKLED = "It holds pickled Python objects, which are never loaded because they can run code."


def read_numpy(path: Path, settings: ImportSettings, progress: Progress) -> Recording:
    """Read an .npz whole, or an .npy on demand."""
    if _is_archive(path):
        return read_arrays(path.stem, load_numpy(path), settings, progress)
    file = BinaryFile.at(path)

    def reopen() -> Array:
        file.check_unchanged()
        return np.load(path, mmap_mode="r", allow_pickle=False)

    return read_arrays(path.stem, load_numpy(path), settings, progress, reopen)


def load_numpy(path: Path) -> Variables:
    """Return every array that is not pickled."""
    if not _is_archive(path):
        with path.open("rb") as file:
            if _is_pickled(file, path.name, path.stat().st_size):
                raise InputError(_PICKLED)
        return {"signal": np.load(path, mmap_mode="r", allow_pickle=False)}
    variables = {}
    with zipfile.ZipFile(path) as archive:
        check_archive(archive)
        for member in archive.infolist():
            with archive.open(member) as stream:
                if not _is_pickled(stream, path.name, member.file_size):
                    stream.seek(0)
                    name = member.filename.removesuffix(".npy")
                    variables[name] = np.lib.format.read_array(stream, allow_pickle=False)
        if len(variables) < len(archive.infolist()) and all(array.size < 2 for array in variables.values()):
            raise InputError(_PICKLED)
    return variables


def _is_archive(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def _is_pickled(file: IO[bytes], name: str, size: int) -> bool:
    """Read an array's header, and refuse one that claims more than is there."""
    npy = np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if not dtype.hasobject:
        limits.check_holds(name, file.tell() + math.prod(shape) * dtype.itemsize, size)
    return dtype.hasobject
