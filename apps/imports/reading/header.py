"""Finds the header under a title block, and gathers each column's heading from its rows."""

from dataclasses import dataclass
from itertools import pairwise

from apps.core.tables import Cell, Sheet, parse_number, text_of
from apps.imports.reading.labels import FACTORS, SUBJECTS, Label, read_label
from apps.imports.reading.values import looks_rated

SEARCHED_ROWS = 200


@dataclass(frozen=True)
class Heading:
    """A column's own label, and the labels of the groups over it, nearest first."""

    own: Label
    above: tuple[Label, ...] = ()


@dataclass(frozen=True)
class Header:
    top: int
    bottom: int
    headings: list[Heading]

    @property
    def cores(self) -> set[str]:
        return {label.core for heading in self.headings for label in (heading.own, *heading.above[:1])} - {""}

    @property
    def complete(self) -> bool:
        return set(FACTORS) <= self.cores and bool(SUBJECTS & self.cores)

    @property
    def named(self) -> bool:
        """Whether it heads a table by itself, and is not just the upper row of a header."""
        return len(self.cores - {"rpn"}) >= 3 or {"mode", "cause"} <= self.cores


def is_index_row(cells: list[Cell]) -> bool:
    """Printed forms number or letter their columns under the header."""
    marks = [text_of(cell).strip("().").lower() for cell in cells if cell != ""]
    places = [int(m) if m.isdecimal() and len(m) < 4 else ord(m) if len(m) == 1 else None for m in marks]
    return len(places) > 3 and all(a is not None and b == a + 1 for a, b in pairwise(places))


def is_header_row(cells: list[Cell]) -> bool:
    cores = {read_label(cell).core for cell in cells if isinstance(cell, str) and cell}
    return len(cores & set(FACTORS)) >= 2 and bool(cores & SUBJECTS)


def find_header(sheet: Sheet, last_row: int | None = None) -> Header | None:
    """The first full header that has ratings under it, or else the one that names the most."""
    if last_row is not None:
        start = max(0, last_row - 20)
        return _Search(sheet, start, last_row + 1).header(last_row, last_row)
    search = _Search(sheet, 0, SEARCHED_ROWS)
    headers: list[Header] = []
    for row in search.texts:
        if (not headers or row > headers[-1].bottom) and search.is_anchor(row):
            headers.append(search.header(row, search.bottom(row)))
            if headers[-1].named:
                search.floor = headers[-1].bottom + 1
    complete = [header for header in headers if header.complete]
    for header, following in zip(complete, [*complete[1:], None], strict=False):
        body = sheet.rows[header.bottom + 1 : following.bottom if following else SEARCHED_ROWS]
        if any(sum(map(looks_rated, cells)) >= 2 for cells in body):
            return header
    # Among unrated lines, a row may use a header's words too; but it seldom holds nothing else.
    return max(headers, key=lambda header: (header.complete, _plain_labels(header)), default=None)


def _plain_labels(header: Header) -> int:
    return sum(bool(h.own.factor) or (h.own.known and not h.own.unknown) for h in header.headings)


class _Search:
    def __init__(self, sheet: Sheet, start: int, stop: int) -> None:
        self.sheet = sheet
        # The rows above this belong to an earlier header.
        self.floor = 0
        self.texts = {row: [text_of(cell) for cell in cells] for row, cells in enumerate(sheet.rows[start:stop], start)}
        self.merged = [span for span in sheet.merged if start <= span[0] < stop]
        # The last row of each word spelt downwards, by its first row.
        self.upright: dict[int, int] = {}
        for column in range(sheet.width):
            self.join_upright(column)

    def join_upright(self, column: int) -> None:
        run: list[int] = []
        for row in [*self.texts, -1]:
            text = self.texts[row][column] if row >= 0 else ""
            if len(text) == 1 and text.isalpha():
                run.append(row)
                continue
            word = "".join(self.texts[at][column] for at in run)
            if len(run) > 1 and (label := read_label(word)).known and not label.unknown:
                for at in run:
                    self.texts[at][column] = ""
                self.texts[run[0]][column] = word
                self.upright[run[0]] = max(run[-1], self.upright.get(run[0], 0))
            run = []

    def labels(self, row: int) -> dict[int, Label]:
        return {column: read_label(text) for column, text in enumerate(self.texts.get(row, [])) if text}

    def has_numbers(self, row: int) -> bool:
        return any(parse_number(text) is not None for text in self.texts[row] if text)

    def names_all(self, row: int) -> bool:
        return set(FACTORS) <= {label.core for label in self.labels(row).values() if not label.qualifier}

    def is_anchor(self, row: int) -> bool:
        texts = [text for text in self.texts[row] if text]
        if len(texts) < 2 or (sum(map(looks_rated, texts)) > 1 and not self.names_all(row)):
            return False
        labels = [label for label in self.labels(row).values() if not label.text.endswith((":", "："))]
        known = sum(label.known for label in labels)
        return any(label.core for label in labels) and (known >= 2 or len(labels) >= 4) and not is_index_row([*texts])

    def bottom(self, anchor: int) -> int:
        """Takes in the rows below that finish the header."""
        bottom, row = anchor, anchor
        while row <= bottom:
            bottom = max(bottom, self.upright.get(row, row))
            if row == bottom and row - anchor < 16 and self.continues(anchor, row + 1):
                bottom += 1
            row += 1
        return bottom

    def continues(self, anchor: int, row: int) -> bool:
        labels, over = self.labels(row), self.labels(anchor)
        if not labels or is_index_row([*self.texts[row]]):
            return False
        subjects = [column for column, label in over.items() if label.core in SUBJECTS]
        said = [label for column, label in labels.items() if column in subjects]
        names = [label.text for label in labels.values()]
        if self.has_numbers(row):
            # Experts may go by number: 1 2 3 under each factor.
            turn = [str(number) for number in range(1, len(names) // 3 + 1)]
            return len(turn) > 1 and names == turn * 3
        if sum(label.core in FACTORS and label.sureness == 2 for label in labels.values()) >= 2:
            # A row of guidance names the factors as well, but under headings that already do.
            fresh = sum(label.factor != over.get(column, Label("")).factor for column, label in labels.items())
            return fresh > 1 and any(
                label.factor and label.factor != over.get(column, Label("")).factor for column, label in labels.items()
            )
        if any(label.unknown or not label.known for label in said) or any(map(looks_rated, self.texts[row])):
            return False
        if len(labels) >= 2 and sum(label.known for label in labels.values()) * 2 > len(labels):
            return bool(subjects) or all(not label.unknown for label in labels.values())
        # Experts' names, under each factor's. A rule of dashes repeats as well.
        if not any(map(str.isalnum, "".join(names))):
            return False
        return not said and len(names) >= 4 and len(set(names)) * 2 <= len(names) + 2

    def top(self, anchor: int) -> int:
        top = anchor
        for row in range(anchor - 1, anchor - 16, -1):
            if self.upright.get(row, -1) >= anchor:
                top = row
        for row in (top - 1, top - 2):
            labels = self.labels(row)
            if row < self.floor or not labels or list(labels) == [0] or self.has_numbers(row):
                break
            if any(label.text.endswith((":", "：")) for label in labels.values()):
                break
            top = row
        return top

    def header(self, anchor: int, bottom: int) -> Header:
        top = self.top(anchor)
        grid = [self.texts[row].copy() for row in range(top, bottom + 1)]
        for first, left, last, right in self.merged:
            if first <= bottom and last >= top and left < self.sheet.width:
                line = grid[max(first, top) - top]
                line[left : right + 1] = [self.texts[first][left]] * len(line[left : right + 1])
        if not self.sheet.merged:
            _spread_groups(grid)
        headings = []
        for texts in zip(*grid, strict=True):
            own, *above = [read_label(text) for text in reversed(texts) if text] or [Label("")]
            headings.append(Heading(own, tuple(above)))
        return Header(top, bottom, headings)


def _spread_groups(grid: list[list[str]]) -> None:
    """A text file loses merges: a group's label stands over its first column, with blanks to the right."""
    for depth, line in enumerate(grid[:-1]):
        group = ""
        for column, text in enumerate(line):
            has_own = any(lower[column] for lower in grid[depth + 1 :])
            starts_group = column and any(upper[column] != upper[column - 1] for upper in grid[:depth])
            group = "" if not has_own else text or ("" if starts_group else group)
            line[column] = text or group
