"""One reader for tables in text, whichever device or spreadsheet wrote them.

Bytes become lines (decoding, lines). The first lines give the layout and the header (layout, commas,
header, titles, facts, words). Rows are parsed into a store (rows, cells, stamps, store). Time columns give
the rate and the gaps (timing, clock, cadence), and the other columns become channels (table).
"""

from workbench.io.text.reader import read_text

__all__ = ["read_text"]
