"""A line's severity from its mode's effects, against a plain loop."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from apps.computation.engines.effects import OnEffects


@st.composite
def worksheets(draw):
    """Effects' severities, each mode's effects, and each line's mode or -1."""
    values = draw(st.lists(st.sampled_from([1.0, 4.5, 6.0, 9.0, math.nan]), min_size=1, max_size=5))
    some_effects = st.lists(st.integers(0, len(values) - 1), min_size=1, max_size=3, unique=True)
    modes = draw(st.lists(some_effects, max_size=4))
    return values, modes, draw(st.lists(st.integers(-1, len(modes) - 1), min_size=1, max_size=6))


@given(worksheets())
def test_a_line_takes_the_highest_of_its_effects_and_none_while_one_is_unrated(worksheet):
    values, modes, lines = worksheet
    severity = OnEffects(
        np.array(values),
        np.zeros((len(values), 3)),
        np.array([effect for mode in modes for effect in mode], dtype=np.int64),
        np.cumsum([0, *map(len, modes)])[:-1],
        np.array(lines),
    )
    others = np.arange(3.0 * len(lines)).reshape(-1, 3)
    cells = severity.row_values(others).T
    highest, known = severity.highest(cells), severity.highest_known(cells)

    np.testing.assert_array_equal(highest[1:], others.T[1:])
    for line, mode in enumerate(lines):
        own = [values[effect] for effect in modes[mode]] if mode >= 0 else []
        rated = [value for value in own if not math.isnan(value)]
        np.testing.assert_equal(known[0, line], max(rated, default=math.nan))
        np.testing.assert_equal(highest[0, line], max(rated) if own and rated == own else math.nan)
        if own and rated == own:
            assert severity.worst[line] == modes[mode][own.index(max(own))]
