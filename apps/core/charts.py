"""One look for every chart. A spec is drawn in the browser by static/js/charts.js, and in reports by `to_svg`."""

from typing import Any

Spec = dict[str, Any]

INK, MUTED, GRID, ACCENT, DANGER = "#17212b", "#55626f", "#e3e8ed", "#0b5c8a", "#b3261e"
# Each has a contrast of at least 4.5 on white, so it can colour a label too.
SERIES = ["#0b5c8a", "#b4500c", "#1d7348", "#8a3ca0", "#b3261e", "#0d7680", "#7a6200", "#4b55b8", "#a8326e", "#55626f"]

_TEXT = {"labelColor": MUTED, "titleColor": MUTED, "labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": 500}
_CONFIG = {
    "font": "Inter, Segoe UI, Helvetica Neue, Liberation Sans, Arial, sans-serif",
    "background": "transparent",
    "view": {"stroke": None},
    "axis": {**_TEXT, "gridColor": GRID, "domainColor": GRID, "tickColor": GRID, "titlePadding": 10},
    "legend": {**_TEXT, "orient": "bottom"},
    "range": {"category": SERIES},
    "mark": {"color": ACCENT},
    "text": {"color": INK, "fontSize": 12},
}


def to_spec(chart: Any) -> Spec:
    """An Altair chart as Vega-Lite. Users' text belongs in the chart's data, never in a field name or an expression."""
    return {**chart.to_dict(validate=False), "config": _CONFIG}


def to_svg(spec: Spec, width: int) -> str:
    import vl_convert

    return vl_convert.vegalite_to_svg({**spec, "width": width}, allowed_base_urls=[])
