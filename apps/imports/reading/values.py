"""One cell as a rating: a number, a level's label, both at once, or a triangle."""

import datetime
import re
from functools import lru_cache

from apps.core.figures import exact
from apps.core.tables import Cell, parse_number
from apps.core.tables.excel import UNCOMPUTED
from apps.imports.reading import vocabulary
from apps.imports.reading.labels import FACTORS, fold, listed
from apps.imports.reading.results import Rating
from apps.projects.builtin_scales import TITLES, builtin_scale
from apps.projects.scales import Scale

_NO_RATING = frozenset(listed(vocabulary.NO_RATING))
_DITTO = frozenset(listed(vocabulary.DITTO))
_SYNONYMS = {word: fold(term) for term, others in vocabulary.TERMS.items() for word in listed(others)}
_LABELS = {fold(level.label) for kind in TITLES for key in FACTORS for level in builtin_scale(kind, key).levels}
# "8 - High", "8 (High)" and "High (8)", but not "8 or 9".
_WORDED = re.compile(r"(\d+(?:[.,]\d+)?)\s*[-–—:=(\s]\s*[^\W\d_]\D*|[^\W\d_]\D*?\s*[(=:]\s*(\d+(?:[.,]\d+)?)\)?")


def is_no_rating(cell: Cell) -> bool:
    return (
        isinstance(cell, str)
        and len(cell) < 20
        and (not cell or cell.casefold() in _NO_RATING or fold(cell) in _NO_RATING)
    )


def is_ditto(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 15 and cell.casefold() in _DITTO


def term(text: str) -> str:
    folded = fold(text.replace("-", " ").replace("_", " "))
    return _SYNONYMS.get(folded, folded)


@lru_cache(maxsize=4096)
def numbers_in(cell: Cell) -> tuple[float, ...]:
    """One number, the three of a triangle, or none."""
    if (number := parse_number(cell)) is not None:
        return (number,)
    if not isinstance(cell, str) or len(cell) > 100:
        return ()
    if worded := _WORDED.fullmatch(cell):
        return numbers_in(worded[1] or worded[2])
    inner = cell.strip("()[]{}（） ")
    separator = ";" if ";" in inner else ", " if inner.count(", ") == 2 else ","
    parts = [parse_number(part) for part in inner.split(separator)]
    return tuple(part for part in parts if part is not None) if len(parts) == 3 and None not in parts else ()


def looks_rated(cell: Cell) -> bool:
    return bool(numbers_in(cell)) or (isinstance(cell, str) and len(cell) < 30 and term(cell) in _LABELS)


def level_named(text: str, scale: Scale) -> float | None:
    for spelling in (str.strip, fold, term):
        for level in scale.levels:
            if spelling(level.label) == spelling(text):
                return level.value
    return None


def read_rating(cell: Cell, scale: Scale, by_place: bool) -> Rating | None:
    """`by_place` takes 3 for the third level, whatever its value. Raises ValueError, saying what is wrong."""
    if isinstance(cell, datetime.date):
        raise ValueError(
            f"This is a date ({cell}). A spreadsheet turns a range such as 9-10 into one: give one rating."
        )
    if isinstance(cell, str) and parse_number(cell) is None and (named := level_named(cell, scale)) is not None:
        return Rating(named)
    if is_no_rating(cell):
        return None
    match numbers_in(cell):
        case (low, value, high):
            scale.check_range(low, value, high)
            return Rating(scale.read(value), low, high)
        case (value,):
            return Rating(scale.values[int(value) - 1] if by_place and value in range(1, 8) else scale.read(value))
    if cell == UNCOMPUTED:
        raise ValueError("This formula has no stored result. Open the file in a spreadsheet program and save it.")
    ends = f"{exact(scale.lowest)} to {exact(scale.highest)}"
    raise ValueError(f"“{str(cell)[:40]}” is neither a number from {ends} nor a level's label.")
