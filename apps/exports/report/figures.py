"""The report's charts, drawn from the specs that the pages use."""

from apps.computation import charts
from apps.computation.engines.ranking import Ranking
from apps.core.charts import Spec, to_svg
from apps.core.figures import exact
from apps.exports.columns import results_of
from apps.exports.report import blocks
from apps.exports.report.blocks import Block, clip
from apps.snapshots.snapshot import Snapshot

_WIDTH = 370


def _names(snapshot: Snapshot, lines: tuple[int, ...]) -> list[str]:
    """Distinct, even where long references are cut to the same text."""
    names: list[str] = []
    for texts in map(snapshot.lines.texts, lines):
        name = clip(f"{texts['ref']} · {texts['failure_mode']}", 44)
        names.append(f"{name} ({len(names) + 1})" if name in names else name)
    return names


def _drawn(spec: Spec) -> str:
    return to_svg({**spec, "autosize": {"type": "fit-x", "contains": "padding"}}, _WIDTH)


def section(snapshot: Snapshot, ranking: Ranking) -> list[Block]:
    if not len(ranking.order):
        return []
    heat_map = charts.heat_map(ranking.rounded, ranking.pooled.bounds)
    drawn = [("Severity and occurrence", "How many lines have each pair of values.", _drawn(heat_map))]
    confidence = results_of(snapshot).confidence
    if confidence and (across := confidence.across_alpha):
        count, alpha = min(snapshot.settings.top_k + 1, charts.MOST_PATHS), ranking.alpha
        names, lowest = _names(snapshot, across.lines[:count]), 0.5 if alpha >= 0.5 else 0
        paths = charts.rank_paths(names, across.ranks[:, :count], alpha, lowest, across.alphas)
        drawn.append(("Rank against α", f"The dotted upright is this report's α, {exact(alpha)}.", _drawn(paths)))
    return [blocks.charts(drawn)]
