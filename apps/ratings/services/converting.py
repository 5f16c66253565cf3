"""Keeps ratings and agreed values true when their factor's scale changes."""

from django.db.models import QuerySet

from apps.core.errors import invalid
from apps.core.figures import exact
from apps.projects.conversion import Conversion
from apps.projects.models import Factor
from apps.projects.scales import Scale


def _refuse_losses(factor: Factor, scale: Scale, convert: Conversion | None) -> None:
    """A number that a shorter scale does not reach is refused, unless it converts to exactly one of its levels."""
    ratings, agreed = factor.ratings.filter(counts=True), factor.agreed_values.filter(counts=True)
    sources: list[tuple[QuerySet, str]] = [(ratings, "value"), (ratings, "high"), (agreed, "value")]
    for rows, field in sources:
        beyond = rows.exclude(**{field: None}).exclude(**{f"{field}__range": (scale.lowest, scale.highest)})
        for value in beyond.order_by(f"-{field}").values_list(field, flat=True).distinct():
            if not (convert and convert(value) in scale.values):
                raise invalid(
                    "levels",
                    f"{factor.name} has a rating of {exact(value)}, which would be off a scale from "
                    f"{exact(scale.lowest)} to {exact(scale.highest)}.",
                )


def convert_ratings(factor: Factor, scale: Scale, convert: Conversion | None) -> None:
    """Those of earlier rounds too, since experts are shown them. The caller authorises and locks."""
    _refuse_losses(factor, scale, convert)
    if convert:
        factor.ratings.update(**{name: convert.of_field(name) for name in ("value", "low", "high")})
        factor.agreed_values.update(value=convert.of_field("value"))
