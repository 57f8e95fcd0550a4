"""Whether a row such as 57,992 is one number or two."""

import re
from collections.abc import Sequence

from workbench.io.text import words
from workbench.io.text.cells import MARKS, is_comment, is_missing, is_number, split, trimmed
from workbench.model import SettingNeeded


def is_one_column(heading: Sequence[str], lines: Sequence[str], decimal: str | None) -> bool:
    """Decide from the header and the digits, and ask when they leave it open."""
    rows = [line.strip() for line in lines[:1000] if not (is_comment(line) or is_missing(line.strip()))]
    numbers = list(filter(is_number, rows))
    if not numbers or len(numbers) < 0.95 * len(rows):
        return False
    above = next((line for line in reversed(heading) if line.strip(" ,")), "")
    titles = trimmed(split(above, ",")) or [""]
    first = words.name_and_unit(titles[0])[0]
    counted = words.is_time(first) or words.is_counter(first) or words.may_be_counter(first)
    states_unit = len(titles) == 2 and words.is_unit(titles[1]) and not (counted or words.is_unit(titles[0]))
    if any("." in number for number in numbers):
        return states_unit or sum("," in number for number in numbers) < len(numbers) / 2
    if decimal:
        return decimal == ","
    if states_unit:
        return True
    if len(titles) == 2 and not is_comment(above) and not re.search(r"\d", titles[1][:1]):
        return False
    if any(re.search(r",0\d|^-0,", number) or "," not in number for number in numbers):
        return True
    wholes, parts = zip(*(number.split(",", 1) for number in numbers), strict=True)
    if len(set(wholes)) == len(wholes) > 3 and list(wholes) == sorted(wholes, key=lambda n: (len(n), n)):
        return False
    # One fraction in ten begins with a zero, unless there is only one digit.
    if len(numbers) >= 100 and max(map(len, parts)) > 1:
        return False
    raise SettingNeeded(
        f"A row such as {numbers[0]!r} may be one number with a decimal comma, or two.", "decimal", MARKS
    )
