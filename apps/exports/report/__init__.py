"""The PDF report: Python says what is in it, as JSON, and report.typ how it looks."""
