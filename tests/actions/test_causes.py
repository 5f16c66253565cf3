"""An action on a cause stays on its lines, whatever becomes of the cause."""

import pytest

from apps.actions.services.actions import add_action, update_action
from apps.worksheets.models import Cause
from apps.worksheets.services import update_line
from apps.worksheets.structure.merging import merge_parts, split_part
from apps.worksheets.structure.services import update_part
from tests.actions.pump import bring, needs, read

ROWS = (
    "1,Pump,Leaks,Fire,Worn seal,None,9,2,3",
    "2,Pump,Sucks air,No flow,Worn seal,None,9,4,5",
    "3,Pump,Seizes,Stall,Old seal,None,9,2,2",
)


@pytest.fixture
def ids(team):
    return bring(team, *ROWS)


@pytest.fixture
def action(team, ids):
    return add_action(actor=team.facilitator, line_id=ids["1"], on_cause=True, description="Fit a cartridge seal")


def where(team, action):
    """The name of its cause, and the refs of its lines."""
    action.refresh_from_db()
    refs = [line["ref"] for line in read(team, f"actions/{action.pk}/lines/")["results"]]
    return action.cause and action.cause.name, refs


def cause(team, name):
    return team.project.causes.get(name=name, archived_at=None).pk


def test_it_stays_on_lines_that_are_reworded_in_turn(team, ids, action):
    update_line(actor=team.facilitator, line_id=ids["1"], cause="Seal worn")
    assert (where(team, action), list(needs(team))) == (("Worn seal", ["1", "2"]), ["3"])
    update_line(actor=team.facilitator, line_id=ids["2"], cause="Seal worn")
    assert (where(team, action), list(needs(team))) == (("Seal worn", ["1", "2"]), ["3"])


def test_it_stays_on_lines_that_an_import_words_apart(team, action):
    bring(team, ROWS[0].replace("Worn seal", "Seal worn"), ROWS[1].replace("Worn seal", "Seal aged"), ROWS[2])
    assert (where(team, action)[1], list(needs(team))) == (["1", "2"], ["3"])


def test_it_stays_on_a_cause_that_is_renamed_and_on_lines_that_are_split_off(team, ids, action):
    update_part(actor=team.facilitator, model=Cause, part_id=action.cause_id, name="Seal worn")
    assert where(team, action) == ("Seal worn", ["1", "2"])
    split_part(actor=team.facilitator, model=Cause, part_id=action.cause_id, name="Seal cut", ids=[ids["2"]])
    assert (where(team, action), list(needs(team))) == (("Seal worn", ["1", "2"]), ["3"])


@pytest.mark.parametrize(("going", "staying"), [("Worn seal", "Old seal"), ("Old seal", "Worn seal")])
@pytest.mark.parametrize(("status", "refs", "listed"), [("open", ["1", "2", "3"], []), ("done", ["1", "2"], ["3"])])
def test_a_merged_cause_has_the_actions_of_both(team, action, going, staying, status, refs, listed):
    update_action(actor=team.facilitator, action_id=action.pk, status=status, evidence="Fitted")
    merge_parts(actor=team.facilitator, model=Cause, part_id=cause(team, going), into_id=cause(team, staying))
    assert (where(team, action), list(needs(team))) == ((staying, refs), listed)
