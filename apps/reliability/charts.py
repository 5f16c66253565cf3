from collections.abc import Mapping, Sequence

import numpy as np

from apps.computation.engines.arrays import Floats
from apps.computation.engines.sweep import ALPHAS
from apps.core.charts import MUTED, SERIES, Spec, to_spec
from apps.reliability.formats.diagram import Json

# The axis of reliability is that of failure, reversed and relabelled: 1 − 1e-20 has no place of its own.
_AS_RELIABILITY = (
    "datum.value > 0 && datum.value < 1e-9 ? '1 − ' + format(datum.value, '.2~e') : format(1 - datum.value, '.12~f')"
)
_AS_FAILURE = "datum.value > 0 && datum.value < 0.01 ? format(datum.value, '.2~e') : format(datum.value, '.4~f')"


def triangles(systems: Mapping[str, Json], *, as_reliability: bool) -> Spec:
    """Each system's inner triangle, filled, and its outer one, dashed."""
    # Altair takes seconds to import, which commands that draw nothing should not pay.
    import altair as alt

    points = []
    for name, system in systems.items():
        a, a_inner, b, c_inner, c = system["system_failure"]
        for bound, corners, height in (
            ("Membership", (a_inner, b, c_inner), system["membership"]),
            ("Upper membership", (a, b, c), system["upper_membership"]),
        ):
            points += [
                {"system": name, "bound": bound, "step": step, "failure": corner, "height": height * (step == 1)}
                for step, corner in enumerate(corners)
            ]
    highest = min(1, 1.15 * max(point["failure"] for point in points)) or 1
    axis = alt.Axis(labelExpr=_AS_RELIABILITY if as_reliability else _AS_FAILURE, tickCount=4, labelSeparation=8)
    colours = alt.Scale(domain=list(systems), range=SERIES[: len(systems)])
    base = alt.Chart().encode(
        x=alt.X("failure:Q", title=None, axis=axis, scale=alt.Scale(domain=[0, highest], reverse=as_reliability)),
        y=alt.Y("height:Q", title=None, stack=None, scale=alt.Scale(domain=[0, 1]), axis=alt.Axis(values=[0, 0.5, 1])),
        color=alt.Color("system:N", scale=colours, legend=None),
    )
    fill = base.mark_area(opacity=0.15).transform_filter(alt.FieldEqualPredicate(field="bound", equal="Membership"))
    dashes = alt.Scale(domain=["Membership", "Upper membership"], range=[[1, 0], [5, 3]])
    lines = base.mark_line().encode(order="step:Q", strokeDash=alt.StrokeDash("bound:N", scale=dashes, legend=None))
    peaks = base.transform_filter("datum.step == 1 && datum.bound != 'Membership'")
    layers = [fill, lines, peaks.mark_point(filled=True, opacity=1)]
    if len(systems) > 1:
        offset = alt.expr("datum.system == 'As drawn' ? -22 : -10")
        layers.append(peaks.mark_text(dy=offset).encode(text="system:N"))
    return to_spec(alt.layer(*layers, data={"values": points}).properties(width="container", height=130))


def shares_against_alpha(names: Sequence[str], shares: Floats, alpha: float) -> Spec:
    """`shares` is (101, subsystems). The largest are drawn, each named at the end of its line."""
    import altair as alt

    drawn = np.argsort(-shares[-1], kind="stable")[: len(SERIES)]
    points = [
        {"alpha": float(ALPHAS[row]), "share": float(shares[row, column]), "subsystem": names[column]}
        for column in drawn
        for row in range(0, len(ALPHAS), 2)
    ]
    top = 1.08 * float(shares[:, drawn].max())
    labels, level = [], top + top / 20
    for place, column in enumerate(drawn):
        level = max(min(float(shares[-1, column]), level - top / 20), (len(drawn) - 1 - place) * top / 20)
        labels.append({"alpha": 1, "share": level, "subsystem": names[column]})
    base = alt.Chart().encode(
        x=alt.X("alpha:Q", title="α", axis=alt.Axis(tickCount=10)),
        y=alt.Y(
            "share:Q", title="Share of the failure rate", axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, top])
        ),
        color=alt.Color("subsystem:N", legend=None, scale=alt.Scale(domain=[names[column] for column in drawn])),
    )
    tooltip = ["subsystem:N", alt.Tooltip("alpha:Q", title="α"), alt.Tooltip("share:Q", format=".2%")]
    layers = [
        base.properties(data={"values": points}).mark_line().encode(tooltip=tooltip),
        base.properties(data={"values": labels}).mark_text(align="left", dx=6, limit=110).encode(text="subsystem:N"),
        alt.Chart({"values": [{"alpha": alpha}]}).mark_rule(color=MUTED, strokeDash=[4, 3]).encode(x="alpha:Q"),
    ]
    return to_spec(alt.layer(*layers).properties(width="container", height=300))
