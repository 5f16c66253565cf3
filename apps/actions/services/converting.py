"""Keeps the attention rule, and every value that actions and reasons remember, true when a scale changes."""

from math import ceil
from typing import Any

import numpy as np
from django.db.models import F, QuerySet

from apps.actions.models import NoActionReason, PriorityRule, Rerating, RevisedRatings
from apps.actions.selectors.actions import TARGETS
from apps.actions.selectors.rule import allows_priorities, has_priorities, rule_of
from apps.computation.engines.arrays import round_half_up
from apps.computation.engines.ranking import severe_from
from apps.core.errors import invalid
from apps.history.phrases import phrase
from apps.history.services import Change, differences, record
from apps.projects.conversion import Conversion
from apps.projects.kinds.kind import SEVERITY, SOD
from apps.projects.models import Factor, Member
from apps.projects.scales import Scale
from apps.projects.selectors import scales_of


def _convert_json(rows: QuerySet[Any], fields: list[str], key: str, convert: Conversion) -> None:
    found = list(rows)
    for values in (getattr(row, name) for row in found for name in fields):
        if values and values.get(key) is not None:
            values[key] = convert(values[key])
    # Many times quicker than `bulk_update`.
    rows.bulk_create(found, batch_size=1000, update_conflicts=True, unique_fields=["id"], update_fields=fields)


def convert_remembered_values(factor: Factor, convert: Conversion) -> None:
    """The caller authorises and locks."""
    own = {"line__project": factor.project_id}
    _convert_json(Rerating.objects.filter(**own), ["before", "outcome"], factor.key, convert)
    _convert_json(RevisedRatings.objects.filter(**own), ["before", "values"], factor.key, convert)
    _convert_json(NoActionReason.objects.filter(**own), ["accepted"], factor.key, convert)
    for name, key in TARGETS.items():
        if key == factor.key:
            with_target = factor.project.actions.exclude(**{name: None})
            with_target.update(**{name: convert.of_field(name)}, version=F("version") + 1)


def keep_the_rule(actor: Member, factor: Factor, scale: Scale, convert: Conversion | None) -> None:
    """No line may fall below the rule because its scale changes. Call it before the change, under the lock."""
    rule = rule_of(actor.project)
    is_rated = factor.ratings.exists() or factor.agreed_values.exists()
    if is_rated and convert and rule.score is not None and scale.highest < factor.scale.highest:
        raise invalid("levels", "The attention rule has a score that is meant for the longer scale. Remove it first.")
    before = {"priority": rule.priority, "severity": rule.severity}
    was = rule.severity
    if factor.key == SEVERITY and convert and was is not None:
        # Severity is rounded before it is held against the rule, so 4.5 is the lowest value that reaches 5.
        lowest_over = max(min(was, ceil(was) - 0.5), factor.scale.lowest)
        rule.severity = float(np.clip(round_half_up(np.array(convert(lowest_over))), scale.lowest, scale.highest))
    if rule.pk:
        scales = scales_of(actor.project) | {factor.key: scale}
        if not has_priorities(actor.project) and allows_priorities(actor.project.kind, scales):
            # The rule could not have this condition until now, so nobody chose to do without it.
            rule.priority = rule.priority or PriorityRule.HIGH
        must_save = (rule.priority, rule.severity) != tuple(before.values())
    else:
        # An unsaved rule follows the scales. It is saved where that would let a rated line off.
        loses_priority = bool(rule.priority) and factor.key in SOD and (scale.lowest, scale.highest) != (1, 10)
        loses_severity = factor.key == SEVERITY and (rule.severity or 0) < severe_from(scale.highest)
        must_save = is_rated and (loses_priority or loses_severity)
    if must_save:
        rule.version += 1
        rule.save()
        before, after = differences(before, {"priority": rule.priority, "severity": rule.severity})
        reason = phrase("rule_kept", factor=factor.name)
        record(actor, Change("attention_rule.changed", rule.pk, phrase("attention_rule"), before, after, reason))
