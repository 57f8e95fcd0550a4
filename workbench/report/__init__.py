"""The PDF report, drawn without a display."""
