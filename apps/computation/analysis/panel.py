"""What the panel's ratings say about a ranking. The analysis job and baselines both take it from here."""

from dataclasses import dataclass

import numpy as np

from apps.computation.engines import draws
from apps.computation.engines.arrays import Bools
from apps.computation.engines.confidence import Confidence, Decisive, Resampler, counting_seats, decisive_experts
from apps.computation.engines.pooling import rating_vertex
from apps.computation.engines.ranking import Ranking
from apps.computation.loading import Inputs


@dataclass(frozen=True)
class PanelFindings:
    experts: int
    confidence: Confidence | None
    obstacle: str  # why there is no confidence
    decisive: list[Decisive] | None  # None where the method cannot rank without some expert
    one_rater: Bools  # (lines, factors); False throughout an unrated line


def levels_of(inputs: Inputs) -> draws.Levels:
    return [factor.scale.values for factor in inputs.factors], [factor.scale.triangles for factor in inputs.factors]


def _decisive(inputs: Inputs, ranking: Ranking) -> list[Decisive] | None:
    panel, triangles = inputs.panel, None
    if ranking.method.by_cause:
        triangles = np.stack([rating_vertex(panel, *levels_of(inputs), vertex) for vertex in range(3)], axis=-1)
    try:
        resampler = Resampler(ranking, panel, inputs.settings.options, triangles, inputs.severity)
        return decisive_experts(resampler, inputs.settings.top_k)
    except ValueError:
        return None


def panel_findings(inputs: Inputs, ranking: Ranking) -> PanelFindings:
    panel, settings, rated = inputs.panel, inputs.settings, ranking.ranks > 0
    confidence, obstacle = None, ""
    try:
        confidence = draws.panel_confidence(
            ranking, panel, settings.options, levels_of(inputs), settings.top_k, severity=inputs.severity
        )
    except draws.TooFew as reason:
        obstacle = str(reason)
    except ValueError as reason:
        obstacle = f"In some draws of the panel: {reason}"
    experts = len(counting_seats(panel, inputs.severity.rows(rated)))
    one_rater = inputs.severity.of_worst(draws.one_rater(panel).T).T & rated[:, None]
    return PanelFindings(experts, confidence, obstacle, _decisive(inputs, ranking), one_rater)
