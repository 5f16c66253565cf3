import json
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.actions import cells
from apps.actions.models import Action
from apps.actions.selectors.records import NO_ACTION, action_records, sheet_rows
from apps.actions.selectors.reratings import pooled_now
from apps.actions.services.actions import add_action, update_action
from apps.actions.services.importing import ActionRow, import_actions
from apps.actions.services.reasons import record_reason
from apps.history.models import Event

SEAL = {"action": "Change the seal", "owner": "Purchasing", "due": "2031-03-04", "status": "Ongoing"}


def load(team, *rows):
    return import_actions(actor=team.facilitator, rows=[ActionRow(*row) for row in rows])


def exported(team):
    rows = sheet_rows(json.loads(json.dumps(action_records(team.project))))
    return [(line, *row) for line, own in sorted(rows.items()) for row in own]


def test_a_second_import_changes_nothing(team):
    one, two = team.add_lines(2)
    rows = [(one, SEAL, {"O": 2}), (one, SEAL, {}), (two, {"action": "No action: fails safe"}, {"D": 3})]
    first, events = load(team, *rows), Event.objects.count()
    second = load(team, *rows)
    assert (first.added, first.reasons, first.revised) == (2, 1, 2)
    assert (second.added, second.changed, second.reasons, second.revised) == (0, 0, 0, 0)
    assert Event.objects.count() == events


def test_an_old_sheet_undoes_no_edit_but_a_changed_cell_counts(team):
    (line,) = team.add_lines(1)
    load(team, (line, SEAL, {}))
    action = Action.objects.get()
    update_action(actor=team.facilitator, action_id=action.pk, description="Fit Viton", status="done", evidence="ECN 4")
    assert load(team, (line, SEAL | {"due": "5 May 2031"}, {})).changed == 1
    action = Action.objects.get()
    assert (action.description, action.status, action.due) == ("Fit Viton", "done", date(2031, 5, 5))


def test_revised_ratings_never_count_and_come_out_again(team):
    rated, unrated = team.add_lines(2)
    team.rate("expert", {rated: (8, 6, 5)})
    load(team, (rated, SEAL | {"status": "Closed"}, {"S": 8, "O": 2, "D": 1}), (unrated, {}, {"O": 3}))
    assert pooled_now(team.project, [rated, unrated]) == {
        rated: {"S": 8, "O": 6, "D": 5},
        unrated: dict.fromkeys("SOD"),
    }
    assert [row[2] for row in exported(team)] == [{"S": 8, "O": 2, "D": 1}, {"O": 3}]
    assert team.project.rounds.count() == 1


def test_what_is_exported_imports_without_a_change(team):
    one, two = team.add_lines(2)
    team.rate("expert", {one: (8, 6, 5)})
    add_action(
        actor=team.facilitator, line_id=one, on_cause=True, description="Filter", status="done", evidence="Fitted"
    )
    add_action(actor=team.facilitator, line_id=two, kind="detection", description="Gauge", owner="expert")
    record_reason(actor=team.facilitator, line_ids=[two], reason="Fails safe")
    team.rate("expert", {one: (8, 2, 5)})
    before = exported(team)
    again = load(team, *before)
    assert (again.added, again.changed, again.reasons, again.revised) == (0, 0, 0, 0)
    assert exported(team) == before
    assert before[0][2] == {"S": 8, "O": 2, "D": 5}


def test_an_owner_is_a_member_only_where_the_name_is_theirs(team):
    one, two = team.add_lines(2)
    load(team, (one, SEAL | {"owner": "EXPERT"}, {}), (two, SEAL | {"owner": "outsider"}, {}))
    assert list(Action.objects.values_list("owner__username", "owner_name")) == [("expert", ""), (None, "outsider")]


def test_words_that_cannot_be_read_are_kept_and_warned_of(team):
    (line,) = team.add_lines(1)
    imported = load(team, (line, SEAL | {"due": "03/04/2031", "status": "With the supplier"}, {}))
    assert len(imported.warnings) == 2
    assert list(Action.objects.values_list("due", "status")) == [(None, "open")]
    assert exported(team)[0][1].items() >= {"due": "03/04/2031", "status": "With the supplier"}.items()


@pytest.mark.parametrize(
    "text",
    [
        "",
        "-",
        "None",
        "N/A",
        "none required.",
        "No action needed",
        "TBD",
        "TBC",
        "To be determined",
        "No recommended action",
        "None at this time",
        "No further actions are planned",
    ],
)
def test_a_placeholder_is_neither_action_nor_reason(text):
    assert cells.says_nothing(text)
    assert not cells.read_reason(text)


@pytest.mark.parametrize("text", ["Abandoned", "Won't do", "won’t fix"])
def test_an_action_that_was_given_up_is_cancelled(text):
    assert cells.read_status(text) == "cancelled"


@pytest.mark.parametrize("text", ["2031-03-14", "14.3.2031", "14/03/2031", "3/14/31", "14-Mar-31", "March 14, 2031"])
def test_days_that_can_mean_one_thing_are_read(text):
    assert cells.read_day(text) == date(2031, 3, 14)


@given(st.dates(), st.text(min_size=1).map(str.strip).filter(bool))
def test_any_day_and_any_reason_read_back_as_they_were_written(day, reason):
    assert cells.read_day(str(day)) == day
    assert cells.read_reason(NO_ACTION + reason) == reason
