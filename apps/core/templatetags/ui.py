"""Tags and filters that every template has."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from django import template
from django.core.serializers.json import DjangoJSONEncoder
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from lucide.templatetags.lucide import lucide

from apps.core import figures

register = template.Library()


@register.simple_tag
def icon(name: str, size: int = 16) -> str:
    return lucide(name, size=size, **{"class": "icon", "aria_hidden": "true"})


@register.simple_tag(takes_context=True)
def navlink(
    context: template.Context, route: str, label: str, symbol: str = "", also: str = "", below: str = ""
) -> str:
    """A link to a page of the project. It is current on that page and those below it.

    It is also current on the routes named in `also`, and on the project's paths that start with `below`.
    """
    url = reverse(route, args=[context["project"].id])
    request = context["request"]
    prefix = f"/projects/{context['project'].id}/{below}" if below else url
    current = request.path.startswith(prefix) or getattr(request.resolver_match, "url_name", None) in also.split()
    state = SafeString(' aria-current="page"') if current else ""
    return format_html('<a href="{}"{}>{}{}</a>', url, state, icon(symbol) if symbol else "", label)


@register.simple_tag
def chart(spec: dict[str, Any], label: str) -> str:
    """The spec goes in an attribute, since htmx drops script elements from what it swaps in."""
    text = json.dumps(spec, cls=DjangoJSONEncoder)
    return format_html(
        '<figure class="chart" data-chart="{}" role="img" aria-label="{}"><div></div></figure>', text, label
    )


@register.filter
def number(value: float | None, places: int = 2) -> str:
    """A computed figure, without trailing zeros; a dash for none."""
    return "–" if value is None or isinstance(value, str) else figures.number(value, places)


@register.filter
def fixed(value: float | None, places: int) -> str:
    """A computed figure, with trailing zeros. Use it in place of `floatformat`, which rounds 0.996 to 1.00."""
    return "–" if value is None or isinstance(value, str) else figures.fixed(value, places)


@register.filter
def exact(value: float | None) -> str:
    """A number that somebody gave, with all its digits."""
    return "–" if value is None or isinstance(value, str) else figures.exact(value)


@register.filter
def percentage(value: float) -> str:
    """A figure from 0 to 100, to one place. It is never rounded to all or nothing."""
    return figures.percent(value / 100, 1)


@register.filter
def score_places(rows: Iterable[Mapping[str, Any]], places: int) -> int:
    """How many places a table needs so that its rows' different scores look different."""
    return figures.places_apart((row["score"] for row in rows), places)


@register.simple_tag
def places_apart(*values: float | str | None, places: int) -> int:
    """As `score_places`, for a few figures that stand side by side."""
    return figures.places_apart((value for value in values if not isinstance(value, str)), places)
