"""How values move when a factor's scale changes, so that a rating keeps its meaning."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import Case, F, FloatField, Value, When
from django.db.models.functions import Round

from apps.core.figures import number
from apps.projects.scales import Scale

# Enough to keep a mean, and few enough that 7.75 of ten comes back as exactly 4 of five.
_PLACES = 9


@dataclass(frozen=True)
class Conversion:
    """Each of `old` becomes that of `new`, and values between them move in proportion. Both start at 0, for ranges."""

    old: tuple[float, ...]
    new: tuple[float, ...]

    def __call__(self, value: float) -> float:
        return round(float(np.interp(value, self.old, self.new)), _PLACES)

    def of_field(self, name: str) -> Case:
        """The same in SQL. Null stays null."""
        pieces: list[Any] = [When(**{f"{name}__gt": self.old[-1]}, then=Value(self.new[-1]))]
        for x0, x1, y0, y1 in zip(self.old, self.old[1:], self.new, self.new[1:], strict=False):
            moved = Round(y0 + (F(name) - x0) * ((y1 - y0) / (x1 - x0)), _PLACES)
            pieces.append(When(**{f"{name}__lte": x1}, then=moved))
        return Case(*pieces, output_field=FloatField())

    def describe(self, scale: Scale) -> str:
        """What becomes of the old scale's levels: "1 → 1, 2 → 3.25, …"."""
        return ", ".join(f"{number(value)} → {number(self(value))}" for value in scale.values)


def _labels(scale: Scale) -> dict[str, float]:
    return {level.label.casefold(): level.value for level in scale.levels}


def conversion(old: Scale, new: Scale) -> Conversion | None:
    """None where the numbers mean what they did."""
    old_labels, new_labels = _labels(old), _labels(new)
    by_label = [new_labels.get(label, 0) for label in old_labels]
    if by_label[0] > 0 and by_label == sorted(by_label) and by_label[-1] == new.highest:
        # The same levels with other numbers, perhaps with more levels between them.
        return None if by_label == old.values else Conversion((0, *old.values), (0, *by_label))
    shared_top = min(old.highest, new.highest)
    only_extended_or_cut = any(value == shared_top == new_labels.get(label) for label, value in old_labels.items())
    if only_extended_or_cut or (old.lowest, old.highest) == (new.lowest, new.highest):
        return None
    return Conversion((0, old.lowest, old.highest), (0, new.lowest, new.highest))
