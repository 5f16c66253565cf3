"""Reads the cells of one row by their columns' roles, noting each bad cell by its address."""

import re

from apps.core import limits
from apps.core.figures import exact
from apps.core.tables import Cell, address, parse_number, text_of
from apps.imports.reading.labels import wording
from apps.imports.reading.results import Rating, Reading, Record, some
from apps.imports.reading.roles import TEXT_ROLES, Column
from apps.imports.reading.values import read_rating

_NOT_TEXT = re.compile("[\x00\ud800-\udfff]")
# For a cell that lists a mode's effects. A workbook's cell holds one more, and one that is full has been cut short.
_EFFECTS_CHARACTERS = 32_766


class CellReader:
    def __init__(self, reading: Reading, by_place: bool) -> None:
        self.reading, self.by_place = reading, by_place
        self.scales = {factor.key: factor.scale for factor in reading.factors}
        self.columns = [column for column in reading.columns if column.role.kind not in ("ignore", "expert")]
        self.kept_names = kept_names(reading)
        self.limits = {"ref": limits.REF_CHARACTERS}
        if reading.kind.severity_on_effect:
            self.limits["effect"] = _EFFECTS_CHARACTERS
        # Sheets repeat a few values many times over.
        self.read: dict[tuple[str, Cell], Rating | str | None] = {}
        self.spellings: dict[str, str] = {}
        self.unread_revised: list[str] = []
        self.refused: set[tuple[int, int]] = set()

    def refuse(self, message: str, row: int, column: int) -> None:
        if (row, column) not in self.refused:
            self.refused.add((row, column))
            self.reading.refuse(message, row, column)

    def text(self, row: int, column: int, cell: Cell, limit: int = limits.FIELD_CHARACTERS) -> str:
        text = text_of(cell).replace("\r\n", "\n")
        if len(text) > limit:
            self.refuse(f"{len(text):,} characters is past the limit of {limit:,}.", row, column)
        elif _NOT_TEXT.search(text):
            self.refuse("This holds a character that is not text.", row, column)
        return text

    def seat(self, row: int, column: int, cell: Cell) -> str:
        name = self.text(row, column, cell, limits.NAME_CHARACTERS)
        return self.spellings.setdefault(wording(name), name)

    def record(self, row: int, cells: list[Cell], seat: str, quietly: bool = False) -> Record:
        """`quietly` is for a second look at a row, whose revised ratings have been noted already."""
        record = Record(row)
        for column in self.columns:
            if (cell := cells[column.index]) == "":
                continue
            kind = column.role.kind
            if kind in TEXT_ROLES:
                text = self.text(row, column.index, cell, self.limits.get(kind, limits.FIELD_CHARACTERS))
                if kind != "item":
                    record.texts[kind] = f"{record.texts[kind]}\n{text}" if kind in record.texts else text
            elif kind == "keep":
                record.kept[self.kept_names[column.index]] = self.text(row, column.index, cell)
            elif kind == "rpn":
                record.rpn = parse_number(cell)
            elif kind == "weight":
                self.weigh(row, column.index, cell, column.role.seat or seat)
            elif kind == "comment":
                for key in [column.role.name] if column.role.name else self.scales:
                    record.comments[column.role.seat or seat, key] = self.text(row, column.index, cell)
            else:
                self.rate(record, column, cell, column.role.seat or seat, quietly)
        return record

    def rate(self, record: Record, column: Column, cell: Cell, seat: str, quietly: bool) -> None:
        kind, key = column.role.kind, column.role.name
        if (key, cell) not in self.read:
            try:
                self.read[key, cell] = read_rating(cell, self.scales[key], self.by_place)
            except ValueError as error:
                self.read[key, cell] = str(error)
            except KeyError:
                self.read[key, cell] = f"No column rates the factor “{key}”."
        rating = self.read[key, cell]
        if isinstance(rating, str) and kind == "revised":
            # It plays no part in the ranking, so it need not hold the file up.
            record.kept[f"Revised {key}"] = self.text(record.row, column.index, cell)
            self.unread_revised += [] if quietly else [address(record.row, column.index)]
        elif isinstance(rating, str):
            self.refuse(rating, record.row, column.index)
        elif rating and kind == "rating":
            record.ratings[seat, key] = rating
            self.reading.seats.setdefault(seat, None)
        elif rating:
            record.values[kind, key] = rating.value

    def weigh(self, row: int, column: int, cell: Cell, seat: str) -> None:
        percent = isinstance(cell, str) and cell.endswith("%")
        weight = parse_number(text_of(cell).removesuffix("%") if percent else cell)
        if weight is None or weight <= 0:
            self.refuse(f"A weight is a number above 0, not “{text_of(cell)[:40]}”.", row, column)
        elif (earlier := self.reading.seats.get(seat)) not in (None, weight):
            self.refuse(f"“{seat}” has the weight {exact(earlier)} further up. An expert has one weight.", row, column)
        else:
            self.reading.seats[seat] = weight

    def finish(self) -> None:
        if self.unread_revised:
            self.reading.warnings.append(
                f"Ratings after action that are not on the scale are kept as text: {some(self.unread_revised)}."
            )


def kept_names(reading: Reading) -> dict[int, str]:
    names: dict[str, int] = {}
    for column in reading.having("keep"):
        name = (column.role.name or column.label)[: limits.NAME_CHARACTERS] or f"Column {column.letter}"
        names[f"{name[: limits.NAME_CHARACTERS - 6]} ({column.letter})" if name in names else name] = column.index
    return {index: name for name, index in names.items()}
