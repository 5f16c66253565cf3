"""What the sentences say of α is true at every α that they name."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.computation.analysis.sensitivity import SIDES, holding_sentences
from apps.computation.engines.crossovers import exact_range, swept_range
from apps.computation.engines.method import Options
from apps.computation.engines.sweep import sweep
from tests.computation.engines.sheets import ranked, seeds, sheet

NUMBER = r"(\d(?:\.\d+)?)"


def sentences(values, alpha, k=1, method="me-owa", *, exact=True):
    pooled = sheet(values)
    ranking = ranked(pooled, method, alpha)
    if exact:
        limits = exact_range(ranking.method.terms(pooled), alpha, k)
    else:
        limits = swept_range(sweep(ranking.method, pooled, Options()).ranks, ranking.ranks, alpha, k)
    low, high = (
        {"alpha": end.alpha}
        | {side: [{"ref": str(line + 1)} for line in getattr(end, side)] for side in SIDES}
        | {f"{side}_count": len(getattr(end, side)) for side in SIDES}
        for end in limits
    )
    return holding_sentences({"top_k": k, "exact": exact, "low": low, "high": high}, ranking)


def test_the_range_is_rounded_inward_and_the_crossover_outward():
    """They swap at 0.8084."""
    assert sentences([[9, 2, 2], [6, 5, 5]], 0.7, method="2tuple-lowga") == [
        "The top line stays the same for α from 0 to 0.8.",
        "Above 0.81, line 1 comes in and line 2 drops out.",
    ]


@pytest.mark.parametrize(("alpha", "ends"), [(0.805, "0 to 0.808"), (0.8095, "0.809 to 1"), (0.81, "0.81 to 1")])
def test_the_range_as_shown_holds_the_projects_own_alpha(alpha, ends):
    assert sentences([[9, 2, 2], [6, 5, 5]], alpha, method="2tuple-lowga")[0].endswith(f"from {ends}.")


def test_the_crossover_takes_as_many_places_as_the_range():
    assert sentences([[9, 2, 2], [6, 5, 5]], 0.805, method="2tuple-lowga")[1].startswith("Above 0.809,")


def test_an_end_at_which_lines_tie_is_left_out():
    """Both sum to 12, so they swap at exactly 0.5."""
    assert sentences([[8, 2, 2], [4, 4, 4]], 0.7) == [
        "The top line stays the same for α from 0.51 to 1.",
        "Below 0.5, line 2 comes in and line 1 drops out.",
    ]
    assert sentences([[8, 2, 2], [4, 4, 4]], 0.5) == ["The top line holds only at α = 0.5, where lines tie."]


def test_a_tie_at_the_end_of_the_scale_is_told():
    assert sentences([[9, 5, 5], [9, 2, 2]], 0.7)[1:] == ["At exactly 1, line 2 ties for a place in it."]


def test_a_range_narrower_than_a_step_takes_more_places():
    """Line 2 leads from 0.698 to 0.702, since with two factors the weights are α and 1 − α."""
    assert sentences([[5, 5], [5.604, 3.604], [5.902, 2.902]], 0.7)[0].endswith("from 0.699 to 0.701.")


def test_a_sweep_speaks_only_of_its_steps():
    assert sentences([[9, 2, 2], [6, 5, 5]], 0.7, method="2tuple-lowga", exact=False) == [
        "The top line stays the same for α from 0 to 0.8.",
        "At 0.81, line 1 comes in and line 2 drops out.",
    ]


@settings(max_examples=150)
@given(seeds, st.sampled_from(["me-owa", "2tuple-lowga"]), st.integers(1, 4), st.integers(2, 4), st.booleans())
def test_every_alpha_that_is_named_does_what_is_said_of_it(rng, method, k, places, exact):
    values, alpha = rng.integers(1, 11, (7, 3)), round(rng.uniform(0.3, 1), places)

    def top(at):
        return (ranked(sheet(values), method, at).ranks <= k).tolist()

    text = " ".join(sentences(values, alpha, k, method, exact=exact))
    tied = [float(at) for at in re.findall(f"At exactly {NUMBER}", text)]
    if ends := re.search(f"from {NUMBER} to {NUMBER}", text):
        low, high = map(float, ends.groups())
        assert low <= alpha <= high
        assert all(top(at) == top(alpha) for at in np.linspace(low, high, 9 if exact else 2) if at not in tied)
    for word, at in re.findall(f"(Below|Above|At|At exactly) {NUMBER},", text):
        assert top(float(at) + {"Below": -1e-6, "Above": 1e-6}.get(word, 0)) != top(alpha)
