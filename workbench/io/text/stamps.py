"""Clock times and dates written as text."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from workbench.model import Floats

DAY = 86400.0
_MAX_LENGTH = 48
_STAMP = re.compile(
    r"\[?(?:(?:(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)"
    r"|(?P<day_first>\d\d?)\.(?P<month_second>\d\d?)\.(?P<year_last>\d{4})"
    r"|\d\d?[-/. ](?:\d\d?|[a-z]{3})[-/. ]\d{2,4}|\d+ days?)(?:T|_|,? +))?"
    r"(?:(?P<hour>\d{1,3}):)?(?P<minute>\d{1,5}):(?P<second>\d\d?)(?:[.,:](?P<fraction>\d+))?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?"
    r"(?: \d\d/\d\d/\d{4})?\]?",
    re.I | re.A,
)


def is_stamp(cell: str) -> bool:
    """Tell whether a cell is a clock time, with or without a date."""
    return len(cell) <= _MAX_LENGTH and bool(_STAMP.fullmatch(cell))


def moment(cell: str) -> datetime | None:
    """Return a stamp as a date and time, if it has a date that can be read only one way."""
    match = _STAMP.fullmatch(cell) if is_stamp(cell) else None
    if not match or not (match["year"] or match["year_last"]):
        return None
    try:
        when = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds([cell])[0])
        if not (match["zone"] or match["sign"]):
            return when.replace(tzinfo=None)
        offset = timedelta(hours=int(match["zone_hour"] or 0), minutes=int(match["zone_minute"] or 0))
        return when.astimezone(timezone(-offset if match["sign"] == "-" else offset))
    except (ValueError, OverflowError):
        return None


def seconds(cells: Sequence[str]) -> Floats:
    """Return stamps in seconds, NaN for other cells. A date such as 01/02/2024 is left out as ambiguous.

    Stamps that differ only in their digits have their fields in the same places, so each such shape is
    matched once and read in bulk.
    """
    text = np.strings.strip(np.array(cells, dtype=f"U{_MAX_LENGTH + 1}"), " \t'\"")
    result = np.full(len(text), np.nan)
    if not len(text):
        return result
    codes = text.view(np.uint32).reshape(len(text), -1)
    shapes = np.where(codes - ord("0") < 10, np.uint32(ord("0")), codes).view(text.dtype).ravel()
    for shape in set(shapes.tolist()):
        if match := _STAMP.fullmatch(shape):
            rows = shapes == shape
            result[rows] = _read_shape(codes[rows, : len(shape)] - float(ord("0")), match)
    return result


def _read_shape(digits: Floats, match: re.Match[str]) -> Floats:
    def field(*names: str) -> Floats:
        start, stop = max(match.span(name) for name in names)
        return digits[:, start:stop] @ 10.0 ** np.arange(stop - start - 1, -1, -1)

    hour, minute, second = field("hour"), field("minute"), field("second")
    dated = match["year"] or match["year_last"]
    if dated and not match["hour"] and not match["fraction"]:  # after a date, 12:30 is hours and minutes
        hour, minute, second = minute, second, hour
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "pm")
    total = 3600 * hour + 60 * minute + second + field("fraction") / 10.0 ** len(match["fraction"] or "")
    total -= (3600 * field("zone_hour") + 60 * field("zone_minute")) * (-1 if match["sign"] == "-" else 1)
    if dated:
        months = 12 * (field("year", "year_last") - 1970) + field("month", "month_second") - 1
        days = months.astype(np.int64).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        total += DAY * (days + field("day", "day_first") - 1)
    return total
