"""Tags and filters that every template has."""

import json
from typing import Any

from django import template
from django.core.serializers.json import DjangoJSONEncoder
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from lucide.templatetags.lucide import lucide

from apps.core.output import half_up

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
    """To that many places, without trailing zeros; a dash for none."""
    if value is None or isinstance(value, str):
        return "–"
    text = f"{value if isinstance(value, int) else half_up(value, places):,.{places}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
