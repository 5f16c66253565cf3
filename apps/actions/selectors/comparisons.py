"""Risk before and after actions. It tells of results, so the caller checks that the reader may see those."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Exists, OuterRef, QuerySet, Value

from apps.actions.models import Action, Rerating, RevisedRatings
from apps.actions.selectors.reratings import STATES, Values, effects, pooled_now, reratings_of, steps
from apps.actions.selectors.rule import SCORED_METHODS
from apps.computation.engines.action_priority import CLASSES
from apps.computation.engines.method import Pooled
from apps.computation.engines.ranking import Ranking, rank_lines
from apps.computation.engines.rpn import rpn
from apps.projects.models import Project
from apps.projects.selectors import factors_of
from apps.worksheets.selectors import line_texts

ALL_STATES = {**STATES, "imported": "From a spreadsheet"}
_PANEL, _SHEET = 0, 1


class Totals(NamedTuple):
    """Over the lines that the panel has rated in full, both before their first action and after their last."""

    lines: int
    waiting: int
    rpn_before: int
    rpn_after: int
    # None on a scale that has no Action Priority.
    high_before: int | None
    high_after: int | None


def assess(project: Project, rows: Sequence[Values]) -> Ranking:
    """Scores values that are no longer, or not yet, the panel's: all by today's settings, so that they compare.

    A method that scores a line by the others too gives way to RPN. The ranks mean nothing.
    """
    factors, settings = factors_of(project), project.ranking_settings
    keys, bounds = tuple(f.key for f in factors), np.array([(f.scale.lowest, f.scale.highest) for f in factors])
    values = np.array([[row.get(key) for key in keys] for row in rows], dtype=float).reshape(-1, len(keys))
    # The scale may have been changed since.
    values[(values < bounds[:, 0] - 1e-9) | (values > bounds[:, 1] + 1e-9)] = np.nan
    nodes = np.arange(len(values))
    pooled = Pooled(keys, bounds, values, np.repeat(values[..., None], 3, axis=-1), 2 * nodes, 2 * nodes + 1)
    method = SCORED_METHODS.get(settings.method)
    if not method or method.by_cause or method.obstacle(pooled):
        method = SCORED_METHODS["rpn"]
    return rank_lines(pooled, method, settings.alpha, settings.options)


def comparison_keys(project: Project, **where: Any) -> QuerySet[Any]:
    """For `comparisons`, and for paging: the panel's newest first, then spreadsheets'. `where` is line or action."""
    by_panel = Rerating.objects.filter(line=OuterRef("line"), action=OuterRef("action")).exclude(round=None)
    imported = RevisedRatings.objects.filter(~Exists(by_panel), line__project=project, line__archived_at=None, **where)
    panel, sheet = (
        rows.order_by().annotate(source=Value(source)).values_list("source", "id")
        for rows, source in ((reratings_of(project).filter(**where), _PANEL), (imported, _SHEET))
    )
    return panel.union(sheet, all=True).order_by("source", "-id")


def comparisons(project: Project, keys: Sequence[tuple[int, int]]) -> list[dict[str, Any]]:
    """Each has a `line`, an `action`, a `state`, and figures `before` and, once there are any, `after`."""
    if not keys:
        return []
    reratings = list(Rerating.objects.filter(pk__in=[pk for source, pk in keys if source == _PANEL]).order_by("-id"))
    revised = list(
        RevisedRatings.objects.filter(pk__in=[pk for source, pk in keys if source == _SHEET]).order_by("-id")
    )
    now = pooled_now(project, sorted({row.line_id for row in revised})) if revised else {}
    rows: list[dict[str, Any]] = [found._asdict() for found in effects(project, reratings)]
    rows += [
        {"action_id": row.action_id, "line_id": row.line_id, "round": None, "state": "imported"}
        | {"before": row.before or now[row.line_id], "after": row.values}
        for row in revised
    ]
    texts = line_texts(project, {row["line_id"] for row in rows})
    actions = Action.objects.in_bulk({row["action_id"] for row in rows} - {None})
    scored = assess(project, [row[side] or {} for row in rows for side in ("before", "after")])
    return [
        {
            "line": texts[row["line_id"]],
            "action": actions.get(row["action_id"]),
            "round": row["round"],
            "state": row["state"],
            "state_label": ALL_STATES[row["state"]],
            "method": scored.method,
            "before": scored.figures(2 * index),
            "after": scored.figures(2 * index + 1) if row["after"] else None,
        }
        for index, row in enumerate(rows)
    ]


def totals(project: Project) -> Totals:
    before: dict[int, Values] = {}
    after: dict[int, Values] = {}
    waiting = set()
    for found in steps(project, sorted(set(reratings_of(project).values_list("line", flat=True)))):
        if found.after:
            before.setdefault(found.line_id, found.before)
            after[found.line_id] = found.after
        if found.state in ("waiting", "rating"):
            waiting.add(found.line_id)
    sides = [assess(project, list(side.values())) for side in (before, after)]
    both = sides[0].pooled.rated & sides[1].pooled.rated
    sums = [int(rpn(side.pooled.values[both]).sum()) for side in sides]
    high = [
        int((side.priorities[both] == CLASSES.index("H")).sum()) if side.pooled.one_to_ten else None for side in sides
    ]
    return Totals(int(both.sum()), len(waiting), sums[0], sums[1], high[0], high[1])
