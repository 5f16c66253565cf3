"""Stores notices in the transaction of the event that causes them, so that both are saved or neither."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef

from apps.actions.selectors.actions import filter_actions, live_actions, with_present_owner
from apps.core.queue import enqueue
from apps.notices.models import Kind, Notice, Reminder


def send_soon() -> None:
    enqueue(current_app.tasks["apps.notices.tasks.send"])


def post(project_id: int, kind: Kind, about: Iterable[tuple[int | None, dict[str, Any]]]) -> None:
    """Stores a notice for each (recipient's id, `Notice.about`) pair. Does nothing if mail is off."""
    if settings.MAIL_ENABLED and Notice.objects.bulk_create(
        Notice(project_id=project_id, kind=kind, user_id=user, about=facts) for user, facts in about
    ):
        transaction.on_commit(send_soon, robust=True)


def post_overdue() -> None:
    """Tells owners of their overdue actions, in one notice per project. Each missed due date is reported once."""
    told = Reminder.objects.filter(action=OuterRef("pk"), owner=OuterRef("owner"), due=OuterRef("due"))
    overdue = with_present_owner(filter_actions(live_actions(), status="overdue")).filter(
        ~Exists(told), project__archived_at=None, owner__is_active=True
    )
    groups = defaultdict(list)
    for project, owner, pk, due in overdue.exclude(owner__email="").values_list("project", "owner", "id", "due"):
        assert due
        groups[project, owner].append(Reminder(action_id=pk, owner_id=owner, due=due))
    for (project, owner), reminders in groups.items():
        # If another worker is doing the same, the reminders' constraint lets only one through.
        with suppress(IntegrityError), transaction.atomic():
            Reminder.objects.bulk_create(reminders, batch_size=2000)
            post(project, Kind.OVERDUE, [(owner, {"actions": [reminder.action_id for reminder in reminders]})])
