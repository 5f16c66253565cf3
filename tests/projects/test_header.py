import pytest

from apps.history.models import Event
from apps.projects.header import header_rows
from apps.projects.kinds import KINDS
from apps.projects.services.projects import set_project_archived, update_project
from tests.forms.pages import form_at


def patch(team, body, **options):
    return team.api("facilitator").patch(f"/api/v1/projects/{team.id}/", body, **options)


def test_a_patch_changes_the_keys_given_in_one_version_and_records_each(team):
    patch(team, {"header": {"customer": " Northwind ", "subject": "Pump", "number": "7"}})
    answer = patch(
        team, {"name": "Pump", "header": {"subject": None, "number": "7", "start_date": "2027-01-11"}}
    ).json()
    assert team.project.header == {"customer": "Northwind", "number": "7", "start_date": "2027-01-11"}
    assert (answer["version"], answer["header"]["subject"], len(answer["header"])) == (3, "", 11)
    event = Event.objects.filter(kind="project.changed").latest("id")
    assert event.before == {"name": "Coolant pump", "header.subject": "Pump", "header.start_date": ""}
    assert event.after == {"name": "Pump", "header.subject": "", "header.start_date": "2027-01-11"}
    assert patch(team, {"header": {"number": "8"}}, HTTP_IF_MATCH='"2"').status_code == 412


def test_a_project_can_be_made_with_its_header(team):
    made = team.api("outsider").post("/api/v1/projects/", {"name": "Gearbox", "header": {"number": "7"}})
    assert made.json()["header"]["number"] == "7"


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("colour", "Red"),
        ("start_date", "11/1/2027"),
        ("start_date", "2027-02-30"),
        ("revision_date", "2027-W01-1"),
        ("company", "x" * 1000),
        ("company", ["Acme"]),
    ],
)
def test_a_bad_field_is_named_and_nothing_is_saved(team, key, value):
    answer = patch(team, {"name": "Other", "header": {"subject": "Pump", key: value}})
    assert (answer.status_code, key in answer.text) == (400, True)
    assert (team.project.header, team.project.name) == ({}, "Coolant pump")


def test_rows_have_the_kinds_labels_and_dates_in_words():
    design, process = (dict(header_rows(KINDS[kind], {"start_date": "2027-01-11"})) for kind in ("design", "process"))
    assert design["Start date"] == "11 Jan 2027"
    assert design.keys() - process.keys() == {"Engineering location", "Design responsibility"}


def test_the_facilitator_fills_it_in_and_every_member_reads_it(team):
    client, page = team.browser("facilitator"), f"/projects/{team.id}/settings/header/"
    form = form_at(client, page)
    form.send(client, form.values() | {"customer": "<Northwind>", "start_date": "2027-01-11"})
    assert form_at(client, page).values()["start_date"] == ["2027-01-11"]
    text = team.browser("expert").get(f"/projects/{team.id}/header/").text
    assert "&lt;Northwind&gt;" in text and "11 Jan 2027" in text
    set_project_archived(actor=team.facilitator, archived=True)
    text = client.get(page).text
    assert "Northwind" in text and 'name="customer"' not in text


def test_a_conflict_keeps_what_was_typed_beside_what_the_other_saved(team):
    client, page = team.browser("facilitator"), f"/projects/{team.id}/settings/header/"
    form = form_at(client, page)
    update_project(actor=team.facilitator, header={"start_date": "2027-01-11"})
    text = form.send(client, form.values() | {"customer": "Northwind", "_form_touched": "customer"}).text
    assert 'value="Northwind"' in text and 'value="2027-01-11"' in text
    assert team.project.header == {"start_date": "2027-01-11"}
