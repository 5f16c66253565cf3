"""Compares today's answer with a release's. An object may gain fields; nothing may go or change."""

import math
import re
from typing import NamedTuple

# A computed number in a CSV cell.
_LONG_DECIMAL = re.compile(r"-?\d+\.\d{10,}(e-?\d+)?")
GONE = "(gone)"
# In the inventory and the schema, these keys hold demands on the caller. They may be eased, never tightened.
EASED = {
    "(requires)": lambda released, now: set(now) <= set(released),
    "(at most)": lambda released, now: now is None or (released is not None and now >= released),
    "(at least)": lambda released, now: now is None or (released is not None and now <= released),
}


class Difference(NamedTuple):
    place: tuple  # keys and indexes, from the top of the answer
    released: object
    now: object


def _same(released, now):
    if all(isinstance(cell, str) and _LONG_DECIMAL.fullmatch(cell) for cell in (released, now)):
        released, now = float(released), float(now)
    if {type(released), type(now)} in ({float}, {float, int}):
        # The last digits vary with the processor and with NumPy's version.
        return math.isclose(released, now, rel_tol=1e-9, abs_tol=1e-15)
    return type(released) is type(now) and released == now


def differences(released, now, place=()):
    if place and place[-1] in EASED:
        if not EASED[place[-1]](released, now):
            yield Difference(place, released, now)
    elif isinstance(released, dict) and isinstance(now, dict):
        # When a list's count changes, its rows have shifted, and comparing them in pairs would only mislead.
        shifted = released.get("count") != now.get("count")
        for key, value in released.items():
            if key == "results" and shifted and key in now:
                if any(differences(value, now[key])):
                    yield Difference((*place, key), value, now[key])
            elif key in now:
                yield from differences(value, now[key], (*place, key))
            else:
                yield Difference((*place, key), value, GONE)
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        for index, pair in enumerate(zip(released, now, strict=True)):
            yield from differences(*pair, (*place, index))
    elif not _same(released, now):
        yield Difference(place, released, now)
