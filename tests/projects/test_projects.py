import re

import pytest
from django.test import Client

from apps.accounts.models import User
from apps.history.models import Event
from apps.projects.models import Invitation


def test_whoever_creates_a_project_runs_it_and_its_first_round_is_open(team):
    client = team.api("outsider")
    made = client.post("/api/v1/projects/", {"name": "Gearbox"})
    assert made.status_code == 201
    base = f"/api/v1/projects/{made.json()['id']}/"
    assert [(m["username"], m["role"]) for m in client.get(base + "members/").json()["results"]] == [
        ("outsider", "facilitator")
    ]
    (first,) = client.get(base + "rounds/").json()["results"]
    assert (first["blind"], first["closed_at"]) == (True, None)
    assert client.get(base + "ranking/").json()["method"] == "2tuple-lowga"
    assert [project["name"] for project in client.get("/api/v1/projects/").json()["results"]] == ["Gearbox"]


def test_an_expert_gets_a_seat_of_weight_one_and_a_manager_none(team):
    client = team.api("facilitator")
    assert client.post("members/", {"username": "outsider", "role": "expert"}).status_code == 201
    assert [(seat["name"], seat["weight"]) for seat in client.get("seats/").json()["results"]] == [
        ("expert", 1),
        ("second-expert", 1),
        ("outsider", 1),
    ]


@pytest.mark.parametrize(
    ("route", "body", "field"),
    [
        ("members/", {"username": "nobody", "role": "expert"}, "username"),
        ("members/", {"username": "expert", "role": "expert"}, "username"),
        ("members/", {"username": "outsider", "role": "owner"}, "role"),
        ("seats/", {"name": "Supplier", "weight": -1}, "weight"),
        ("seats/", {"name": "Supplier", "weight": "NaN"}, "weight"),
        ("seats/", {"name": "EXPERT"}, "name"),
        ("factors/", {"key": "s", "name": "Size"}, "key"),
        ("factors/", {"key": "C", "name": "Cost", "levels": [{"value": 1, "label": "A"}] * 2}, "levels"),
    ],
)
def test_bad_input_names_its_field_and_changes_nothing(team, route, body, field):
    events, revision = Event.objects.count(), team.project.revision
    response = team.api("facilitator").post(route, body)
    assert (response.status_code, list(response.json())) == (400, [field])
    assert (Event.objects.count(), team.project.revision) == (events, revision)


def test_the_last_facilitator_cannot_leave(team):
    client, route = team.api("facilitator"), f"members/{team.facilitator.pk}/"
    assert client.patch(route, {"role": "manager"}).status_code == 400
    assert client.delete(route).status_code == 400


def test_a_leavers_ratings_stay_and_come_back_to_them(team):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (8, 3, 4)})
    client, token = team.api("facilitator"), team.api("expert")
    assert client.delete(f"members/{team.expert.pk}/").status_code == 204
    assert token.get("ratings/").status_code == 404
    assert client.get("ranking/").json()["results"][0]["rpn"] == 96
    client.post("members/", {"username": "expert", "role": "expert"})
    assert token.get("ratings/").json()["count"] == 3


def test_an_invitation_link_makes_an_account_without_mail_and_works_once(team):
    page = team.browser("facilitator").post(
        f"/projects/{team.id}/settings/people/", {"invite": "", "invitation-role": "expert"}
    )
    link = re.search(r"/join/[\w-]+/", page.text)[0]
    assert link.split("/")[2] not in str(list(Invitation.objects.values()))
    newcomer = Client()
    fields = newcomer.get(link).context["form"].fields
    typed = {name: "a long pass phrase" if "password" in name else "supplier" for name in fields if name != "email"}
    assert newcomer.post(link, typed, follow=True).request["PATH_INFO"] == f"/projects/{team.id}/rate/"
    assert team.project.seats.filter(user=User.objects.get(username="supplier")).exists()
    assert Client().get(link).status_code == 404


def test_an_invitation_can_hand_over_an_imported_seat(team):
    team.load_case("cstn")
    seat = team.project.seats.get(name="P1")
    link = team.api("facilitator").post("invitations/", {"role": "expert", "seat": seat.pk}).json()["url"]
    team.browser("outsider").post(link)
    assert team.api("outsider").get("ratings/").json()["count"] == 39


def test_an_extra_factor_leaves_lines_unrated_until_it_is_rated(team):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (8, 3, 4)})
    client = team.api("facilitator")
    cost = client.post("factors/", {"key": "C", "name": "Cost"}).json()
    assert client.get("ranking/").json()["unrated"][0]["missing"] == ["C"]
    team.api("expert").put("ratings/", [{"line": line, "factor": "C", "value": 2}])
    assert client.get("ranking/").json()["results"][0]["rpn"] == 192
    client.delete(f"factors/{cost['id']}/")
    assert client.get("ranking/").json()["results"][0]["rpn"] == 96


def test_a_scale_cannot_shrink_from_under_its_ratings(team):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (3, 3, 8)})
    client = team.api("facilitator")
    response = client.put("scale/", {"scale": "5"})
    assert response.status_code == 400
    assert "Detection has a rating of 8" in response.json()["levels"][0]
    assert [len(factor["levels"]) for factor in client.get("factors/").json()["results"]] == [10, 10, 10]


def test_a_scale_is_edited_in_the_page_for_this_project_alone(team):
    client, factor = team.browser("facilitator"), team.project.factors.get(key="S")
    url = f"/projects/{team.id}/settings/factors/{factor.pk}/"
    context = client.get(url).context
    forms = [context["form"], context["rows"].management_form, *context["rows"]]
    data = {field.html_name: field.value() for form in forms for field in form if field.value() is not None}
    assert client.post(url, {**data, "form-9-label": "Catastrophic"}).status_code == 302
    assert team.project.factors.get(key="S").scale.read("catastrophic") == 10
    assert "changed by somebody else" in client.post(url, {**data, "form-9-label": "Fatal"}).text


def test_an_archived_project_is_read_only_until_it_is_restored(team):
    (line,) = team.add_lines(1)
    client, rating = team.api("facilitator"), [{"line": line, "factor": "S", "value": 2}]
    assert client.delete("").status_code == 204
    assert team.api("expert").put("ratings/", rating).status_code == 403
    assert client.get("lines/").json()["count"] == 1
    client.post("restore/")
    assert team.api("expert").put("ratings/", rating).status_code == 200
