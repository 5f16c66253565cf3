"""What a scale is, and how a rating is read on it. No Django, so that commands can use it without a database."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from apps.core.figures import exact

Triangle = tuple[float, float, float]


@dataclass(frozen=True)
class Level:
    value: float
    label: str
    criteria: str = ""
    triangle: Triangle | None = None


def _folded(label: str) -> str:
    return " ".join(label.casefold().split())


@dataclass(frozen=True)
class Scale:
    """One factor's levels, lowest first."""

    levels: tuple[Level, ...]

    @classmethod
    def from_json(cls, levels: Iterable[Mapping[str, Any]]) -> "Scale":
        return cls(
            tuple(
                Level(
                    float(level["value"]),
                    level["label"],
                    level.get("criteria", ""),
                    tuple(level["triangle"]) if level.get("triangle") else None,
                )
                for level in levels
            )
        )

    def to_json(self) -> list[dict[str, Any]]:
        return [{**vars(level), "triangle": level.triangle and list(level.triangle)} for level in self.levels]

    @property
    def lowest(self) -> float:
        return self.levels[0].value

    @property
    def highest(self) -> float:
        return self.levels[-1].value

    @cached_property
    def values(self) -> list[float]:
        return [level.value for level in self.levels]

    @cached_property
    def triangles(self) -> list[Triangle]:
        return [
            level.triangle or (max(level.value - 1, self.lowest), level.value, min(level.value + 1, self.highest))
            for level in self.levels
        ]

    @cached_property
    def _by_label(self) -> dict[str, float]:
        return {_folded(level.label): level.value for level in self.levels}

    def nearest(self, value: float) -> Level:
        """Half-way goes up."""
        return min(reversed(self.levels), key=lambda level: round(abs(level.value - value), 9))

    def read(self, rating: float | str) -> float:
        """The value of a number or of a level's label. Raises ValueError, saying what would do."""
        if isinstance(rating, str) and _folded(rating) in self._by_label:
            return self._by_label[_folded(rating)]
        ends = f"{exact(self.lowest)} to {exact(self.highest)}"
        try:
            value = float(rating)
        except (ValueError, OverflowError):
            raise ValueError(f"“{str(rating)[:40]}” is neither a number from {ends} nor a level's label.") from None
        if not self.lowest <= value <= self.highest:
            raise ValueError(f"{exact(value)} is off the scale, which runs from {ends}.")
        return value

    def check_range(self, low: float, value: float, high: float) -> None:
        """A range may start at 0, as the built-in triangles do. Raises ValueError."""
        if not (math.isfinite(low) and 0 <= low <= value <= high <= self.highest):
            given = ", ".join(map(exact, (low, value, high)))
            raise ValueError(f"The range ({given}) must be in order, and between 0 and {exact(self.highest)}.")
