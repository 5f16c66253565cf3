"""A site to back up, and a way to compare two that shares no code with the backup."""

from django.apps import apps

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
