"""How firm each line's rank is, over α and over draws of the panel."""

from collections import defaultdict
from typing import Any

import numpy as np

from apps.computation.analysis.stored import Analysis, Row, Rows
from apps.computation.engines.arrays import Ints
from apps.computation.engines.confidence import DRAWS, FEWEST_EXPERTS
from apps.ratings.selectors import rater_name

_FIGURES = ("rank", "best_rank", "worst_rank", "consistent_rank", "chance", "rank_low", "rank_high")
_NO_LINES = np.empty(0, dtype=np.int64)


def about_confidence(found: Analysis) -> dict[str, Any]:
    """For the analysis of "lines". `unavailable` says why the lines have no chance and no interval, if so."""
    summary = found.summary
    experts, unavailable = summary.get("experts", 0), summary.get("obstacle") or summary.get("panel_obstacle")
    if not unavailable and not summary.get("rated"):
        unavailable = "No line is rated in full yet."
    elif not unavailable and experts < FEWEST_EXPERTS:
        who = "Only one expert has" if experts == 1 else f"Only {experts} experts have"
        unavailable = f"{who} rated: too few to say how the ranking varies within the panel. That takes three."
    return {
        **{name: summary[name] for name in ("method", "alpha", "top_k")},
        "experts": experts,
        "draws": DRAWS,
        **{name: summary.get(name) for name in ("top_lines", "firm", "contenders", "hanging")},
        "unavailable": unavailable,
    }


def confidence_rows(found: Analysis, *, hanging: bool = False, line_id: int | None = None) -> Rows:
    """The rated lines in rank order; or only those that hang on one expert, or only one line."""
    arrays, member = found.arrays, found.member
    order, hangs = arrays.get("order", _NO_LINES), arrays.get("hangs", _NO_LINES.reshape(0, 2))

    def make(lines: Ints) -> list[Row]:
        names = {seat.pk: rater_name(member, seat) for seat in member.project.seats.all()}
        hangs_on: defaultdict[int, list[str | None]] = defaultdict(list)
        for line, seat in hangs[np.isin(hangs[:, 0], lines)].tolist():
            hangs_on[line].append(names.get(seat))
        return [
            text
            | {name: arrays[name][line].item() if name in arrays else None for name in _FIGURES}
            | found.flags(line)
            | {
                "in_top": bool(arrays["rank"][line] <= found.summary["top_k"]),
                "decisive_experts": len(hangs_on[line]),
                "decisive_names": [name for name in hangs_on[line] if name],
            }
            for text, line in zip(found.lines(lines), lines.tolist(), strict=True)
        ]

    if line_id and len(order):
        order = order[arrays["line_ids"][order] == line_id]
    return Rows(order[np.isin(order, hangs[:, 0])] if hanging else order, make)
