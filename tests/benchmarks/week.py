"""Memory over a week, beside that over a day. It takes over two hours."""

from tests.benchmarks.figure import Figure
from tests.benchmarks.memory import apart, browsing, exporting


def figures(records):
    for case in (browsing, exporting):
        on_day, on_week = (apart(case, records[name]) for name in ("day.hea", "week.hea"))
        detail = f"{on_week:.0f} / {on_day:.0f} MB"
        yield Figure(
            f"Peak memory {case.__name__} 7 days × 1 / 24 h × 3", on_week / on_day, 1.3, detail=detail
        )
