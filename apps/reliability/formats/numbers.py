"""Probabilities as text. Fixed places would show 1e-12 as 0, and 1 − 1e-12 as a certainty."""

from decimal import Decimal
from math import floor, log10


def small(value: float, digits: int = 3) -> str:
    """0.0123 and 12,345, but 1.23e-5."""
    if value == 0:
        return "0"
    if 0.001 <= value < 1e9:
        return f"{value:,.{max(0, digits - 1 - floor(log10(value)))}f}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def complement(failure: float) -> str:
    """1 − failure, to three figures past its nines."""
    if 0 < failure < 1e-10:
        return f"1 − {small(failure)}"
    places = max(6, 2 - floor(log10(failure))) if failure else 0
    return f"{1 - Decimal(failure):.{places}f}"


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(value).removesuffix(".0").replace("e-0", "e-")
