"""The ranking's charts, for pages and reports alike."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from apps.computation.engines.arrays import Floats, Ranks, round_half_up
from apps.computation.engines.sweep import ALPHAS
from apps.core.charts import INK, MUTED, SERIES, Spec, to_spec

MOST_PATHS = len(SERIES)
_MOST_CELLS = 20
_SHADES = ["#f1f4f7", "#d3e6f3", "#8fbcd9", "#2a72a0", "#084667"]


def heat_map(values: Floats, bounds: Floats, across: str = "Occurrence") -> Spec:
    """How many lines have each pair of rounded values: values (lines, factors), bounds (factors, 2).

    Severity runs upwards. The second factor runs across, and `across` is its name.
    """
    ends = round_half_up(np.asarray(bounds[:2], dtype=float)).astype(int)
    # A long scale is cut into equal bands, each named for its lowest value.
    widths = np.ceil((ends[:, 1] - ends[:, 0] + 1) / _MOST_CELLS).astype(int)
    severities, others = (range(low, high + 1, width) for (low, high), width in zip(ends, widths, strict=True))
    known = values[~np.isnan(values[:, :2]).any(axis=1), :2]
    cells = ((round_half_up(known) - ends[:, 0]) // widths).astype(int)
    counts = np.zeros((len(severities), len(others)), dtype=int)
    np.add.at(counts, tuple(cells.T), 1)
    data = [
        {"Severity": s, across: other, "Lines": int(counts[row, column])}
        for row, s in enumerate(severities)
        for column, other in enumerate(others)
    ]
    return _heat_map_look(max(int(counts.max()), 1), across) | {"datasets": {"cells": data}}


# Altair takes longer than all the rest of the page, so a chart's look is kept, and only its data are new each time.
@lru_cache(maxsize=64)
def _heat_map_look(most: int, across: str) -> Spec:
    import altair as alt

    grid = alt.Chart(alt.NamedData("cells")).encode(
        x=alt.X(f"{across}:O", axis=alt.Axis(labelAngle=0, ticks=False, domain=False)),
        y=alt.Y("Severity:O", sort="descending", axis=alt.Axis(ticks=False, domain=False)),
    )
    # Two bands of colour, so that every count has a contrast of 4.5 on its cell.
    shades = alt.Scale(domain=[0, 0.25, most / 2, most / 2 + 0.25, most], range=_SHADES)
    squares = grid.mark_rect(stroke="white", strokeWidth=2, cornerRadius=3, aria=False).encode(
        color=alt.Color("Lines:Q", scale=shades, legend=None), tooltip=["Severity:O", f"{across}:O", "Lines:Q"]
    )
    numbers = (
        grid.transform_filter("datum.Lines > 0")
        .mark_text(fontWeight=600, fontSize=11 if most > 99 else 12, aria=False)
        .encode(text="Lines:Q", color=alt.condition(f"datum.Lines > {most / 2}", alt.value("white"), alt.value(INK)))
    )
    return to_spec(alt.layer(squares, numbers).properties(width="container", height=260))


def rank_paths(names: Sequence[str], ranks: Ranks, alpha: float, lowest: float = 0.5, alphas: Floats = ALPHAS) -> Spec:
    """Rank against α from `lowest` on: a unique name for each of a few lines, and their ranks (alphas, lines)."""
    shown = np.flatnonzero(lowest <= alphas)
    ranks = np.asarray(ranks[shown], dtype=int)
    data = [
        {"α": float(alphas[shown[step]]), "Rank": int(path[step]), "Line": name}
        for name, path in zip(names, ranks.T, strict=True)
        for step in range(len(path))
        if step in (0, len(path) - 1) or path[step] != path[step - 1]
    ]
    look = _paths_look(tuple(names), int(ranks.max(initial=2)), lowest)
    return look | {"datasets": {"paths": data, "now": [{"α": alpha}]}}


@lru_cache(maxsize=64)
def _paths_look(names: tuple[str, ...], worst: int, lowest: float) -> Spec:
    import altair as alt

    if worst <= 15:
        scale, ticks = alt.Scale(domain=[0.5, worst + 0.5], reverse=True, nice=False), list(range(1, worst + 1))
    else:
        scale = alt.Scale(type="log", domain=[0.9, worst * 1.1], reverse=True, nice=False)
        ticks = [tick for power in range(6) for tick in (10**power, 2 * 10**power, 5 * 10**power) if tick <= worst]
    x = alt.X("α:Q", scale=alt.Scale(domain=[lowest, 1]), axis=alt.Axis(format=".1f", tickCount=5, grid=False))
    domain = list(names)
    legend = alt.Legend(
        title=None, columns=1, labelLimit=280, symbolType="stroke", symbolStrokeWidth=2.5, symbolSize=400
    )
    dashes = [[1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [4, 4]]
    paths = (
        alt.Chart(alt.NamedData("paths"))
        .mark_line(interpolate="step-after", strokeWidth=2.5, aria=False)
        .encode(
            x=x,
            y=alt.Y("Rank:Q", scale=scale, axis=alt.Axis(values=ticks, format=",d")),
            color=alt.Color("Line:N", scale=alt.Scale(domain=domain), legend=legend),
            strokeDash=alt.StrokeDash("Line:N", scale=alt.Scale(domain=domain, range=dashes), legend=legend),
            tooltip=["Line:N"],
        )
    )
    now = alt.Chart(alt.NamedData("now")).mark_rule(color=MUTED, strokeDash=[2, 3], aria=False).encode(x=x)
    return to_spec(alt.layer(now, paths).properties(width="container", height=220))
