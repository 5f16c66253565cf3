from datetime import timedelta

import pytest
from django.utils import timezone

from apps.actions.models import Action
from apps.actions.services.importing import ActionRow, import_actions
from apps.history.models import Event
from apps.projects.services.projects import create_project, set_project_archived
from apps.ratings.selectors import open_subjects
from apps.worksheets.services import add_line, set_line_archived, update_line

DONE = {"status": "done", "evidence": "Change order 41"}


def add(team, line, **values):
    answer = team.api("facilitator").post("actions/", {"line": line, "description": "Fit a better seal", **values})
    assert answer.status_code == 201, answer.json()
    return f"actions/{answer.json()['id']}/"


def covered(team, path):
    return [line["id"] for line in team.api("manager").get(path + "lines/").json()["results"]]


def test_finishing_sends_all_lines_of_the_cause_to_a_fresh_round(team, lines):
    path = add(team, lines[0], on_cause=True, owner="manager")
    assert not open_subjects(team.project)
    answer = team.api("manager").patch(path, DONE).json()
    assert answer["completed"] == str(timezone.localdate())
    assert list(open_subjects(team.project)) == lines[:2]
    assert team.project.rounds.last().fresh
    assert Event.objects.filter(kind="action.finished").count() == 1


def test_a_second_action_joins_a_round_that_nobody_has_begun(team, lines):
    add(team, lines[0], **DONE)
    add(team, lines[0], **DONE)
    assert team.project.rounds.count() == 2
    team.rate("expert", {lines[0]: (8, 3, 6)})
    add(team, lines[0], **DONE)
    assert team.project.rounds.count() == 3


def test_an_expert_who_finishes_is_blind_from_that_answer_on(team, lines):
    path = add(team, lines[0], owner="expert", target_o=2)
    expert = team.api("expert")
    assert expert.get(path).json()["target_o"] == 2
    assert expert.patch(path, DONE).json()["target_o"] is None
    assert expert.get("/api/v1/actions/").json()["results"][0]["target_o"] is None
    assert Event.objects.get(kind="action.added").topic == "fmea"


def test_a_project_can_rerate_in_the_open(team, lines):
    team.api("facilitator").patch("attention/rule/", {"blind_rerating": False})
    add(team, lines[0], **DONE)
    assert list(open_subjects(team.project)) == lines[:1]
    assert not team.expert.blind


@pytest.mark.parametrize(
    ("who", "values", "code"),
    [
        ("expert", {"status": "in_progress", "due": "2031-01-01"}, 200),
        ("expert", {"description": "Less"}, 403),
        ("expert", {"owner": "manager"}, 403),
        ("second-expert", DONE, 403),
        ("manager", {"status": "nonsense"}, 403),
        ("outsider", DONE, 404),
    ],
)
def test_an_owner_reports_progress_and_no_more(team, lines, who, values, code):
    assert team.api(who).patch(add(team, lines[0], owner="expert"), values).status_code == code
    assert Action.objects.get().version == (2 if code == 200 else 1)


def test_bad_input_names_its_field_and_saves_nothing(team, lines):
    foreign = add_line(actor=create_project(user=team.users["facilitator"], name="Other"), failure_mode="Crack")
    api = team.api("facilitator")
    for field, values in [
        ("evidence", {"status": "done"}),
        ("owner", {"owner": "outsider"}),
        ("owner_name", {"owner": "expert", "owner_name": "Purchasing"}),
        ("target_o", {"target_o": 11}),
        ("line", {"line": foreign.pk}),
        ("on_cause", {"line": lines[3], "on_cause": True}),
        ("description", {"description": " "}),
        ("completed", {"completed": "2020-01-01"}),
        ("completed", DONE | {"completed": "9999-01-01"}),
    ]:
        answer = api.post("actions/", {"line": lines[0], "description": "Fix", **values})
        assert (answer.status_code, list(answer.json())) == (400, [field])
    assert not Action.objects.exists()


def test_a_stale_edit_is_refused(team, lines):
    path, api = add(team, lines[0]), team.api("facilitator")
    assert api.patch(path, {"owner_name": "Purchasing"}, headers={"If-Match": '"1"'})["ETag"] == '"2"'
    assert api.patch(path, DONE, headers={"If-Match": '"1"'}).status_code == 412
    assert team.project.rounds.count() == 1


def test_a_member_and_a_bare_name_replace_one_another(team, lines):
    path, api = add(team, lines[0], owner_name="Purchasing"), team.api("facilitator")
    for values, owners in [
        ({"owner": "expert"}, ("expert", "")),
        ({"due": None}, ("expert", "")),
        ({"owner_name": "Stores"}, (None, "Stores")),
        ({"due": None}, (None, "Stores")),
    ]:
        answer = api.patch(path, values).json()
        assert (answer["owner"], answer["owner_name"]) == owners


def test_lists_find_mine_the_overdue_and_those_of_a_line(team, lines):
    today, api = timezone.localdate(), team.api("expert")
    add(team, lines[0], owner="expert", due=today)
    add(team, lines[0], on_cause=True, due=today - timedelta(1), description="Change supplier")
    add(team, lines[2], status="cancelled", due=today - timedelta(1))
    for query, numbers in [
        ("mine=true", [1]),
        ("status=overdue", [2]),
        (f"line={lines[1]}", [2]),
        ("search=rattle", [3]),
    ]:
        assert [found["number"] for found in api.get(f"actions/?{query}").json()["results"]] == numbers
    assert [found["number"] for found in api.get("/api/v1/actions/").json()["results"]] == [2, 1, 3]
    assert team.api("outsider").get("/api/v1/actions/").json()["count"] == 0


def test_an_action_rests_with_its_line_or_its_project(team, lines):
    path, api = add(team, lines[0]), team.api("facilitator")
    set_line_archived(actor=team.facilitator, line_id=lines[0], archived=True)
    assert api.get("actions/").json()["count"] == 0
    set_line_archived(actor=team.facilitator, line_id=lines[0], archived=False)
    set_project_archived(actor=team.facilitator, archived=True)
    assert (api.get(path).status_code, api.patch(path, DONE).status_code) == (200, 403)
    assert api.get("/api/v1/actions/").json()["count"] == 0


def test_an_action_follows_its_reworded_cause(team, lines):
    path = add(team, lines[0], on_cause=True)
    update_line(actor=team.facilitator, line_id=lines[0], cause="Seal worn by grit", everywhere=True)
    assert covered(team, path) == lines[:2]
    update_line(actor=team.facilitator, line_id=lines[0], cause="Seal aged")
    assert covered(team, path) == lines[:2]


def test_an_action_does_not_spread_to_a_cause_that_its_last_line_joins(team, lines):
    path = add(team, lines[2], on_cause=True)
    update_line(actor=team.facilitator, line_id=lines[2], cause="Worn seal")
    assert covered(team, path) == [lines[2]]


def test_an_action_imported_as_done_can_be_sent_back_once(team, lines):
    import_actions(actor=team.facilitator, rows=[ActionRow(lines[0], {"action": "Seal", "status": "Closed"}, {})])
    path, api = f"actions/{Action.objects.get().pk}/rerate/", team.api("facilitator")
    assert [api.post(path).status_code for _ in range(2)] == [200, 400]
    assert list(open_subjects(team.project)) == lines[:1]
