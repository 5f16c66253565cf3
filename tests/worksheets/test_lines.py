from playwright.sync_api import expect

from apps.history.models import Event
from apps.projects.services.projects import create_project
from apps.worksheets.services import add_line, update_line
from tests.cast import make_team


def test_lines_share_their_items_modes_and_causes(team):
    client = team.api("facilitator")
    for mode, cause in (("Leak", "Wear"), ("Leak", "Heat"), ("Noise", "Wear")):
        assert client.post("lines/", {"item": "Pump > Seal", "failure_mode": mode, "cause": cause}).status_code == 201
    assert [line["ref"] for line in client.get("lines/").json()["results"]] == ["1", "2", "3"]
    assert (team.project.modes.count(), team.project.causes.count()) == (2, 2)
    pump, seal = client.get("items/").json()["results"]
    assert (pump["path"], seal["parent"]) == ("Pump", pump["id"])
    assert client.get("lines/?item=Pump&search=wear leak").json()["count"] == 1


def test_rewording_changes_one_line_unless_asked_for_everywhere(team):
    client = team.api("facilitator")
    lines = client.put("lines/bulk/", [{"failure_mode": mode, "cause": "Wear"} for mode in "ABC"]).json()

    def causes():
        return [line["cause"] for line in client.get("lines/").json()["results"]]

    client.patch(f"lines/{lines[0]['id']}/", {"cause": "Heat"})
    assert causes() == ["Heat", "Wear", "Wear"]
    client.patch(f"lines/{lines[1]['id']}/", {"cause": "Abrasion", "everywhere": True})
    assert causes() == ["Heat", "Abrasion", "Abrasion"]


def test_a_stale_edit_is_refused(team):
    client, route = team.api("facilitator"), f"lines/{team.add_lines(1)[0]}/"
    etag = client.get(route)["ETag"]
    assert client.patch(route, {"effect": "First"}, HTTP_IF_MATCH=etag).status_code == 200
    assert client.patch(route, {"effect": "Second"}, HTTP_IF_MATCH=etag).status_code == 412
    assert client.get(route).json()["effect"] == "First"


def test_a_change_records_who_before_and_after(team):
    (line,) = team.add_lines(1)
    update_line(actor=team.facilitator, line_id=line, cause="Wear", failure_mode="Mode 1")
    event = Event.objects.latest("id")
    assert (event.actor.username, event.kind, event.line_id) == ("facilitator", "line.changed", line)
    assert (event.before, event.after) == ({"cause": "Cause 1"}, {"cause": "Wear"})


def test_a_bulk_write_with_one_bad_line_saves_none(team):
    lines = [{"ref": "A", "failure_mode": "Leak"}, {"ref": "A", "failure_mode": "Noise"}]
    response = team.api("facilitator").put("lines/bulk/", lines)
    assert (response.status_code, list(response.json())) == (400, ["1.ref"])
    assert not team.project.lines.exists()


def test_an_archived_line_leaves_the_ranking_and_returns_with_its_ratings(team):
    first, second = team.add_lines(2)
    team.rate("expert", {first: (9, 9, 9), second: (2, 2, 2)})
    client = team.api("facilitator")

    def ranked():
        return [line["id"] for line in client.get("ranking/").json()["results"]]

    client.delete(f"lines/{first}/")
    assert ranked() == [second]
    client.post(f"lines/{first}/restore/")
    assert ranked() == [first, second]


def test_suggestions_come_only_from_projects_that_one_may_see(team):
    add_line(actor=team.facilitator, failure_mode="Seal leaks")
    add_line(actor=create_project(user=team.users["outsider"], name="Secret"), failure_mode="Seal bursts")
    found = team.api("expert").get("/api/v1/suggestions/?field=failure_mode&text=seal")
    assert found.json() == {"suggestions": ["Seal leaks"]}


def test_two_people_editing_one_line_do_not_overwrite_each_other_unawares(browse):
    team = make_team()
    page = browse(team.users["facilitator"], f"/projects/{team.id}/worksheet/")
    page.get_by_role("button", name="Add a line").click()
    page.get_by_label("Failure mode").fill("<b>Leak</b>")
    page.keyboard.press("Enter")
    page.locator("td[data-field]", has_text="<b>Leak</b>").click()
    line = team.project.lines.get()
    row = page.locator(f"#line-{line.pk}")
    row.get_by_label("Effect").fill("Puddle")

    update_line(actor=team.facilitator, line_id=line.pk, effect="Fire", cause="Wear")
    row.get_by_role("button", name="Save").click()
    expect(row).to_contain_text("They wrote: “Fire”")
    expect(row.get_by_label("Effect")).to_have_value("Puddle")
    assert team.project.lines.get().texts["effect"] == "Fire"

    row.get_by_role("button", name="Save").click()
    expect(row.locator('td[data-field="effect"]')).to_have_text("Puddle")
    assert team.project.lines.get().texts["cause"] == "Wear"
