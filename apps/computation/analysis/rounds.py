"""How the panel's agreement stood after each round."""

from typing import Any

import numpy as np

from apps.computation.engines.agreement import ordinal_alpha
from apps.computation.engines.arrays import Bools, Floats
from apps.computation.engines.disputes import extremes, is_disputed
from apps.computation.loading import Inputs
from apps.projects.models import Topic
from apps.ratings.arrays import fetch_numbers, positions, rating_arrays
from apps.ratings.models import Round
from apps.ratings.subjects import Subjects


def _mean_spread(ratings: Floats) -> float | None:
    """Over the cells that have two ratings: (seats, cells)."""
    lowest, highest = extremes(ratings[:, (~np.isnan(ratings)).sum(axis=0) > 1])
    return float((highest - lowest).mean()) if len(lowest) else None


def _skipped(inputs: Inputs, found: Round) -> Bools:
    """A skip withdraws the seat's earlier rating: (seats, subjects, factors)."""
    skips = fetch_numbers(
        found.ratings.filter(Subjects(inputs.project).fitting(inputs.factors), value=None),
        "seat",
        "subject_id",
        "factor",
    )
    axes = [seat.pk for seat in inputs.seats], inputs.subject_ids, [factor.pk for factor in inputs.factors]
    places = np.array(
        [positions(np.asarray(ids, dtype=np.int64), wanted) for ids, wanted in zip(axes, skips.T, strict=True)]
    )
    skipped = np.zeros(inputs.panel.ratings.shape, dtype=bool)
    skipped[tuple(places[:, (places >= 0).all(axis=0)])] = True
    return skipped


def agreement_by_round(inputs: Inputs) -> list[dict[str, Any]]:
    """For each round that has ratings. Call it within the `consistent_read` that loaded `inputs`."""
    rounds = list(inputs.project.rounds.filter(topic=Topic.FMEA).defer("subject_ids"))
    standing, history = np.full(inputs.panel.ratings.shape, np.nan), []
    fitting = Subjects(inputs.project).fitting(inputs.factors)
    for found in rounds:
        if len(rounds) == 1:
            given = inputs.panel.ratings
        else:
            given = rating_arrays(
                inputs.seats, inputs.subject_ids, inputs.factors, found.ratings.filter(fitting)
            ).ratings
        said = ~np.isnan(given) | _skipped(inputs, found)
        cells: Bools = np.asarray(said.any(axis=0))
        if not cells.any():
            continue
        before = _mean_spread(standing[:, cells])
        restarted = ~np.isnan(given).all(axis=0) & found.fresh
        np.copyto(standing, given, where=said | restarted)
        history.append(
            {
                "round": found.number,
                "lines": int(cells[: len(inputs.line_ids)].any(axis=1).sum()),
                "effects": int(cells[len(inputs.line_ids) :].any(axis=1).sum()),
                "alpha": {factor.key: ordinal_alpha(standing[..., at]) for at, factor in enumerate(inputs.factors)},
                "disputed": int(is_disputed(*extremes(standing), inputs.pooled.bounds).sum()),
                "spread_before": before,
                "spread_after": _mean_spread(standing[:, cells]),
            }
        )
    return history
