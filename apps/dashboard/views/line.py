from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.computation.selectors import notes_on_causes, present
from apps.dashboard.cells import effect_cells, line_cells, why_no_severity
from apps.dashboard.explanation import as_two_tuple, pooled_cell, working
from apps.dashboard.forms import MethodForm
from apps.dashboard.views.ranking import ranking_or_fallback
from apps.dashboard.working.layout import owga_steps
from apps.dashboard.working.selectors import WorkingTable
from apps.projects.access import project_page, render_page
from apps.projects.models import Factor, Member
from apps.projects.selectors import factors_of
from apps.ratings.selectors import RoundMap
from apps.ratings.subjects import LINE, Subjects
from apps.worksheets.columns import visible_columns
from apps.worksheets.models import Line
from apps.worksheets.selectors import line_facts, whole_lines


def _severity(member: Member, found: Line, factor: Factor, rounds: RoundMap) -> dict[str, Any]:
    """Where a line takes its severity from its effects."""
    effects = effect_cells(member, found, factor, rounds)
    return {
        "factor": factor,
        "effects": effects,
        "worst": next((cell for cell in effects if cell["decides"]), None),
        "why_none": why_no_severity(effects),
        "needs_round": any(cell["unrated"] and not cell["is_open"] for cell in effects),
    }


@project_page()
def line(request: HttpRequest, member: Member, line_id: int) -> HttpResponse:
    found = get_object_or_404(whole_lines(member.project, archived=None), pk=line_id)
    subjects, factors, rounds = Subjects(member.project), factors_of(member.project), RoundMap(member.project)
    cells = line_cells(member, found, subjects.factors_of(LINE, factors), rounds)
    context: dict[str, Any] = {
        "line": found,
        "facts": line_facts(member, found, visible_columns(member)),
        "cells": cells,
        "severity": _severity(member, found, factors[0], rounds) if subjects.has_effects else None,
        "round": rounds.of(found.pk),
    }
    if not (member.blind or found.archived_at):
        form, source = MethodForm(request.GET), present(member)
        asked, problems = form.asked(), form.problems()
        ranking, index = ranking_or_fallback(source, asked, problems), source.indices_of([found.pk]).get(found.pk)
        context |= {"source": source, "ranking": ranking, "operator": asked.get("operator"), "problems": problems}
        if index is not None:
            context |= {"index": index, "row": ranking.figures(index)}
            context["unrated"] = [key for key in context["row"]["missing"] if key not in subjects.effect_factors]
            for cell in cells:
                cell["pooled"] = pooled_cell(ranking, index, cell["factor"])
            if ranking.ranks[index]:
                context |= {"working": working(ranking, index), "two_tuple": as_two_tuple(ranking.scores[index])}
                context["cause_notes"] = notes_on_causes(source, ranking, asked.get("operator"), line=index)
                if ranking.method.by_cause:
                    context["owga"] = owga_steps(WorkingTable.of(source, ranking, asked.get("operator")), index)
    return render_page(request, member, "dashboard/line.html", context)
