"""What the user tells a reader about a file."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ImportSettings:
    """Answers to what a file leaves open. The defaults take everything from the file."""

    fs: float | None = None
    """Sampling rate in Hz."""
    unit: str | None = None
    """Unit of the stored values once multiplied by `gain`."""
    gain: float = 1.0
    """Factor from stored values to `unit`."""
    columns: tuple[str, ...] = ()
    """The channels to keep, by name or by number from 0; all of them if empty."""
    variable: str | None = None
    """The variable or sheet that holds the samples."""
    decimal: str | None = None
    """The decimal mark of a text file, "." or ","."""
    encoding: str | None = None
    """The encoding of a text file."""
    time_unit: str | None = None
    """The unit of a time column that does not name one: s, ms, us or ns."""
    invert: tuple[str, ...] = ()
    """The channels to turn upside down, by name or by number from 0."""
