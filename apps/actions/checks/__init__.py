"""Checks on an FMEA. `registry.CHECKS` lists them, and `findings.run_checks` runs them."""
