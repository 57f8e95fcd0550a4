"""The PDF report, drawn without a display."""

from workbench.report.document import write_report
from workbench.report.options import PAGE_SIZES, REPORT_LAYOUTS, ReportOptions

__all__ = ["PAGE_SIZES", "REPORT_LAYOUTS", "ReportOptions", "write_report"]
