import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.history.models import Event
from apps.worksheets.services import set_line_archived, update_line
from tests.reliability.conftest import PUMPS


def upload(client, diagram, text, **fields):
    file = SimpleUploadedFile("units.csv", text.encode())
    return client.post(f"diagrams/{diagram.pk}/units/", {"file": file, **fields}, format="multipart")


def test_a_diagram_goes_in_and_comes_out_with_its_figures(team):
    api = team.api("facilitator")
    made = api.post("diagrams/", {"name": "Pumps", "document": PUMPS})
    assert made.status_code == 201
    assert made.json()["system"]["system_failure"] == pytest.approx([1 - 0.99 * 0.98] * 5)
    again = api.post("diagrams/", {"name": "Copy", "document": made.json()["document"]}).json()
    assert again["document"] == made.json()["document"]
    assert [row["name"] for row in team.api("manager").get("diagrams/").json()["results"]] == ["Pumps", "Copy"]

    route = f"diagrams/{again['id']}/"
    units = api.get(route + "units/").json()["results"]
    assert [(row["unit"], row["rank"]) for row in units] == [("Pump A", 1), ("Pump B", 1), ("Valve", 3)]
    assert api.get(route + "units/?search=VAL").json()["count"] == 1
    doubled = api.get(route + "what-if/?double=Valve&double=Pump A").json()
    assert doubled["system_reliability"][2] == pytest.approx(0.9999 * 0.998)
    assert [step["unit"] for step in api.get(route + "best-to-double/?count=2").json()["steps"]] == ["Pump A", "Valve"]
    assert api.get(route + "what-if/?double=Fan").json() == {"double": ["The diagram has no unit “Fan”."]}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ('{"units": {"A": 0.1, "A": 0.2}, "structure": "A"}', "“A” is defined twice"),
        ('{"units": {"A": NaN}, "structure": "A"}', "from 0 to 1"),
        ('{"units": {"A": 0.1}, "structure": {"k": 2, "of": ["A"]}}', "k (2) is above n"),
        ('{"units": {"A": 0.1}, "structure": {"series": ["A", "\\ud800"]}}', "is not defined"),
        ("[]", "A diagram is an object"),
    ],
)
def test_a_bad_document_is_refused_by_name_and_the_rename_with_it(team, pumps, document, message):
    body = f'{{"name": "Other", "document": {document}}}'
    answer = team.api("facilitator").patch(f"diagrams/{pumps.pk}/", body, content_type="application/json")
    assert answer.status_code == 400
    assert message in json.dumps(answer.json(), ensure_ascii=False)
    pumps.refresh_from_db()
    assert (pumps.name, pumps.version) == ("Pumps", 1)


def test_a_table_adds_and_updates_units_is_recorded_and_can_be_undone(team, pumps):
    api, route = team.api("facilitator"), f"diagrams/{pumps.pk}/"
    before = api.get(route).json()["document"]
    assert upload(api, pumps, "Pump C,0.3\nValve,2").status_code == 400
    answer = upload(api, pumps, "Pump C,0.3\nValve,0.02", at="1", joint="parallel")
    assert answer.json() == {"added": 1, "updated": 1, "warnings": []}
    assert api.get(route).json()["failure"] == pytest.approx(1 - 0.98 * (1 - 0.006))

    event = Event.objects.get(kind="diagram.changed")
    assert str(event.values("after")["structure"]) == "Series (Valve, Parallel (Pump A, Pump B, Pump C))"
    assert "failure 0.01," in str(event.values("before")["unit Valve"])
    assert "failure 0.02," in str(event.values("after")["unit Valve"])
    assert api.post(route + "undo/").json()["document"] == before
    assert api.post(route + "undo/").json() == {"diagram": ["There is nothing to undo."]}


def test_a_stale_edit_is_refused(team, pumps):
    api, route = team.api("facilitator"), f"diagrams/{pumps.pk}/"
    tag = api.get(route)["ETag"]
    assert api.patch(route, {"name": "First"}, HTTP_IF_MATCH=tag).status_code == 200
    assert api.patch(route, {"document": None}, HTTP_IF_MATCH=tag).status_code == 412
    assert api.delete(route, HTTP_IF_MATCH=tag).status_code == 412
    assert api.delete(route).status_code == 204
    assert api.get(route).status_code == 404


def test_only_a_facilitator_changes_a_diagram_and_only_its_project_sees_it(team, pumps):
    route = f"diagrams/{pumps.pk}/"
    for name, read, write in (("expert", 200, 403), ("manager", 200, 403), ("outsider", 404, 404)):
        api = team.api(name)
        reads = [api.get(route + rest) for rest in ("", "units/", "what-if/?double=Valve", "best-to-double/")]
        writes = [api.post("diagrams/"), api.patch(route), api.delete(route), api.post(route + "undo/")]
        assert {answer.status_code for answer in reads} == {read}
        assert {answer.status_code for answer in [*writes, upload(api, pumps, "A,0.1")]} == {write}
    own = api.post("/api/v1/projects/", {"name": "Another"}).json()["id"]
    assert api.get(f"/api/v1/projects/{own}/{route}").status_code == 404


def test_a_unit_follows_its_line_and_hides_its_ranks_in_a_blind_round(team):
    first, second = team.add_lines(2)
    team.rate("second-expert", {first: (2, 2, 2), second: (9, 9, 9)})
    document = {"units": {"A": {"failure": 0.1, "line": "1"}}, "structure": "A"}
    route = f"diagrams/{team.api('facilitator').post('diagrams/', {'name': 'D', 'document': document}).json()['id']}/"

    def seen(name):
        [row] = team.api(name).get(route + "units/").json()["results"]
        return row["ref"], row["line"], row["rpn_rank"], row["fuzzy_rpn_rank"]

    assert seen("manager") == ("1", first, 2, 2)
    assert seen("expert") == ("1", first, None, None)
    update_line(actor=team.facilitator, line_id=first, ref="P-7")
    team.close_rounds()
    assert seen("expert") == ("P-7", first, 2, 2)
    set_line_archived(actor=team.facilitator, line_id=first, archived=True)
    assert seen("manager") == (None, None, None, None)
