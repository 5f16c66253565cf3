import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.computation.engines.arrays import rank, round_half_up
from apps.core.figures import NOISE, exact, fixed, number, percent, places_apart, towards


def near(marks):
    """Values at and on both sides of the marks, at every distance that rounding could hide."""
    offsets = st.builds(lambda digit, power: digit * 10.0**-power, st.integers(-9, 9), st.integers(1, 8))
    return st.builds(lambda mark, offset: mark + offset, marks, offsets)


ratings = near(st.integers(2, 20).map(lambda halves: halves / 2)) | st.floats(1, 10)
shares = (near(st.sampled_from([0, 0.1, 0.5, 0.61, 0.9, 1])) | st.floats(0, 1)).filter(lambda share: 0 <= share <= 1)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (number(8.496), "8.496"),
        (number(8.5 - 1e-12), "8.5"),
        (number(7.125), "7.13"),
        (number(22 / 3), "7.33"),
        (number(0.0004, 3), "0.0004"),
        (number(1200.0, 0), "1,200"),
        (fixed(0.996, 2), "0.996"),
        (fixed(-0.004, 2), "-0.004"),
        (fixed(-1e-17, 2), "0.00"),
        (fixed(0.9499996, 6, [0.95]), "0.9499996"),
        (percent(0.996), ">99%"),
        (percent(0.004), "<1%"),
        (percent(0.99), "99%"),
        (percent(0.0004, 1), "<0.1%"),
        (percent(0.896, limits=[0.9]), "89.6%"),
        (percent(0.9, limits=[0.9]), "90%"),
        (exact(10.0000001), "10.0000001"),
        (exact(np.float64(1234567)), "1234567"),
        (exact(1e-9), "1e-9"),
    ],
)
def test_examples(text, right):
    assert text == right


@given(st.floats(allow_nan=False))
def test_a_given_number_reads_back(value):
    assert float(exact(value)) == value


@given(ratings, st.integers(1, 4))
def test_a_pooled_value_as_shown_rounds_to_the_level_that_the_engines_use(value, places):
    shown = float(number(value, places))
    assert round_half_up(np.array(shown)) == round_half_up(np.array(value))
    assert abs(shown - value) <= 0.5 * 10**-places + NOISE


@given(shares, shares, st.integers(1, 6))
def test_a_figure_stays_on_its_side_of_a_limit(value, limit, places):
    if abs(value - limit) > NOISE:
        assert np.sign(float(fixed(value, places, [limit])) - limit) == np.sign(value - limit)


@given(shares, st.integers(0, 2))
def test_a_share_is_never_rounded_to_all_or_nothing_or_onto_a_limit(share, places):
    text = percent(share, places, [0.1, 0.9])
    shown = float(text.strip("<>%"))
    if text[0] in "<>":
        assert 0 < 100 * share < shown + NOISE if text[0] == "<" else shown - NOISE < 100 * share < 100
    else:
        assert (shown == 0, shown == 100) == (share == 0, share == 1)
        assert all((shown >= limit) == (100 * share >= limit - NOISE) for limit in (10, 90))


@given(st.lists(ratings, min_size=2, max_size=8))
def test_scores_of_different_ranks_look_different(scores):
    places = places_apart([*scores, None, math.nan], 3)
    shown = [(place, fixed(score, places)) for place, score in zip(rank(np.array(scores)), scores, strict=True)]
    assert all(text != other for place, text in shown for another, other in shown if place != another)


@given(shares, shares, st.booleans())
def test_an_end_is_rounded_towards_its_goal_and_never_past_it(value, goal, strictly):
    found = towards(value, goal, 2, strictly=strictly)
    assert min(value, goal) - 2 * NOISE <= found <= max(value, goal) + 2 * NOISE
    assert abs(found - value) <= 0.01 + 2 * NOISE
    assert not strictly or found != value or value == goal
