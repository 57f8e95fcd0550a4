"""Text in a CSV file that a spreadsheet must not run as a formula."""

import re

from workbench.io.provenance import one_line

# A cell begins a line or follows a separator, which is a semicolon in much of Europe.
_FORMULA = re.compile(r"""(^|[,;])(?=[\s"]*(?:[=+@]|-(?![\d.e-]+(?:[,\]}]|$))))""")


def as_text(cell: str) -> str:
    """Put an apostrophe before anything that would be taken for a formula."""
    return _FORMULA.sub(r"\1'", one_line(cell))


def as_comment(line: str) -> str:
    """Return an unquoted comment line, none of whose pieces is a formula or an open quotation."""
    text = as_text(f"# {line}")
    return text if '"' not in text or " recipe: " in text[:24] else text.replace('"', "'")
