import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from apps.computation.selectors import present
from apps.core.database import in_batches
from apps.projects.models import Member, Project
from apps.reliability.formats.diagram import CheckedDiagram, Json, check
from apps.reliability.models import Diagram, UndoStep
from apps.worksheets.selectors import lines_of

LINE_RANKS = {"rpn": "rpn_rank", "fuzzy-rpn": "fuzzy_rpn_rank"}


def diagrams_in(project: Project) -> QuerySet[Diagram]:
    return Diagram.objects.filter(project=project, archived_at=None)


def get_diagram(project: Project, diagram_id: int) -> Diagram:
    return get_object_or_404(diagrams_in(project), pk=diagram_id)


def line_ids_of(project: Project, refs: Iterable[str]) -> dict[str, int]:
    """For those of the refs that the worksheet has."""
    wanted, lines = set(refs), lines_of(project).order_by()
    found = (lines.filter(ref__in=wanted) if len(wanted) <= 1000 else lines).values_list("ref", "id")
    return {ref: pk for ref, pk in found if ref in wanted}


def document_of(project: Project, stored: Diagram | UndoStep) -> Json | None:
    """With each unit's line under its present ref. A unit whose line was archived stands for none."""
    if not stored.document:
        return None
    document, lines = json.loads(stored.document), lines_of(project).order_by()
    refs = {
        pk: ref
        for batch in in_batches(stored.line_ids.values())
        for pk, ref in lines.filter(pk__in=batch).values_list("id", "ref")
    }
    for unit in document["units"].values():
        if pk := stored.line_ids.get(unit.get("line")):
            if pk in refs:
                unit["line"] = refs[pk]
            else:
                del unit["line"]
    return dict(document)


def checked(project: Project, diagram: Diagram) -> CheckedDiagram | None:
    return check(document) if (document := document_of(project, diagram)) else None


def unit_rows(member: Member, diagram: CheckedDiagram, numbers: Sequence[int]) -> list[Json]:
    """Those units' figures beside their lines' ranks, which an expert in a blind round is not given."""
    units = [diagram.units[diagram.names[number]] for number in numbers]
    lines = lines_of(member.project).filter(ref__in={unit["line"] for unit in units if "line" in unit})
    known = {
        ref: (pk, cause or mode) for ref, pk, cause, mode in lines.values_list("ref", "id", "cause__name", "mode__name")
    }
    ranks = _line_ranks(member, [pk for pk, _ in known.values()]) if known and not member.blind else {}
    rows = []
    for number, unit in zip(numbers, units, strict=True):
        pk, about = known.get(unit.get("line", ""), (None, ""))
        rows.append(
            diagram.figures(number)
            | {"failure": unit["failure"], "description": unit.get("description", about)}
            | {"line": pk, "ref": unit.get("line")}
            | {field: ranks.get((field, pk)) for field in LINE_RANKS.values()}
        )
    return rows


def _line_ranks(member: Member, line_ids: list[int]) -> dict[tuple[str, Any], int]:
    source, ranks = present(member), {}
    found = np.flatnonzero(np.isin(source.result.line_ids, line_ids))
    for method, field in LINE_RANKS.items():
        try:
            ranking = source.ranking(method)
        except ValidationError:
            # Fuzzy RPN does not fit a worksheet with further factors.
            continue
        ranks |= {(field, int(source.result.line_ids[at])): int(ranking.ranks[at]) for at in found if ranking.ranks[at]}
    return ranks
