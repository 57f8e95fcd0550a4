"""MATLAB files of any version; SciPy reads those up to 7."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from workbench.io import limits
from workbench.io.arrays import Array, Variables, read_arrays
from workbench.io.matlab_check import check_matlab
from workbench.io.matlab_hdf import is_hdf, load_hdf
from workbench.model import ImportSettings, InputError, Progress, Recording

_DEEPEST_STRUCTURE = 8
_MOST_ELEMENTS = 2000


def read_matlab(path: Path, settings: ImportSettings, progress: Progress) -> Recording:
    """Read the signal in a MAT file."""
    return read_arrays(path.stem, load_matlab(path), settings, progress)


def load_matlab(path: Path) -> Variables:
    """Return every array, with structures and cells taken apart."""
    variables = load_hdf(path) if is_hdf(path) else _load_classic(path)
    return (
        _labchart_channels(variables) if {"data", "datastart", "dataend"} <= variables.keys() else variables
    )


def _load_classic(path: Path) -> Variables:
    from scipy.io import loadmat, whosmat

    check_matlab(path)
    with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
        listed = whosmat(file)
        limits.check_samples(sum(math.prod(shape) for _, shape, _ in listed), limits.MAX_LOADED_SAMPLES)
        file.seek(0)
        content = loadmat(file)
    if "__function_workspace__" in content and all(kind in ("opaque", "function") for *_, kind in listed):
        raise InputError("It holds only MATLAB objects, such as tables. Save the samples as a numeric array.")
    return {
        name: array
        for key, value in content.items()
        if not key.startswith("__")
        for name, array in _flattened(key, value, 0)
    }


def _flattened(name: str, value: object, depth: int) -> Iterator[tuple[str, Array]]:
    if not isinstance(value, np.ndarray) or depth > _DEEPEST_STRUCTURE:
        return
    if not value.dtype.hasobject:
        yield name, value
        return
    elements = value.ravel()[:_MOST_ELEMENTS]
    if not value.dtype.names and all(np.asarray(cell).dtype.kind == "U" for cell in elements):
        yield name, np.array(["".join(cell.ravel()) for cell in elements], str)
        return
    for number, element in enumerate(elements, 1):
        title = name if len(elements) == 1 else f"{name}({number})"
        if value.dtype.names:
            for field in value.dtype.names:
                yield from _flattened(f"{title}.{field}", element[field], depth + 1)
        else:
            yield from _flattened(title, element, depth + 1)


def _labchart_channels(stored: Variables) -> Variables:
    """Cut up the one vector in which LabChart puts every channel of every block."""
    variables: dict[str, Array] = {}
    for (channel, block), first in np.ndenumerate(stored["datastart"]):
        if first < 1:
            continue
        at, title = (channel, block), str(stored["titles"][channel]).strip().replace(".", " ")
        samples = stored["data"].ravel()[int(first) - 1 : int(stored["dataend"][at])]
        if "scaleunits" in stored:
            samples = (samples + stored["scaleoffset"][at].astype(float)) * stored["scaleunits"][at]
        scope = f"block {block + 1} channel {channel + 1}"
        variables[f"{scope}.{title}"] = samples
        variables[f"{scope}.fs"] = np.array(stored["samplerate"][at])
        if (unit := int(stored["unittextmap"][at])) > 0:
            variables[f"{scope}.unit"] = np.array(stored["unittext"][unit - 1])
    return variables
