"""Gives failure modes their effects. Callers authorise, and hold the project's lock."""

from collections.abc import Iterable, Mapping, Sequence

from django.db.models import F
from django.utils.translation import gettext as _

from apps.core import limits
from apps.core.database import bulk_insert, in_batches
from apps.core.errors import invalid
from apps.worksheets.models import EFFECT_SEPARATOR, FailureMode, Line, ModeEffect


def split_effects(text: str) -> list[str]:
    """The names in a cell that lists a mode's effects."""
    return list(dict.fromkeys(filter(None, map(str.strip, text.split(EFFECT_SEPARATOR)))))


def on_one_line(name: str) -> str:
    """An effect's name as it can stand in such a cell."""
    return "; ".join(split_effects(name))


def held_effects(mode_ids: Iterable[int]) -> dict[int, list[int]]:
    held: dict[int, list[int]] = {pk: [] for pk in mode_ids}
    for batch in in_batches(held):
        for mode, effect in ModeEffect.objects.filter(mode__in=batch).values_list("mode", "effect"):
            held[mode].append(effect)
    return held


def give_effects(effects: Mapping[int, Sequence[int]], *, replace: bool = False) -> None:
    """Takes effects' ids by mode. They join the mode's own, unless they are to `replace` them."""
    held = held_effects(effects)
    wanted = {mode: list(dict.fromkeys(ids if replace else [*held[mode], *ids])) for mode, ids in effects.items()}
    changed = {mode: ids for mode, ids in wanted.items() if ids != held[mode]}
    for mode, ids in changed.items():
        if len(ids) > limits.EFFECTS_PER_MODE:
            message = _("A failure mode is limited to %(limit)d effects, and “%(mode)s” would have %(count)d.")
            name = FailureMode.objects.get(pk=mode).name[:80]
            raise invalid("effects", message % {"limit": limits.EFFECTS_PER_MODE, "mode": name, "count": len(ids)})
    for batch in in_batches(changed):
        ModeEffect.objects.filter(mode__in=batch).delete()
        FailureMode.objects.filter(pk__in=batch).update(version=F("version") + 1)
        Line.objects.filter(mode__in=batch, effect=None).update(version=F("version") + 1)
    bulk_insert(ModeEffect, ("mode", "effect"), ((mode, effect) for mode, ids in changed.items() for effect in ids))
