"""Where lines would rank if an action met its targets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from apps.actions.selectors.actions import TARGETS, line_for_action, read_targets
from apps.actions.selectors.attention import own_ranking
from apps.computation.engines.ranking import rank_lines
from apps.computation.selectors import present
from apps.core.errors import invalid
from apps.projects.models import Member
from apps.projects.selectors import scales_of
from apps.worksheets.selectors import lines_of

MOST_LINES = 10


def preview(member: Member, line_id: int, *, on_cause: bool = False, **values: Any) -> Mapping[str, Any]:
    """Takes `target_o` and `target_d`. The lines move together, and all else stays. Nothing is stored."""
    source, project = present(member), member.project
    line, result = line_for_action(project, line_id, on_cause=on_cause), source.result
    ids = list(lines_of(project).filter(cause=line.cause_id).values_list("id", flat=True)) if on_cause else [line.pk]
    lines = np.flatnonzero(np.isin(result.line_ids, ids))

    pooled = replace(result.pooled, values=result.pooled.values.copy(), triangles=result.pooled.triangles.copy())
    scales = scales_of(project)
    for name, target in read_targets(project, values).items():
        # A factor that was just added is not in the stored result yet.
        if target is not None and TARGETS[name] in pooled.factors:
            scale, factor = scales[TARGETS[name]], pooled.factors.index(TARGETS[name])
            pooled.values[lines, factor] = target
            pooled.triangles[lines, factor] = [
                np.interp(target, scale.values, v) for v in np.transpose(scale.triangles)
            ]
    now = own_ranking(result)
    try:
        then = rank_lines(pooled, now.method, now.alpha, result.options())
    except ValueError as obstacle:
        raise invalid("method", str(obstacle)) from None

    shown = lines[np.lexsort((now.ranks[lines], now.ranks[lines] == 0))][:MOST_LINES]
    return {
        "method": now.method,
        "alpha": now.alpha,
        "stale": source.freshness.stale,
        # How many things hold a rank.
        "ranked": len(np.unique(pooled.causes[then.order])) if now.method.by_cause else len(then.order),
        "line_count": len(ids),
        "lines": [
            {"line": text, "before": now.figures(index), "after": then.figures(index)}
            for text, index in zip(source.texts(shown), shown, strict=True)
        ],
    }
