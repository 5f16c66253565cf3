"""How much room text takes in a cell. A file must state its rows' heights, or some programs print them cut off."""

import math
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from apps.exports.table import Table, plain

LINE_POINTS = 12.0
PADDING_POINTS = 5.0
# Excel allows no taller row.
TALLEST_POINTS = 409.0
_SAMPLED_LINES = 500


def _length(text: str) -> float:
    """In the unit of a column's width. It errs on the long side."""
    if text.isascii():
        return len(text) * (1.15 if text.isupper() else 0.86)
    return sum(1.9 if unicodedata.east_asian_width(sign) in "WF" else 0.98 for sign in text)


@lru_cache(maxsize=4096)
def wrapped_lines(text: str, width: float) -> int:
    room, count = max(width - 0.4, 1), 0
    for paragraph in text.split("\n"):
        count, used = count + 1, 0.0
        for word in paragraph.split(" "):
            length = _length(word)
            if used and used + length > room:
                count, used = count + 1, 0
            if length > room:
                count, length = count + math.ceil(length / room) - 1, length % room or room
            used += length + 0.55
    return count


def row_height(cells: Sequence[object], widths: Sequence[float]) -> float:
    lines = 1
    for cell, width in zip(cells, widths, strict=True):
        if isinstance(cell, str) and (2 * len(cell) > width or "\n" in cell):
            lines = max(lines, wrapped_lines(cell, width))
    return min(lines * LINE_POINTS + PADDING_POINTS, TALLEST_POINTS)


def column_widths(table: Table) -> list[float]:
    """From a sample of the lines: a column of text shrinks to what it holds, and grows for long passages."""
    step = len(table.lines) // _SAMPLED_LINES + 1
    rows = list(table.rows(table.lines[::step]))
    widths = []
    for index, column in enumerate(table.columns):
        width = column.width
        if column.style == "text" and not column.entry:
            longest = max((_length(str(plain(row[index]) or "")) for row in rows), default=0)
            width = min(width, longest + 2) if longest < 10 * width else min(longest / 10, 2.5 * width)
            width = width if longest else column.width / 2
        heading = max(map(_length, column.heading.split()), default=0) * 1.05 + 1
        widths.append(round(max(width, min(heading, 18)), 1))
    return widths


def page_breaks(table: Table, widths: Sequence[float], room: float) -> list[int]:
    """The columns that start a further page across: where a group starts, unless it fills a page by itself."""
    breaks, start, group = [], 0, 0
    for index in range(1, len(widths)):
        if table.columns[index].group != table.columns[index - 1].group:
            group = index
        if sum(widths[start : index + 1]) > room:
            start = group if group > start else index
            breaks.append(start)
    return breaks
