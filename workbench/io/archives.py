"""The guard on formats that are ZIP archives inside."""

import zipfile

from workbench.io import limits
from workbench.model import InputError

_ALWAYS_SAFE_BYTES = 256 << 20
_LARGEST_RATIO = 200  # measured signals shrink by ten or twenty at most


def check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse an archive that expands beyond reason. zipfile never yields more than a member declares."""
    expanded = sum(member.file_size for member in archive.infolist())
    packed = sum(member.compress_size for member in archive.infolist())
    limits.check_size(expanded)
    if expanded > max(_ALWAYS_SAFE_BYTES, _LARGEST_RATIO * packed):
        raise InputError(
            f"It would expand from {limits.size_text(packed)} to {limits.size_text(expanded)}; "
            f"the limit is {_LARGEST_RATIO} times its size."
        )
