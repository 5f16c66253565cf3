"""Words a comparison for its page."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.baselines.details import TYPES, Detail
from apps.core.figures import fixed, number, places_apart
from apps.projects.header import header_rows
from apps.projects.kinds.kind import SEVERITY, Kind

_FIELDS = {
    "name": gettext_lazy("Name"),
    "parent": gettext_lazy("Part of"),
    "work_type": gettext_lazy("Type"),
    "element": gettext_lazy("Element"),
    "requirement": gettext_lazy("Requirement"),
    "serves": gettext_lazy("Serves"),
    "function": gettext_lazy("Function"),
    "effects": gettext_lazy("Effects"),
    "felt_at": gettext_lazy("Felt at"),
}


def _one_line(text: str) -> str:
    return text.replace("\n", " · ")


def line_row(row: dict[str, Any], kind: Kind, factor_keys: list[str], places: int) -> dict[str, Any]:
    """Takes one of `Comparison.rows`."""
    before, after = row["before"], row["after"]
    places = places_apart((side and side["score"] for side in (before, after)), places)
    line, headings = after or before, kind.headings if before and after else {}
    return row | {
        "line": line,
        "values": [[side and side["pooled"].get(key) for side in (before, after)] for key in factor_keys],
        "scores": [fixed(side["score"], places) if side and side["rank"] else "–" for side in (before, after)],
        "places": abs(row["places_up"] or 0),
        "wordings": [
            (heading, _one_line(before[key]), _one_line(after[key]))
            for key, heading in headings.items()
            if before[key] != after[key]
        ],
    }


def _worded(detail: Detail, kind: Kind) -> tuple[Any, list[Any]]:
    """The field's label, and its two values."""
    values = [detail.before, detail.after]
    if detail.type == "line":
        return detail.field, values
    if detail.type == "header":
        at = [field.key for field in kind.header].index(detail.field)
        rows = [header_rows(kind, {detail.field: value})[at] for value in values]
        return rows[0][0], [text for _label, text in rows]
    if detail.field == "severity":
        return kind.factors[SEVERITY], [_("Unrated") if value is None else number(value) for value in values]
    if None in values:
        return _("Added") if detail.before is None else _("Removed"), ["", ""]
    choices = {"work_type": kind.work_types, "felt_at": kind.effect_places}.get(detail.field, {})
    return _FIELDS[detail.field], [choices.get(value) or _one_line(value) for value in values]


def detail_row(detail: Detail, kind: Kind) -> dict[str, Any]:
    label, (was, now) = _worded(detail, kind)
    return {"type": TYPES[detail.type], "name": detail.name, "label": label, "was": was, "now": now}
