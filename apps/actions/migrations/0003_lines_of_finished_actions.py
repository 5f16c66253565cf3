"""Fills in when each re-rating began, and gives the actions that were imported as done the lines that they have."""

from collections import defaultdict
from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import OuterRef, Subquery


def _pooled(apps: Apps, project_id: int, line_ids: set[int]) -> dict[int, dict[str, float | None]]:
    """The agreed value, or else the weighted mean."""
    factors = apps.get_model("projects", "Factor").objects.filter(project=project_id, topic="fmea", archived_at=None)
    keys = dict(factors.values_list("id", "key"))
    pooled: dict[int, dict[str, float | None]] = {line: dict.fromkeys(keys.values()) for line in line_ids}
    sums: dict[tuple[int, int], list[float]] = defaultdict(lambda: [0.0, 0.0])
    ratings = apps.get_model("ratings", "Rating").objects.filter(
        factor__in=keys, counts=True, value__isnull=False, seat__weight__gt=0
    )
    for line, factor, value, weight in ratings.values_list("subject_id", "factor", "value", "seat__weight").iterator():
        if line in pooled:
            sums[line, factor][0] += weight * value
            sums[line, factor][1] += weight
    for (line, factor), (total, weight) in sums.items():
        pooled[line][keys[factor]] = total / weight
    agreed = apps.get_model("ratings", "AgreedValue").objects.filter(factor__in=keys, counts=True)
    for line, factor, value in agreed.values_list("subject_id", "factor", "value"):
        if line in pooled:
            pooled[line][keys[factor]] = value
    return pooled


def _note_imported(apps: Apps, project_id: int, actions: list[Any]) -> None:
    rerating = apps.get_model("actions", "Rerating")
    events = apps.get_model("history", "Event").objects.filter(project_id=project_id, seat_id=None).order_by("id")
    finished = dict(events.filter(kind="action.finished").values_list("target_id", "at"))
    added = dict(events.filter(kind="line.added").values_list("target_id", "at"))
    by_cause = defaultdict(list)
    for line, cause in (
        apps.get_model("worksheets", "Line").objects.filter(project=project_id).values_list("id", "cause")
    ):
        by_cause[cause].append(line)
    rows = []
    for action in actions:
        since = finished.get(action.pk, action.created_at)
        had = (
            [action.line_id]
            if action.line_id
            else [pk for pk in by_cause[action.cause_id] if added.get(pk, since) <= since]
        )
        rows += [rerating(action=action, line_id=line, imported=True, since=since) for line in had]
    pooled = _pooled(apps, project_id, {row.line_id for row in rows})
    for row in rows:
        row.before = pooled[row.line_id]
    rerating.objects.bulk_create(rows, batch_size=2000)


def fill_in(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    reratings = apps.get_model("actions", "Rerating").objects
    # A line joined a round only while nobody had rated it there, so the round's opening will do.
    opened = apps.get_model("ratings", "Round").objects.filter(pk=OuterRef("round")).values("opened_at")
    reratings.update(since=Subquery(opened))
    sent_by_hand = apps.get_model("history", "Event").objects.filter(kind="action.sent_back").values("target_id")
    reratings.filter(action__in=sent_by_hand).update(imported=True)

    by_project = defaultdict(list)
    for action in apps.get_model("actions", "Action").objects.filter(status="done", reratings=None):
        by_project[action.project_id].append(action)
    for project_id, actions in by_project.items():
        _note_imported(apps, project_id, actions)


class Migration(migrations.Migration):
    dependencies = [("actions", "0002_finishings"), ("history", "0001_initial")]
    operations = [migrations.RunPython(fill_in)]
