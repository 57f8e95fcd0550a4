"""Errors whose text is written for the user."""

from collections.abc import Sequence


class InputError(ValueError):
    """A file or value was refused; the message names the cause."""


class SettingNeeded(InputError):
    """A file does not settle something that must not be guessed.

    `setting` is the `ImportSettings` field that would settle it. The message says only what is unknown: the
    window turns it into a dialog and the command line into the option to pass.
    """

    def __init__(self, message: str, setting: str = "fs", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.setting = setting
        self.choices = tuple(choices)


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""
