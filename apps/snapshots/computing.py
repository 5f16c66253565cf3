"""Computes a snapshot's results by running the engines on the project's ratings."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np

from apps.computation.analysis.job import CONTENDING, FIRM
from apps.computation.analysis.panel import panel_findings
from apps.computation.engines import action_priority, crossovers
from apps.computation.engines.agreement import ordinal_alpha
from apps.computation.engines.arrays import TIE, round_half_up
from apps.computation.engines.confidence import DRAWS
from apps.computation.engines.draws import narrowness
from apps.computation.engines.ranking import Ranking, rank_lines
from apps.computation.engines.registry import METHODS
from apps.computation.engines.rpn import rpn
from apps.computation.engines.sweep import ALPHAS, sweep
from apps.computation.loading import Inputs
from apps.snapshots import results
from apps.snapshots.sentences import sentence_for

CHARTED_LINES = 10


def _across_alpha(inputs: Inputs, ranking: Ranking) -> results.AcrossAlpha:
    method, k, rated = ranking.method, inputs.settings.top_k, np.flatnonzero(ranking.ranks)
    pooled = inputs.pooled.only(rated)
    ranks = sweep(method, pooled, inputs.settings.options).ranks
    if method.terms:
        limits = crossovers.exact_range(method.terms(pooled), ranking.alpha, k)
    else:
        limits = crossovers.swept_range(ranks, ranking.ranks[rated], ranking.alpha, k)
    low, high = (
        results.End(
            end.alpha, *(tuple(rated[list(lines)].tolist()) for lines in (end.entering, end.leaving, end.tying))
        )
        for end in limits
    )
    # The project's α need not be a step of the sweep.
    best, worst = ranking.ranks.copy(), ranking.ranks.copy()
    best[rated], worst[rated] = np.minimum(best[rated], ranks.min(axis=0)), np.maximum(worst[rated], ranks.max(axis=0))
    top = ranking.order[:CHARTED_LINES]
    charted = ranks[:, np.searchsorted(rated, top)]
    return results.AcrossAlpha(low, high, bool(method.terms), best, worst, ALPHAS, tuple(top.tolist()), charted)


def _confidence(inputs: Inputs, ranking: Ranking, seat_ids: Sequence[int]) -> results.Confidence:
    found = panel_findings(inputs, ranking)
    drawn = found.confidence
    caution = narrowness(ranking.method.name, len(ranking.order)) if drawn else ""
    return results.Confidence(
        experts=found.experts,
        across_alpha=_across_alpha(inputs, ranking) if ranking.method.has_alpha else None,
        resampled=results.Resampled(DRAWS, drawn.chance, drawn.low, drawn.high, FIRM, CONTENDING, drawn="values")
        if drawn
        else None,
        decisive=[
            results.Decisive(
                seat_ids.index(inputs.seats[expert.seat].pk),
                tuple(expert.entering.tolist()),
                tuple(expert.leaving.tolist()),
            )
            for expert in found.decisive or ()
        ],
        agreement=[ordinal_alpha(inputs.panel.ratings[..., factor]) for factor in range(len(inputs.factors))],
        obstacle=sentence_for(found.obstacle) if found.obstacle else None,
        caution=sentence_for(caution) if caution else None,
        one_rater=found.one_rater,
        decisive_known=found.decisive is not None,
    )


def revised_figures(inputs: Inputs, revised: dict[str, float | None]) -> dict[str, Any]:
    """The RPN and Action Priority of a line's ratings after an action. None where a factor is missing or off scale."""
    values = np.array([[revised.get(key) for key in inputs.pooled.factors]], dtype=float)
    lowest, highest = inputs.pooled.bounds.T
    known = (lowest - TIE <= values[0]) & (values[0] <= highest + TIE)
    classed = inputs.pooled.one_to_ten and known[:3].all()
    return {
        "rpn": int(rpn(values)[0]) if known.all() else None,
        "action_priority": action_priority.CLASSES[action_priority.action_priority(values)[0]] if classed else None,
    }


def compute(
    inputs: Inputs, seat_ids: Sequence[int], severities: dict[int, tuple[float, float]], *, analyses: bool
) -> results.Results:
    """Ranks by the project's method and by RPN. `analyses` adds every other method, and the confidence figures.

    `severities` are the effects', as `panel.Said` has them.
    """
    settings, pooled = inputs.settings, inputs.pooled
    rankings, obstacles = {}, {}
    for name in METHODS if analyses else dict.fromkeys([settings.method, "rpn"]):
        try:
            rankings[name] = rank_lines(pooled, METHODS[name], settings.alpha, settings.options)
        except ValueError as obstacle:
            obstacles[name] = sentence_for(str(obstacle))
    own, plain = rankings.get(settings.method), rankings["rpn"]
    letters = np.array([*map(results.PRIORITIES.index, action_priority.CLASSES), -1])
    severe = round_half_up(np.fmax.reduce(np.reshape([*severities.values()], (-1, 2)), axis=1)) >= plain.severe_from
    return results.Results(
        method=settings.method,
        alpha=settings.alpha,
        operator=settings.operator,
        pooled=pooled,
        rpn=np.where(pooled.rated, rpn(np.nan_to_num(pooled.values)), 0),
        priorities=letters[plain.priorities],
        severe=plain.severe,
        severe_from=plain.severe_from,
        rounded=plain.rounded,
        effect_severities={pk: value for pk, (value, _) in severities.items()},
        severe_effects=frozenset(compress(severities, severe)),
        worst_effects=inputs.worst_effects,
        methods={
            name: results.MethodResult(
                name=found.method.name,
                title=sentence_for(found.method.title),
                explanation=sentence_for(found.method.explanation),
                has_alpha=found.method.has_alpha,
                by_cause=found.method.by_cause,
                places=found.method.places,
                scores=found.scores,
                ranks=found.ranks,
            )
            for name, found in rankings.items()
        },
        obstacles=obstacles,
        confidence=_confidence(inputs, own, seat_ids) if analyses and own and len(own.order) else None,
    )
