"""The slow analyses, which follow each ranking in a task of their own. Lines are stored by their index in the sheet."""

from typing import Any

import numpy as np

from apps.computation import jobs
from apps.computation.analysis.panel import levels_of, panel_findings
from apps.computation.analysis.rounds import agreement_by_round
from apps.computation.engines.comparison import REFERENCE, Compared, compare
from apps.computation.engines.disputes import COULD, disputes
from apps.computation.engines.method import Method
from apps.computation.engines.ranking import Ranking, rank_lines
from apps.computation.engines.registry import METHODS
from apps.computation.engines.sweep import CONSISTENT_STEPS, consistent_rank, sweep
from apps.computation.loading import Inputs, load
from apps.core.database import consistent_read

KIND = jobs.ANALYSIS
SETTINGS = ("method", "alpha", "operator", "top_k")
OVER_ALPHA = ("best_rank", "worst_rank", "consistent_rank")
# The chance of being in the top from which a line in it is called firm, and a line outside it a contender.
FIRM, CONTENDING = 0.9, 0.1


def _over_alpha(inputs: Inputs, method: Method) -> jobs.Arrays:
    rated = inputs.pooled.rated
    if not (method.has_alpha and rated.any()):
        return {}
    swept = sweep(method, inputs.pooled.only(rated), inputs.settings.options)
    ranks = np.zeros((len(OVER_ALPHA), len(rated)), dtype=np.int32)
    ranks[:, rated] = swept.best, swept.worst, consistent_rank(swept.ranks[CONSISTENT_STEPS])
    return {f"{figure}.{method.name}": row for figure, row in zip(OVER_ALPHA, ranks, strict=True)}


def _over_the_panel(inputs: Inputs, ranking: Ranking) -> tuple[dict[str, Any], jobs.Arrays]:
    found, top = panel_findings(inputs, ranking), (ranking.ranks > 0) & (ranking.ranks <= inputs.settings.top_k)
    hangs = [
        (line, inputs.seats[expert.seat].pk)
        for expert in found.decisive or ()
        for line in (*expert.entering, *expert.leaving)
    ]
    arrays: dict[str, Any] = {"hangs": np.array(hangs, dtype=np.int64).reshape(-1, 2), "one_rater": found.one_rater}
    summary = {
        "factors": inputs.pooled.factors,
        "experts": found.experts,
        "panel_obstacle": found.obstacle,
        "hanging": None if found.decisive is None else len({line for line, _ in hangs}),
        "one_rater_lines": int(found.one_rater.any(axis=1).sum()),
        "one_rater_top_lines": int(found.one_rater[top].any(axis=1).sum()),
    }
    if drawn := found.confidence:
        arrays |= {"chance": drawn.chance, "rank_low": drawn.low, "rank_high": drawn.high}
        summary |= {
            "top_lines": int(top.sum()),
            "firm": int((drawn.chance[top] >= FIRM).sum()),
            "contenders": int((drawn.chance[~top] >= CONTENDING).sum()),
        }
    return summary, arrays


def _own_ranking(inputs: Inputs) -> Ranking | str:
    """By the project's method, or why it cannot rank."""
    settings = inputs.settings
    try:
        return rank_lines(inputs.pooled, METHODS[settings.method], settings.alpha, settings.options)
    except ValueError as obstacle:
        return str(obstacle)


def _disputes(inputs: Inputs, ranking: Ranking | str) -> jobs.Arrays:
    judged = isinstance(ranking, Ranking)
    if not isinstance(ranking, Ranking):
        # The experts disagree just as much when the project's method cannot rank.
        ranking = _by_rpn(inputs)
    found = disputes(
        ranking,
        inputs.panel,
        inputs.settings.options,
        inputs.settings.top_k,
        *levels_of(inputs),
        judge=judged,
        severity=inputs.severity,
    )
    lines = inputs.severity.leading_lines(ranking.ranks)[found.lines]
    return {
        "subject_ids": inputs.subject_ids[found.lines],
        "line_ids": inputs.line_ids[lines],
        "factor_ids": np.array([factor.pk for factor in inputs.factors])[found.factors],
        "lowest": found.lowest,
        "highest": found.highest,
        "effect": found.effect,
        "pooled": inputs.severity.row_values(inputs.pooled.values)[found.lines, found.factors],
        "rank": ranking.ranks[lines] * judged,
    }


def _by_rpn(inputs: Inputs) -> Ranking:
    return rank_lines(inputs.pooled, METHODS[REFERENCE], inputs.settings.alpha, inputs.settings.options)


def _flagged(inputs: Inputs, ranking: Ranking) -> dict[str, Any]:
    return {
        "line_ids": inputs.line_ids,
        "severe": ranking.severe,
        "severity_disputed": ranking.severity_disputed,
        "priority": ranking.priorities.astype(np.int8),
    }


def _methods(inputs: Inputs) -> tuple[list[dict[str, Any]], jobs.Arrays]:
    arrays = _flagged(inputs, _by_rpn(inputs))
    summary = []
    for name, found in compare(inputs.pooled, inputs.settings.alpha, inputs.settings.options).items():
        if isinstance(found, Compared):
            arrays |= {f"ranks.{name}": found.ranks, f"moves.{name}": found.moves}
            arrays |= _over_alpha(inputs, METHODS[name])
            summary.append({"method": name, "distinct_ranks": found.distinct, "tied": found.tied, "obstacle": None})
        else:
            summary.append({"method": name, "distinct_ranks": None, "tied": None, "obstacle": found})
    return summary, arrays


def compute_disputes(project_id: int) -> jobs.Arrays:
    """That part alone, for a caller who cannot wait for the job."""
    inputs = load(project_id)
    return _disputes(inputs, _own_ranking(inputs))


def compute_analysis(project_id: int) -> jobs.Outcome:
    with consistent_read():
        inputs = load(project_id)
        rounds = agreement_by_round(inputs)
    settings, parts = inputs.settings, {}
    summary: dict[str, Any] = {"rounds": rounds, "rated": int(inputs.pooled.rated.sum())}
    summary["unrated"] = len(inputs.line_ids) - summary["rated"]
    summary |= {name: getattr(settings, name) for name in SETTINGS}
    summary["methods"], methods = _methods(inputs)
    parts["methods"] = methods
    ranking = _own_ranking(inputs)
    parts["disputes"] = _disputes(inputs, ranking)
    summary["disputes_at_the_top"] = int((parts["disputes"]["effect"] == COULD).sum())
    if isinstance(ranking, str):
        summary["obstacle"] = ranking
    else:
        about_panel, arrays = _over_the_panel(inputs, ranking)
        summary |= about_panel
        parts["lines"] = {
            **_flagged(inputs, ranking),
            "order": ranking.order,
            "rank": ranking.ranks,
            **{figure: methods[key] for figure in OVER_ALPHA if (key := f"{figure}.{settings.method}") in methods},
            **arrays,
        }
    return jobs.Outcome(inputs.project.revision, summary, parts)
