"""The stored form of a content: one JSON document, whose SHA-256 is the baseline's hash.

Format 1 mirrors the dataclasses of `Snapshot` by their field names. An array is {"dtype", "shape", "values"}, flat and
with null for NaN; a mapping whose keys are not text is a list of pairs. Stored documents are never rewritten, so a new
field needs a default, and any other change needs a new FORMAT with a step in `decode` that lifts the older one.
tests/releases/ holds released baselines to that.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from datetime import date, datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from apps.projects.kinds.columns import COLUMNS
from apps.snapshots.snapshot import Snapshot

FORMAT = 1


class Unreadable(Exception):
    """Says why a stored content cannot be shown."""


# The document keeps the name that it was released with.
_STORED = {"confidence": "firmness"}


def _field(value: Any) -> Any:
    keyed = isinstance(value, dict) and not all(isinstance(key, str) for key in value)
    return sorted(value.items(), key=lambda pair: pair[0]) if keyed else value


def _plain(value: Any) -> Any:
    """Called by the encoder as it goes, so that only one array at a time is held as a list."""
    if isinstance(value, np.ndarray):
        flat = value.ravel()
        values = np.where(np.isnan(flat), None, flat) if flat.dtype.kind == "f" else flat  # type: ignore[call-overload]
        return {"dtype": value.dtype.name, "shape": value.shape, "values": values.tolist()}
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, frozenset):
        return sorted(value)
    return {_STORED.get(field.name, field.name): _field(getattr(value, field.name)) for field in fields(value)}


def encode(snapshot: Snapshot) -> bytes:
    document = {"format": FORMAT, "content": replace(snapshot, baseline=None)}
    return json.dumps(document, default=_plain, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()


def _array(found: dict[str, Any]) -> Any:
    if tuple(found) != ("dtype", "shape", "values") or not isinstance(found["dtype"], str):
        return found
    array = np.array(found["values"], dtype=found["dtype"]).reshape(found["shape"])
    # Requests share one decoded content.
    array.flags.writeable = False
    return array


def _same(value: Any) -> Any:
    return value


@cache
def _reader(kind: Any) -> Callable[[Any], Any]:
    """From parsed JSON to a value of that type."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind in (date, datetime):
        return kind.fromisoformat
    if isinstance(kind, type) and is_dataclass(kind):
        readers = {_STORED.get(name, name): (name, _reader(hint)) for name, hint in get_type_hints(kind).items()}
        return lambda found: kind(**{readers[key][0]: readers[key][1](value) for key, value in found.items()})
    if origin is UnionType:
        (read,) = (_reader(part) for part in parts if part is not NoneType)
        return lambda found: None if found is None else read(found)
    if origin in (dict, Mapping):
        key, read = map(_reader, parts)
        return lambda found: {key(k): read(v) for k, v in (found.items() if isinstance(found, dict) else found)}
    if origin in (list, Sequence, tuple, frozenset):
        read, collect = _reader(parts[0]), list if origin is Sequence else origin
        return collect if read is _same else lambda found: collect(map(read, found))
    return _same


def decode(document: bytes) -> Snapshot:
    found = json.loads(document, object_hook=_array)
    if found["format"] > FORMAT:
        raise Unreadable(f"It was frozen by a later release, in format {found['format']}. Upgrade Riskpanel.")
    snapshot: Snapshot = _reader(Snapshot)(found["content"])
    # A text field that lines have gained since the freezing was empty on every line.
    for name in COLUMNS:
        snapshot.lines.columns.setdefault(name, [""] * len(snapshot.lines))
    return snapshot
