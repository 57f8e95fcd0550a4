"""Data that ships with the package: presets, lessons, icons."""

from importlib.resources import files
from pathlib import Path


def resource(*parts: str) -> Path:
    """Return the path of a shipped file or folder."""
    package = Path(str(files("workbench")))
    # A wheel holds the folder inside the package; a checkout keeps it beside the package.
    root = package / "resources" if (package / "resources").is_dir() else package.parent / "resources"
    return root.joinpath(*parts)
