"""The reader's entry: picks the sheet, and runs the steps over it."""

from dataclasses import replace

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.core.tables import Sheet, column_letter, read_sheets, text_of
from apps.imports.reading import checks
from apps.imports.reading.cell_reader import CellReader
from apps.imports.reading.columns import SAMPLE, judge_columns
from apps.imports.reading.declaration import Declaration, take_declaration
from apps.imports.reading.header import find_header
from apps.imports.reading.labels import count_labels, fold
from apps.imports.reading.own_files import (
    add_effects,
    add_ratings,
    check_each_effect,
    declared_columns,
    take_further_tables,
)
from apps.imports.reading.records import read_records, refuse_as_too_long
from apps.imports.reading.results import Choices, Reading, some
from apps.imports.reading.rows import has_too_many_lines, other_rows
from apps.imports.reading.scaling import choose_scale
from apps.projects.kinds import DEFAULT_KIND, KINDS


def read_worksheet(data: bytes, name: str, choices: Choices) -> Reading:
    """Raises ValidationError if the file cannot be opened. Other faults are in the reading: call its `check`."""
    sheets = read_sheets(data, name, encoding=choices.encoding, evidence=count_labels)
    declaration = take_declaration(sheets)
    if not (sheets := [sheet for sheet in sheets if sheet.rows]):
        raise ValidationError("The file has no table.")
    further = take_further_tables(sheets[0], declaration) if declaration and sheets[0].encoding else {}
    if declaration and not choices.kind:
        choices = replace(choices, kind=KINDS.get(declaration.settings.get("kind", "")))
    if declaration and not choices.settled and declaration.factors and not choices.scale:
        choices = replace(choices, factors=tuple(declaration.factors), settled=True)
    elif declaration and choices.settled:
        known = {factor.key for factor in choices.factors}
        choices = replace(choices, factors=(*choices.factors, *(f for f in declaration.factors if f.key not in known)))
    wanted = _named(sheets, choices.sheet)
    reading = declaration and _read_declared(sheets, further, wanted, declaration, choices)
    if not reading:
        reading = _read_best(sheets, wanted, choices)
        checks.give_refs(reading)
        if declaration and any(map(declaration.rates_effects, declaration.columns)):
            reading.warnings.append(
                _("The list of effects is left out, since the lines are not read as they were written.")
            )
    if declaration:
        weights = {name: declaration.seats.get(name, weight) for name, weight in reading.seats.items()}
        reading.seats = {**declaration.seats, **weights}
        reading.settings, reading.links = declaration.settings, declaration.links
        reading.declared_factors, reading.doubts = declaration.factors, declaration.doubts
        if reading.effects:
            reading.effects.seats, reading.effects.factors = reading.seats, reading.factors
            reading.effects.doubts = declaration.effect_doubts
    reading.encoding = sheets[0].encoding
    reading.literal = not choices.fill_down or bool(reading.effects)
    if reading.columns and not (reading.records or reading.problems or (reading.is_rating_sheet and reading.effects)):
        reading.refuse(f"“{reading.sheet}” has a header in row {reading.header[1] + 1}, but no lines under it.")
    checks.check_lines(reading)
    return reading


def _named(sheets: list[Sheet], name: str) -> Sheet | None:
    if not name or sheets[0].encoding:
        return None
    for spelling in (str, fold):
        for sheet in sheets:
            if spelling(sheet.name) == spelling(name):
                return sheet
    names = some((f"“{sheet.name}”" for sheet in sheets), 30)
    raise ValidationError({"sheet": [f"No sheet with anything on it is called “{name[:60]}”. The file has {names}."]})


def _read_best(sheets: list[Sheet], wanted: Sheet | None, choices: Choices) -> Reading:
    """Unless told, the visible sheet with the most rated lines."""
    corrected = bool(choices.columns) or choices.header_row is not None
    if len(sheets) == 1:
        wanted = sheets[0]
    readings = {
        sheet.name: _read_sheet(sheet, choices if sheet is wanted else replace(choices, columns={}, header_row=None))
        for sheet in sheets
    }

    def merit(sheet: Sheet) -> tuple[bool, bool, int, int, int]:
        found = readings[sheet.name]
        named = bool(found.having("failure_mode", "cause", "ref") and (found.records or found.rated_rows))
        return (
            named,
            bool(found.rated_rows) and not sheet.hidden,
            found.rated_rows,
            len(found.having("rating")),
            len(found.records),
        )

    best = wanted or max(sheets, key=merit)
    reading = _read_sheet(best, choices) if corrected and not wanted else readings[best.name]
    reading.sheets = {name: found.rated_rows for name, found in (readings | {best.name: reading}).items()}
    if not choices.sheet and (others := [f"“{n}” ({c:,})" for n, c in reading.sheets.items() if c and n != best.name]):
        reading.warnings.insert(
            0, f"Only the sheet “{best.name}” is read. Other sheets have rated lines: {some(others)}."
        )
    return reading


def _read_sheet(sheet: Sheet, choices: Choices) -> Reading:
    reading = Reading(sheet.name, warnings=list(sheet.warnings), kind=choices.kind or KINDS[DEFAULT_KIND])
    if choices.header_row is not None and not 1 <= choices.header_row <= len(sheet.rows):
        raise ValidationError({"header_row": [f"“{sheet.name}” has rows 1 to {len(sheet.rows):,}."]})
    if beyond := [column_letter(index) for index in choices.columns if index >= sheet.width]:
        raise ValidationError({"columns": [f"“{sheet.name}” has nothing in column {some(beyond)}."]})
    header = find_header(sheet, None if choices.header_row is None else choices.header_row - 1)
    if not header and choices.columns:
        header = find_header(sheet, next(row for row, cells in enumerate(sheet.rows) if any(cells)))
    if not header:
        reading.refuse(
            f"No header was found in “{sheet.name}”. It needs headings such as Failure mode, Cause, Severity, "
            "Occurrence and Detection; or name the header's row and each column's role."
        )
        return reading
    reading.header = header.top, header.bottom
    reading.titles = [cell for cells in sheet.rows[: header.top] for cell in cells if cell and isinstance(cell, str)]
    reading.columns = judge_columns(sheet, header, choices, reading.warnings)
    checks.check_columns(reading)
    if revised := [column.letter for column in reading.having("revised")]:
        columns = f"column{'s' * (len(revised) > 1)} {some(revised)}"
        reading.warnings.append(f"Not ranked on, as the ratings after an action: {columns}.")
    if missing := checks.missing_factors(reading):
        reading.warnings.append(missing)
    _read_body(sheet, reading, choices, declared=False)
    return reading


def _read_body(sheet: Sheet, reading: Reading, choices: Choices, declared: bool) -> None:
    if not declared and has_too_many_lines(sheet, reading):
        refuse_as_too_long(reading)
        reading.rated_rows = len(sheet.rows) - reading.header[1] - 1
        return
    skipped = {} if declared else other_rows(sheet, reading)
    reading.left_out = list(skipped.items())
    reading.seats = dict.fromkeys(column.role.seat for column in reading.having("rating") if column.role.seat)
    first = reading.header[1] + 1
    body = [cells for row, cells in enumerate(sheet.rows[first:], first) if row not in skipped]
    for column in reading.columns:
        values = dict.fromkeys(text_of(cells[column.index]) for cells in body[:SAMPLE] if cells[column.index] != "")
        column.samples = tuple(values)[:3]
    cell_reader = CellReader(reading, choose_scale(reading, body, choices, declared))
    read_records(sheet, reading, skipped, cell_reader, choices)
    cell_reader.finish()


def _read_declared(
    sheets: list[Sheet], further: dict[str, Sheet], wanted: Sheet | None, declaration: Declaration, choices: Choices
) -> Reading | None:
    """None if the file no longer is as it was written, or the user wants another sheet."""
    by_name = {sheet.name: sheet for sheet in sheets} | further
    choices = replace(choices, fill_down=False)
    readings: dict[str, Reading] = {}
    gone = []
    for name, declared in declaration.columns.items():
        sheet = sheets[0] if sheets[0].encoding and not readings else by_name.get(name)
        found = sheet and declared_columns(sheet, declared)
        if not readings and (
            not found or wanted not in (None, sheet) or choices.header_row not in (None, found[0] + 1)
        ):
            return None
        if not (sheet and found):
            gone.append(f"“{name}”")
            continue
        reading = Reading(sheet.name, (found[0], found[0]), found[1], kind=choices.kind or KINDS[DEFAULT_KIND])
        if not readings:
            for column in reading.columns:
                column.role = choices.columns.get(column.index, column.role)
        _read_body(sheet, reading, choices, declared=True)
        readings[name] = reading
    if not readings:
        return None
    (_name, main), *others = readings.items()
    checks.check_columns(main)
    checks.give_refs(main)
    for name, other in others:
        (add_effects if declaration.rates_effects(name) else add_ratings)(main, other)
    if gone:
        main.warnings.append(f"The ratings of {some(gone)} are left out: the sheet, or a heading on it, is gone.")
    elif main.having("pooled") or main.effects:
        main.exported = declaration.exported or (choices.present_values() if main.having("pooled") else {})
        if main.effects:
            main.effects.exported = declaration.effects_exported
    check_each_effect(main, sheets[0] if sheets[0].encoding else by_name[main.sheet], declaration)
    main.sheets = {sheet.name: 0 for sheet in sheets} | {main.sheet: main.rated_rows}
    return main
