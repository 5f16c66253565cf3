"""Severity that is rated once for each effect."""

import pytest

from apps.kind_change.services import convert_project
from apps.projects.services.factors import use_builtin_scale
from tests.ratings.pump import Pump


@pytest.fixture
def pump(design):
    return Pump(design)


def test_an_effect_that_two_modes_share_is_rated_once(pump):
    assert (pump.queue()["effects"], pump.queue()["subjects"]) == ([pump.lost, pump.burns], pump.lines)
    card = pump.card(pump.burns)
    assert (card["type"], card["factors"], card["facts"]) == ("effect", ["S"], [["Follows from", "Leaks\nSeizes"]])
    pump.rate("expert", {pump.lost: 6, pump.burns: 9})
    pump.rate("second-expert", {pump.burns: 8})
    pump.rate_lines("expert")
    figures = [(row["pooled"]["S"], row["effect"], row["rpn"], row["priority"]) for row in pump.ranked()]
    assert figures == [(8.5, "Motor burns", 108, "L")] * 3
    progress = pump.api.get("rounds/progress/").json()["results"]
    assert [(row["done"], row["total"]) for row in progress] == [(5, 5), (1, 5)]


@pytest.mark.parametrize(("fresh", "severity", "challenged"), [(False, 5, [True]), (True, 10, [])])
def test_another_round_on_an_effect_with_an_agreed_value(pump, fresh, severity, challenged):
    pump.rate("expert", {pump.lost: 2, pump.burns: 4})
    pump.rate("second-expert", {pump.burns: 8})
    pump.team.close_rounds()
    pump.post("agreed-values/", {"effect": pump.burns, "factor": "S", "value": 5, "reason": "It has a fuse"})
    opened = pump.post("rounds/", {"effects": [pump.burns], "fresh": fresh})
    assert (opened["subjects"], opened["effects"]) == ([], [pump.burns])
    spread = {"S": {"counts": [{"value": 4, "count": 1}, {"value": 8, "count": 1}], "comments": []}}
    assert (pump.card(pump.burns)["earlier"], pump.card(pump.burns)["spread"]) == ({"S": 4}, {} if fresh else spread)
    assert pump.severities() == [5, 5, 5]

    pump.rate("expert", {pump.burns: 10})
    assert [(row["pooled"]["S"], row["severe"]) for row in pump.ranked()] == [(severity, True)] * 3
    assert [row["challenged"] for row in pump.api.get("agreed-values/").json()["results"]] == challenged


def test_a_round_on_lines_brings_their_effects_unless_told_otherwise(pump):
    for given, effects in (({}, [pump.burns]), ({"effects": []}, [])):
        pump.team.close_rounds()
        assert pump.post("rounds/", {"subjects": pump.lines[2:], **given})["effects"] == effects
    pump.team.close_rounds()
    assert pump.api.post("rounds/", {"effects": []}).json() == {"subjects": ["Choose at least one line or effect."]}
    assert pump.api.post("rounds/", {"effects": [999]}).json() == {
        "effects": ["This project has no effect with the id 999."]
    }


def test_a_blind_round_hides_the_others_ratings_of_an_effect(pump):
    entry = {"effect": pump.burns, "factor": "S", "value": 10, "comment": "It caught fire once"}
    pump.team.api("second-expert").put("ratings/", [entry])
    pump.rate("expert", {pump.burns: 3})
    expert = pump.team.api("expert")
    for query in ("", f"?effect={pump.burns}", f"?round={pump.card(pump.burns)['round']['id']}"):
        assert [row["value"] for row in expert.get(f"ratings/{query}").json()["results"]] == [3]
    for route in ("ranking/", "disputes/", "agreed-values/", "confidence/", "agreement/"):
        assert expert.get(route).status_code == 403
    routes = ("history/", f"ratings/cards/?effect={pump.burns}", "structure/effects/", "lines/")
    texts = [expert.get(route).text for route in routes]
    texts += [pump.page(path, "expert").text for path in ("panel/", "history/", "worksheet/")]
    line = pump.page(f"lines/{pump.lines[0]}/", "expert").text
    assert not [text for text in (*texts, line) if "caught fire" in text]
    assert "Motor burns" in line
    telling = (">6.5<", "Severe", "Unrated", "Gives the line", "Safety or health")
    assert not [words for words in telling if words in line]


def test_a_change_of_scale_converts_the_ratings_of_effects(pump):
    pump.rate("expert", {pump.lost: 1, pump.burns: 10})
    pump.team.close_rounds()
    pump.post("agreed-values/", {"effect": pump.lost, "factor": "S", "value": 5.5, "reason": "No cooling"})
    use_builtin_scale(actor=pump.team.facilitator, scale="5")
    assert [row["value"] for row in pump.api.get("ratings/").json()["results"]] == [5, 1]
    assert [row["value"] for row in pump.api.get("agreed-values/").json()["results"]] == [3]
    assert pump.severities() == [5, 5, 5]


def test_an_effect_that_is_added_in_an_open_round_takes_its_lines_severity_away_until_it_is_rated(pump):
    pump.rate("expert", {pump.lost: 6, pump.burns: 9})
    pump.post("lines/", {"failure_mode": "Seizes", "effect": "Belt snaps", "cause": "Grit"})
    belt = pump.effect("Belt snaps")
    assert set(pump.queue()["effects"]) - set(pump.queue()["effects_done"]) == {belt}
    assert [(row["pooled"]["S"], row["severe"]) for row in pump.ranked()[2:]] == [(None, True)] * 2
    pump.rate("expert", {belt: 10})
    assert pump.severities() == [9, 9, 10, 10]


def test_after_a_merge_an_expert_whose_rating_gave_way_is_asked_again(pump):
    pump.rate("expert", {pump.lost: 9, pump.burns: 4})
    pump.rate("second-expert", {pump.burns: 5})
    pump.post(f"structure/effects/{pump.lost}/merge/", {"into": pump.burns})
    assert pump.severities() == [9, 9, 9]
    assert (pump.queue()["effects"], pump.card(pump.burns)["ratings"]["S"]["value"]) == ([pump.burns], 9)
    assert (pump.queue("second-expert")["effects_done"], pump.card(pump.burns, "second-expert")["ratings"]) == ([], {})
    pump.rate("second-expert", {pump.burns: 5})
    assert pump.severities() == [7, 7, 7]
    late = pump.team.api("expert").put("ratings/", [{"effect": pump.lost, "factor": "S", "value": 8}])
    assert late.json() == {"0.effect": ["Effect “Coolant lost” was archived."]}


def test_a_merge_keeps_the_effect_in_its_blind_round(pump):
    pump.rate("expert", {pump.lost: 2, pump.burns: 4})
    pump.team.close_rounds()
    pump.post("rounds/", {"effects": [pump.lost]})
    pump.rate("second-expert", {pump.lost: 10})
    pump.post(f"structure/effects/{pump.lost}/merge/", {"into": pump.burns})
    card = pump.card(pump.burns)
    assert (card["round"]["number"], card["spread"]["S"]["counts"]) == (2, [{"value": 2, "count": 1}])
    assert pump.severities() == [6, 6, 6]


def test_a_project_that_is_converted_in_a_fresh_round_goes_on_with_it(team):
    pump = Pump(team)
    for name, value in (("expert", 8), ("second-expert", 6)):
        team.rate(name, dict.fromkeys(pump.lines, (value, 3, 4)))
    team.close_rounds()
    pump.post("rounds/", {"fresh": True})
    convert_project(actor=team.facilitator, kind="design")
    assert (pump.severities(), pump.queue()["effects_done"]) == ([7, 7, 7], [])
    assert pump.card(pump.burns)["earlier"] == {"S": 8}
    late = team.api("expert").put("ratings/", [{"line": pump.lines[0], "factor": "S", "value": 9}])
    assert list(late.json()) == ["0.factor"]
    pump.rate("expert", {pump.burns: 3})
    assert pump.severities() == [7, 7, 3]


@pytest.mark.analyses
def test_a_dispute_on_an_effect_is_listed_once_and_rated_again_alone(pump):
    for name, value in (("expert", 3), ("second-expert", 9)):
        pump.rate(name, {pump.lost: 2, pump.burns: value})
        pump.rate_lines(name)
    pump.team.close_rounds()
    (dispute,) = pump.api.get("disputes/").json()["results"]
    assert dispute["effect"] == {"id": pump.burns, "name": "Motor burns"}
    assert [dispute[name] for name in ("factor", "lowest", "pooled", "highest")] == ["S", 3, 6, 9]
    opened = pump.post("disputes/round/", {})
    assert (opened["lines"], opened["effects"]) == ([], [pump.burns])


@pytest.mark.analyses
def test_lines_that_share_an_effect_share_its_draw(pump):
    """Only S is uncertain. Drawn for each line, it would often put the second line's O of 5 ahead of the first's 6."""
    pump.team.join("third-expert")
    for name, value in (("expert", 2), ("second-expert", 6), ("third-expert", 10)):
        pump.rate(name, {pump.lost: value, pump.burns: 12 - value})
        pump.team.rate(name, dict(zip(pump.lines, [(None, 6, 4), (None, 5, 4), (None, 6, 5)], strict=True)))
    pump.api.patch("ranking-settings/", {"top_k": 1})
    first, second, third = sorted(pump.api.get("confidence/").json()["results"], key=lambda row: row["id"])
    assert (second["chance"], second["rank_low"], first["rank_high"]) == (0, 2, 2)
    # The third line lacks one of their effects, so S does move it past them.
    assert (third["rank_low"], third["rank_high"]) == (1, 3)
