import gc
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from typing import Any


def _duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


@dataclass(frozen=True)
class Ratio:
    """The target is `at_most` times the other's time, or so many times `faster` than it."""

    work: str
    beside: str
    ours: float
    theirs: float
    at_most: float | None = None
    faster: float | None = None
    # Why the ratio does not count, if it does not.
    void: str = ""

    @property
    def met(self) -> bool:
        return not self.void and self.ours <= self.theirs * (1 / self.faster if self.faster else self.at_most or 1)

    def cells(self) -> list[str]:
        if self.faster:
            ratio, target = f"{self.theirs / self.ours:,.1f}× faster", f"{self.faster:g}× faster"
        else:
            ratio, target = f"{self.ours / self.theirs:.2f}×", f"at most {self.at_most:g}×"
        return [
            f"{self.work}: {_duration(self.ours)}",
            f"{self.beside}: {_duration(self.theirs)}",
            self.void or ratio,
            target,
        ]


@dataclass(frozen=True)
class Figure:
    work: str
    value: float
    unit: str
    under: float | None = None

    @property
    def met(self) -> bool:
        return not self.under or self.value < self.under

    def cells(self) -> list[str]:
        target = f"under {self.under:,g} {self.unit}" if self.under else ""
        return [self.work, "", f"{self.value:,.{0 if self.value >= 100 else 1}f} {self.unit}", target]


Row = Ratio | Figure


def timed(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def side_by_side(ours: Callable[[], Any], theirs: Callable[[], Any], turns: int = 7) -> tuple[float, float]:
    """The median time of each. They take turns, so that a slow spell of the machine falls on both."""
    gc.collect()
    times = [(timed(ours), timed(theirs)) for _ in range(turns)]
    return median(mine for mine, _ in times), median(other for _, other in times)
