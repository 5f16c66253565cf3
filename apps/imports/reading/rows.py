"""Tells lines from the other rows under a header: guidance, sections, padding, totals and notes."""

import re

from apps.core import limits
from apps.core.tables import Cell, Sheet, parse_number, text_of
from apps.imports.reading import vocabulary
from apps.imports.reading.header import is_header_row, is_index_row
from apps.imports.reading.labels import fold, listed, read_label, words
from apps.imports.reading.results import Reading
from apps.imports.reading.values import is_no_rating, looks_rated, numbers_in

GUIDANCE = "guidance on filling in the form"
SECTION = "a section's title"
PADDING = "padding"
TOTAL = "a total"
NOTE = "a note"
REPEATED_HEADER = "the header again"
OTHER_TABLE = "another table, with other columns"

_TOTALS = frozenset(listed(vocabulary.TOTALS))
_NOTES = frozenset(listed(vocabulary.NOTES))
_PROMPTS = tuple(f"{prompt} " for prompt in listed(vocabulary.PROMPTS))
_RULE = re.compile(r"[-=_`~:]{3,}")
_RANGE = re.compile(r"\W*[01]\s*(-|–|~|to|bis|à|a)\s*\d+\W*")


def other_rows(sheet: Sheet, reading: Reading) -> dict[int, str]:
    """Why each row that is no line is left out. Empty rows are not listed."""
    judge = _Judge(sheet, reading)
    reasons: dict[int, str] = {}
    started, after_gap = False, False
    for row in range(reading.header[1] + 1, len(sheet.rows)):
        cells = sheet.rows[row]
        if not (filled := [index for index in judge.used if cells[index] != ""]):
            after_gap = True
            continue
        reason = judge.reason(row, filled, started, after_gap)
        if reason == OTHER_TABLE or (reason == NOTE and after_gap and 0 <= judge.last_rated < row):
            return reasons | {at: reason for at in range(row, len(sheet.rows)) if any(sheet.rows[at])}
        if reason:
            reasons[row] = reason
        started, after_gap = started or not reason, False
    return reasons


def has_too_many_lines(sheet: Sheet, reading: Reading) -> bool:
    """A quick count of the rows that are surely lines, so that a sheet past the limit need not be read in full."""
    if len(sheet.rows) <= limits.LINES or reading.having("expert"):
        return False
    judge = _Judge(sheet, reading)
    lines = [row for row in range(reading.header[1] + 1, len(sheet.rows)) if judge.is_surely_a_line(row)]
    # Guidance at the top and totals at the bottom may look rated.
    ends = {*lines[:20], *lines[-20:]}
    others = sum(
        bool(judge.reason(row, [i for i in judge.used if sheet.rows[row][i] != ""], False, False)) for row in ends
    )
    return len(lines) - others > limits.LINES


class _Judge:
    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        def indices(*kinds: str) -> list[int]:
            return [column.index for column in reading.having(*kinds)]

        self.rows = sheet.rows
        self.used = [column.index for column in reading.columns if column.role.kind != "ignore"]
        self.ratings = indices("rating", "agreed", "pooled")
        self.subjects = indices("failure_mode", "cause")
        self.places = indices("ref", "item", "function")
        self.numbering = indices("ref", "rpn", "revised", "rating", "pooled")
        self.named = bool(indices("failure_mode", "cause", "effect", "item"))
        self.header = [
            [fold(text_of(sheet.rows[row][index])) for index in self.used]
            for row in range(reading.header[0], reading.header[1] + 1)
        ]
        self.headings = {cell for cells in sheet.rows[reading.header[0] : reading.header[1] + 1] for cell in cells}
        self.banners = {(top, left) for top, left, _, right in sheet.merged if right - left >= 2}
        self.last_rated = next(
            (row for row in reversed(range(reading.header[1] + 1, len(self.rows))) if self.rated(row) >= 2), -1
        )

    def rated(self, row: int) -> int:
        return sum(looks_rated(self.rows[row][index]) for index in self.ratings)

    def is_surely_a_line(self, row: int) -> bool:
        """It has a number for a rating; or it is written out, is no heading, and is not below the rated rows."""
        cells = self.rows[row]
        named = [cells[index] for index in self.subjects if cells[index] != ""]
        if not named or named[0] in self.headings:
            return False
        if self.ratings and numbers_in(cells[self.ratings[0]]):
            return True
        written_out = len(named) == len(self.subjects) and len(cells) - cells.count("") > 1
        return written_out and not row > self.last_rated >= 0

    def reason(self, row: int, filled: list[int], started: bool, after_gap: bool) -> str:
        cells = self.rows[row]
        first = text_of(cells[filled[0]])
        if all(_RULE.fullmatch(text_of(cells[index])) for index in filled):
            return PADDING
        if not started and self.is_guidance(cells, filled):
            return GUIDANCE
        if self.named and all(index in self.numbering for index in filled) and not self.scores(cells):
            return PADDING
        subjects = sum(cells[index] != "" for index in self.subjects)
        if self.rated(row):
            worded = [text_of(cells[index]) for index in filled if parse_number(cells[index]) is None]
            if len(worded) == 1 and fold(worded[0]).strip(":： ").removesuffix(" rpn") in _TOTALS:
                return TOTAL
            return ""
        if [fold(text_of(cells[index])) for index in self.used] in self.header:
            return REPEATED_HEADER
        worded_ratings = any(not is_no_rating(cells[index]) for index in self.ratings)
        if worded_ratings and is_header_row(cells):
            return OTHER_TABLE
        opening = words(first[:40])[:2]
        if opening and opening[0] in _TOTALS and (not subjects or fold(first).strip(":： ") in _TOTALS):
            return TOTAL
        trailing = row > self.last_rated >= 0
        noted = bool(opening) and opening[0] in _NOTES and (":" in first or opening[1:] in ([], ["by"]))
        if noted or (first.endswith((":", "：")) and trailing):
            return NOTE
        if trailing and after_gap and subjects < 2 and read_label(first).sureness == 2 and filled[0] == self.used[0]:
            return NOTE
        if len(filled) == 1 and self.named:
            alone = filled[0] in self.places or (row, filled[0]) in self.banners
            leftmost = filled[0] == self.used[0] and len(self.subjects) > 1
            if alone or (leftmost and (after_gap if trailing else first.isupper() and self.last_rated >= 0)):
                return NOTE if trailing and filled[0] not in self.places else SECTION
        return ""

    def scores(self, cells: list[Cell]) -> bool:
        return any(parse_number(cells[index]) != 0 and not is_no_rating(cells[index]) for index in self.ratings)

    def is_guidance(self, cells: list[Cell], filled: list[int]) -> bool:
        if is_index_row([cells[index] for index in filled]) and any(index in filled for index in self.subjects):
            return True
        texts = [text_of(cells[index]) for index in filled if index not in self.numbering]
        asking = sum(text.endswith(("?", "？")) or " ".join(words(text[:30])).startswith(_PROMPTS) for text in texts)
        if asking >= 2 and asking * 2 >= len(texts):
            return True
        said = [text_of(cells[index]) for index in self.ratings if index in filled]
        return len(said) >= 2 and all(
            _RANGE.fullmatch(text) or (len(text) > 15 and (not looks_rated(text) or "=" in text)) for text in said
        )
