"""The frame of every write to a project."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.utils import timezone

from apps.core.database import execute, fetch
from apps.core.errors import Conflict
from apps.history.phrases import Phrase
from apps.history.services import Change, differences, record
from apps.projects.models import Member, Project, Seat
from apps.projects.signals import project_changed

_ARCHIVED = "This project is archived. A facilitator can restore it."
_MARK = "UPDATE projects_project SET revision = revision + %s, changed_at = %s WHERE id = %s AND archived_at IS NULL"
_KIND = "SELECT kind_key FROM projects_project WHERE id = %s"
# PostgreSQL's advisory locks, named by a kind and an id. SQLite needs none: it lets one writer in at a time.
_LOCK_PROJECT = "SELECT pg_advisory_xact_lock(1, %s)"
_LOCK_SEAT = "SELECT pg_advisory_xact_lock_shared(1, %s), pg_advisory_xact_lock(2, %s)"


def _lock(sql: str, *ids: int) -> None:
    if connection.vendor == "postgresql":
        execute(sql, *(pk % 2**31 for pk in ids))


def mark_changed(actor: Member, *, recompute: bool) -> None:
    """Holds the project's row until the commit, so revisions are committed in their order."""
    if not execute(_MARK, int(recompute), timezone.now(), actor.project_id):
        raise PermissionDenied(_ARCHIVED)


def _refresh_kind(actor: Member) -> None:
    """The project may have been converted to another kind while this writer waited for the lock."""
    ((actor.project.kind_key,),) = fetch(_KIND, actor.project_id)


def _tell_workers(actor: Member) -> None:
    transaction.on_commit(lambda: project_changed.send(Project, project_id=actor.project_id), robust=True)


@contextmanager
def changing(actor: Member, *, recompute: bool = True) -> Iterator[None]:
    """One transaction that holds the project's lock, so that writers take turns and what they check stays true.

    With `recompute`, the revision rises and the workers hear of it after the commit. Blocks may nest.
    """
    with transaction.atomic():
        _lock(_LOCK_PROJECT, actor.project_id)
        mark_changed(actor, recompute=recompute)
        _refresh_kind(actor)
        yield
        if recompute:
            _tell_workers(actor)


@contextmanager
def changing_seat(actor: Member, seat: Seat) -> Iterator[None]:
    """As `changing`, for one seat's own rows. Other seats write at the same time, and every other change waits.

    It may stand inside `changing`, never around it. Before it writes to another seat's rows, call `mark_changed`.
    """
    if actor.project.archived_at:
        raise PermissionDenied(_ARCHIVED)
    with transaction.atomic():
        _lock(_LOCK_SEAT, actor.project_id, seat.pk)
        _refresh_kind(actor)
        yield
        mark_changed(actor, recompute=True)
        _tell_workers(actor)


def check_version(thing: Any, version: int | None, label: Phrase | str) -> None:
    """`thing` must have been read under the project's lock."""
    if version is not None and version != thing.version:
        raise Conflict(
            f"{label} was changed by somebody else in the meantime. Look at it again, then repeat your change."
        )


def apply_edit(
    actor: Member,
    thing: Any,
    values: Mapping[str, Any],
    *,
    kind: str,
    label: Phrase | str,
    version: int | None,
    **event: Any,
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
