"""What every stored JSON file shares: a kind, a format version, and clear refusals."""

import json
from pathlib import Path
from typing import Any

from workbench.model import InputError

LARGEST_FILE_BYTES = 1 << 30


def header(kind: str, version: int) -> dict[str, Any]:
    """Return the entries that open a stored file."""
    return {"format": f"ecg-workbench {kind}", "version": version}


def check_header(content: object, kind: str, newest: int) -> dict[str, Any]:
    """Return the content if it is of this kind and of a version that this release knows."""
    if not isinstance(content, dict) or content.get("format") != f"ecg-workbench {kind}":
        raise InputError(f'It is not an ECG Workbench {kind}: "format" must be "ecg-workbench {kind}".')
    version = content.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"Its format version must be a whole number from 1, not {version!r}.")
    if version > newest:
        raise InputError(
            f"It was saved by a newer ECG Workbench ({kind} format {version}; this release reads up to "
            f"{newest}). Update ECG Workbench to open it."
        )
    return content


def read_json(path: Path) -> Any:
    """Parse a JSON file in any Unicode encoding. Messages leave it to the caller to name the file."""
    try:
        if path.stat().st_size > LARGEST_FILE_BYTES:
            raise InputError(f"It is larger than {LARGEST_FILE_BYTES >> 30} GB.")
        content = path.read_bytes()
        if not content.strip():
            raise InputError("It is empty.")
        return json.loads(content)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{error.strerror}.") from error
    except json.JSONDecodeError as error:
        raise InputError(f"It is not valid JSON at line {error.lineno}: {error.msg}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError("It is not JSON text in UTF-8 or UTF-16.") from error
