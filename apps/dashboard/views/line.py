from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.computation.selectors import notes_on_causes, present
from apps.dashboard.explanation import as_two_tuple, pooled_cell, working
from apps.dashboard.forms import MethodForm
from apps.dashboard.views.ranking import ranking_or_fallback
from apps.dashboard.working.layout import owga_steps
from apps.dashboard.working.selectors import WorkingTable
from apps.projects.access import project_page, render_page
from apps.projects.models import Factor, Member
from apps.projects.selectors import factors_of
from apps.ratings.selectors import RoundMap, agreed_values, as_seen, listed_ratings, with_visible_reasons
from apps.worksheets.columns import visible_columns
from apps.worksheets.models import Line
from apps.worksheets.selectors import line_facts, whole_lines


def _cells(member: Member, found: Line, factors: list[Factor]) -> list[dict[str, Any]]:
    """For each factor, what the seats said and what was agreed."""
    ratings = list(listed_ratings(member, subject_id=found.pk))
    agreed = [] if member.blind else with_visible_reasons(member, agreed_values(member).filter(subject_id=found.pk))
    return [
        {
            "factor": factor,
            "agreed": next((value for value in agreed if value.factor_id == factor.pk), None),
            "ratings": [
                {
                    **as_seen(member, rating),
                    "label": rating.value and factor.scale.nearest(rating.value).label,
                    "weight": rating.seat.weight if member.knows_raters else None,
                    "left_out": not rating.seat.weight,
                }
                for rating in ratings
                if rating.factor_id == factor.pk
            ],
        }
        for factor in factors
    ]


@project_page()
def line(request: HttpRequest, member: Member, line_id: int) -> HttpResponse:
    found = get_object_or_404(whole_lines(member.project, archived=None), pk=line_id)
    cells = _cells(member, found, factors_of(member.project))
    context: dict[str, Any] = {
        "line": found,
        "facts": line_facts(member, found, visible_columns(member)),
        "cells": cells,
        "round": RoundMap(member.project).of(found.pk),
    }
    if not (member.blind or found.archived_at):
        form, source = MethodForm(request.GET), present(member)
        asked, problems = form.asked(), form.problems()
        ranking, index = ranking_or_fallback(source, asked, problems), source.indices_of([found.pk]).get(found.pk)
        context |= {"source": source, "ranking": ranking, "operator": asked.get("operator"), "problems": problems}
        if index is not None:
            context |= {"index": index, "row": ranking.figures(index)}
            for cell in cells:
                cell["pooled"] = pooled_cell(ranking, index, cell["factor"])
            if ranking.ranks[index]:
                context |= {"working": working(ranking, index), "two_tuple": as_two_tuple(ranking.scores[index])}
                context["cause_notes"] = notes_on_causes(source, ranking, asked.get("operator"), line=index)
                if ranking.method.by_cause:
                    context["owga"] = owga_steps(WorkingTable.of(source, ranking, asked.get("operator")), index)
    return render_page(request, member, "dashboard/line.html", context)
