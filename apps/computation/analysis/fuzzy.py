"""A project's fuzzy RPN system: changing it, and what it makes of a line."""

import json
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError

from apps.computation.engines import fuzzy_rpn, fuzzy_system
from apps.computation.models import RankingSettings
from apps.computation.selectors import Present
from apps.computation.services import update_ranking_settings
from apps.core.errors import invalid
from apps.projects.access import require_facilitator
from apps.projects.models import Member


def set_fuzzy_system(*, actor: Member, system: Any, version: int | None = None) -> RankingSettings:
    """None goes back to the built-in one."""
    require_facilitator(actor)
    try:
        checked = fuzzy_system.read(system).to_json()
    except fuzzy_system.InvalidSystem as error:
        raise ValidationError(error.problems) from None
    own = None if checked == fuzzy_system.BUILT_IN.to_json() else checked
    return update_ranking_settings(actor=actor, version=version, fuzzy_system=own)


@lru_cache(maxsize=32)
def _largest_dip(system: str) -> float:
    return fuzzy_rpn.largest_dip(fuzzy_system.read(json.loads(system)))


def describe_system(settings: RankingSettings) -> dict[str, Any]:
    system = fuzzy_system.read(settings.fuzzy_system)
    return system.to_json() | {
        "meanings": fuzzy_system.MEANINGS,
        "built_in": settings.fuzzy_system is None,
        "warnings": fuzzy_system.warnings(system),
        "largest_dip": _largest_dip(json.dumps(settings.fuzzy_system)),
    }


def line_inference(source: Present, line: int | None) -> dict[str, Any]:
    """The rules that fire for the line at that index, and their score. An unrated line, or None, has neither."""
    pooled = source.result.pooled.only(np.array([] if line is None else [line], dtype=np.int64))
    if obstacle := fuzzy_rpn.METHOD.obstacle(pooled):
        raise invalid("method", obstacle)
    if not pooled.rated.any():
        return {"score": None, "rules": []}
    system = fuzzy_system.read(source.result.options().fuzzy_system)
    points = fuzzy_rpn.stretched(pooled.values, pooled.bounds)
    return {
        "score": float(fuzzy_rpn.fuzzy_rpn(system, points)[0]),
        "rules": [
            asdict(rule) | {"value": fuzzy_system.RISKS[rule.risk]} for rule in fuzzy_rpn.fired_rules(system, points[0])
        ],
    }
