from typing import Any

from apps.computation.engines.method import OPERATORS
from apps.computation.engines.ranking import rank_lines
from apps.computation.engines.registry import METHODS
from apps.computation.loading import load
from apps.computation.models import RankingSettings
from apps.core.errors import invalid
from apps.history.phrases import phrase
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing
from apps.projects.models import Member

MOST_TOP_K = 100


def update_ranking_settings(*, actor: Member, version: int | None = None, **values: Any) -> RankingSettings:
    """Takes any of method, alpha, operator and top_k; and fuzzy_system, which the caller has checked."""
    require_facilitator(actor)
    if "method" in values and values["method"] not in METHODS:
        raise invalid("method", f"Choose one of {', '.join(METHODS)}.")
    if "operator" in values and values["operator"] not in OPERATORS:
        raise invalid("operator", f"Choose one of {', '.join(OPERATORS)}.")
    if not 0 <= values.get("alpha", 0) <= 1:
        raise invalid("alpha", "α must be from 0 to 1.")
    if not 1 <= values.get("top_k", 1) <= MOST_TOP_K:
        raise invalid("top_k", f"Choose from 1 to {MOST_TOP_K} lines.")
    with changing(actor):
        settings = RankingSettings.objects.get(project=actor.project)
        new_method = values.get("method", settings.method) != settings.method
        apply_edit(actor, settings, values, kind="settings.changed", label=phrase("ranking_settings"), version=version)
        if new_method:
            try:
                rank_lines(load(actor.project_id).pooled, METHODS[settings.method], settings.alpha, settings.options)
            except ValueError as obstacle:
                raise invalid("method", str(obstacle)) from None
    actor.project.ranking_settings = settings
    return settings
