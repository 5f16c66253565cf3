"""What the ranking, line and Panel pages show about trust."""

from collections import Counter
from typing import Any

from django import template
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.utils.translation import gettext as _

from apps.actions.selectors.doubts import Doubts
from apps.computation.analysis.confidence import about_confidence, confidence_rows
from apps.computation.analysis.disputes import open_disputes
from apps.computation.analysis.fuzzy import line_inference
from apps.computation.analysis.job import CONTENDING, FIRM
from apps.computation.analysis.sensitivity import holding_range, rank_span
from apps.computation.analysis.stored import Row, analysis
from apps.computation.engines.ranking import Ranking
from apps.computation.engines.registry import METHODS
from apps.computation.results import stored_result
from apps.computation.selectors import Present
from apps.core.figures import percent
from apps.projects.models import Member, Topic
from apps.projects.scales import Scale
from apps.ratings.counting import counted
from apps.ratings.selectors import RoundMap

register = template.Library()

DISPUTES_PER_PAGE = 10


@register.filter
def chance(share: float | None) -> str:
    """Rounding never makes a line look certain, impossible, firm or a contender."""
    return "–" if share is None else percent(share, limits=(FIRM, CONTENDING))


@register.filter
def through(low: int | None, high: int | None) -> str:
    return "–" if low is None else f"{low:,}" if low == high else f"{low:,} to {high:,}"


@register.filter
def unsigned(value: int) -> int:
    return abs(value)


@register.simple_tag
def ranking_trust(member: Member, source: Present, ranking: Ranking, operator: str | None) -> dict[str, Any]:
    found = analysis(member)
    return {
        "found": found,
        "holds": holding_range(source, ranking, operator or None),
        "about": about_confidence(found) if found.is_of(source, ranking, operator) else None,
    }


@register.simple_tag
def line_trust(member: Member, source: Present, ranking: Ranking, index: int, operator: str | None) -> dict[str, Any]:
    found, line_id = analysis(member, "lines"), int(source.result.line_ids[index])
    about = about_confidence(found)
    try:
        inference = line_inference(source, index)
    except ValidationError:
        inference = None
    return {
        "found": found,
        "about": about,
        "method": METHODS[about["method"]],
        "span": rank_span(source, ranking, index, operator or None),
        "row": next(iter(confidence_rows(found, line_id=line_id)[:1]), None),
        "disputes": open_disputes(analysis(member, "disputes")).of_line(line_id).rows[:],
        "inference": inference,
    }


def _spread(dispute: Row) -> Row:
    """Where its ratings stand along the scale, in per cent of the drawing's width."""
    scale: Scale = dispute["factor"].scale

    def along(value: float) -> str:
        return f"{6 + 88 * (value - scale.lowest) / (scale.highest - scale.lowest):.1f}%"

    counts = Counter(scale.nearest(said["value"]) for said in dispute["ratings"])
    return {
        "levels": [{"level": level, "at": along(level.value), "count": counts[level]} for level in scale.levels],
        "numbered": len(scale.levels) <= 11,
        **{end: along(dispute[end]) for end in ("lowest", "highest", "pooled")},
    }


def _names(dispute: Row) -> Row:
    """How the page's forms and labels name the disputed line or effect."""
    line, effect = dispute["line"], dispute["effect"]
    field, pk = ("effects", effect.pk) if effect else ("subjects", line["id"])
    return {
        "field": field,
        "id": pk,
        "key": f"{'effect-' if effect else ''}{pk}-{dispute['factor'].pk}",
        "name": _("effect “%(name)s”") % {"name": effect.name[:80]} if effect else _("line %(ref)s") % line,
    }


@register.simple_tag
def panel_trust(member: Member, page_number: str | None) -> dict[str, Any]:
    found = analysis(member, "disputes")
    disputes = open_disputes(found)
    page = Paginator(disputes.rows, DISPUTES_PER_PAGE).get_page(page_number)
    rounds, closed = found.summary.get("rounds", []), disputes.in_closed_rounds(RoundMap(member.project))
    at_the_top = closed.could_change_top.subject_ids
    return {
        "found": found,
        "page": page,
        "disputes": [dispute | _names(dispute) | {"drawn": _spread(dispute)} for dispute in page],
        "at_the_top": len(disputes.could_change_top.cells),
        "to_reopen": counted(Topic.FMEA, closed.subject_ids),
        "top_to_reopen": counted(Topic.FMEA, at_the_top) if at_the_top != closed.subject_ids else "",
        "to_agree": int(Doubts(member.project, stored_result(member.project_id)).to_agree.any(axis=1).sum()),
        "rounds": rounds,
        "compared": any(entry["spread_after"] is not None for entry in rounds),
    }
