"""Probabilities as text. Fixed places would show 1e-12 as 0, and 1 − 1e-12 as a certainty."""

from decimal import Decimal
from math import floor, log10

from apps.core.figures import NOISE, fixed


def small(value: float, digits: int = 3) -> str:
    """0.0123 and 12,345, but 1.23e-5."""
    if value == 0:
        return "0"
    if 0.99 < value < 1:
        # A failure that is nearly certain must not read 1.00.
        return fixed(value, digits)
    if 0.001 <= value < 1e9:
        return f"{value:,.{max(0, digits - 1 - floor(log10(value)))}f}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def complement(failure: float, goal: float | None = None) -> str:
    """1 − failure, to three figures past its nines, or to more where it would seem to be at a goal that it is not."""
    if 0 < failure < 1e-10:
        return f"1 − {small(failure)}"
    if 0 < 1 - failure < 1e-6:
        return small(1 - failure)
    places = max(6, 2 - floor(log10(failure))) if failure else 0
    # A smaller gap is left over from the arithmetic.
    if goal is not None and (gap := abs(1 - goal - failure)) > NOISE * failure + 1e-15:
        places = max(places, -floor(log10(gap)))
    return f"{1 - Decimal(failure):.{places}f}"
