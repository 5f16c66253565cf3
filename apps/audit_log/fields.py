"""The headings and the order of the fields in an event's `before` and `after`.

Stored events name these fields, so a heading stays here after its field has left the models.
"""

from collections.abc import Iterable
from functools import cache

from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.audit_log.values import spaced
from apps.projects.kinds.columns import COLUMNS
from apps.projects.kinds.kind import Kind

# These are listed first, in this order. The others follow by name.
_LEADING = {
    "name": _("Name"),
    "description": _("Description"),
    "parent": _("Parent"),
    "element": _("Element"),
    **{key: column.heading for key, column in COLUMNS.items()},
    "effects": _("Effects"),
}
HEADINGS = {
    **_LEADING,
    "accepted": _("Ratings that it covers"),
    "actions": _("Actions"),
    "active": _("Active"),
    "added": _("Added"),
    "agreed_values": _("Agreed values"),
    "alpha": _("α"),
    "anonymous": _("Raters anonymous"),
    "blind": _("Blind"),
    "blind_rerating": _("Re-rating is blind"),
    "changed": _("Changed"),
    "completed": _("Completed"),
    "content_hash": _("Content hash"),
    "due": _("Due"),
    "earlier_project": _("Earlier project"),
    "events": _("Events"),
    "evidence": _("Evidence"),
    "extra": _("Kept columns"),
    "felt_at": _("Felt at"),
    "fresh": _("Replaces earlier ratings"),
    "further units": _("Further units"),
    "fuzzy_system": _("Fuzzy rules"),
    "host": _("Host"),
    "hours": _("Hours"),
    "importance": _("Importance"),
    "key": _("Key"),
    "kind": _("Kind"),
    "kind_key": _("Kind"),
    "line": _("Line"),
    "lines": _("Lines"),
    "lines_added": _("Lines added"),
    "lines_changed": _("Lines changed"),
    "method": _("Method"),
    "modules": _("Modules"),
    "operating_hours": _("Operating hours"),
    "operator": _("Operator"),
    "owner": _("Owner"),
    "position": _("Position"),
    "present_rate": _("Present rate"),
    "present_reliability": _("Present reliability"),
    "priority": _("Priority"),
    "ratings": _("Ratings"),
    "reason": _("Reason"),
    "reliability": _("Reliability"),
    "remarks": _("Remarks"),
    "requirement": _("Requirement"),
    "revision": _("Revision"),
    "role": _("Role"),
    "scale": _("Scale"),
    "score": _("Score"),
    "score_method": _("Score method"),
    "serves": _("Serves"),
    "severity": _("Severity"),
    "shown_blind": _("Shown in blind rounds"),
    "status": _("Status"),
    "strength": _("Strength"),
    "structure": _("Structure"),
    "subjects": _("Covers"),
    "target_d": _("Target detection"),
    "target_o": _("Target occurrence"),
    "top_k": _("Lines in the top"),
    "topic": _("Topic"),
    "url": _("Address"),
    "user_id": _("Held by"),
    "username": _("Username"),
    "weight": _("Weight"),
    "work_type": _("Work type"),
}


class Fields:
    """The fields of one project's events, in the words of its kind."""

    def __init__(self, kind: Kind) -> None:
        self._of_lines = kind.headings
        self._of_header = {f"header.{field.key}": str(field.label) for field in kind.header}
        self._places = {name: place for place, name in enumerate([*_LEADING, *self._of_header])}
        # An export has up to millions of events, so each heading is translated only once.
        self._general = cache(_general_heading)

    def heading(self, event_kind: str, name: str) -> str:
        own = self._of_lines if event_kind.startswith("line.") else self._of_header
        if name == "into":
            return gettext("Split off") if event_kind.endswith(".split") else gettext("Merged into")
        return own.get(name) or self._general(name)

    def in_order(self, names: Iterable[str]) -> list[str]:
        """PostgreSQL does not keep the order of a JSON object's keys, so the stored order is of no use."""
        return sorted(names, key=lambda name: (self._places.get(name, len(self._places)), name))


def _general_heading(name: str) -> str:
    """An unknown field is worded from its own name."""
    if name in HEADINGS:
        return str(HEADINGS[name])
    if name.startswith("unit "):
        return gettext("Unit %(name)s") % {"name": spaced(name.removeprefix("unit "))}
    return capfirst(spaced(name))
