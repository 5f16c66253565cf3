"""A finished action settles the lines that it had, as far as the panel has confirmed."""

import pytest

from apps.actions.models import Action
from apps.actions.selectors.records import action_records
from apps.actions.services.actions import add_action, update_action
from apps.actions.services.reasons import record_reason
from apps.baselines.services import freeze
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.rounds import open_round
from tests.actions.pump import DONE, ROWS, bring, complete, listed, needs, read, report

FIRE = "4,Pump,Sprays fuel,Fire,Worn seal,None,10,9,9"
ACTION_COLUMNS = ",Recommended action,Status"


def rate(team, line, values):
    team.rate("expert", {line: values})
    team.close_rounds()


def before_and_after(team):
    rows = read(team, "risk/before-after/")["results"]
    return [(row["before"]["rpn"], row["after"] and row["after"]["rpn"]) for row in rows]


def totals(team):
    found = read(team, "risk/totals/")
    return found["rpn_before"], found["rpn_after"]


def finish_again(team, action):
    for status in ("open", "done"):
        update_action(actor=team.facilitator, action_id=action.pk, status=status)


@pytest.mark.parametrize("arrives", ["by import", "by a new cause", "by restoring"])
def test_it_does_not_settle_a_line_that_gets_its_cause_later(team, arrives):
    api, ids = team.api("facilitator"), bring(team, *ROWS)
    if arrives != "by import":
        ids = bring(team, FIRE.replace("Worn seal", "Crack") if arrives == "by a new cause" else FIRE)
    if arrives == "by restoring":
        api.delete(f"lines/{ids['4']}/")
    action = add_action(actor=team.facilitator, line_id=ids["1"], on_cause=True, **DONE)
    if arrives == "by restoring":
        assert api.post(f"lines/{ids['4']}/restore/").status_code == 200
    else:
        ids = bring(team, FIRE)
    assert (needs(team), complete(team)) == ({"4": ["action"]}, False)
    assert [line["ref"] for line in read(team, f"actions/{action.pk}/lines/")["results"]] == ["1"]
    assert read(team, f"actions/?line={ids['4']}")["results"] == []
    assert action_records(team.project)["actions"][0]["line_ids"] == [ids["1"]]


def test_once_reopened_it_is_on_every_line_with_its_cause_again(team):
    action = add_action(actor=team.facilitator, line_id=bring(team, *ROWS)["1"], on_cause=True, **DONE)
    bring(team, FIRE)
    finish_again(team, action)
    assert [line["ref"] for line in read(team, f"actions/{action.pk}/lines/")["results"]] == ["1", "4"]
    assert complete(team)


@pytest.mark.parametrize("was_pending", [False, True])
@pytest.mark.parametrize("way", ["sent back", "own round", "agreed", "reason"])
def test_an_imported_done_is_listed_until_the_line_is_rated_again_or_has_a_reason(team, way, was_pending):
    if was_pending:
        bring(team, f"{FIRE},Change the seal,Open", more=ACTION_COLUMNS)
        assert complete(team)
    for _ in range(2):
        line = bring(team, f"{FIRE},Change the seal,Done", more=ACTION_COLUMNS)["4"]
    team.close_rounds()
    action = Action.objects.get()
    assert (needs(team), listed(team)["4"]["unconfirmed_action"]) == ({"4": ["action"]}, action.pk)

    if way == "sent back":
        assert team.api("facilitator").post(f"actions/{action.pk}/rerate/").status_code == 200
    elif way == "own round":
        open_round(actor=team.facilitator, fresh=True)
    assert not complete(team)
    if way == "reason":
        record_reason(actor=team.facilitator, line_ids=[line], reason="The customer accepts it")
    elif way == "agreed":
        agree_value(actor=team.facilitator, subject_id=line, factor="O", value=2, reason="New seal")
    else:
        rate(team, line, (10, 2, 2))
    assert complete(team)


def test_a_rating_of_severity_alone_does_not_confirm_it(team):
    line = bring(team, f"{FIRE},Change the seal,Done", more=ACTION_COLUMNS)["4"]
    rate(team, line, (10,))
    assert needs(team) == {"4": ["action"]}


def test_one_answer_of_three_does_not_complete_the_analysis_while_the_round_is_open(team):
    team.join("third-expert")
    line, others = bring(team, FIRE)["4"], ("second-expert", "third-expert")
    for name in ("expert", *others):
        team.rate(name, {line: (10, 8, 8)})
    team.close_rounds()
    add_action(actor=team.facilitator, line_id=line, **DONE)
    page = team.browser("manager").get(f"/projects/{team.id}/attention/").text
    assert "1 line waits to be rated again" in page
    team.rate("expert", {line: (7, 2, 2)})
    for name in others:
        assert needs(team) == {"4": ["panel"]}
        team.rate(name, {line: (7, 2, 2)})
    assert complete(team)


def test_the_report_says_what_the_attention_list_does(team):
    line = bring(team, f"{FIRE},Change the seal,Done", more=ACTION_COLUMNS)["4"]
    baseline, finding = freeze(actor=team.facilitator, name="Review"), "A finished action does not settle 1 severe"
    assert finding in report(team)
    rate(team, line, (10, 2, 2))
    assert finding not in report(team)
    assert finding in report(team, baseline.pk)


def test_it_stops_settling_a_line_whose_round_closes_unrated_and_can_be_sent_back_again(team):
    line = bring(team, FIRE)["4"]
    action, api = add_action(actor=team.facilitator, line_id=line, **DONE), team.api("facilitator")
    assert complete(team)
    assert api.post(f"actions/{action.pk}/rerate/").status_code == 400
    team.close_rounds()
    assert listed(team)["4"]["unconfirmed_action"] == action.pk
    assert "Send back to the panel" in team.browser("facilitator").get(f"/projects/{team.id}/actions/{action.pk}/").text
    assert api.post(f"actions/{action.pk}/rerate/").status_code == 200
    rate(team, line, (10, 2, 2))
    assert (complete(team), before_and_after(team)) == (True, [(810, 40)])


def test_it_does_not_settle_a_line_that_climbs_back_to_where_it_was(team):
    line = bring(team, FIRE)["4"]
    add_action(actor=team.facilitator, line_id=line, **DONE)
    rate(team, line, (10, 2, 2))
    assert complete(team)
    open_round(actor=team.facilitator)
    rate(team, line, (10, 9, 9))
    assert (needs(team), listed(team)["4"]["risen"]) == ({"4": ["action"]}, True)


def test_it_does_not_settle_ratings_that_nobody_had_given(team):
    line = bring(team, "4,Pump,Sprays fuel,Fire,Worn seal,None,,,", *ROWS[1:])["4"]
    add_action(actor=team.facilitator, line_id=line, **DONE)
    rate(team, line, (10, 9, 9))
    assert needs(team) == {"4": ["action"]}


def test_finishing_twice_keeps_the_first_before(team):
    line = bring(team, "1,Pump,Leaks,Coolant lost,Worn seal,None,8,7,6")["1"]
    action = add_action(actor=team.facilitator, line_id=line, **DONE)
    rate(team, line, (8, 2, 3))
    finish_again(team, action)
    assert (before_and_after(team), totals(team)) == ([(336, 48)], (336, 48))
    rate(team, line, (8, 2, 3))
    assert (before_and_after(team), totals(team)) == ([(336, 48)], (336, 48))
    (revised,) = action_records(team.project)["revised"]
    assert (revised["before"], revised["after"]) == ({"S": 8, "O": 7, "D": 6}, {"S": 8, "O": 2, "D": 3})


def test_finishing_again_takes_nothing_from_an_action_that_came_between(team):
    line = bring(team, "1,Pump,Leaks,Coolant lost,Worn seal,None,8,7,6")["1"]
    first = add_action(actor=team.facilitator, line_id=line, **DONE)
    rate(team, line, (8, 4, 6))
    add_action(actor=team.facilitator, line_id=line, **DONE)
    rate(team, line, (8, 4, 2))
    finish_again(team, first)
    rate(team, line, (8, 1, 2))
    assert (before_and_after(team), totals(team)) == ([(336, 16), (192, 64)], (336, 16))
