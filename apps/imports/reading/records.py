"""From rows to lines: merged cells, blanks that mean "same as above", and one line over several rows."""

from collections import Counter, defaultdict
from math import prod

from apps.core import limits
from apps.core.tables import Cell, Sheet, text_of
from apps.imports.reading.cell_reader import CellReader
from apps.imports.reading.effects import set_severity, severity_ratings
from apps.imports.reading.labels import wording
from apps.imports.reading.results import Choices, Reading, Record, rows_named
from apps.imports.reading.roles import ACTION_ROLES, split_path
from apps.imports.reading.rows import SECTION
from apps.imports.reading.values import is_ditto


def refuse_as_too_long(reading: Reading) -> None:
    reading.refuse(f"The sheet is past the limit of {limits.LINES:,} lines.")


def read_records(
    sheet: Sheet, reading: Reading, skipped: dict[int, str], cell_reader: CellReader, choices: Choices
) -> None:
    builder = _Builder(reading, cell_reader, choices.fill_down)
    used = [column.index for column in reading.columns if column.role.kind != "ignore"]
    first = reading.header[1] + 1
    # For each column, the value of the merged range that is open in it, and that range's last row.
    merges = defaultdict(list)
    for top, left, bottom, _ in sheet.merged:
        if first <= top < min(bottom, len(sheet.rows)) and left in used and top not in skipped:
            merges[top].append((left, bottom))
    open_merges: dict[int, tuple[Cell, int]] = {}
    above: list[Cell] = [""] * sheet.width
    for row in range(first, len(sheet.rows)):
        own = sheet.rows[row]
        open_merges = {index: merge for index, merge in open_merges.items() if merge[1] >= row}
        if row in skipped:
            if skipped[row] == SECTION:
                builder.section(own)
        elif any(own[index] != "" for index in used):
            cells = own.copy()
            for index, (value, _) in open_merges.items():
                cells[index] = cells[index] if cells[index] != "" else value
            if choices.fill_down:
                cells = [above[index] if cell and is_ditto(cell) else cell for index, cell in enumerate(cells)]
                above = [cell if cell != "" else last for cell, last in zip(cells, above, strict=True)]
            builder.add(row, own, cells)
            if len(reading.records) > limits.LINES:
                refuse_as_too_long(reading)
                return
        for index, bottom in merges.get(row, ()):
            open_merges[index] = (own[index], bottom)
    builder.finish()


class _Builder:
    def __init__(self, reading: Reading, cell_reader: CellReader, fill_down: bool) -> None:
        self.reading, self.cell_reader, self.fill_down = reading, cell_reader, fill_down
        self.item_columns = [column.index for column in reading.having("item")]
        self.ratings = reading.having("rating", "agreed", "pooled")
        self.openers = [column.index for column in reading.having("ref", "failure_mode")]
        self.causes = [column.index for column in reading.having("cause")]
        self.expert = next((column.index for column in reading.having("expert")), None)
        self.seat = ""
        self.levels = [""] * len(self.item_columns)
        # The line above, unless a section's title stands between.
        self.last: Record | None = None
        self.seats_of: list[str] = []
        self.carried: list[int] = []
        self.highest: list[int] = []

    def section(self, cells: list[Cell]) -> None:
        self.last = None
        self.read_item(cells)

    def read_item(self, cells: list[Cell]) -> tuple[str, ...]:
        """A blank level is the one above, until a level to its left changes."""
        changed = not self.fill_down
        for level, index in enumerate(self.item_columns):
            text = text_of(cells[index])
            if text or changed:
                changed = changed or text != self.levels[level]
                self.levels[level] = text
        return tuple(name for level in self.levels for name in split_path(level))

    def add(self, row: int, own: list[Cell], cells: list[Cell]) -> None:
        if self.expert is not None:
            self.seat = self.cell_reader.seat(row, self.expert, cells[self.expert]) or self.seat
        record = self.cell_reader.record(row, cells, self.seat)
        record.item = self.read_item(cells)
        rated = {column.role.name for column in self.ratings if cells[column.index] != ""}
        if self.last and self.expert is None and self.continues(own, rated):
            self.extend(self.last, self.cell_reader.record(row, own, self.seat, quietly=True))
            return
        if self.last and self.fill_down:
            self.fill(record, self.last, cells)
        self.reading.rated_rows += len(rated | {key for _, key in record.ratings}) >= len(self.reading.kind.factors)
        self.reading.records.append(record)
        self.seats_of.append(self.seat)
        self.last = record

    def continues(self, own: list[Cell], rated: set[str]) -> bool:
        """Whether the row only adds to the line above."""
        if any(own[index] != "" for index in self.openers) or not (self.openers or self.causes):
            return False
        own_rated = {column.role.name for column in self.ratings if own[column.index] != ""}
        if any(own[index] != "" for index in self.causes):
            return not own_rated and len(rated) >= 3
        if self.reading.kind.severity_on_effect and own_rated == {"S"} != rated:
            # A further effect, beside the line's merged cells.
            return True
        return not own_rated or (self.fill_down and rated == {"S"})

    def extend(self, line: Record, more: Record) -> None:
        if self.reading.kind.severity_on_effect:
            _note_part(line, more)
        action = {role: more.texts.pop(role) for role in ACTION_ROLES if role in more.texts}
        revised = {key: value for (kind, key), value in more.values.items() if kind == "revised"}
        if any(role.endswith("action") for role in action):
            line.more_actions.append((action, revised))
        else:
            more.texts |= action
            line.values = more.values | line.values
        for mine, theirs in ((line.texts, more.texts), (line.kept, more.kept)):
            for key, text in theirs.items():
                if text != mine.get(key):
                    mine[key] = f"{mine[key]}\n{text}" if key in mine else text
        for cell, rating in more.ratings.items():
            if cell not in line.ratings or rating.value > line.ratings[cell].value:
                line.ratings[cell] = rating
            self.highest.append(more.row)

    def fill(self, record: Record, last: Record, cells: list[Cell]) -> None:
        def carry(role: str) -> None:
            if role not in record.texts and role in last.texts:
                record.texts[role] = last.texts[role]

        same_mode = "failure_mode" not in record.texts and record.item == last.item
        if record.item == last.item and not any(cells[index] != "" for index in self.item_columns[-1:]):
            carry("function")
        if same_mode:
            if self.expert is not None and "cause" not in record.texts:
                carry("ref")
            for role in ("failure_mode", "function", "effect", "cause"):
                if role != "cause" or record.ratings:
                    carry(role)
        if self.expert is None:
            self.fill_ratings(record, last, cells, same_mode and record.text("effect") == last.text("effect"))

    def fill_ratings(self, record: Record, last: Record, cells: list[Cell], same_effect: bool) -> None:
        """Severity goes with the effect, into a row that is otherwise rated. The rest needs the RPN as proof."""
        blanks = [c.role for c in self.ratings if cells[c.index] == "" and (c.role.seat, c.role.name) in last.ratings]
        for seat in {role.seat for role in blanks}:
            wanted = [(seat, factor.key) for factor in self.reading.factors]
            missing = [cell for cell in wanted if cell not in record.ratings]
            keys = [key for _, key in missing]
            if len(missing) == len(wanted) or set(keys) != {role.name for role in blanks if role.seat == seat}:
                continue
            whole = prod((record.ratings.get(cell) or last.ratings[cell]).value for cell in wanted)
            proven = abs(whole - record.rpn) < 0.5 if record.rpn else keys == ["S"] and same_effect
            if proven:
                record.ratings |= {cell: last.ratings[cell] for cell in missing}
                self.carried.append(record.row)

    def finish(self) -> None:
        if self.expert is not None:
            self.reading.records = _gather(self.reading, self.seats_of)
        if self.carried:
            self.reading.warnings.append(f"In {rows_named(self.carried)}, a blank rating is read as the one above.")
        if self.highest:
            self.reading.warnings.append(
                f"A further effect's severity stands in {rows_named(self.highest)}. The line above takes the highest."
            )


def _note_part(line: Record, more: Record) -> None:
    """Keeps a further row's S with its own effect. A row that has only one of the two shares the other from above."""

    def part(row: Record, effects: str) -> Record:
        made = Record(row.row, texts={"effect": effects})
        set_severity(made, row)
        return made

    if severity_ratings(more):
        parts = line.parts or (part(line, line.text("effect")),)
        line.parts = (*parts, part(more, more.text("effect") or parts[-1].text("effect")))
    elif line.parts:
        line.parts[-1].texts["effect"] += "\n" + more.text("effect")


def _gather(reading: Reading, seats: list[str]) -> list[Record]:
    """Joins the experts' rows of each line. An expert's second row with the same words starts a second line."""
    refs = Counter(record.text("ref") for record in reading.records if "ref" in record.texts)
    # A reference that no two rows share numbers the rows, not the lines.
    by_ref = any(count > 1 for count in refs.values()) or not reading.having("failure_mode", "cause")
    lines: dict[tuple, Record] = {}
    seen: Counter[tuple] = Counter()
    for record, seat in zip(reading.records, seats, strict=True):
        ref = record.text("ref") if by_ref else ""
        key = (ref,) if ref else tuple(map(wording, (*record.item, record.text("failure_mode"), record.text("cause"))))
        rated = frozenset(factor for _, factor in record.ratings)
        turn = max((seen[key, seat, factor] for factor in rated), default=0)
        seen.update((key, seat, factor) for factor in rated)
        line = lines.setdefault((key, turn), record)
        if line is not record:
            line.ratings |= record.ratings
            line.comments |= record.comments
            line.texts, line.values, line.rpn = record.texts | line.texts, record.values | line.values, None
            for name, text in record.kept.items():
                if text not in line.kept.setdefault(name, text).split("\n") and text != line.kept[name]:
                    line.kept[name] += f"\n{text}"
    panel = {seat for line in lines.values() for seat, _ in line.ratings}
    if thin := [line.row for line in lines.values() if set() < {seat for seat, _ in line.ratings} < panel]:
        reading.warnings.append(
            f"Not every expert has rated the line in {rows_named(thin)}. "
            "Rows are of one line if they have the same reference, or else the same item, failure mode and cause."
        )
    return list(lines.values())
