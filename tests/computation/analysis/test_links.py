import pytest

from apps.projects.services.projects import create_project
from apps.worksheets.models import Line
from apps.worksheets.services import add_line, set_line_archived
from tests.computation.analysis.panels import settle

pytestmark = pytest.mark.analyses


@pytest.fixture
def lines(team):
    ids = team.add_lines(2)
    team.rate("expert", dict(zip(ids, [(5, 5, 5), (4, 4, 4)], strict=True)))
    return list(Line.objects.filter(pk__in=ids))


def cause(line):
    return {"kind": "cause", "id": line.cause_id}


def mode(line):
    return {"kind": "mode", "id": line.mode_id}


def link(team, source, target, strength="High", by="facilitator"):
    return team.api(by).post("links/", {"source": source, "target": target, "strength": strength})


def leader(team):
    return team.api("manager").get("causes/").json()["results"][0]["name"]


def test_a_link_lifts_its_cause_until_it_is_removed(team, lines):
    api = team.api("facilitator")
    made = link(team, cause(lines[1]), cause(lines[0]))
    path = f"links/{made.json()['id']}/"
    assert (made.status_code, made.json()["target"]["name"], leader(team)) == (201, "Cause 1", "Cause 2")
    assert api.put(path, {"strength": "Low"}, HTTP_IF_MATCH=made["ETag"]).json()["strength"] == "Low"
    assert api.delete(path, HTTP_IF_MATCH=made["ETag"]).status_code == 412
    assert api.delete(path).status_code == 204
    assert leader(team) == "Cause 1"


def test_a_link_rests_while_an_end_is_on_no_line(team, lines):
    link(team, cause(lines[1]), mode(lines[0]))
    set_line_archived(actor=team.facilitator, line_id=lines[0].pk, archived=True)
    api = team.api("manager")
    assert api.get("links/").json()["results"][0]["resting"]
    assert api.get("causes/").json()["results"][0]["relation"][2] == pytest.approx(1)
    assert [end["name"] for end in api.get("links/modes/?search=pump").json()["results"]] == ["Mode 2"]


def test_links_that_make_no_sense_are_refused(team, lines):
    elsewhere = create_project(user=team.users["facilitator"], name="Another")
    foreign = add_line(actor=elsewhere, failure_mode="Leak", cause="Wear")
    assert link(team, cause(lines[0]), mode(lines[1]), by="expert").status_code == 403
    assert link(team, cause(lines[0]), mode(lines[1])).status_code == 201
    assert "linked already" in link(team, cause(lines[0]), mode(lines[1])).json()["target"][0]
    assert "itself" in link(team, cause(lines[0]), cause(lines[0])).json()["target"][0]
    assert list(link(team, cause(foreign), cause(lines[0])).json()) == ["source"]
    assert team.project.links.count() == 1


def test_the_link_that_closes_a_singular_loop_is_refused_naming_the_loop(team, lines):
    link(team, mode(lines[0]), mode(lines[1]), "Very high")
    (message,) = link(team, mode(lines[1]), mode(lines[0]), "Very high").json()["strength"]
    assert "“Mode 1” → “Mode 2” → “Mode 1”" in message
    assert team.project.links.count() == 1
    assert link(team, mode(lines[1]), mode(lines[0]), "Low").status_code == 201


def test_a_loop_that_ratings_make_singular_stops_that_method_alone(team, lines):
    team.rate("expert", {lines[0].pk: (10, 10, 10)})
    team.rate("second-expert", {lines[1].pk: (1, 4, 4)})
    link(team, mode(lines[0]), mode(lines[1]), "Medium high")
    assert link(team, mode(lines[1]), mode(lines[0]), "Medium high").status_code == 201
    settle(team, method="owga-dematel")
    team.rate("expert", {lines[0].pk: (2, 2, 2)})
    api = team.api("manager")
    assert "“Mode 1” → “Mode 2” → “Mode 1”" in api.get("causes/").json()["links"][0]
    assert "closed loop" in api.get("confidence/").json()["unavailable"]
    assert api.get("comparison/").json()["method"] == "rpn"
    assert [row["could_change_top"] for row in api.get("disputes/").json()["results"]] == [None]
