"""Reads the product's settings afresh, from other environment variables than this run's."""

import os
import sys
from importlib import import_module
from unittest.mock import patch

import config
from tests.processes import site_environment


def read_settings(folder, **variables):
    """Gives the settings by name, with the start's warnings under WARNINGS."""
    with (
        patch.dict(os.environ, site_environment(folder, **variables), clear=True),
        patch.object(config, "settings", config.settings),
    ):
        in_use = {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith("config.settings")}
        try:
            found = import_module("config.settings")
            return vars(found) | {"WARNINGS": found.variables.warnings()}
        finally:
            sys.modules.update(in_use)


def use_settings(settings, found, *prefixes):
    """Copies those with one of the prefixes into the `settings` fixture."""
    for name in found:
        if name.startswith(prefixes):
            setattr(settings, name, found[name])
