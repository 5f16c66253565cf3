import re
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.text import capfirst, get_text_list
from django.utils.translation import gettext as _

from apps.core import limits
from apps.core.errors import clean_text, invalid
from apps.core.figures import exact
from apps.history.phrases import Phrase, phrase
from apps.history.services import Change, record
from apps.projects import builtin_scales
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing, check_version
from apps.projects.conversion import conversion
from apps.projects.models import Factor, Member, Topic
from apps.projects.scales import Scale
from apps.projects.selectors import factors_of
from apps.projects.signals import scale_changing

# Values start at 1 because some methods round them and take logarithms; eight factors of 50 multiply exactly.
LOWEST_VALUE, HIGHEST_VALUE = 1, 50


def _label(name: str) -> Phrase:
    return phrase("factor", name=name)


def _cleaned_scale(scale: Scale) -> Scale:
    if not 2 <= len(scale.levels) <= limits.LEVELS:
        raise invalid("levels", f"A scale has from 2 to {limits.LEVELS} levels.")
    if not all(LOWEST_VALUE <= value <= HIGHEST_VALUE for value in scale.values):
        raise invalid("levels", f"Every level's value must be from {LOWEST_VALUE} to {HIGHEST_VALUE}.")
    scale = Scale(
        tuple(
            replace(
                level,
                label=clean_text("levels", level.label, limit=limits.NAME_CHARACTERS),
                criteria=clean_text("levels", level.criteria),
            )
            for level in sorted(scale.levels, key=lambda level: level.value)
        )
    )
    problems = []
    for index, level in enumerate(scale.levels):
        place = f"Level {exact(level.value)}"
        if index and level.value == scale.values[index - 1]:
            problems.append(f"{place} stands twice.")
        elif not level.label:
            problems.append(f"{place} needs a label.")
        elif scale.read(level.label) != level.value:
            problems.append(f"{place} has the same label as another, “{level.label}”.")
        elif re.fullmatch(r"[\d.]+", level.label) and level.label != exact(level.value):
            problems.append(f"{place} is labelled with another number, which would be misread as a rating.")
        if level.triangle:
            try:
                scale.check_range(*level.triangle)
            except ValueError as error:
                problems.append(f"{place}: {error}")
    if problems:
        raise ValidationError({"levels": problems})
    return scale


def _cleaned_name(actor: Member, topic: str, name: str, besides: Factor | None = None) -> str:
    name = clean_text("name", name, limit=limits.NAME_CHARACTERS, required=True)
    if any(other.name.casefold() == name.casefold() and other != besides for other in factors_of(actor.project, topic)):
        raise invalid("name", f"There is already a factor called “{name}”.")
    return name


def add_factor(*, actor: Member, key: str, name: str, topic: str = Topic.FMEA, scale: Scale | None = None) -> Factor:
    """With the key of a removed factor, brings that one back with its scale and its ratings."""
    require_facilitator(actor)
    if not re.fullmatch(r"[^\W\d_]\w{0,19}", key):
        raise invalid("key", "A key is a letter, then up to 19 letters or digits.")
    with changing(actor):
        if len(factors_of(actor.project, topic)) >= limits.FACTORS:
            raise invalid("key", f"A project is limited to {limits.FACTORS} factors.")
        name = _cleaned_name(actor, topic, name)
        for factor in actor.project.factors.filter(topic=topic):
            if factor.key.casefold() == key.casefold():
                if not factor.archived_at:
                    raise invalid("key", f"{factor.name} already has the key {factor.key}.")
                values = {"archived_at": None, "name": name}
                apply_edit(actor, factor, values, kind="factor.restored", label=_label(name), version=None)
                return factor
        scale = _cleaned_scale(
            scale or builtin_scales.builtin_scale(actor.project.scale if topic == Topic.FMEA else "10")
        )
        after: dict[str, Any] = {"topic": topic, "key": key, "name": name, "levels": scale.to_json()}
        factor = Factor.objects.create(project=actor.project, **after)
        record(actor, Change("factor.added", factor.pk, _label(name), after=after))
    return factor


def update_factor(
    *, actor: Member, factor_id: int, name: str | None = None, scale: Scale | None = None, version: int | None = None
) -> Factor:
    """Where the levels get other numbers, everything that is on the scale is converted: see `conversion`."""
    require_facilitator(actor)
    with changing(actor):
        factor = get_object_or_404(actor.project.factors, pk=factor_id, archived_at=None)
        label = _label(factor.name)
        reason: Phrase | str = ""
        check_version(factor, version, label)
        values: dict[str, Any] = {}
        if name is not None:
            values["name"] = _cleaned_name(actor, factor.topic, name, factor)
        if scale is not None:
            scale = _cleaned_scale(scale)
            if (convert := conversion(factor.scale, scale)) and factor.ratings.exists():
                reason = phrase("ratings_converted", conversion=convert.describe(factor.scale))
            scale_changing.send(Factor, actor=actor, factor=factor, scale=scale, convert=convert)
            values["levels"] = scale.to_json()
        apply_edit(actor, factor, values, kind="factor.changed", label=label, version=version, reason=reason)
    return Factor.objects.get(pk=factor.pk)


def remove_factor(*, actor: Member, factor_id: int, version: int | None = None) -> None:
    """Its ratings are kept, and stop counting."""
    require_facilitator(actor)
    with changing(actor):
        factor = get_object_or_404(actor.project.factors, pk=factor_id, archived_at=None)
        if factor.is_standard:
            names = get_text_list([name.lower() for name in actor.project.kind.factors.values()], _("and"))
            raise invalid("factor", capfirst(_("%(factors)s cannot be removed.") % {"factors": names}))
        if len(factors_of(actor.project, factor.topic)) <= 2:
            raise invalid("factor", "At least 2 factors are needed.")
        values = {"archived_at": timezone.now()}
        apply_edit(actor, factor, values, kind="factor.removed", label=_label(factor.name), version=version)


def use_builtin_scale(*, actor: Member, scale: str, version: int | None = None) -> None:
    """Replaces the levels of every FMEA factor with those of the project's kind, as `update_factor` does."""
    require_facilitator(actor)
    if scale not in builtin_scales.TITLES:
        raise invalid("scale", f"Choose one of {', '.join(builtin_scales.TITLES)}.")
    with changing(actor):
        actor.project.refresh_from_db()
        for factor in factors_of(actor.project):
            update_factor(actor=actor, factor_id=factor.pk, scale=actor.project.kind.scale(scale, factor.key))
        actor.project.refresh_from_db()
        apply_edit(
            actor, actor.project, {"scale": scale}, kind="project.changed", label=phrase("project"), version=version
        )
