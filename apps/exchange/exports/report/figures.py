"""The report's charts, drawn from the specs that the pages use."""

from apps.baselines.content import Content
from apps.computation import charts
from apps.computation.engines.ranking import Ranking
from apps.core.charts import Spec, to_spec, to_svg
from apps.exchange.exports.columns import results_of
from apps.exchange.exports.report import blocks
from apps.exchange.exports.report.blocks import Block, clip

_BARS = 10
_FULL_WIDTH, _HALF_WIDTH = 720, 350


def _names(content: Content, lines: list[int], longest: int) -> list[str]:
    """Distinct, even where long references are cut to the same text."""
    names: list[str] = []
    for texts in map(content.lines.texts, lines):
        name = clip(f"{texts['ref']} · {texts['failure_mode']}", longest)
        names.append(f"{name} ({len(names) + 1})" if name in names else name)
    return names


def _drawn(spec: Spec, width: int) -> str:
    return to_svg({**spec, "autosize": {"type": "fit-x", "contains": "padding"}}, width)


def _bars(names: list[str], scores: list[float], places: int) -> Spec:
    """The ranking page has these in its table."""
    import altair as alt

    data = [{"Line": name, "Score": score} for name, score in zip(names, scores, strict=True)]
    bars = alt.Chart(alt.Data(values=data)).encode(
        x=alt.X("Score:Q", axis=alt.Axis(tickCount=4)),
        y=alt.Y(
            "Line:N", sort=None, axis=alt.Axis(title=None, ticks=False, domain=False, labelLimit=170, labelPadding=6)
        ),
    )
    figures = bars.mark_text(align="left", dx=4).encode(text=alt.Text("Score:Q", format=f",.{places}f"))
    return to_spec(alt.layer(bars.mark_bar(size=15, cornerRadiusEnd=2), figures).properties(height=260))


def overview(content: Content, ranking: Ranking) -> list[Block]:
    if not (lines := ranking.order[:_BARS].tolist()):
        return []
    # Action Priority's score is only a key to sort by.
    scored = results_of(content).ranking("rpn") if ranking.method.name == "action-priority" else ranking
    bars = _bars(_names(content, lines, 40), scored.scores[lines].tolist(), scored.method.places)
    heat_map = charts.heat_map(ranking.pooled.values, ranking.pooled.bounds)
    return [
        blocks.charts(
            ("The highest ranked lines", _drawn(bars, _HALF_WIDTH), f"Scores by {scored.method.title}."),
            ("Severity and occurrence", _drawn(heat_map, _HALF_WIDTH), "How many lines have each pair of values."),
        )
    ]


def against_alpha(content: Content, ranking: Ranking) -> list[Block]:
    firmness = results_of(content).firmness
    if not (firmness and (across := firmness.across_alpha)):
        return []
    count = min(content.settings.top_k + 1, charts.MOST_PATHS)
    names = _names(content, list(across.lines[:count]), 60)
    spec = charts.rank_paths(names, across.ranks[:, :count], ranking.alpha, lowest=0.5 if ranking.alpha >= 0.5 else 0)
    spec["config"] = {**spec["config"], "legend": {**spec["config"]["legend"], "orient": "right"}}
    about = (
        f"A flat path is a rank that does not depend on α. The dotted upright is this report's α, {ranking.alpha:g}."
    )
    return [blocks.charts(("Rank against α", _drawn(spec, _FULL_WIDTH), about))]
