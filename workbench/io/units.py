"""The spellings of voltage units."""

import re
import unicodedata

VOLTAGE_UNITS = ("V", "mV", "µV", "nV")

_PREFIXES = {
    1e3: ("",),
    1.0: ("m", "milli"),
    # The last four are a micro sign that went through the wrong encoding.
    1e-3: ("u", "μ", "micro", "mikro", "mc", "âμ", "æ", "î1⁄4", "\ufffd"),
    1e-6: ("n", "nano"),
}
_FACTORS = {
    prefix + volt: factor
    for factor, prefixes in _PREFIXES.items()
    for prefix in prefixes
    for volt in ("v", "volt", "volts")
} | {"в": 1e3, "мв": 1.0, "мкв": 1e-3}


def millivolts_per(unit: str) -> float | None:
    """Return the factor from a unit such as "uV", "[mV]" or "microvolts" to mV; None if it is no voltage."""
    return _FACTORS.get(re.sub(r"""[\s()\[\]'"._\0-]""", "", unicodedata.normalize("NFKC", unit).casefold()))
