"""A mean, an old agreed value or a second line must not hide how severe a failure is."""

import pytest

from apps.actions.services.actions import add_action
from apps.actions.services.reasons import record_reason
from apps.baselines.services import freeze
from apps.copying.services import copy_project
from apps.projects.services.seats import update_seat
from apps.ratings.services.agreement import agree_value, withdraw_agreed_value
from apps.ratings.services.rounds import open_round
from tests.actions.pump import bring, complete, listed, needs, ranked, read, report
from tests.cast import Team


@pytest.fixture
def line(team):
    team.join("third-expert")
    return bring(team, "1,Pump,Leaks,Coolant lost,Worn seal,None,,,")["1"]


def rate(team, line, *ratings):
    for name, values in zip(("expert", "second-expert", "third-expert"), ratings, strict=False):
        team.rate(name, {line: values})
    team.close_rounds()


def agree(team, line, value, factor="S"):
    return agree_value(actor=team.facilitator, subject_id=line, factor=factor, value=value, reason="Discussed")


def test_a_severe_rating_under_a_lower_mean_is_flagged_until_a_value_is_agreed(team, line):
    rate(team, line, (10, 2, 2), (7, 2, 2), (7, 2, 2))
    baseline = freeze(actor=team.facilitator, name="Review")
    assert (ranked(team)["1"]["pooled"]["S"], ranked(team)["1"]["severe"]) == (8, True)
    assert (needs(team), listed(team)["1"]["to_agree"], complete(team)) == ({"1": ["agreement"]}, ["S"], False)
    assert read(team, "attention/status/")["counts"]["agreement"] == 1

    record_reason(actor=team.facilitator, line_ids=[line], reason="It is rare")
    add_action(actor=team.facilitator, line_id=line, description="Look into it")
    assert not complete(team)
    agreed = agree(team, line, 7)
    assert (ranked(team)["1"]["severe"], complete(team)) == (False, True)
    assert read(team, f"ranking/?baseline={baseline.pk}")["results"][0]["severe"]
    withdraw_agreed_value(actor=team.facilitator, agreed_id=agreed.pk)
    assert needs(team) == {"1": ["agreement"]}


def test_the_panel_page_the_report_and_an_experts_copy_do_not_take_it_for_settled(team, line):
    rate(team, line, (9, 2, 2), (8, 2, 2), (8, 2, 2))
    assert "1 line needs an agreed value" in team.browser("manager").get(f"/projects/{team.id}/panel/").text
    assert "yet to agree the severity of 1 line" in report(team)
    assert "neither an action nor" not in report(team)
    copy = Team(copy_project(source=team.expert, name="Copy", ratings=True).project_id, team.users)
    (row,) = copy.api("expert").get("attention/").json()["results"]
    assert (row["needs"], row["pooled"]) == (["rating"], {"S": None, "O": 2, "D": 2})


def test_a_seat_that_is_left_out_flags_nothing(team, line):
    rate(team, line, (10, 2, 2), (7, 2, 2), (7, 2, 2))
    update_seat(actor=team.facilitator, seat_id=team.expert.seat.pk, weight=0)
    assert complete(team)


def test_an_agreed_value_that_a_later_round_contradicts_is_listed_until_it_is_agreed_again(team, line):
    rate(team, line, (4, 2, 2), (7, 2, 2))
    agree(team, line, 5)
    assert complete(team)
    open_round(actor=team.facilitator)
    rate(team, line, (9,), (9,))
    assert (needs(team), listed(team)["1"]["challenged"]) == ({"1": ["agreement"]}, ["S"])
    assert (ranked(team)["1"]["pooled"]["S"], ranked(team)["1"]["severe"]) == (5, True)
    agree(team, line, 9)
    assert needs(team) == {"1": ["action"]}


@pytest.mark.parametrize(
    ("factor", "later", "to_agree"),
    [
        ("O", [(None, 9), (None, 9)], ["O"]),
        ("O", [(None, 2)], ["O"]),
        ("O", [(None, 5), (None, 5)], None),
        ("O", [(None, 4), (None, 6)], None),
        ("S", [(1,), (9,)], ["S"]),
        ("S", [(None, 3)], None),
    ],
)
def test_later_ratings_challenge_it_if_their_mean_differs_or_one_is_severe(team, line, factor, later, to_agree):
    rate(team, line, (4, 4, 2), (7, 7, 2))
    agree(team, line, 5, factor)
    open_round(actor=team.facilitator)
    rate(team, line, *later)
    assert listed(team).get("1", {}).get("to_agree") == to_agree


def test_the_report_and_a_copy_keep_the_challenge(team, line):
    rate(team, line, (4, 2, 2), (7, 2, 2))
    agree(team, line, 5)
    agree(team, line, 3, "O")
    open_round(actor=team.facilitator)
    rate(team, line, (9,), (9,))
    assert "Later ratings contradict 1 agreed value" in report(team)
    copy = Team(copy_project(source=team.facilitator, name="Copy", ratings=True).project_id, team.users)
    assert copy.api("facilitator").get("attention/").json()["results"][0]["to_agree"] == ["S"]


def test_an_import_challenges_it_too(team):
    line = bring(team, "1,Pump,Leaks,Coolant lost,Worn seal,None,5,2,2")["1"]
    team.close_rounds()
    agree(team, line, 3, "O")
    bring(team, "1,Pump,Leaks,Coolant lost,Worn seal,None,5,2,2")
    assert complete(team)
    bring(team, "1,Pump,Leaks,Coolant lost,Worn seal,None,5,9,2")
    assert needs(team) == {"1": ["agreement"]}


def test_one_failure_mode_and_effect_with_two_severities_is_pointed_out(team):
    ids = bring(
        team,
        "1,Pump,Leaks,Coolant lost,Worn seal,None,9,2,3",
        "2,Pump,leaks,coolant  lost.,Loose bolt,None,4,2,3",
        "3,Pump,Leaks,A puddle,Overfilled,None,2,2,3",
        "4,Valve,Leaks,Coolant lost,Dirt,None,4,2,3",
    )
    team.close_rounds()
    assert needs(team) == {"1": ["action"], "2": ["severity"]}
    assert listed(team)["2"]["higher_severity"] == {"line": ids["1"], "ref": "1", "severity": 9}
    assert "has the same failure mode and effect" in team.browser("manager").get(f"/projects/{team.id}/attention/").text
    agree(team, ids["2"], 9)
    assert needs(team) == {"1": ["action"], "2": ["action"]}


def test_two_severities_hold_the_analysis_up_only_where_the_higher_would_be_over_the_rule(team):
    ids = bring(
        team,
        "1,Pump,Leaks,Coolant lost,Worn seal,None,8,2,2",
        "2,Pump,Leaks,Coolant lost,Loose bolt,None,4,2,3",
        "3,Pump,Leaks,Coolant lost,Cracked hose,None,4,6,3",
    )
    assert needs(team) == {"3": ["severity"]}
    record_reason(actor=team.facilitator, line_ids=[ids["3"]], reason="A hose leaks slowly")
    assert complete(team)


def test_lines_without_an_effect_are_not_compared(team):
    bring(team, "1,Pump,Leaks,,Worn seal,None,9,2,3", "2,Pump,Leaks,,Loose bolt,None,4,2,3")
    assert needs(team) == {"1": ["action", "effect"], "2": ["effect"]}
