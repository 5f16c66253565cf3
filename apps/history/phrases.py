"""Texts that Riskpanel writes into its records. They are stored as a key and values, and worded when shown."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _

# Stored records name these keys, so a key is never renamed or removed.
WORDING = {
    "cause": _("Cause “%(name)s”"),
    "column": _("Column “%(name)s”"),
    "effect": _("Effect “%(name)s”"),
    "element": _("Element “%(name)s”"),
    "function": _("Function “%(name)s”"),
    "line": _("Line %(name)s"),
    "link": _("Link from “%(source)s” to “%(target)s”"),
    "mode": _("Failure mode “%(name)s”"),
    "project": _("Project"),
    "subsystem": _("Subsystem %(name)s"),
}


@dataclass(frozen=True)
class Phrase:
    key: str
    values: dict[str, Any]

    def __str__(self) -> str:
        return str(WORDING[self.key] % self.values)


def phrase(key: str, **values: Any) -> Phrase:
    return Phrase(key, values)
