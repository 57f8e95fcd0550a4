"""A look at a MAT file's framing before SciPy reads it, since a wrong type code crashes SciPy's process."""

import io
import math
import struct
import zlib
from pathlib import Path
from typing import IO

from workbench.io import limits
from workbench.model import InputError

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_VALUE_CLASSES = range(4, 16)  # text, sparse and numbers; the others hold further matrices
_CONTAINER_CLASSES = (1, 2, 3)
_SPARSE_CLASS = 5
_MOST_DIMENSION_BYTES = 256
_COMPLEX_FLAG = 0x800
_DEEPEST = 100


def check_matlab(path: Path) -> None:
    """Refuse a file that is cut short, expands too far, or has elements that do not fit together."""
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
        if not (order := {b"IM": "<", b"MI": ">"}.get(head[-2:])):
            return  # version 4 has no framing
        for start, length, expanded in _variables(file, order, path):
            file.seek(start)
            if expanded is None:
                _check_matrix(file, length, order, 0)
            else:
                content = io.BytesIO(zlib.decompressobj().decompress(file.read(length), expanded + 8))
                content.seek(8)
                _check_matrix(content, expanded, order, 0)


def _variables(file: IO[bytes], order: str, path: Path) -> list[tuple[int, int, int | None]]:
    """Return each variable's start, stored length and, if it is compressed, true length."""
    size, total, variables = path.stat().st_size, 0, []
    while len(tag := file.read(8)) == 8:
        (kind, length), start, expanded = struct.unpack(f"{order}2I", tag), file.tell(), None
        limits.check_holds(path.name, start + length, size)
        if kind == _COMPRESSED:
            expanded = struct.unpack(f"{order}2I", zlib.decompressobj().decompress(file.read(1024), 8))[1]
        total += expanded or length
        limits.check_size(total)
        variables.append((start, length, expanded))
        file.seek(start + length)
    return variables


def _check_matrix(file: IO[bytes], length: int, order: str, depth: int) -> None:
    if not length:
        return
    end = file.tell() + length
    flags = struct.unpack(f"{order}4I", file.read(16))[2]
    kind, count = flags & 0xFF, 0
    while file.tell() + 8 <= end:
        code, size = struct.unpack(f"{order}2I", file.read(8))
        if code >> 16:  # a small element keeps its value in its tag
            code, size = code & 0xFFFF, 0
        start, count = file.tell(), count + 1
        nested = code == _MATRIX and kind not in _VALUE_CLASSES and depth < _DEEPEST
        if start + size > end or not (nested or code in _PLAIN_TYPES):
            raise _damaged()
        if count == 1 and kind in _CONTAINER_CLASSES and size <= _MOST_DIMENSION_BYTES:
            if math.prod(struct.unpack(f"{order}{size // 4}I", file.read(size // 4 * 4))) > length:
                raise InputError(
                    "It is damaged: a cell array or structure claims more elements than it holds."
                )
        elif nested:
            _check_matrix(file, size, order, depth + 1)
        file.seek(start + size + -size % 8)
    # After the flags come dimensions, a name and the values.
    if kind in _VALUE_CLASSES and count < 3 + bool(flags & _COMPLEX_FLAG) + 2 * (kind == _SPARSE_CLASS):
        raise _damaged()


def _damaged() -> InputError:
    return InputError("It is damaged: the parts of one of its variables do not fit together.")
