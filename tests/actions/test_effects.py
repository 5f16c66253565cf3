"""Actions and attention where severity is rated once for each effect."""

import pytest

from apps.actions.services.actions import add_action
from apps.actions.services.reasons import record_reason
from apps.kind_change.services import convert_project
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.rounds import open_round
from apps.worksheets.services import save_lines, update_line
from tests.actions.pump import DONE, bring, complete, listed, needs, ranked, read
from tests.actions.test_checks import findings, remedies
from tests.cast import make_team


@pytest.fixture(params=["design"])
def team(commits, request):
    return make_team(request.param)


@pytest.fixture
def ids(team):
    """Lines by ref, and effects' subject ids by name. Lines 1 and 2 share the effect Fire. All is rated and closed."""
    rows = [("Leaks", "Stain\nFire", "Wear"), ("Sparks", "Fire", "Chafing"), ("Rattles", "Noise", "Loose bolt")]
    keys = ("failure_mode", "effect", "cause")
    drafts = [dict(zip(keys, row, strict=True), detection="Test") for row in rows]
    ids = dict(zip("123", save_lines(actor=team.facilitator, drafts=drafts).ids, strict=True))
    ids |= {name: -pk for name, pk in team.project.effects.values_list("name", "id")}
    ratings = {"Stain": (3,), "Fire": (9,), "Noise": (4,), "1": (None, 6, 5), "2": (None, 2, 2), "3": (None, 3, 3)}
    team.rate("expert", {ids[name]: values for name, values in ratings.items()})
    team.close_rounds()
    return ids


def agree(team, subject, value):
    agree_value(actor=team.facilitator, subject_id=subject, factor="S", value=value, reason="Discussed")


def test_every_line_with_a_severe_effect_needs_an_action(team, ids):
    assert {ref: (row["needs"], row["over"], row["rpn"]) for ref, row in listed(team).items()} == {
        "1": (["action"], ["priority", "severity"], 270),
        "2": (["action"], ["severity"], 36),
    }


def test_the_link_to_agree_leads_to_the_effect_in_doubt_although_another_is_worse(team, ids):
    open_round(actor=team.facilitator)
    team.rate("expert", {ids["Fire"]: (8,), ids["1"]: (None, 1, 1)})
    team.rate("second-expert", {ids["Stain"]: (10,)})
    team.close_rounds()
    assert (needs(team), ranked(team)["1"]["pooled"]["S"]) == ({"1": ["agreement"]}, 8)
    assert findings(team)[0]["message"].endswith("The severity to agree is that of the effect “Stain”.")
    browser, url = team.browser("facilitator"), remedies(team, "attention/")["Agree a value: Line 1"]
    assert "Stain" in browser.get(url).text
    assert f"?effect={-ids['Stain']}&" in url
    agree(team, ids["Stain"], 3)
    assert complete(team)

    open_round(actor=team.facilitator)
    team.rate("expert", {ids["Stain"]: (5,)})
    assert listed(team)["1"]["challenged"] == ["S"]
    assert remedies(team, "attention/")["Agree a value: Line 1"] == url


def test_a_reason_lapses_when_the_worst_effect_rises_and_not_for_a_milder_one(team, ids):
    def lapsed():
        return [reason["lapsed"] for reason in read(team, "attention/reasons/")["results"]]

    record_reason(actor=team.facilitator, line_ids=[ids["1"], ids["2"]], reason="Shielded")
    assert read(team, f"attention/reasons/{ids['1']}/")["accepted"] == {"S": 9, "O": 6, "D": 5}
    agree(team, ids["Stain"], 8)
    assert (lapsed(), complete(team)) == ([False, False], True)
    agree(team, ids["Stain"], 10)
    assert (lapsed(), list(needs(team)), listed(team)["1"]["risen"]) == ([True, False], ["1"], True)
    update_line(actor=team.facilitator, line_id=ids["2"], effect="Stain")
    assert lapsed() == [True, True]


def test_a_preview_keeps_the_effect_s_severity(team, ids):
    (line,) = read(team, f"actions/preview/?line={ids['1']}&target_o=1&target_d=2")["lines"]
    assert (line["before"]["rpn"], line["before"]["rank"]) == (270, 1)
    assert (line["after"]["pooled"], line["after"]["rpn"]) == ({"S": 9, "O": 1, "D": 2}, 18)
    assert line["after"]["action_priority"] == "L"


@pytest.mark.parametrize("team", ["design", "process"], indirect=True)
def test_rating_again_after_an_action_leaves_the_shared_effect_alone(team, ids):
    add_action(actor=team.facilitator, line_id=ids["1"], target_o=2, **DONE)
    assert team.project.rounds.get(closed_at=None).subject_ids == [ids["1"]]
    team.rate("second-expert", {ids["1"]: (None, 2, 3)})
    assert needs(team) == {"1": ["panel"], "2": ["action"]}
    team.close_rounds()
    assert {ref: row["rpn"] for ref, row in ranked(team).items()} == {"1": 54, "2": 36, "3": 36}
    assert list(needs(team)) == ["2"]
    (row,) = read(team, "risk/before-after/")["results"]
    assert (row["state"], row["before"]["pooled"]) == ("rated", {"S": 9, "O": 6, "D": 5})
    assert row["after"]["pooled"] == {"S": 9, "O": 2, "D": 3}
    totals = read(team, "risk/totals/")
    assert [totals[name] for name in ("rpn_before", "rpn_after", "high_before", "high_after")] == [270, 54, 1, 0]
    points = team.project.risk_points.values_list("total_rpn", "highest_rpn", "high")
    assert list(points) == [(342, 270, 1), (126, 54, 0)]

    agree(team, ids["Fire"], 10)
    assert listed(team)["1"]["risen"]


@pytest.mark.parametrize("team", ["classic"], indirect=True)
def test_a_conversion_keeps_actions_and_lists_the_lines_whose_severity_rose_past_them(team):
    rows = [f"{ref},Pump,Mode {ref},Fire,Cause {ref},None,{severity},6,5" for ref, severity in enumerate("99777", 1)]
    ids = bring(team, *rows)
    team.close_rounds()
    add_action(actor=team.facilitator, line_id=ids["3"], description="Shield it")
    record_reason(actor=team.facilitator, line_ids=[ids["1"], ids["5"]], reason="Rare")
    for ref in "24":
        add_action(actor=team.facilitator, line_id=ids[ref], **DONE)
    team.rate("expert", {ids["4"]: (7, 2, 2)})
    convert_project(actor=team.facilitator, kind="design")
    team.rate("expert", {ids["2"]: (None, 3, 3)})
    team.close_rounds()
    assert {ref: (row["needs"], row["risen"]) for ref, row in listed(team).items()} == {
        "4": (["action"], True),
        "5": (["action"], True),
    }
    figures = {
        row["ref"]: (row["before"]["rpn"], row["after"]["rpn"]) for row in read(team, "risk/before-after/")["results"]
    }
    assert figures == {"2": (270, 81), "4": (210, 36)}
