"""What the lines above a table state about the whole recording: rate, unit and start."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from workbench.io.text import words
from workbench.io.text.stamps import moment
from workbench.io.units import millivolts_per

_NUMBER = r"(?P<number>\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_BETWEEN = r"""[\s"':=,;|]*"""
_UNIT_BEFORE = r"(?:[ _]*(?:in )?[(\[]?(?P<before>[^\W\d_]{1,12}(?:/s\w*)?)[)\]]?)?"
_SPELLED_HERTZ = r"hertz|herc\w*|hertsi\w*|herz|герц\w*|ヘルツ|赫[兹茲]|헤르츠|هرتز|הרץ"
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _-]?(?:rate|freq(?:uency|\.)?)|(?<![a-z])(?:fs|srate|sfreq)|samples per second"
    r"|^sampling|sampled at|(?:mess|abtast)(?:rate|frequenz)|[ée]chantillonnage|muestreo"
    r"|campionamento|amostragem|(?:bemonsterings|sample)frequentie|samplingsfrekvens|próbkowania"
    r"|дискретизации|采样频?率|取樣頻?率|サンプ(?:ルレート|リング周波数|リングレート))"
    rf"{_UNIT_BEFORE}{_BETWEEN}{_NUMBER}\s*(?P<after>[^\W\d_]*)",
    re.I,
)
# Apple Watch translates the key into every language, but spells the unit out.
_ANY_RATE = re.compile(rf"^[^\d,;\t]+[,;\t]{_BETWEEN}{_NUMBER}\s*(?:{_SPELLED_HERTZ}|Гц)\W*$", re.I)
# With no word of sampling, 50 or 60 Hz may be the mains.
_BARE_RATE = re.compile(
    rf"^(?:(?:e[ck]g|rate|frequency)\W+)?(?![56]0\b){_NUMBER}\s*(?:Hz|samples/s\w*)\W*$", re.I
)
_NOT_A_RATE = re.compile(r"filt|notch|mains|pass|cut|line|netz|heart|pulse", re.I)
_INTERVAL = re.compile(
    r"(?:^|sampl(?:e|ing)[ _-]?)(?:interval|period|delta[ _]?[tx]|dt|time[ _]step)"
    rf"{_UNIT_BEFORE}{_BETWEEN}{_NUMBER}\s*(?P<after>[^\W\d_]*)",
    re.I,
)
_PER_SAMPLE = re.compile(rf"^{_NUMBER}\s*(?P<after>\w+)/sample(?P<before>)", re.I)
_PAIR = re.compile(r"""["']?([^\t,;:="']{1,80})["']?\s*(?::=|[\t,;:=])[\s,;]*(.*)""")
_UNIT_IN_PROSE = re.compile(r"(?:\b(?:in|units?)|_units?)\b[\s:=]+([^\W\d_]{2,})", re.I)
_START_KEY = re.compile(r"start|record|acqui|aufzeichnung|enregistr|registr|^dat(?:e|um)(?: ?time)?$", re.I)
_EXCEL_EPOCH = datetime(1899, 12, 30)


def key_and_value(line: str) -> tuple[str, str]:
    """Split "key: value", "key=value" or "key,value"; a line with no key has "" for one."""
    match = _PAIR.fullmatch(line)
    return (match[1].strip(), match[2].strip(" \t,;\"'")) if match else ("", line)


def stated_rates(lines: Sequence[str], decimals: str) -> list[float]:
    """Return each different sampling rate in these lines, given as a rate or as an interval."""
    rates = (_rate(line, decimals) or _interval_rate(line) for line in lines)
    return list(dict.fromkeys(rate for rate in rates if rate))


def is_rate(line: str) -> bool:
    """Tell whether a line begins with a statement of the rate."""
    return bool(stated_rates([line[:100]], ""))


def _rate(line: str, decimals: str) -> float | None:
    match = _RATE.search(line)
    if not match and not _NOT_A_RATE.search(line):
        match = _ANY_RATE.match(line) or _BARE_RATE.match(line)
    if not match:
        return None
    number, fields = match["number"], match.groupdict()
    unit = (fields.get("after") or fields.get("before") or "").casefold()
    if length := words.seconds_per(unit):
        return rate_of_interval(number, length)
    if unit == "bpm":
        return None
    if re.fullmatch(r"\d\d?[.,]\d{3}", number) and number[-4] not in (decimals or ".") and unit != "khz":
        number = number[:-4] + number[-3:]
    elif re.fullmatch(r"\d+,\d+", number) and len(set(number.split(","))) == 1:  # one rate for each column
        number = number.split(",")[0]
    return float(number.replace(",", ".")) * (1000 if unit == "khz" else 1)


def _interval_rate(line: str) -> float | None:
    match = _INTERVAL.search(line) or _PER_SAMPLE.match(line)
    length = match and words.seconds_per(match["after"] or match["before"] or "")
    return rate_of_interval(match["number"], length) if match and length else None


def rate_of_interval(number: str, seconds: float) -> float | None:
    """Return the rate for an interval, undoing the rounding in one such as 0.00277778 s."""
    interval = float(number.replace(",", ".")) * seconds
    if not 1e-12 < interval < 1e12:
        return None
    digits = len(re.sub(r"(?i)e.*|\D", "", number).lstrip("0"))
    rate = 1 / interval
    slack = 10.0 ** (1 - digits) / 2 if digits > 3 else 1e-9
    return float(round(rate)) if abs(round(rate) - rate) <= slack * rate else rate


def stated_unit(lines: Sequence[str]) -> str:
    """Return the one voltage unit that these lines give for the samples, or ""."""
    found = {}
    for line in lines:
        key, value = key_and_value(line)
        stated = (
            re.split(r"[,;\t]", value)[:1] if key and not re.search(r"(?i)lead|chan|name|sex", key) else []
        )
        for unit in (*stated, *_UNIT_IN_PROSE.findall(line)):
            is_scale = re.search(r"(?i)\b(?:range|gain|resol|scale|sensitiv|offset)|/", line)
            if not is_scale and (factor := millivolts_per(unit)):
                found[factor] = words.bare(unit)
    return next(iter(found.values())) if len(found) == 1 else ""


def stated_start(lines: Sequence[str]) -> datetime | None:
    """Return when the recording began, if a line says so in a way that can be read only one way."""
    for key, value in map(key_and_value, lines):
        if key == "ExcelDateTime" and (days := re.match(r"\d[.,]\d+e\+0*4|\d{5}[.,]\d+", value)):
            return _EXCEL_EPOCH + timedelta(days=float(days[0].replace(",", ".")))
        if _START_KEY.search(key) and (when := moment(value)):
            return when
    return None
