"""Tells whether an import does the same as its preview, by the history that each writes.

The history has every change with the value that it replaces. Work that the file does not touch makes no difference.
"""

import hashlib
import json
from typing import Any

from apps.history.models import Event
from apps.projects.models import Member


def last_event_id(actor: Member) -> int:
    events = Event.objects.filter(project_id=actor.project_id)
    return events.order_by("-id").values_list("id", flat=True).first() or 0


def digest_of_changes(actor: Member, after_event_id: int) -> str:
    """Call it under the project's lock. It goes by names, since a new row gets another id in each run."""
    seats = dict(actor.project.seats.values_list("id", "name"))
    events = Event.objects.filter(project_id=actor.project_id, actor=actor.user_id, id__gt=after_event_id)
    changes = events.values_list("seat_id", "kind", "label", "before", "after", "phrases").iterator()
    hashes = sorted(_hash(seats.get(seat_id), *change) for seat_id, *change in changes)
    return hashlib.sha256(b"".join(hashes)).hexdigest()


def _hash(seat: str | None, kind: str, label: str, before: Any, after: Any, phrases: dict[str, Any] | None) -> bytes:
    if kind == "no_action.recorded":
        # It also notes the line's pooled ratings, which move for as long as experts are rating.
        after = after["reason"]
    # The reason is no part of what changed, whether it is a text or a phrase.
    phrases = {part: stored for part, stored in (phrases or {}).items() if part != "reason"}
    return hashlib.sha256(json.dumps([seat, kind, label, before, after, phrases], sort_keys=True).encode()).digest()
