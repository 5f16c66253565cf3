"""Writes a `Snapshot` as workbooks, CSV and a PDF report. `files.export` is the way in."""
