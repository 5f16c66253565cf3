"""Reads a file that Riskpanel wrote, by its declaration. Its user may have edited cells, and added or moved columns."""

from collections import defaultdict

from apps.core.tables import Sheet, text_of
from apps.imports.reading.header import SEARCHED_ROWS
from apps.imports.reading.results import Reading
from apps.imports.reading.roles import KEEP, Column, Role


def _spaced(text: str) -> str:
    return " ".join(text.split())


def declared_columns(sheet: Sheet, declared: list[tuple[str, Role]]) -> tuple[int, list[Column]] | None:
    """The header's last row and the columns, or None if the declared headings are mostly gone."""
    wanted = {_spaced(heading) for heading, _ in declared}
    grid = [[_spaced(text_of(cell)) for cell in cells] for cells in sheet.rows[:SEARCHED_ROWS]]
    for top, left, bottom, _ in sheet.merged:
        if bottom < len(grid) and left < sheet.width and bottom > top:
            grid[bottom][left], grid[top][left] = grid[top][left], ""
    found = [len(wanted.intersection(texts)) for texts in grid]
    if max(found, default=0) * 2 <= len(wanted):
        return None
    row = found.index(max(found))
    waiting = defaultdict(list)
    for heading, role in declared:
        waiting[_spaced(heading)].append(role)
    columns = [
        Column(index, text, waiting[text].pop(0) if waiting[text] else KEEP) for index, text in enumerate(grid[row])
    ]
    # A renamed rating column would otherwise pass for one to keep.
    lost = any(role.kind in ("rating", "agreed", "ref") for roles in waiting.values() for role in roles)
    return None if lost and any(column.role is KEEP and column.label for column in columns) else (row, columns)


def add_ratings(reading: Reading, other: Reading) -> None:
    """Brings in the ratings of another sheet, by reference."""
    lines = {record.ref: record for record in reading.records if record.own_ref}
    for problem in other.problems:
        reading.problems.append(problem._replace(cell=f"{other.sheet}!{problem.cell}" if problem.cell else ""))
    reading.problem_count += other.problem_count
    strays = 0
    for record in other.records:
        if line := lines.get(record.text("ref")):
            line.ratings |= record.ratings
            line.comments |= record.comments
            line.values |= record.values
        else:
            strays += bool(record.ratings or record.values)
    reading.seats = other.seats | reading.seats
    if strays:
        reading.warnings.append(f"Left out of “{other.sheet}”: {strays:,} rated rows whose reference is on no line.")
