"""A site to back up, and a way to compare two that shares no code with the backup."""

from datetime import UTC, date, datetime
from uuid import UUID

from django.apps import apps
from django.db import models

from apps.operations.backup.tables import TRANSIENT
from tests.cast import make_team


def small_site():
    team = make_team()
    lines = team.add_lines(3)
    team.rate("expert", {lines[0]: (8, 3, 4), lines[1]: (2, 2, 10)})
    return team, lines


def contents():
    return {
        model._meta.label_lower: [
            tuple(bytes(value) if isinstance(value, memoryview) else value for value in row)
            for row in model._base_manager.order_by("pk").values_list()
        ]
        for model in apps.get_models(include_auto_created=True)
        if model._meta.label_lower not in TRANSIENT
    }


# Values that a careless copy would change.
AWKWARD = [
    (models.BooleanField, False),
    (models.JSONField, {"é\\\t": [None, 0.1 + 0.2, 1e-300, "\N{GRINNING FACE}"]}),
    (models.BinaryField, bytes(range(256))),
    (models.DateTimeField, datetime(2001, 2, 3, 4, 5, 6, 789, UTC)),
    (models.DateField, date(2001, 2, 3)),
    (models.FloatField, 0.1 + 0.2),
    (models.IntegerField, 7),
    (models.UUIDField, UUID(int=7)),
    (models.TextField, "\\N\t'\"\r\n漏"),
    (models.CharField, "\\"),
]


def fill_empty_tables():
    """Gives every table a row, also one that an app adds later."""

    def value(field):
        if field.is_relation:
            return row_of(field.related_model)
        return next(example for kind, example in AWKWARD if isinstance(field, kind))

    def row_of(model):
        fields = [field for field in model._meta.concrete_fields if field is not model._meta.auto_field]
        # A link starts at a cause or at a mode, never at both, and likewise ends.
        fields = [field for field in fields if field.name not in ("source_mode", "target_cause")]
        rows = model._base_manager
        return rows.first() or rows.bulk_create([model(**{field.name: value(field) for field in fields})])[0]

    for model in apps.get_models(include_auto_created=True):
        row_of(model)
