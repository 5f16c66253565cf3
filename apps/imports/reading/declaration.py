"""The rows in which a file that Riskpanel wrote describes itself, so that nothing in it has to be guessed.

They fill a sheet of their own, or follow the table in a text file. After the mark, each row starts with its kind:

    setting | name   | value
    factor  | key    | name
    level   | factor | value | label | criteria | low | middle | high
    seat    | name   | weight
    column  | sheet  | heading | role | factor, or a kept column's name | seat
    link    | what the link needs, as text
    doubt   | kind   | reference | factor | the value in doubt
    effect_doubt   the same, with an effect's name for the reference
    exported         | reference | its cell under "Each effect" | the panel's value for each factor
    effect_exported  | name      | the panel's severity

A table that has a column of effects and none of references rates those effects. In a text file it stands between the
lines and the mark.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy

from apps.core import limits
from apps.core.figures import exact
from apps.core.tables import Cell, Sheet, parse_number, text_of
from apps.imports.reading.results import Doubt, Factor
from apps.imports.reading.roles import FACTOR_ROLES, ROLES, Role
from apps.projects.kinds.kind import SEVERITY
from apps.projects.scales import Level, Scale

MARK = "Riskpanel file format"
VERSION = 1
# The heading of a column on the form that is only for reading.
EACH_EFFECT = gettext_lazy("Each effect")


@dataclass
class Declaration:
    settings: dict[str, str] = field(default_factory=dict)
    factors: list[Factor] = field(default_factory=list)
    seats: dict[str, float] = field(default_factory=dict)
    # Each sheet's headings and their roles, left to right. The first sheet has the lines; others add ratings by Ref.
    columns: dict[str, list[tuple[str, Role]]] = field(default_factory=dict)
    links: list[tuple[str, ...]] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    effect_doubts: list[Doubt] = field(default_factory=list)
    # What the file was written with, so that an edit shows. A classic project's file does not say.
    exported: dict[str, dict[str, float]] = field(default_factory=dict)
    effects_exported: dict[str, dict[str, float]] = field(default_factory=dict)
    each_effect: dict[str, str] = field(default_factory=dict)

    def rates_effects(self, table: str) -> bool:
        roles = {role.kind for _, role in self.columns[table]}
        return "effect" in roles and "ref" not in roles

    def to_rows(self) -> list[list[str | float]]:
        rows: list[list[str | float]] = [[MARK, VERSION]]
        rows += [["setting", name, value] for name, value in self.settings.items()]
        for factor in self.factors:
            rows.append(["factor", factor.key, factor.name])
            rows += [
                ["level", factor.key, level.value, level.label, level.criteria, *(level.triangle or ())]
                for level in factor.scale.levels
            ]
        rows += [["seat", name, weight] for name, weight in self.seats.items()]
        for sheet, columns in self.columns.items():
            rows += [["column", sheet, heading, role.kind, role.name, role.seat] for heading, role in columns]
        rows += [["link", *link] for link in self.links]
        rows += [["doubt", *doubt] for doubt in self.doubts]
        rows += [["effect_doubt", *doubt] for doubt in self.effect_doubts]
        for ref, values in self.exported.items():
            rows.append(["exported", ref, self.each_effect[ref], *(values.get(f.key, "") for f in self.factors)])
        return rows + [["effect_exported", name, values[SEVERITY]] for name, values in self.effects_exported.items()]


def take_declaration(sheets: list[Sheet]) -> Declaration | None:
    """Removes the declaration's rows from their sheet, and reads them."""
    for sheet in sheets:
        for start, cells in enumerate(sheet.rows):
            marked = cells[0] == MARK and len(cells) > 1 and not any(cells[2:])
            if marked and (version := parse_number(cells[1])):
                if version != VERSION:
                    raise ValidationError(
                        f"This file has format {exact(version)}. A newer Riskpanel is needed to read it."
                    )
                rows = sheet.rows[start + 1 :]
                del sheet.rows[start:]
                return _read(rows, sheet.name, start + 2)
    return None


def _number(cell: Cell) -> float:
    if (number := parse_number(cell)) is None or number < 0:
        raise ValueError(f"“{text_of(cell)[:40]}” is not a number of 0 or more.")
    return number


def _read(rows: list[list[Cell]], sheet: str, first: int) -> Declaration:
    found = Declaration()
    names: dict[str, str] = {}
    levels: dict[str, list[Level]] = defaultdict(list)
    for number, row in enumerate(rows, first):
        cells = [*row, *[""] * 8]
        kind, key, *texts = map(text_of, cells)
        try:
            if kind == "setting":
                found.settings[key] = texts[0]
            elif kind == "factor":
                names[key] = texts[0]
            elif kind == "level":
                triangle = (_number(cells[5]), _number(cells[6]), _number(cells[7])) if texts[3] else None
                levels[key].append(Level(_number(cells[2]), texts[1], texts[2], triangle))
            elif kind == "seat":
                found.seats[key] = _number(cells[2])
            elif kind == "column":
                if texts[1] not in ROLES or (texts[1] in FACTOR_ROLES and texts[2] not in ("", *names)):
                    raise ValueError(f"“{texts[1][:40]} {texts[2][:40]}” is not a role.")
                found.columns.setdefault(key, []).append((texts[0], Role(*texts[1:4])))
            elif kind == "link":
                found.links.append((key, *texts[:6]))
            elif kind in ("doubt", "effect_doubt"):
                doubts = found.doubts if kind == "doubt" else found.effect_doubts
                doubts.append(Doubt(key, texts[0], texts[1], _number(cells[4])))
            elif kind == "exported":
                found.each_effect[key] = texts[0]
                stated = zip(names, cells[3:], strict=False)
                found.exported[key] = {factor: _number(cell) for factor, cell in stated if cell != ""}
            elif kind == "effect_exported":
                found.effects_exported[key] = {SEVERITY: _number(cells[2])}
        except ValueError as error:
            raise ValidationError(f"Row {number} of “{sheet}”: {error}") from None
    for key, name in names.items():
        values = [level.value for level in levels[key]]
        if not 2 <= len(values) <= limits.LEVELS or values[0] <= 0 or any(a >= b for a, b in pairwise(values)):
            raise ValidationError(f"In “{sheet}”, {key} needs 2 to {limits.LEVELS} levels that rise from above 0.")
        found.factors.append(Factor(key, name, Scale(tuple(levels[key]))))
    return found
