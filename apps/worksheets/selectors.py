import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.core.database import in_batches
from apps.projects.models import Member, Project
from apps.worksheets.fields import LABELS, LOOKUPS
from apps.worksheets.models import SEPARATOR, Cause, FailureMode, Line
from apps.worksheets.signals import judge_characteristic

GAPS = {
    "effect": ("No effect", Q(effect="")),
    "cause": ("No cause", Q(cause=None)),
    "control": ("No control", Q(prevention="", detection="")),
}


def lines_of(project: Project, *, archived: bool | None = False) -> QuerySet[Line]:
    """In worksheet order. With `archived=None`, archived lines too."""
    lines = Line.objects.filter(project=project).select_related("mode__item", "cause")
    return lines if archived is None else lines.filter(archived_at__isnull=not archived)


def filter_lines(
    lines: QuerySet[Line], *, search: str = "", item: str = "", lacks: str = "", blind: bool = False
) -> QuerySet[Line]:
    """`item` is a path, and takes in the items below it. Every word of `search` must stand somewhere in the line.

    A `blind` search leaves out the special characteristic, which may hold a hidden verdict.
    """
    lookups = [lookup for name, lookup in LOOKUPS.items() if not (blind and name == "characteristic")]
    for word in search.split()[:10]:
        lines = lines.filter(Q(*((f"{lookup}__icontains", word) for lookup in lookups), _connector=Q.OR))
    if item:
        lines = lines.filter(Q(mode__item__path=item) | Q(mode__item__path__startswith=item + SEPARATOR))
    return lines.filter(GAPS[lacks][1]) if lacks else lines


def line_texts(project: Project, ids: Iterable[int] | None = None) -> dict[int, dict[str, Any]]:
    """`Line.texts` by id, with the `id`, made quickly: of those lines, archived or not, or else of the worksheet."""
    parts = (
        [lines_of(project)]
        if ids is None
        else [lines_of(project, archived=None).filter(pk__in=batch).order_by() for batch in in_batches(ids)]
    )
    return {
        pk: {"id": pk, **{name: text or "" for name, text in zip(LOOKUPS, texts, strict=True)}}
        for part in parts
        for pk, *texts in part.values_list("id", *LOOKUPS.values())
    }


def item_paths(project: Project, most: int = 200) -> list[str]:
    """Choices for a filter."""
    return list(project.items.exclude(path="").order_by("path").values_list("path", flat=True).distinct()[:most])


def suggestions(projects: QuerySet[Project], field: str, text: str, most: int = 8) -> list[str]:
    """Failure modes or causes in use in those projects that hold every word of the text."""
    model, lookup = (FailureMode, "mode") if field == "failure_mode" else (Cause, "cause")
    used = Line.objects.filter(archived_at=None, **{lookup: OuterRef("pk")})
    names = model.objects.filter(Exists(used), project__in=projects).exclude(name=text)
    for word in text.split()[:10]:
        names = names.filter(name__icontains=word)
    return list(names.order_by("name").values_list("name", flat=True).distinct()[:most])


def _folded(text: str) -> str:
    """Without case and accents."""
    return "".join(sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign)).casefold()


@lru_cache(maxsize=4096)
def _names_seat(heading: str, seat: str) -> bool:
    """Anywhere in the heading, as in "RPN (Design)", "Design's guess" and "DesignNotes", but not in "Designation".

    Nothing tells "Quality plan" from "Quality verdict", so both count as naming the seat Quality.
    """
    parts = re.findall(r"\d+|[^\W\d_]+", _folded(seat)) or [_folded(seat)]
    start = r"(?<!\d)" if parts[0].isdigit() else "(?<![a-z])"
    end = r"(?!\d)" if parts[-1].isdigit() else "s?(?![a-z])"
    pattern = start + r"[\W_]*".join(map(re.escape, parts)) + end
    spaced = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", heading)
    return any(re.search(pattern, _folded(text)) for text in (heading, spaced))


def is_seats_result(heading: str, seat: str) -> bool:
    """As "RPN (Quality)" and "Quality score" are. That such a column exists already tells that the seat has rated."""
    name = re.escape(seat.casefold())
    pattern = rf".+(?<![a-z0-9]){name}\W*|{name}\W+(rpn|rpz|npr|ipr|ap|score|rank|rating|risk|comment)s?\b.*"
    return bool(re.fullmatch(pattern, heading.casefold(), re.DOTALL))


def without_seats_columns(kept: list[list[str]], seats: Sequence[str]) -> list[list[str]]:
    """Leaves out the kept columns whose headings name one of these seats, such as "RPN (Quality)"."""
    return [column for column in kept if not any(_names_seat(column[0], seat) for seat in seats)]


def kept_columns(member: Member, line: Line) -> list[list[str]]:
    """Imported columns often give ratings away ("Risk class"), so a blind round hides them."""
    return [] if member.blind else without_seats_columns(line.extra, member.unknown_seats)


def shown_characteristic(member: Member, text: str) -> str:
    """A blind round hides one that is a verdict on the risk. Early imports stored a "Risk class" in this field."""
    hidden = member.blind and text and any(verdict for _, verdict in judge_characteristic.send(Line, text=text))
    return "" if hidden else text


def shown_texts(member: Member, line: Line) -> dict[str, Any]:
    """`Line.texts` as that member may see them."""
    return line.texts | {"characteristic": shown_characteristic(member, line.characteristic)}


def shown_facts(member: Member, facts: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Of a line's labels and texts, those that the member may see."""
    return [fact for fact in facts if fact[0] != LABELS["characteristic"] or shown_characteristic(member, fact[1])]
