from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db.models import Exists, OuterRef, Prefetch, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from apps.core.database import in_batches
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Member, Project
from apps.worksheets.models import EFFECT_SEPARATOR, Cause, Cell, Column, Element, FailureMode, Line, ModeEffect
from apps.worksheets.signals import judge_characteristic
from apps.worksheets.structure.selectors import effect_names, parts_of, under_path

_MODE_EFFECTS = ModeEffect.objects.filter(mode=OuterRef("mode"))

# What a line can lack: a name for it, and the condition.
GAPS = {
    "effect": (_("No effect"), Q(~Exists(_MODE_EFFECTS), effect=None)),
    "cause": (_("No cause"), Q(cause=None)),
    "control": (_("No control"), Q(prevention="", detection="")),
}


def lines_of(project: Project, *, archived: bool | None = False) -> QuerySet[Line]:
    """In worksheet order. With `archived=None`, archived lines too."""
    lines = Line.objects.filter(project=project).select_related("mode__function__element", "cause", "effect")
    return lines if archived is None else lines.filter(archived_at__isnull=not archived)


def whole_lines(project: Project, *, archived: bool | None = False) -> QuerySet[Line]:
    """As `lines_of`, with all that `Line.texts` and `Line.extra` read."""
    return lines_of(project, archived=archived).prefetch_related(
        Prefetch("mode__mode_effects", ModeEffect.objects.select_related("effect")),
        Prefetch("cells", Cell.objects.select_related("column")),
    )


def filter_lines(
    lines: QuerySet[Line],
    *,
    search: str = "",
    item: str = "",
    lacks: str = "",
    blind: bool = False,
    columns: Sequence[Column] = (),
) -> QuerySet[Line]:
    """`item` is a path, and takes in the elements below it. Every word of `search` must stand somewhere in the line.

    The search takes in those of the project's own `columns`. A `blind` one leaves out the special characteristic,
    which may hold a hidden verdict.
    """
    lookups = [column.lookup for key, column in COLUMNS.items() if not (blind and key == "characteristic")]
    for word in search.split()[:10]:
        found = Q(*((f"{lookup}__icontains", word) for lookup in lookups), _connector=Q.OR)
        found |= Q(Exists(_MODE_EFFECTS.filter(effect__name__icontains=word)), effect=None)
        if columns:
            found |= Q(Exists(Cell.objects.filter(line=OuterRef("pk"), column__in=columns, text__icontains=word)))
        lines = lines.filter(found)
    if item:
        lines = lines.filter(under_path(item))
    return lines.filter(GAPS[lacks][1]) if lacks else lines


def _texts(rows: Iterable[Sequence[Any]], effects: dict[int, list[str]]) -> Iterator[dict[str, Any]]:
    for pk, mode, *values in rows:
        texts = {"id": pk, **{key: text or "" for key, text in zip(COLUMNS, values, strict=True)}}
        if mode in effects and not texts["effect"]:
            texts["effect"] = EFFECT_SEPARATOR.join(effects[mode])
        yield texts


def _values(lines: QuerySet[Line]) -> QuerySet[Any]:
    return lines.values_list("id", "mode", *(column.lookup for column in COLUMNS.values()))


def worksheet_texts(project: Project) -> Iterator[dict[str, Any]]:
    """`Line.texts` and the `id` of every line, in order, without holding them all in memory."""
    return _texts(_values(lines_of(project)).iterator(5000), effect_names(project))


def line_texts(project: Project, ids: Iterable[int]) -> dict[int, dict[str, Any]]:
    """`Line.texts` and the `id`, by id, for those lines, archived or not."""
    lines = lines_of(project, archived=None).order_by()
    rows = [row for batch in in_batches(ids) for row in _values(lines.filter(pk__in=batch))]
    own_effect = 2 + list(COLUMNS).index("effect")
    effects = effect_names(project, {row[1] for row in rows if not row[own_effect]})
    return {texts["id"]: texts for texts in _texts(rows, effects)}


def item_paths(project: Project, most: int = 200) -> list[str]:
    """Choices for a filter."""
    return list(parts_of(project, Element).exclude(path="").order_by("path").values_list("path", flat=True)[:most])


def suggestions(projects: QuerySet[Project], field: str, text: str, most: int = 8) -> list[str]:
    """Failure modes or causes in use in those projects that hold every word of the text."""
    model, lookup = (FailureMode, "mode") if field == "failure_mode" else (Cause, "cause")
    used = Line.objects.filter(archived_at=None, **{lookup: OuterRef("pk")})
    names = model.objects.filter(Exists(used), project__in=projects).exclude(name=text)
    for word in text.split()[:10]:
        names = names.filter(name__icontains=word)
    return list(names.order_by("name").values_list("name", flat=True).distinct()[:most])


def shown_characteristic(member: Member, text: str) -> str:
    """A blind round hides one that is a verdict on the risk. Early imports stored a "Risk class" in this field."""
    hidden = member.blind and text and any(verdict for _, verdict in judge_characteristic.send(Line, text=text))
    return "" if hidden else text


def shown_texts(member: Member, line: Line) -> dict[str, Any]:
    """`Line.texts` as that member may see them."""
    return line.texts | {"characteristic": shown_characteristic(member, line.characteristic)}


def own_texts(line: Line, columns: Sequence[Column]) -> list[list[str]]:
    """`Line.extra`, in those columns only."""
    headings = {column.name for column in columns}
    return [cell for cell in line.extra if cell[0] in headings]


def line_facts(member: Member, line: Line, columns: Sequence[Column]) -> list[tuple[str, str]]:
    """The headings and texts that stand under a line's title, with the levels above and below its element."""
    kind, texts = member.project.kind, shown_texts(member, line)
    facts = [(heading, texts[key]) for key, heading in kind.headings.items() if key not in ("ref", "failure_mode")]
    if kind.levels:
        for level, function in (
            (kind.levels[0], line.mode.function.serves),
            (kind.levels[-1], line.cause and line.cause.function),
        ):
            facts += [(str(level), function.full_name)] if function else []
    facts.append((str(_("Requirement")), line.mode.function.requirement))
    return [(heading, text) for heading, text in (*facts, *own_texts(line, columns)) if text]
