"""The building blocks of `layout`. A codec says how one kind of value is written as JSON and read back.

Records and arrays are converted only when the JSON encoder reaches them and calls `to_json`. That way a large
snapshot is never held in memory a second time as dictionaries and lists.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np


def _same(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Codec:
    read: Callable[[Any], Any] = _same
    write: Callable[[Any], Any] = _same
    # In a record, the dataclass's attribute. Blank if it has the name of the JSON field.
    attribute: str = ""
    # In a record, a field that is written for other programs and never read back.
    write_only: bool = False

    def of(self, attribute: str) -> "Codec":
        """This codec, for a JSON field whose attribute has another name."""
        return replace(self, attribute=attribute)


# Text, a number, a boolean or null, or lists and objects of those.
PLAIN = Codec()
TUPLE = Codec(tuple)
TIME = Codec(datetime.fromisoformat, datetime.isoformat)
# {"dtype", "shape", "values"}, flat and with null for NaN. `to_json` and `parse_array` do the converting.
ARRAY = Codec()

# The JSON fields of each stored dataclass, filled by `record`.
RECORDS: dict[type, dict[str, Codec]] = {}


def record(kind: type, /, **fields: Codec) -> Codec:
    """A dataclass, as an object with these fields in this order. Declare each dataclass once."""
    RECORDS[kind] = {name: codec.of(codec.attribute or name) for name, codec in fields.items()}
    readers = [(name, codec.attribute, codec.read) for name, codec in RECORDS[kind].items() if not codec.write_only]
    return Codec(lambda found: kind(**{attribute: read(found[name]) for name, attribute, read in readers}))


def write_only(write: Callable[[Any], Any]) -> Codec:
    return Codec(write=write, write_only=True)


def optional(codec: Codec) -> Codec:
    return Codec(
        lambda found: None if found is None else codec.read(found),
        lambda value: None if value is None else codec.write(value),
    )


def list_of(item: Codec, collect: Callable[[Any], Any] = list) -> Codec:
    return Codec(
        lambda found: collect(map(item.read, found)),
        _same if item.write is _same else lambda values: list(map(item.write, values)),
    )


def set_of(item: Codec) -> Codec:
    """Written in sorted order, so that equal snapshots have equal hashes."""
    return Codec(lambda found: frozenset(map(item.read, found)), lambda values: sorted(map(item.write, values)))


def by_name(item: Codec) -> Codec:
    """A mapping whose keys are text, as an object."""
    return Codec(
        lambda found: {name: item.read(value) for name, value in found.items()},
        lambda values: {name: item.write(value) for name, value in values.items()},
    )


def by_id(item: Codec) -> Codec:
    """A mapping of records by their own `id`, as a list of the records."""
    return Codec(lambda found: {entry["id"]: item.read(entry) for entry in found}, lambda values: list(values.values()))


def pairs(key: Codec, item: Codec) -> Codec:
    """Any other mapping, as a list of [key, value] sorted by key. An empty one is {}, as it was in format 1."""
    return Codec(
        lambda found: {key.read(k): item.read(value) for k, value in found},
        lambda values: [(key.write(k), item.write(values[k])) for k in sorted(values)] or {},
    )


def tables(**columns: set[str]) -> Codec:
    """Named lists of dictionaries that are JSON already.

    They are written uncopied, after checking their keys, so that the code that builds them cannot change the format.
    """

    def write(found: Mapping[str, list[dict[str, Any]]]) -> Any:
        for name, rows in found.items():
            for row in rows:
                if differing := row.keys() ^ columns.get(name, set()):
                    raise TypeError(f"The baseline's layout and its {name} differ in {sorted(differing)}.")
        return {name: found[name] for name in columns}

    return Codec(write=write)


def to_json(value: Any) -> dict[str, Any]:
    """The JSON encoder's `default` hook, for an array or a record."""
    if isinstance(value, np.ndarray):
        flat = value.ravel()
        values = np.where(np.isnan(flat), None, flat) if flat.dtype.kind == "f" else flat  # type: ignore[call-overload]
        return {"dtype": value.dtype.name, "shape": value.shape, "values": values.tolist()}
    return {name: codec.write(getattr(value, codec.attribute)) for name, codec in RECORDS[type(value)].items()}


def parse_array(found: dict[str, Any]) -> Any:
    """The JSON decoder's `object_hook`. Converts each array as it is parsed, so that its list can be freed at once."""
    if tuple(found) != ("dtype", "shape", "values") or not isinstance(found["dtype"], str):
        return found
    array = np.array(found["values"], dtype=found["dtype"]).reshape(found["shape"])
    # Decoded snapshots are cached and shared between requests.
    array.flags.writeable = False
    return array
