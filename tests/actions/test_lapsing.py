"""What settled a line stops doing so when the panel rates the line higher."""

import pytest

from apps.actions.selectors.records import action_records, sheet_rows
from apps.actions.services.actions import add_action
from apps.actions.services.importing import ActionRow, import_actions
from apps.actions.services.reasons import record_reason
from apps.ratings.services.rounds import open_round
from apps.worksheets.services import add_line


@pytest.fixture
def excused(team, lines):
    record_reason(actor=team.facilitator, line_ids=lines[:2], reason="It fails safe")
    open_round(actor=team.facilitator)
    return lines


def listed(team):
    return [(row["ref"], row["risen"]) for row in team.api("manager").get("attention/?need=action").json()["results"]]


def lapsed(team):
    return [row["lapsed"] for row in team.api("manager").get("attention/reasons/").json()["results"]]


def test_a_reason_lapses_when_a_rating_rises_and_holds_again_once_recorded_again(team, excused):
    team.rate("expert", {excused[1]: (9, 8, 1)})
    assert (listed(team), lapsed(team)) == ([("2", True)], [False, True])
    assert not team.api("manager").get("attention/status/").json()["complete"]
    renewed = team.api("facilitator").put(f"attention/reasons/{excused[1]}/", {"reason": "It fails safe"}).json()
    assert (renewed["lapsed"], renewed["accepted"], listed(team)) == (False, {"S": 9, "O": 8, "D": 1}, [])


def test_a_fall_or_a_rise_that_rounds_away_leaves_it(team, excused):
    team.rate("expert", {excused[0]: (8, 7.4, 5), excused[1]: (9, 1, 1)})
    assert (listed(team), lapsed(team)) == ([], [False, False])


def test_a_reason_does_not_cover_ratings_that_were_missing(team, excused):
    line = add_line(actor=team.facilitator, failure_mode="Burst").pk
    record_reason(actor=team.facilitator, line_ids=[line], reason="It cannot happen")
    team.rate("expert", {line: (10, 6, 6)})
    assert listed(team) == [("5", True)]


def test_importing_a_sheet_again_does_not_renew_it(team, excused):
    rows = [ActionRow(line, *own[0]) for line, own in sheet_rows(action_records(team.project)).items()]
    team.rate("expert", {excused[1]: (9, 8, 1)})
    import_actions(actor=team.facilitator, rows=rows)
    assert listed(team) == [("2", True)]


def test_a_finished_action_does_not_settle_a_line_that_has_got_worse(team, lines):
    done = {"description": "New seal", "status": "done", "evidence": "Fitted"}
    add_action(actor=team.facilitator, line_id=lines[0], on_cause=True, **done)
    team.rate("expert", {lines[0]: (8, 6, 6), lines[1]: (9, 5, 2)})
    assert listed(team) == [("2", True)]
    add_action(actor=team.facilitator, line_id=lines[1], description="Go back to the old seal")
    assert listed(team) == []
