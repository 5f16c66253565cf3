"""Keeps the record of a project's risk over time."""

from itertools import pairwise

from django.utils import timezone

from apps.actions.models import RiskPoint
from apps.computation.engines.action_priority import CLASSES
from apps.computation.engines.rpn import rpn
from apps.computation.results import Result

MOST_POINTS = 200


def note_risk(result: Result) -> None:
    """Adds a point if the figures have moved. Call it while the result is being stored, so that calls take turns."""
    pooled, points = result.pooled, RiskPoint.objects.filter(project=result.job.project_id)
    rated = pooled.rated
    if not rated.any():
        return
    rpns, priorities = rpn(pooled.values[rated]), result.ranking("rpn").priorities
    high, medium = (int((priorities == CLASSES.index(name)).sum()) if pooled.one_to_ten else None for name in "HM")
    figures = {
        "rated": len(rpns),
        "unrated": len(rated) - len(rpns),
        "high": high,
        "medium": medium,
        "total_rpn": float(rpns.sum()),
        "highest_rpn": float(rpns.max()),
    }
    if figures == points.values(*figures).last():
        return
    points.create(project_id=result.job.project_id, at=timezone.now(), **figures)
    times = list(points.values_list("at", "id"))
    if len(times) > MOST_POINTS:
        # The point that held for the shortest time goes, so a burst of ratings never crowds out an earlier year.
        _, briefest = min((end - start, pk) for (start, pk), (end, _) in pairwise(times[1:]))
        points.filter(pk=briefest).delete()
