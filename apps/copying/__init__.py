"""Starts a project from an earlier one."""
