"""A project's risk over time."""

from collections.abc import Sequence

from django.utils import timezone

from apps.actions.models import RiskPoint
from apps.core.charts import ACCENT, DANGER, SERIES, Spec, to_spec
from apps.core.figures import exact

_DAY = 24 * 3600


def _steps(points: Sequence[RiskPoint], series: dict[str, list[float | None]], colours: list[str], title: str) -> Spec:
    import altair as alt

    # The last figures hold until now. Times go out as the site's own, whatever the browser's zone.
    times = [timezone.localtime(moment) for moment in (*(point.at for point in points), timezone.now())]
    rated = [point.rated for point in (*points, points[-1])]
    rows = [
        {"at": f"{at:%Y-%m-%dT%H:%M:%S.%f}"[:-3] + "Z", "when": f"{at:%d %b %Y, %H:%M}", "rated": lines}
        | {"series": name, "value": value}
        for name, values in series.items()
        for at, lines, value in zip(times, rated, [*values, values[-1]], strict=True)
    ]
    span = (times[-1] - times[0]).total_seconds()
    form = "%H:%M:%S" if span < 600 else "%H:%M" if span < _DAY else "%-d %b, %H:%M" if span < 5 * _DAY else "%-d %b %Y"
    # Never so many that one falls between two whole numbers.
    ticks = int(min(4, max(1, *(value or 0 for values in series.values() for value in values))))
    base = alt.Chart(alt.NamedData("points")).encode(
        x=alt.X("at:T", title=None, scale={"type": "utc"}, axis={"format": form, "tickCount": 4, "grid": False}),
        y=alt.Y(
            "value:Q",
            title=title,
            scale={"nice": ticks},
            axis={"minExtent": 30, "tickCount": ticks, "format": ",d"},
        ),
        color=alt.Color("series:N", title=None, scale={"domain": list(series), "range": colours}),
    )
    dashes = alt.StrokeDash("series:N", title=None, scale={"domain": list(series), "range": [[1, 0], [5, 3]]})
    tips = [("when:N", "Time"), ("series:N", "Figure"), ("value:Q", "Value"), ("rated:Q", "Lines rated")]
    marks = base.mark_circle(size=160, opacity=0).encode(
        color=alt.value(ACCENT), tooltip=[alt.Tooltip(field, title=label) for field, label in tips]
    )
    line = base.mark_line(interpolate="step-after", strokeWidth=2).encode(strokeDash=dashes)
    # The rows go in afterwards, since Altair would take longer to copy them than to do all the rest.
    return to_spec(alt.layer(line, marks).properties(width="container", height=170)) | {"data": {"values": rows}}


def trend_charts(points: Sequence[RiskPoint]) -> list[tuple[Spec, str]]:
    """Each with its description in words. There is none until the risk has changed once."""
    if len(points) < 2:
        return []
    rpns: dict[str, list[float | None]] = {
        "Highest": [point.highest_rpn for point in points],
        "Mean": [round(point.total_rpn / point.rated, 1) for point in points],
    }
    last = points[-1]
    charts = [
        (
            _steps(points, rpns, [ACCENT, SERIES[5]], "RPN"),
            f"RPN over time. The highest is now {exact(last.highest_rpn)}.",
        )
    ]
    if last.high is not None:
        counts: dict[str, list[float | None]] = {
            "High priority": [point.high for point in points],
            "Medium priority": [point.medium for point in points],
        }
        label = f"Lines by Action Priority over time. Now {last.high} are high and {last.medium} medium."
        charts.insert(0, (_steps(points, counts, [DANGER, SERIES[6]], "Lines"), label))
    return charts
