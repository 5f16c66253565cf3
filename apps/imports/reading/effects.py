"""Moves what a file says of severity between lines and effects. A record stands for either."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

from apps.computation.engines.ranking import severe
from apps.imports.reading import vocabulary
from apps.imports.reading.labels import fold, listed
from apps.imports.reading.pooling import pooled_of
from apps.imports.reading.results import Reading, Record
from apps.projects.kinds.kind import SEVERITY

AGREED = ("agreed", SEVERITY)
_NO_EFFECT = frozenset(word.rstrip(".") for word in listed(f"{vocabulary.NO_RATING}, {vocabulary.NO_EFFECT}"))


def names_in(text: str) -> list[str]:
    """The effects in a cell, one to a line, as the worksheet would read them."""
    return list(dict.fromkeys(filter(None, map(str.strip, text.replace("\r", "\n").split("\n")))))


def effects_meant(text: str, exact: Container[str]) -> list[str]:
    """As `names_in`, without the likes of "n/a". A line that ends in a colon is a label of the lines after it.

    The names in `exact` are effects whatever they look like.
    """
    names, label = [], ""
    for line in filter(None, map(str.strip, text.replace("\r", "\n").split("\n"))):
        if line in exact:
            names.append(line)
        elif line.endswith((":", "：")):
            label = f"{line} "
        elif fold(line).split(":", 1)[-1].strip().rstrip(".") not in _NO_EFFECT:
            names.append(label + line)
    return list(dict.fromkeys(names))


def flags_of(records: list[Record], reading: Reading) -> list[bool]:
    """Whether each is severe, by the panel's value or by one rating."""
    return [bool(flag) for flag in severe(pooled_of(replace(reading, records=records, links=[])))]


def _of_severity(cells: Mapping[tuple[str, str], Any], wanted: bool = True) -> dict[tuple[str, str], Any]:
    return {cell: said for cell, said in cells.items() if (cell[1] == SEVERITY) == wanted}


def severity_ratings(record: Record) -> dict[tuple[str, str], Any]:
    """Its ratings of severity and its agreed value. Empty if it has neither."""
    agreed = {AGREED: record.values[AGREED]} if AGREED in record.values else {}
    return _of_severity(record.ratings) | agreed


def severity_of(record: Record, reading: Reading) -> float:
    """The agreed value, or else the weighted mean. It is 0 where there is neither."""
    if AGREED in record.values:
        return record.values[AGREED]
    total = weights = 0.0
    for (seat, _), rating in _of_severity(record.ratings).items():
        weight = 1 if (stated := reading.seats.get(seat)) is None else stated
        total, weights = total + weight * rating.value, weights + weight
    return round(total / weights, 9) if weights else 0


def set_severity(target: Record, source: Record | None) -> None:
    """Replaces the target's ratings of severity, with their reasons, agreed value and doubts. None clears them."""
    source = source or Record(target.row)
    target.ratings = _of_severity(target.ratings, wanted=False) | _of_severity(source.ratings)
    target.comments = _of_severity(target.comments, wanted=False) | _of_severity(source.comments)
    target.values.pop(AGREED, None)
    if AGREED in source.values:
        target.values[AGREED] = source.values[AGREED]
    target.challenged = (SEVERITY,) * (SEVERITY in source.challenged) + tuple(
        key for key in target.challenged if key != SEVERITY
    )
    target.severe_by_one = source.severe_by_one


def worst_of(names: Sequence[str], severities: Mapping[str, float]) -> str:
    """The first of the most severe, or "" while one of them is unrated."""
    return max(names, key=severities.__getitem__) if names and all(map(severities.get, names)) else ""


def severities_of(effects: Reading) -> dict[str, float]:
    return {effect.ref: severity_of(effect, effects) for effect in effects.records}


def give_lines_severity(effects: Reading, lines: Iterable[tuple[Record, Sequence[str]]]) -> None:
    """Each line takes the ratings of the worst of the effects named beside it, and is flagged if any is severe."""
    by_name, severities = {effect.ref: effect for effect in effects.records}, severities_of(effects)
    flagged = set(compress(by_name, flags_of(effects.records, effects)))
    for line, names in lines:
        line.worst_effect = worst_of(names, severities)
        set_severity(line, by_name.get(line.worst_effect))
        line.severe_by_one |= line.worst_effect not in flagged and not flagged.isdisjoint(names)
        if SEVERITY not in line.challenged and any(by_name[name].challenged for name in names if name in by_name):
            line.challenged = (SEVERITY, *line.challenged)
