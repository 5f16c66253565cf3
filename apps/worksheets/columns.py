"""A project's own columns: who may see them, and their cells."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from apps.core.database import bulk_insert, in_batches
from apps.projects.models import Member, Project
from apps.worksheets.models import Cell, Column
from apps.worksheets.structure.selectors import parts_of
from apps.worksheets.structure.services import check_room_for_columns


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


def visible_columns(member: Member) -> list[Column]:
    """In their order. A column may give a rating away in a blind round, or tell whose a rating is."""
    return [
        column
        for column in parts_of(member.project, Column)
        if (column.shown_blind or not member.blind)
        and not any(_names_seat(column.name, seat) for seat in member.unknown_seats)
    ]


def cells_of(project: Project) -> dict[int, list[list[str]]]:
    """`Line.extra` by id, for the lines that have any."""
    found = defaultdict(list)
    for column in parts_of(project, Column):
        for line, text in column.cells.values_list("line", "text").iterator(5000):
            found[line].append([column.name, text])
    return dict(found)


def _columns_named(project: Project, rows: Iterable[Iterable[str]]) -> dict[str, int]:
    """Takes each line's headings, and makes the columns that the project lacks."""
    columns = {column.name: column for column in parts_of(project, Column)}
    order = list(columns)
    for headings in dict.fromkeys(map(tuple, rows)):
        # A line has only the columns in which it has text, so a new heading goes before the one that follows it there.
        place = len(order)
        for heading in reversed(headings):
            if heading not in order:
                order.insert(place, heading)
            place = order.index(heading)
    if len(order) > len(columns):
        check_room_for_columns(len(order))
        for position, name in enumerate(order, 1):
            column = columns.setdefault(name, Column(project=project, name=name))
            column.position = position
            column.save()
    return {name: column.pk for name, column in columns.items()}


def write_cells(project: Project, texts: Mapping[int, Mapping[str, str]], *, replace: bool = False) -> None:
    """Takes all of each line's texts, by heading. The caller authorises, and holds the project's lock."""
    if not texts:
        return
    ids = _columns_named(project, texts.values())
    for batch in in_batches(texts if replace else ()):
        Cell.objects.filter(line__in=batch).delete()
    rows = ((line, ids[heading], text) for line, cells in texts.items() for heading, text in cells.items())
    bulk_insert(Cell, ("line", "column", "text"), rows)
