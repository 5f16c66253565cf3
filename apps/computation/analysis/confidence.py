"""How firm each line's rank is, over α and over draws of the panel."""

from collections import defaultdict
from itertools import compress
from typing import Any

import numpy as np

from apps.computation.analysis.stored import Analysis, Row, Rows
from apps.computation.engines.arrays import Ints
from apps.computation.engines.confidence import DRAWS
from apps.computation.engines.draws import narrowness, too_few_experts
from apps.ratings.selectors import rater_name

_FIGURES = ("rank", "best_rank", "worst_rank", "consistent_rank")
_DRAWN_FIGURES = ("chance", "rank_low", "rank_high")
_NO_LINES = np.empty(0, dtype=np.int64)


def _unavailable(summary: dict[str, Any]) -> str | None:
    """Why the lines have no chance and no interval, if so."""
    if not (summary.get("rated") or summary.get("obstacle")):
        return "No line is rated in full yet."
    if obstacle := summary.get("obstacle") or summary.get("panel_obstacle"):
        return str(obstacle)
    if "one_rater_lines" not in summary:
        # An earlier release stored this analysis. It resampled the experts, which gave ranges that were too narrow.
        return too_few_experts(summary["experts"]) or "The confidence is being worked out again after an upgrade."
    return None


def about_confidence(found: Analysis) -> dict[str, Any]:
    """For the analysis of "lines". `unavailable` says why the lines have no chance and no interval, if so."""
    summary, unavailable = found.summary, _unavailable(found.summary)
    return {
        **{name: summary[name] for name in ("method", "alpha", "top_k")},
        "experts": summary.get("experts", 0),
        "draws": DRAWS,
        **{name: None if unavailable else summary[name] for name in ("top_lines", "firm", "contenders")},
        **{name: summary.get(name) for name in ("hanging", "one_rater_lines", "one_rater_top_lines")},
        "unavailable": unavailable,
        "caution": None if unavailable else narrowness(summary["method"], summary["rated"]) or None,
    }


def confidence_rows(
    found: Analysis, *, hanging: bool = False, one_rater: bool = False, line_id: int | None = None
) -> Rows:
    """The rated lines in rank order; or only those that hang on one expert, or rest on one rater, or only one line."""
    arrays, member = found.arrays, found.member
    order, hangs = arrays.get("order", _NO_LINES), arrays.get("hangs", _NO_LINES.reshape(0, 2))
    alone, drawn = arrays.get("one_rater"), not _unavailable(found.summary)

    def make(lines: Ints) -> list[Row]:
        names = {seat.pk: rater_name(member, seat) for seat in member.project.seats.all()}
        hangs_on: defaultdict[int, list[str | None]] = defaultdict(list)
        for line, seat in hangs[np.isin(hangs[:, 0], lines)].tolist():
            hangs_on[line].append(names.get(seat))
        return [
            text
            | {name: arrays[name][line].item() if name in arrays else None for name in _FIGURES}
            | {name: arrays[name][line].item() if drawn else None for name in _DRAWN_FIGURES}
            | found.flags(line)
            | {
                "in_top": bool(arrays["rank"][line] <= found.summary["top_k"]),
                "decisive_experts": len(hangs_on[line]),
                "decisive_names": [name for name in hangs_on[line] if name],
                "one_rater": None if alone is None else list(compress(found.summary["factors"], alone[line])),
            }
            for text, line in zip(found.lines(lines), lines.tolist(), strict=True)
        ]

    if line_id and len(order):
        order = order[arrays["line_ids"][order] == line_id]
    if one_rater:
        order = _NO_LINES if alone is None else order[alone[order].any(axis=1)]
    return Rows(order[np.isin(order, hangs[:, 0])] if hanging else order, make)
