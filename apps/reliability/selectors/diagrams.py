import json
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from apps.computation.selectors import Present, present
from apps.projects.models import Member, Project
from apps.reliability.formats.diagram import CheckedDiagram, Json, check
from apps.reliability.models import Diagram, UndoStep
from apps.worksheets.models import Line
from apps.worksheets.selectors import lines_of

LINE_RANKS = {"rpn": "rpn_rank", "fuzzy-rpn": "fuzzy_rpn_rank"}
# Lines' refs as saved and as they are now, None for an archived line.
Renames = tuple[tuple[str, str | None], ...]


def diagrams_in(project: Project) -> QuerySet[Diagram]:
    return Diagram.objects.filter(project=project, archived_at=None)


def get_diagram(project: Project, diagram_id: int) -> Diagram:
    return get_object_or_404(diagrams_in(project), pk=diagram_id)


def _lines_among(project: Project, refs: set[str]) -> QuerySet[Line]:
    """The lines with those refs, and all others too where the refs are too many for one query."""
    lines = lines_of(project).order_by()
    return lines.filter(ref__in=refs) if len(refs) <= 1000 else lines


def line_ids_of(project: Project, refs: Iterable[str]) -> dict[str, int]:
    """For those of the refs that the worksheet has."""
    wanted = set(refs)
    return {ref: pk for ref, pk in _lines_among(project, wanted).values_list("ref", "id") if ref in wanted}


def _changed_refs(project: Project, stored: Diagram | UndoStep) -> Renames:
    ids, lines = list(stored.line_ids.values()), lines_of(project).order_by()
    refs = dict((lines.filter(pk__in=ids) if len(ids) <= 1000 else lines).values_list("id", "ref"))
    return tuple((ref, refs.get(pk)) for ref, pk in stored.line_ids.items() if refs.get(pk) != ref)


def _read(text: str, renames: Renames) -> Json:
    document, now = json.loads(text), dict(renames)
    for unit in document["units"].values():
        if unit.get("line") in now and (ref := now[unit.pop("line")]):
            unit["line"] = ref
    return dict(document)


def document_of(project: Project, stored: Diagram | UndoStep) -> Json | None:
    """With each unit's line under its present ref. A unit whose line was archived stands for none."""
    return _read(stored.document, _changed_refs(project, stored)) if stored.document else None


# Each click in the editor reads the same diagram again. Only two are kept, since one may have 100,000 units.
@lru_cache(maxsize=2)
def _checked(text: str, renames: Renames) -> CheckedDiagram:
    return check(_read(text, renames))


def checked(project: Project, diagram: Diagram) -> CheckedDiagram | None:
    """Shared between requests: change only a `Draft` of it."""
    return _checked(diagram.document, _changed_refs(project, diagram)) if diagram.document else None


def namesakes(project: Project, units: dict[str, Json]) -> list[str]:
    """The units that stand for no line, though a line has their name as its ref."""
    return list(line_ids_of(project, (name for name, unit in units.items() if "line" not in unit)))


def ranked_units(diagram: CheckedDiagram, search: str = "") -> list[int]:
    """By influence, the numbers of the units that have `search` in their name or description."""
    if not (search := search.strip().casefold()):
        return diagram.ranked
    texts = [f"{name}\n{diagram.units[name].get('description', '')}".casefold() for name in diagram.names]
    return [number for number in diagram.ranked if search in texts[number]]


def unit_rows(member: Member, diagram: CheckedDiagram, numbers: Sequence[int], *, ranks: bool = True) -> list[Json]:
    """Those units' figures beside their lines' ranks, which an expert in a blind round is not given."""
    units = [diagram.units[diagram.names[number]] for number in numbers]
    lines = _lines_among(member.project, {unit["line"] for unit in units if "line" in unit})
    known = {
        ref: (pk, cause or mode) for ref, pk, cause, mode in lines.values_list("ref", "id", "cause__name", "mode__name")
    }
    source = present(member) if ranks and known and not member.blind else None
    found = _line_ranks(source, [pk for pk, _ in known.values()]) if source else {}
    stale = bool(source and source.freshness.stale)
    rows = []
    for number, unit in zip(numbers, units, strict=True):
        pk, about = known.get(unit.get("line", ""), (None, ""))
        rows.append(
            diagram.figures(number)
            | {"failure": unit["failure"], "description": unit.get("description", about)}
            | {height: unit[height] for height in ("membership", "upper_membership")}
            | {"line": pk, "ref": unit.get("line"), "stale": stale and pk is not None}
            | {field: found.get((field, pk)) for field in LINE_RANKS.values()}
        )
    return rows


def _line_ranks(source: Present, line_ids: list[int]) -> dict[tuple[str, Any], int]:
    indices = source.indices_of(line_ids)
    ranks: dict[tuple[str, Any], int] = {}
    for method, field in LINE_RANKS.items():
        try:
            ranking = source.ranking(method)
        except ValidationError:
            # Fuzzy RPN does not fit a worksheet with further factors.
            continue
        ranks |= {(field, pk): int(ranking.ranks[at]) for pk, at in indices.items() if ranking.ranks[at]}
    return ranks
