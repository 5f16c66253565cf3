"""Numbers as text. Rounding must not make a statement untrue, so these functions add places where it would.

`exact` is for a number that somebody gave, such as α, a weight or a threshold. The others are for computed figures.
"""

import math
from collections.abc import Iterable
from itertools import count, pairwise

from apps.core.output import half_up

# A difference this small is left over from the arithmetic. The engines ignore it too, when they round and rank.
NOISE = 1e-9


def exact(value: float) -> str:
    """The shortest text that reads back as the same number. The format `:g` would cut it to six digits."""
    return repr(float(value) + 0).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")


def _clear_of(limits: Iterable[float], value: float, places: int) -> int:
    """The fewest places, from `places` up, at which rounding takes the value neither onto a limit nor across one."""
    others = [limit for limit in limits if abs(value - limit) > NOISE]
    return next(
        more for more in count(places) if all((half_up(value, more) - limit) * (value - limit) > 0 for limit in others)
    )


def _places_for(value: float, places: int, limits: Iterable[float] = ()) -> int:
    """Unless `places` is 0, whole numbers and halves always count as limits.

    A pooled severity of 8.496 is not severe and 8.5 is, a weight of 0.0004 counts and 0 does not, and an agreement
    of 0.996 is not the full agreement of 1.
    """
    return _clear_of([*limits, round(value * 2) / 2] if places else limits, value, places)


def rounded(value: float, places: int) -> float:
    """The number that `fixed` shows, for a caller that writes it out in its own way."""
    return half_up(value, _places_for(value, places))


def fixed(value: float, places: int, limits: Iterable[float] = ()) -> str:
    """To that many places, or to more where the figure would seem to reach a limit that it misses."""
    if not math.isfinite(value):
        return str(value)
    places = _places_for(value, places, limits)
    return f"{half_up(value, places) + 0:,.{places}f}"


def number(value: float, places: int = 2) -> str:
    """As `fixed`, without trailing zeros."""
    text = f"{value:,}" if isinstance(value, int) else fixed(value, places)
    return text.rstrip("0").rstrip(".") if "." in text else text


def places_apart(values: Iterable[float | None], places: int) -> int:
    """The fewest places, from `places` up, at which values that do not tie all look different."""
    ordered = sorted(value for value in values if value is not None and math.isfinite(value))
    pairs = [(low, high) for low, high in pairwise(ordered) if high - low > NOISE * abs(high)]
    return next(more for more in count(places) if all(half_up(low, more) < half_up(high, more) for low, high in pairs))


def percent(share: float, places: int = 0, limits: Iterable[float] = ()) -> str:
    """A share from 0 to 1, which is never rounded to all or nothing, nor onto one of the `limits`."""
    step = 10**-places
    if 0 < 100 * share < step:
        return f"<{step:.{places}f}%"
    if 100 - step < 100 * share < 100:
        return f">{100 - step:.{places}f}%"
    places = _clear_of([round(100 * limit, 9) for limit in limits], 100 * share, places)
    return f"{half_up(100 * share, places):.{places}f}%"


def towards(value: float, goal: float, places: int, *, strictly: bool = False) -> float:
    """Rounds in the direction of `goal`, to more places where that would pass it. For the end of a range.

    With `strictly`, a value that is round already moves too, for an end that does not belong to its range.
    """
    direction = 1 if goal > value else -1
    start = direction * value + (NOISE if strictly else -NOISE)
    for more in range(places, 10):
        if (end := math.ceil(start * 10**more) / 10**more) <= direction * goal:
            return direction * end + 0.0
    return goal
