from django import template

from apps.reliability.formats import numbers

register = template.Library()
register.filter("small", numbers.small)
register.filter("complement", numbers.complement)


@register.filter
def per_million(rate: float) -> str:
    return numbers.small(rate * 1e6, 4)
