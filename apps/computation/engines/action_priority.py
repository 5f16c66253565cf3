"""Action Priority, by the table of the AIAG & VDA FMEA Handbook (2019)."""

import numpy as np

from apps.computation.engines.arrays import Floats, Ints, round_half_up
from apps.computation.engines.method import Method

CLASSES = "LMH"

# The lowest rating of each band.
_S_BANDS, _O_BANDS, _D_BANDS = (1, 2, 4, 7, 9), (1, 2, 4, 6, 8), (1, 2, 5, 7)
# A row per band of S, a word per band of O, a letter per band of D.
_ROWS = (
    "LLLL LLLL LLLL LLLL LLLL",
    "LLLL LLLL LLLL LLLL LLMM",
    "LLLL LLLL LLLM LMMM MMHH",
    "LLLL LLMM MMMH MHHH HHHH",
    "LLLL LLMH MHHH HHHH HHHH",
)
_TABLE = np.array([[[CLASSES.index(letter) for letter in word] for word in row.split()] for row in _ROWS])


def action_priority(values: Floats) -> Ints:
    """An index into CLASSES from S, O and D: (lines, factors) -> (lines,)."""
    rounded = round_half_up(values)
    s, o, d = (np.digitize(rounded[:, i], bands) - 1 for i, bands in enumerate((_S_BANDS, _O_BANDS, _D_BANDS)))
    return _TABLE[s, o, d]


def order(values: Floats) -> Floats:
    """By class, then S, O and D, two digits each: H with 9, 4, 5 is 3090405. (lines, factors) -> (lines,)."""
    return (action_priority(values) + 1) * 1e6 + round_half_up(values[:, :3]) @ np.array([1e4, 1e2, 1])


METHOD = Method(
    name="action-priority",
    title="Action Priority",
    explanation="High, medium or low from the AIAG-VDA table, which puts severity first, then occurrence.",
    scores=lambda pooled, alphas, options: order(pooled.values)[None],
    obstacle=lambda pooled: "" if pooled.one_to_ten else "Action Priority needs S, O and D on scales from 1 to 10.",
    places=0,
)
