"""The anonymous order of events, for readers who may not know who gave which rating.

In the order of writing, one person's ratings stand together, next to other changes that carry that person's name. The
anonymous order goes by day instead. Within a day the ratings come first, by subject and then at random, and the other
events follow by id. It is stored as one number, in `Event.veiled_order`, so that it can be indexed.
"""

import random
from datetime import date

_DAY_BITS, _RANDOM_BITS = 40, 14
# The place within a day of every event that has no seat. It is above that of any rating.
_WITHOUT_SEAT = 1 << (_DAY_BITS - 1)


def start_of(day: date) -> int:
    """No event of that day, in the site's time zone, has a lower order."""
    return day.toordinal() << _DAY_BITS


def end_of(day: date) -> int:
    return start_of(day) + _WITHOUT_SEAT


def anonymous_order(day_start: int, seat_id: int | None, subject_id: int | None) -> int:
    if seat_id is None:
        return day_start + _WITHOUT_SEAT
    return day_start + ((subject_id or 0) << _RANDOM_BITS | random.getrandbits(_RANDOM_BITS)) % _WITHOUT_SEAT
