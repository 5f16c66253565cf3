"""Altair takes seconds to import, so it is imported where a chart is made and commands never wait for it."""

from typing import Any

from django.utils.text import Truncator

from apps.computation.analysis.stored import Row
from apps.computation.engines.fuzzy_system import HIGHEST, LOWEST
from apps.core.charts import ACCENT, INK, MUTED, SERIES, Spec, to_spec

_ROW = 30


def _data(rows: list[Row]) -> dict[str, Any]:
    return {"values": rows}


def _name(line: Row) -> str:
    return f"{line['ref']} · {Truncator(line['failure_mode'] or line['cause']).chars(80)}"


def _lines_down(rows: list[Row]) -> Spec:
    axis = {"title": None, "labelLimit": 200, "ticks": False, "domain": False, "labelPadding": 8}
    return {"field": "line", "type": "nominal", "sort": [row["line"] for row in rows], "axis": axis}


def _ranks_across(field: str, worst: int) -> Spec:
    ticks: Spec = {"values": list(range(1, worst + 1))} if worst <= 15 else {"tickMinStep": 1, "tickCount": 6}
    scale = {"domain": [0.5, worst + 0.5], "nice": False, "zero": False}
    return {"field": field, "type": "quantitative", "scale": scale, "axis": {"title": "Rank", "format": ",d", **ticks}}


def rank_intervals(lines: list[Row], k: int) -> Spec:
    import altair as alt

    rows = [
        {"line": _name(line), "rank": line["rank"], "from": line["rank_low"], "to": line["rank_high"]} for line in lines
    ]
    worst = max(max(row["to"], row["rank"]) for row in rows)
    base = alt.Chart(_data(rows)).encode(y=_lines_down(rows), tooltip=["line:N", "rank:Q", "from:Q", "to:Q"])
    top = alt.Chart(_data([{"from": 0.5, "to": min(k, worst) + 0.5}])).mark_rect(opacity=0.08, color=ACCENT)
    layers = alt.layer(
        top.encode(x=_ranks_across("from", worst), x2="to:Q"),
        base.mark_rule(strokeWidth=6, strokeCap="round", opacity=0.35, color=ACCENT).encode(
            x=_ranks_across("from", worst), x2="to:Q"
        ),
        base.mark_circle(size=90, opacity=1).encode(x=_ranks_across("rank", worst)),
    )
    return to_spec(layers.properties(width="container", height=_ROW * len(rows)))


def moves(lines: list[Row], title: str) -> Spec:
    """Each line's place by RPN, and by the method."""
    import altair as alt

    rows = [
        {"line": _name(line), "from": line["ranks"]["rpn"], "to": line["ranks"]["rpn"] - line["move"]} for line in lines
    ]
    ends = [
        {"line": row["line"], "by": by, "rank": row[end]}
        for row in rows
        for by, end in (("RPN", "from"), (title, "to"))
    ]
    worst, methods = max(end["rank"] for end in ends), ["RPN", title]
    layers = alt.layer(
        alt.Chart(_data(rows))
        .mark_rule(color=MUTED)
        .encode(y=_lines_down(rows), x=_ranks_across("from", worst), x2="to:Q"),
        alt.Chart(_data(ends))
        .mark_point(size=90, filled=True, opacity=1)
        .encode(
            y=_lines_down(rows),
            x=_ranks_across("rank", worst),
            color=alt.Color("by:N", title=None, scale={"domain": methods, "range": [MUTED, ACCENT]}),
            shape=alt.Shape("by:N", title=None, scale={"domain": methods, "range": ["square", "circle"]}),
            tooltip=["line:N", "by:N", "rank:Q"],
        ),
    )
    return to_spec(layers.properties(width="container", height=_ROW * len(rows)))


def _apart(points: list[Row], share: float = 0.06) -> list[Row]:
    """Those with room for a label, the earlier first."""
    spans = {axis: max(abs(point[axis]) for point in points) for axis in ("prominence", "relation")}
    kept: list[Row] = []
    for point in points:
        if all(any(abs(point[axis] - other[axis]) > share * span for axis, span in spans.items()) for other in kept):
            kept.append(point)
    return kept


def prominence_and_relation(causes: list[Row], modes: list[Row]) -> Spec:
    import altair as alt

    kinds = ["Cause", "Failure mode"]
    points = [
        {
            "name": Truncator(str(row["end"])).chars(160),
            "kind": kind,
            "rank": row.get("rank", "–"),
            "prominence": round(row["mean_prominence"], 4),
            "relation": round(row["score"], 4),
        }
        for kind, rows in zip(kinds, (causes, modes), strict=True)
        for row in rows
    ]
    axes = {
        "x": alt.X("prominence:Q", title="Prominence, D + R", axis={"tickCount": 6}),
        "y": alt.Y("relation:Q", title="Relation, D − R", axis={"tickCount": 6}, scale={"padding": 16}),
    }
    layers = alt.layer(
        alt.Chart(_data([{"relation": 0}])).mark_rule(color=MUTED).encode(y=axes["y"]),
        alt.Chart(_data(points))
        .mark_point(size=80, filled=True, opacity=0.8)
        .encode(
            color=alt.Color("kind:N", title=None, scale={"domain": kinds, "range": [ACCENT, MUTED]}),
            shape=alt.Shape("kind:N", title=None, scale={"domain": kinds, "range": ["circle", "square"]}),
            tooltip=["name:N", "rank:N", "prominence:Q", "relation:Q"],
            **axes,
        ),
        alt.Chart(_data(_apart(points[: len(causes)])))
        .mark_text(dx=-9, dy=-9, color=INK)
        .encode(text="rank:N", **axes),
    )
    return to_spec(layers.properties(width="container", height=460))


def memberships(corners: dict[str, list[float | None]]) -> Spec:
    """The editor's script replaces the data called "corners" as the numbers are typed."""
    import altair as alt

    points = [
        {"term": term, "corner": corner, "rating": rating, "membership": int(corner in (1, 2))}
        for term, ratings in corners.items()
        if None not in ratings
        for corner, rating in enumerate(ratings)
    ]
    base = alt.Chart({"name": "corners"}).encode(
        x=alt.X("rating:Q", title=None, scale={"domain": [LOWEST, HIGHEST], "nice": False}, axis={"tickCount": 10}),
        y=alt.Y("membership:Q", title="Membership", scale={"domain": [0, 1]}, axis={"values": [0, 0.5, 1]}),
        color=alt.Color("term:N", legend=None, scale={"domain": list(corners), "range": SERIES}),
    )
    names = (
        base.transform_filter(alt.FieldEqualPredicate(field="membership", equal=1))
        .transform_aggregate(rating="mean(rating)", groupby=["term", "membership"])
        .mark_text(dy=-10)
        .encode(text="term:N")
    )
    layers = alt.layer(base.mark_line(strokeWidth=2, strokeJoin="round").encode(order="corner:Q"), names)
    return to_spec(layers.properties(width="container", height=190)) | {"datasets": {"corners": points}}
