"""What the panel said of a line's factors and of its effects, as far as the member may see it."""

from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.computation.engines.arrays import round_half_up
from apps.computation.engines.ranking import severe_from
from apps.projects.models import Factor, Member
from apps.ratings.effects import severities
from apps.ratings.models import Round
from apps.ratings.selectors import RoundMap, agreed_values, as_seen, listed_ratings, with_visible_reasons
from apps.ratings.subjects import effect_subject
from apps.worksheets.models import Line

Cell = dict[str, Any]


def _said(member: Member, subject_ids: list[int], factors: list[Factor]) -> dict[tuple[int, int], Cell]:
    """By subject and factor id, the seats' ratings and the agreed value."""
    cells: dict[tuple[int, int], Cell] = {
        (subject, factor.pk): {"factor": factor, "agreed": None, "ratings": []}
        for subject in subject_ids
        for factor in factors
    }
    wanted = {"subject_id__in": subject_ids, "factor__in": factors}
    for rating in listed_ratings(member).filter(**wanted):
        cell = cells[rating.subject_id, rating.factor_id]
        cell["ratings"].append(
            {
                **as_seen(member, rating),
                "label": rating.value and cell["factor"].scale.nearest(rating.value).label,
                "weight": rating.seat.weight if member.knows_raters else None,
                "left_out": not rating.seat.weight,
            }
        )
    for agreed in [] if member.blind else with_visible_reasons(member, agreed_values(member).filter(**wanted)):
        cells[agreed.subject_id, agreed.factor_id]["agreed"] = agreed
    return cells


def _agree_url(member: Member, current: Round | None, **query: Any) -> str | None:
    can_agree = member.can_edit and current and not current.is_open
    return reverse("agree", args=[member.project_id], query=query) if can_agree else None


def line_cells(member: Member, line: Line, factors: list[Factor], rounds: RoundMap) -> list[Cell]:
    """One for each of those factors, which are rated on the line itself."""
    return [
        cell | {"agree_url": _agree_url(member, rounds.of(line.pk), names=line.ref, factor=cell["factor"].key)}
        for cell in _said(member, [line.pk], factors).values()
    ]


def _is_severe(value: float, factor: Factor) -> bool:
    return bool(round_half_up(np.array(value)) >= severe_from(factor.scale.highest))


def effect_cells(member: Member, line: Line, factor: Factor, rounds: RoundMap) -> list[Cell]:
    """One for each effect of the line's mode, in the mode's order. In a blind round none has a severity."""
    effects, project = {effect_subject(effect.pk): effect for effect in line.effects}, member.project
    said, found = _said(member, list(effects), [factor]), {} if member.blind else severities(factor, effects)
    worst = max(effects, key=lambda subject: found[subject].pooled) if effects and len(found) == len(effects) else None
    cells = []
    for subject, effect in effects.items():
        current = rounds.of(subject)
        cell = said[subject, factor.pk] | {
            "effect": effect,
            "felt_at": project.kind.effect_places.get(effect.felt_at, ""),
            "decides": subject == worst,
            "unrated": not member.blind and subject not in found,
            "is_open": bool(current and current.is_open),
            "agree_url": _agree_url(member, current, effect=effect.pk),
        }
        if severity := found.get(subject):
            severe = _is_severe(severity.highest, factor)
            cell |= {
                "pooled": {"value": severity.pooled, "label": factor.scale.nearest(severity.pooled).label},
                "severe": severe,
                "severity_disputed": severe and not _is_severe(severity.pooled, factor),
            }
        cells.append(cell)
    return cells


def why_no_severity(cells: list[Cell]) -> str:
    """Takes a line's `effect_cells`. Empty if it has a severity, or if a blind round hides whether it has."""
    if not cells:
        return _("It has no severity, because its failure mode has no effect yet.")
    unrated = [cell["effect"].name for cell in cells if cell["unrated"]]
    if not unrated:
        return ""
    reason = ngettext(
        "It has no severity yet, because the effect “%(name)s” is unrated.",
        "It has no severity yet, because %(count)d of its effects are unrated.",
        len(unrated),
    ) % {"name": unrated[0][:160], "count": len(unrated)}
    if severe := next((cell["effect"].name for cell in cells if cell.get("severe")), None):
        reason += " " + _("It is flagged already, because “%(name)s” is rated as severe.") % {"name": severe[:160]}
    return reason
