import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from apps.reliability.engines import diagram as engine
from apps.reliability.formats.diagram import check, parts_of
from tests import papers

SILANE = papers.expected("silane")


def silane():
    return check(json.loads((papers.CASES / "silane-diagram.json").read_text()))


def close(value, relative=1e-9):
    return pytest.approx(value, rel=relative, abs=0)


def test_silane_matches_the_exact_figures():
    diagram, exact = silane(), SILANE["exact"]
    system = diagram.system()
    assert system["system_failure"] == close(exact["system_failure"], 1e-6)
    assert (system["membership"], system["upper_membership"]) == (exact["membership"], exact["upper_membership"])
    for number, name in enumerate(diagram.names):
        unit = exact["units"][name]
        expected = {"influence": close(unit["V"], 1e-6), "redundancy_gain": close(unit["U"], 1e-6)}
        assert diagram.figures(number) == {"unit": name, "rank": unit["rank"], **expected}


def test_silane_matches_the_printed_figures_given_the_papers_slip():
    diagram, printed = silane(), SILANE["printed"]
    slipped = diagram.failures.copy()
    slipped[diagram.numbers["B02"], 4] = 1.2e-5
    found = engine.importance(diagram.arranged, slipped)
    assert found.reliability == pytest.approx(printed["system_reliability"], abs=printed["tolerance"])
    pairs = np.array([printed["V_and_U"][name] for name in diagram.names])
    assert np.column_stack([found.influence, found.gain]) == pytest.approx(pairs, abs=printed["tolerance"])
    assert [
        (ours, theirs)
        for ours, theirs in zip(diagram.ranks, printed["rank"], strict=True)
        if theirs <= 27 and ours != theirs
    ] == []


def test_doubling_b02_gives_the_reliability_that_the_paper_prints():
    inner = silane().what_if(["B02"])["system_reliability"][1:4]
    assert inner == pytest.approx([0.999182004, 0.999497543, 0.999780053], abs=2e-8)


def exact_failure(part, failures):
    """In rational arithmetic, by counting the parts that work."""
    if isinstance(part, str):
        return failures[part]
    parts = parts_of(part)
    working = [Fraction(1)]
    for fails in (exact_failure(inner, failures) for inner in parts):
        working = [same * fails + fewer * (1 - fails) for same, fewer in zip([*working, 0], [0, *working], strict=True)]
    return sum(working[: part.get("k", len(parts) if "series" in part else 1)])


@st.composite
def documents(draw):
    units = {}
    probability = st.sampled_from([0, 1, 1e-12, 1 - 1e-12, 0.5]) | st.floats(1e-15, 1)

    def block(depth):
        parts = []
        for _ in range(draw(st.integers(1, 4))):
            if depth and len(units) < 8 and draw(st.booleans()):
                parts.append(block(depth - 1))
            else:
                parts.append(f"U{len(units)}")
                units[parts[-1]] = {"failure": sorted(draw(st.lists(probability, min_size=5, max_size=5)))}
        kind = draw(st.sampled_from(["series", "parallel", "k", "k"]))
        return {"k": draw(st.integers(min(2, len(parts)), len(parts))), "of": parts} if kind == "k" else {kind: parts}

    return {"structure": block(3), "units": units}


def voting(k, failures):
    units = {f"U{number}": failure for number, failure in enumerate(failures)}
    return {"units": units, "structure": {"k": k, "of": list(units)}}


@settings(max_examples=60)
@given(documents())
@example(voting(2, [1e-12, 1e-12, 1e-12]))
@example(voting(2, [0, 0, 1]))
@example(voting(2, [1, 1, 0]))
@example(voting(3, [0, 1, 1e-12, 0.5, 1 - 1e-12]))
@example(voting(3, [[0, 1e-12, 0.5, 1 - 1e-12, 1]] * 7))
def test_two_passes_give_what_re_evaluating_per_unit_gives(document):
    diagram = check(document)
    influence, gain = [0] * len(diagram.names), [0] * len(diagram.names)
    for vertex in range(5):
        q = {name: Fraction(unit["failure"][vertex]) for name, unit in diagram.units.items()}
        whole = exact_failure(diagram.structure, q)
        assert diagram.importance.failure[vertex] == close(float(whole))
        assert diagram.importance.reliability[vertex] == close(float(1 - whole))
        for number, name in enumerate(diagram.names):
            influence[number] += whole - exact_failure(diagram.structure, {**q, name: 0})
            gain[number] += whole - exact_failure(diagram.structure, {**q, name: q[name] ** 2})
    assert diagram.importance.influence.tolist() == close(list(map(float, influence)))
    assert diagram.importance.gain.tolist() == close(list(map(float, gain)))


@pytest.mark.parametrize(
    ("n", "k", "q"), [(20_000, 10_000, 0.5), (20_000, 10_000, 0.45), (3_000, 2_990, 1e-12), (3_000, 5, 0.999)]
)
def test_a_wide_k_of_n_follows_the_binomial_far_into_its_tail(n, k, q):
    found = engine.importance(engine.arrange(n, [engine.Block(k, range(n))]), np.full((n, 1), q))
    assert found.failure[0] == close(binom.sf(n - k, n, q))
    assert found.influence[[0, -1]].tolist() == close([q * binom.pmf(n - k, n - 1, q)] * 2)


def test_a_k_of_n_of_unlike_parts_matches_counting_them():
    q = 10 ** np.random.default_rng(4).uniform(-12, 0, 300)
    counts = [1.0]
    for fails in q:
        counts = np.convolve(counts, [1 - fails, fails])
    for fatal in (2, 11, 60):
        found = engine.importance(engine.arrange(300, [engine.Block(301 - fatal, range(300))]), q[:, None])
        assert found.failure[0] == close(counts[fatal:].sum())


def test_the_best_to_double_are_chosen_afresh_after_each():
    # A and B gain most at first, but once A is doubled B has little left to gain.
    units = {"A": 0.1, "B": 0.1, "C": 0.005, "Perfect": 0}
    diagram = check({"units": units, "structure": {"series": [{"parallel": ["A", "B"]}, "C", "Perfect"]}})
    steps = diagram.best_to_double(4)
    assert [step["unit"] for step in steps] == ["A", "C", "B"]
    assert steps[1]["system_failure"] == diagram.what_if(["A", "C"])["system_failure"]
    assert steps[1]["system_failure"][2] == close(1 - (1 - 0.1**3) * (1 - 0.005**2))
    assert steps[1]["redundancy_gain"] == close(sum(steps[0]["system_failure"]) - sum(steps[1]["system_failure"]))
