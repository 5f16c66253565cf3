"""The kinds of FMEA. To add one, declare it in a file of this package and list it here."""

from apps.projects.kinds import classic, design, process

KINDS = {module.KIND.key: module.KIND for module in (classic, design, process)}
DEFAULT_KIND = classic.KIND.key
