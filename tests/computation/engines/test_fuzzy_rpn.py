from itertools import product

import numpy as np
import pytest
from hypothesis import given

from apps.computation.engines import fuzzy_system
from apps.computation.engines.fuzzy_rpn import defuzzify, fired_rules, fuzzy_rpn, largest_dip
from apps.computation.engines.fuzzy_system import BUILT_IN, RISKS, InvalidSystem, System
from tests import papers
from tests.computation.engines.sheets import ranked, seeds, sheet


def problems(data):
    with pytest.raises(InvalidSystem) as refusal:
        fuzzy_system.read(data)
    return refusal.value.problems


def test_the_papers_31_defuzzified_values():
    rows = papers.expected("silane")["fuzzy_rpn_defuzzification"].values()
    strengths = np.array([[row["strengths"].get(risk, 0) for row in rows] for risk in ("L", "FL", "M", "FH", "H")])
    assert len(rows) == 31
    np.testing.assert_allclose(defuzzify(strengths), [row["printed"] for row in rows], atol=0.0005 + 1e-9, rtol=0)


@given(seeds)
def test_inference_matches_rule_by_rule_evaluation(rng):
    system, point = System(BUILT_IN.corners, rng.integers(0, 5, (5, 5, 5))), rng.uniform(1, 10, 3)
    degrees = np.maximum(0, 1 - np.abs(point[:, None] - np.linspace(1, 10, 5)) / 2.25)
    strengths = np.zeros(5)
    for s, o, d in product(range(5), repeat=3):
        risk = system.rules[s, o, d]
        strengths[risk] = max(strengths[risk], min(degrees[0, s], degrees[1, o], degrees[2, d]))
    score = strengths @ [0.5, 1.5, 2.5, 6.5, 8.5] / strengths.sum()
    assert fuzzy_rpn(system, point[None])[0] == pytest.approx(score)
    counted = {rule.risk: rule.strength for rule in fired_rules(system, point) if rule.counts}
    assert [counted.get(risk, 0) for risk in RISKS] == pytest.approx(strengths)


def test_another_scale_is_stretched_onto_the_terms():
    five = ranked(sheet([[1, 1, 1], [3, 3, 3], [5, 5, 5], [4, 2, 3.5]], top=5), "fuzzy-rpn").scores
    assert five.tolist() == [0.5, 2.5, 8.5, ranked(sheet([[7.75, 3.25, 6.625]]), "fuzzy-rpn").scores[0]]


def test_the_built_in_system_is_complete_and_monotone():
    again = fuzzy_system.read(BUILT_IN.to_json())
    assert again.to_json() == BUILT_IN.to_json()
    assert fuzzy_system.warnings(again) == []


def test_the_built_in_dip_is_as_the_manual_states():
    assert largest_dip(BUILT_IN) == pytest.approx(0.571, abs=0.001)
    assert largest_dip(BUILT_IN, step=1) == pytest.approx(0.35)


def test_an_edited_rule_is_used_and_warned_of_where_it_breaks_the_order():
    data = BUILT_IN.to_json()
    data["rules"][-1]["risk"] = "low"
    assert ranked(sheet([[10, 10, 10]]), "fuzzy-rpn", fuzzy_system=data).scores.tolist() == [0.5]
    assert fuzzy_system.warnings(fuzzy_system.read(data))[0] == (
        "S very high, O very high, D very high gives low risk, "
        "but the milder S high, O very high, D very high gives high."
    )


@pytest.mark.parametrize(("end", "gap"), [(4, "4 to 5"), (5, "5")])
def test_a_gap_between_terms_is_named(end, gap):
    data = BUILT_IN.to_json()
    data["memberships"]["O"] |= {"low": [1, 3, 3, end], "moderate": [5, 6, 6, 8]}
    assert problems(data) == {"memberships.O": [f"No term of O covers {gap}."]}


def test_missing_and_repeated_rules_are_named():
    data = BUILT_IN.to_json()
    data["rules"][1] = data["rules"][0]
    assert problems(data) == {
        "rules.1": ["There are two rules for S remote, O remote, D remote."],
        "rules": ["There is no rule for S remote, O remote, D low."],
    }


@pytest.mark.parametrize("corners", [None, [1, 2, 3], [3, 2, 4, 5], [1, 2, 3, 11], [1, 2, 3, np.nan], [1, 2, 3, "4"]])
def test_a_misshapen_term_is_named(corners):
    data = BUILT_IN.to_json()
    data["memberships"]["D"]["low"] = corners
    assert list(problems(data)) == ["memberships.D.low"]


def test_terms_out_of_order_are_refused():
    data = BUILT_IN.to_json()
    terms = data["memberships"]["S"]
    terms["low"], terms["moderate"] = terms["moderate"], terms["low"]
    assert problems(data) == {"memberships.S": ["S moderate peaks before S low."]}


@pytest.mark.parametrize("data", [[], "rules", {}, {"version": 2}, {"memberships": 1, "rules": [[], {"S": {}}]}])
def test_anything_else_is_refused_without_a_crash(data):
    assert problems(data)
