"""Reads a file that Riskpanel wrote, by its declaration. Its user may have edited cells, and added or moved columns."""

from collections import defaultdict
from dataclasses import replace

from django.utils.translation import gettext as _

from apps.core.tables import Cell, Sheet, text_of
from apps.imports.reading.declaration import EACH_EFFECT, Declaration
from apps.imports.reading.header import SEARCHED_ROWS
from apps.imports.reading.results import Reading, Record, quoted, rows_named
from apps.imports.reading.roles import KEEP, Column, Role


def _spaced(text: str) -> str:
    return " ".join(text.split())


def take_further_tables(sheet: Sheet, declaration: Declaration) -> dict[str, Sheet]:
    """Removes from a text file the tables below its lines. Each has a row with its name above it.

    They are returned by name, with their rows at the same addresses.
    """
    tables = {}
    blank: list[Cell] = [""] * sheet.width
    for name in reversed(list(declaration.columns)[1:]):
        for row in reversed(range(1, len(sheet.rows))):
            if sheet.rows[row][0] == name and not any(sheet.rows[row][1:]):
                tables[name] = replace(sheet, rows=[blank] * (row + 1) + sheet.rows[row + 1 :])
                del sheet.rows[row:]
                break
    return tables


def declared_columns(sheet: Sheet, declared: list[tuple[str, Role]]) -> tuple[int, list[Column]] | None:
    """The header's last row and the columns, or None if the declared headings are mostly gone."""
    wanted = {_spaced(heading) for heading, _ in declared}
    first = next((row for row, cells in enumerate(sheet.rows) if any(cells)), 0)
    grid = [[_spaced(text_of(cell)) for cell in cells] for cells in sheet.rows[first : first + SEARCHED_ROWS]]
    grid = [[""] * sheet.width] * first + grid
    for top, left, bottom, _right in sheet.merged:
        if first <= top and bottom < len(grid) and left < sheet.width and bottom > top:
            grid[bottom][left], grid[top][left] = grid[top][left], ""
    found = [0] * first + [len(wanted.intersection(texts)) for texts in grid[first:]]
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
    reading.take_problems(other)
    strays = 0
    for record in other.records:
        if line := lines.get(record.text("ref")):
            _join(line, record)
        else:
            strays += bool(record.ratings or record.values)
    reading.seats = other.seats | reading.seats
    if strays:
        reading.warnings.append(f"Left out of “{other.sheet}”: {strays:,} rated rows whose reference is on no line.")


def add_effects(reading: Reading, table: Reading) -> None:
    """Brings in a table that rates effects. Several such tables are joined by the effects' names."""
    effects = {effect.ref: effect for effect in reading.effects.records} if reading.effects else {}
    seen, column = set(), next((column.index for column in table.having("effect")), 0)
    for record in table.records:
        record.ref, record.own_ref = record.text("effect"), True
        if not record.ref and (record.ratings or record.values):
            table.refuse(_("This row has a severity, but names no effect."), record.row, column)
        elif record.ref in seen:
            table.refuse(_("%(effect)s has a row further up.") % {"effect": quoted(record.ref)}, record.row, column)
        elif record.ref:
            seen.add(record.ref)
            _join(effects.setdefault(record.ref, record), record)
    reading.take_problems(table)
    reading.seats = table.seats | reading.seats
    reading.effects = replace(reading.effects or table, records=list(effects.values()))


def check_each_effect(reading: Reading, sheet: Sheet, declaration: Declaration) -> None:
    """Warns of edits in the form's column of its effects' severities."""
    for column in (column for column in reading.having("ignore") if column.label == str(EACH_EFFECT)):
        edited = [
            record.row
            for record in reading.records
            # With semicolons, a spreadsheet saves 4.3 as 4,3.
            if text_of(sheet.rows[record.row][column.index]).replace(",", ".")
            not in ("", declaration.each_effect.get(record.ref))
        ]
        if edited and declaration.each_effect:
            message = _("“%(column)s” is not imported, so its edit in %(rows)s is left out. Change S under “Effects”.")
            reading.warnings.append(message % {"column": column.label, "rows": rows_named(edited)})


def _join(record: Record, more: Record) -> None:
    record.ratings |= more.ratings
    record.comments |= more.comments
    record.values |= more.values
