"""The frame of every write to a project."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from apps.core.database import execute
from apps.core.errors import Conflict
from apps.history.services import Change, differences, record
from apps.projects.models import Member, Project
from apps.projects.signals import project_changed

_LOCK = "UPDATE projects_project SET revision = revision + %s, changed_at = %s WHERE id = %s AND archived_at IS NULL"


@contextmanager
def changing(actor: Member, *, recompute: bool = True) -> Iterator[None]:
    """One transaction that holds the project's lock, so that writers take turns and what they check stays true.

    With `recompute`, the revision rises and the workers hear of it after the commit. Blocks may nest.
    """
    with transaction.atomic():
        if not execute(_LOCK, int(recompute), timezone.now(), actor.project_id):
            raise PermissionDenied("This project is archived. A facilitator can restore it.")
        yield
        if recompute:
            transaction.on_commit(lambda: project_changed.send(Project, project_id=actor.project_id), robust=True)


def check_version(thing: Any, version: int | None, label: str) -> None:
    """`thing` must have been read under the project's lock."""
    if version is not None and version != thing.version:
        raise Conflict(
            f"{label} was changed by somebody else in the meantime. Look at it again, then repeat your change."
        )


def apply_edit(
    actor: Member, thing: Any, values: Mapping[str, Any], *, kind: str, label: str, version: int | None, **event: Any
) -> bool:
    """Sets fields of a versioned row, read under the project's lock, and records it. False if nothing differed."""
    check_version(thing, version, label)
    before, after = differences({name: getattr(thing, name) for name in values}, values)
    if not after:
        return False
    for name, value in after.items():
        setattr(thing, name, value)
    thing.version += 1
    thing.save(update_fields=[*after, "version"] if thing.pk else None)
    record(actor, Change(kind, thing.pk, label, before, after, **event))
    return True
