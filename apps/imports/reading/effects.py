"""Moves what a file says of severity between lines and effects. A record stands for either."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from apps.computation.engines.ranking import severe
from apps.imports.reading.pooling import pooled_of
from apps.imports.reading.results import Reading, Record
from apps.projects.kinds.kind import SEVERITY

AGREED = ("agreed", SEVERITY)


def names_in(text: str) -> list[str]:
    """The effects in a cell, one to a line, as the worksheet would read them."""
    return list(dict.fromkeys(filter(None, map(str.strip, text.replace("\r", "\n").split("\n")))))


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
    flagged = {effects.records[index].ref for index in np.flatnonzero(severe(pooled_of(effects)))}
    for line, names in lines:
        line.worst_effect = worst_of(names, severities)
        set_severity(line, by_name.get(line.worst_effect))
        line.severe_by_one |= line.worst_effect not in flagged and not flagged.isdisjoint(names)
        if SEVERITY not in line.challenged and any(by_name[name].challenged for name in names if name in by_name):
            line.challenged = (SEVERITY, *line.challenged)
