"""An order of events that does not tell who rated.

In the order of writing, one sitting's ratings stand together, next to whatever else that person did. So the veiled
order goes by day; within a day the ratings come first, by subject and then at random, and the other events follow by
id. It is stored as one number, so that an index serves it.
"""

import random
from datetime import date

_DAY_BITS, _RANDOM_BITS = 40, 14
_UNSEATED = 1 << (_DAY_BITS - 1)


def start_of(day: date) -> int:
    """No event of that day, in the site's time zone, has a lower order."""
    return day.toordinal() << _DAY_BITS


def end_of(day: date) -> int:
    return start_of(day) + _UNSEATED


def veiled_order(start: int, seat_id: int | None, subject_id: int | None) -> int:
    if seat_id is None:
        return start + _UNSEATED
    return start + ((subject_id or 0) << _RANDOM_BITS | random.getrandbits(_RANDOM_BITS)) % _UNSEATED
