"""What the words above a column mean: its unit, and whether it holds time, a count or notes."""

import re

from workbench.io.units import millivolts_per

_SECONDS = (
    (r"s|secs?|seconds?|sek|sekunden?|secondes?|seg|segundos?|с|сек|秒", 1.0),
    (r"ms|msecs?|millis|milli-?se[ck](?:onds?|unden?)?|мс", 1e-3),
    (r"[uµμ]s|[uµμ]secs?|micros|mi[ck]ro-?se[ck](?:onds?|unden?)?", 1e-6),
    (r"ns|nsecs?|nanos|nano-?se[ck](?:onds?|unden?)?", 1e-9),
    (r"mins?|minutes?|minuten", 60.0),
    (r"h|hrs|hours?", 3600.0),
)
_OTHER_UNIT = re.compile(
    r"mm ?hg|cm ?h2o|[hk]?pa|m?bar|bpm|k?hz|[mk]?g|[mµμu]?s|[km]?ohms?|ω|[mc]?m|m?l|n|nu|a\.?u\.?"
    r"|db|deg ?[cf]?|[mµμu]a|adc|adu|counts?|lsb|no[_ ]units?|ticks|[hm]+:[ms:.]+.*|.{0,6}[/%°].{0,7}",
    re.I,
)
_TIME = re.compile(
    r"time|elapsed|zeit|temps|tiempo|tempo(?!r)|tijd|czas|aika|время|时间|時間|時刻|시간"
    r"|^(?:t|ts|tid|date|clock|utc|unix|epoch|x_value)$",
    re.I,
)
_COUNTER = re.compile(
    r"(?:(?:sample|row|frame|packet|package)[ _]?)?(?:#|index|idx|counter|num(?:ber)?|no\.?|nr\.?|id)"
    r"|n?seq(?:uence)?(?:[ _]?n\w*)?|unnamed: 0|sample interval",
    re.I,
)
_LIKELY_COUNTER = re.compile(r"samples?|n|k|count|row|frame|packet|x", re.I)
_NOTES = re.compile(r"mark|event|label|annot|comment|note|symbol|kommentar|ereignis", re.I)
_BRACKETED = re.compile(r"(.*?)[\s_]*(?:\(([^()]*)\)|\[([^][]*)\])")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|_in_|\s*[/,]\s*|[\s_-]+|(?<=[a-z])(?=[A-Z][a-z]+$))([^\W\d_]+)")
_LONGEST_NAME = 200


def seconds_per(unit: str) -> float | None:
    """Return the length of a time unit such as "ms"; None if it is none."""
    return next((length for names, length in _SECONDS if re.fullmatch(names, unit, re.I)), None)


def bare(unit: str) -> str:
    """Return a unit without its brackets; "" for a placeholder."""
    unit = unit.strip("()[] ")
    return "" if re.fullmatch(r"[-*]+|no[_ ]units?|none|n/a", unit, re.I) else unit


def is_unit(cell: str) -> bool:
    """Tell whether a cell holds a unit and nothing else."""
    unit = cell.strip("()[] ")
    return bool(millivolts_per(unit) or seconds_per(unit) or _OTHER_UNIT.fullmatch(unit))


def name_and_unit(title: str) -> tuple[str, str]:
    """Split "ECG (mV)", "ecg [uV]", "ecg_uV" or "time in ms"."""
    title = " ".join(title[:_LONGEST_NAME].split())
    if (match := _BRACKETED.fullmatch(title)) and (
        is_unit(match[2] or "") or (match[3] and not match[3].isdecimal())
    ):
        return match[1], bare(match[2] or match[3])
    if match := _SUFFIXED.fullmatch(title):
        name, unit = match.groups()
        # V is also a chest lead.
        volts = millivolts_per(unit) and (len(unit) > 1 or re.search(r"(?i)(?<!lead)(?:_|/| in )v$", title))
        if volts or (seconds_per(unit) and (is_time(name) or name.casefold() == "rr")):
            return name, unit
    if millivolts_per(title) and len(title) > 1:
        return "", title
    # S and H are as likely to name a signal.
    return ("time", title) if seconds_per(title) and title not in ("S", "H", "h") else (title, "")


def is_time(name: str) -> bool:
    """Tell whether a column's name says that it holds time."""
    return bool(_TIME.search(name))


def is_counter(name: str) -> bool:
    """Tell whether a column's name says that it numbers the rows."""
    return bool(_COUNTER.fullmatch(name))


def may_be_counter(name: str) -> bool:
    """Tell whether a name such as "Sample" is given to counters as well as to signals."""
    return bool(_LIKELY_COUNTER.fullmatch(name))


def is_notes(name: str) -> bool:
    """Tell whether a column's name says that its text marks events."""
    return bool(_NOTES.search(name))
