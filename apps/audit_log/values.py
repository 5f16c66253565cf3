"""Turns the values in an event's `before` and `after` into text."""

import json
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.computation.engines.registry import METHODS
from apps.core.figures import number
from apps.projects import builtin_scales
from apps.projects.kinds import KINDS
from apps.projects.kinds.kind import Labels

_KIND_TITLES = {key: kind.title for key, kind in KINDS.items()}
# The fields that hold a key such as "in_progress", with the words for each key.
_CHOICES: dict[str, Labels] = {
    "felt_at": {key: title for kind in KINDS.values() for key, title in kind.effect_places.items()},
    # Of an action, or of a project.
    "kind": {
        "prevention": _("Prevention"),
        "detection": _("Detection"),
        "unspecified": _("Unspecified"),
        **_KIND_TITLES,
    },
    "kind_key": _KIND_TITLES,
    "method": {key: method.title for key, method in METHODS.items()},
    "priority": {"H": _("High"), "M": _("High or medium")},
    "role": {"facilitator": _("Facilitator"), "expert": _("Expert"), "manager": _("Manager")},
    "scale": builtin_scales.TITLES,
    "score_method": {key: method.title for key, method in METHODS.items()},
    "status": {"open": _("Open"), "in_progress": _("In progress"), "done": _("Done"), "cancelled": _("Cancelled")},
    "subjects": {"all": _("all")},
    "work_type": {key: title for kind in KINDS.values() for key, title in kind.work_types.items()},
}
# In these fields, a key that is not listed above is worded from its own name.
_ALWAYS_KEYS = ("role", "status", "kind", "strength")
_FACTOR_PLACES = {"S": 0, "O": 1, "D": 2}


def spaced(name: str) -> str:
    return name.replace("_", " ").replace(".", " ")


def as_text(value: Any) -> str:
    """Any JSON value, or a phrase."""
    match value:
        case None:
            return ""
        case bool():
            return gettext("Yes") if value else gettext("No")
        case float():
            return f"{value:.10g}"
        case list():
            return ", ".join(map(as_text, value))
        case dict():
            names = sorted(value, key=lambda name: _FACTOR_PLACES.get(name, len(_FACTOR_PLACES)))
            return "; ".join(f"{spaced(name)}: {as_text(value[name])}" for name in names)
    return str(value)


def field_text(name: str, value: Any) -> str:
    if name == "fuzzy_system":
        if value is None:
            return gettext("Built in")
        return gettext("Custom (%(count)s characters)") % {"count": f"{len(json.dumps(value)):,}"}
    if name == "effects" and isinstance(value, list):
        # An effect's name often has commas in it.
        return "; ".join(map(as_text, value))
    text = as_text(value)
    if text in _CHOICES.get(name, ()):
        return str(_CHOICES[name][text])
    return capfirst(spaced(text)) if name in _ALWAYS_KEYS else text


def rating_text(rating: Any) -> str:
    """Takes a bare value, or a dictionary with the value and its range or comment."""
    if not isinstance(rating, dict):
        return gettext("skipped") if rating == "skipped" else as_text(rating)
    text = rating_text(rating.get("value"))
    if "low" in rating:
        ends = {"low": as_text(rating["low"]), "high": as_text(rating["high"])}
        text = gettext("%(value)s (from %(low)s to %(high)s)") % {"value": text, **ends}
    if rating.get("comment"):
        text = gettext("%(rating)s “%(comment)s”") % {"rating": text, "comment": rating["comment"]}
    return text


def pooled_text(value: float | None) -> str:
    return "" if value is None else number(value)


def level_texts(levels: Any) -> dict[str, str]:
    """A scale's levels, by heading."""
    return {
        gettext("Level %(value)s") % {"value": as_text(level["value"])}: level["label"]
        + (f": {level['criteria']}" if level.get("criteria") else "")
        + (f" ({as_text(level['triangle'])})" if level.get("triangle") else "")
        for level in levels or []
    }


def kept_column_texts(extra: Any) -> dict[str, str]:
    """A line's kept columns, by heading. Columns with the same heading are joined."""
    texts: dict[str, str] = {}
    for heading, text in extra or []:
        name = gettext("Column “%(name)s”") % {"name": heading}
        texts[name] = f"{texts[name]}; {text}" if name in texts else text
    return texts
