"""Converts a project to another kind of FMEA, after a preview of each severity that would change."""
