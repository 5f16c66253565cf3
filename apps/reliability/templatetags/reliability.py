from django import template

from apps.reliability.formats import numbers

register = template.Library()
register.filter("small", numbers.small)
register.filter("complement", numbers.complement)


@register.filter
def per_million(rate: float) -> str:
    return numbers.small(rate * 1e6, 4)


@register.filter
def exact(value: float | None) -> str:
    """An input as it was given: rounding a goal of 0.9999999 would show another goal."""
    return "–" if value is None else numbers.exact(value)


@register.filter
def percent_less(cut: float) -> str:
    """Never rounded up to 100%, which would say that the system cannot fail."""
    return "over 99.9%" if 99.9 < cut < 100 else f"{cut:.1f}%"
