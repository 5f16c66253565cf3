import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.reliability.models import Diagram
from apps.reliability.selectors.diagrams import document_of
from apps.reliability.services.diagrams import add_diagram, update_diagram

PAGES = ("", "?at=0", "?at=0&do=move", "?do=table", "influence/?best=2", "influence.csv", "diagram.json")


def address(diagram):
    return f"/projects/{diagram.project_id}/diagrams/{diagram.pk}/"


def stored(diagram):
    diagram.refresh_from_db()
    return document_of(diagram.project, diagram)


def send(team, diagram, query, **fields):
    diagram.refresh_from_db()
    fields = {"version": diagram.version, **fields}
    return team.browser("facilitator").post(address(diagram) + query, fields, follow=True).text


def test_members_read_and_only_a_facilitator_is_offered_or_allowed_changes(team, pumps):
    for name, read, write in (("expert", 200, 403), ("manager", 200, 403), ("outsider", 404, 404)):
        client = team.browser(name)
        assert {client.get(address(pumps) + page).status_code for page in PAGES} == {read}
        targets = (address(pumps), address(pumps) + "settings/", f"/projects/{team.id}/diagrams/")
        assert {client.post(target, {"button": "remove", "version": 1}).status_code for target in targets} == {write}
        assert 'name="button"' not in client.get(address(pumps) + "?at=0").text


def test_a_downloaded_diagram_can_be_uploaded_and_a_bad_file_makes_nothing(team, pumps):
    client, page = team.browser("facilitator"), f"/projects/{team.id}/diagrams/"
    data = client.get(address(pumps) + "diagram.json").content
    refused = client.post(page, {"name": "Copy", "file": SimpleUploadedFile("d.json", data.replace(b"0.01", b"1.01"))})
    assert "Unit “Valve”: Failure must be a number from 0 to 1" in refused.text
    client.post(page, {"name": "Copy", "file": SimpleUploadedFile("d.json", data)})
    assert stored(Diagram.objects.get(name="Copy")) == stored(pumps)


@pytest.mark.parametrize(
    ("typed", "vertices"),
    [
        ("2e-4", [2e-4] * 5),
        ("0,1 0,2 0,3", [0.1, 0.1, 0.2, 0.3, 0.3]),
        ("(0, 1%, 0.02, 0.5, 1)", [0, 0.01, 0.02, 0.5, 1]),
    ],
)
def test_a_failure_is_read_as_people_type_it(team, pumps, typed, vertices):
    send(team, pumps, "?at=0&do=edit", name="Valve", failure=typed)
    assert stored(pumps)["units"]["Valve"]["failure"] == vertices


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"failure": "0.3 0.2 0.4"}, "The vertices are out of order"),
        ({"failure": "0.1,0.2,0.3"}, "Put a space between vertices"),
        ({"membership": 0.9, "upper_membership": 0.8}, "Membership (0.9) is above upper membership (0.8)"),
        ({"name": "Valve"}, "already has a unit “Valve”"),
        ({"line": "99"}, "The worksheet has no line “99”"),
        ({"version": 0}, "changed by somebody else"),
    ],
)
def test_a_refused_unit_keeps_what_was_typed_and_changes_nothing(team, pumps, fields, message):
    before = stored(pumps)
    good = {"joint": "series", "name": "Fan", "failure": "0.1", "description": "Cools it"}
    page = send(team, pumps, "?at=0&do=add", **good | fields)
    assert message in page
    assert 'value="Cools it"' in page
    assert stored(pumps) == before


def test_a_button_pressed_on_an_outdated_page_removes_nothing(team, pumps):
    update_diagram(actor=team.facilitator, diagram_id=pumps.pk, name="Renamed")
    assert "changed by somebody else" in send(team, pumps, "?at=0", button="remove", version=1)
    assert "Valve" in stored(pumps)["units"]


def test_parts_are_moved_doubled_and_removed_down_to_nothing_and_back(team, pumps):
    send(team, pumps, "?at=0&do=move", joint="series", target="1.0")
    send(team, pumps, "?at=1", button="double")
    expected = {"parallel": [{"series": ["Pump A", "Valve"]}, "Pump B", "Pump B (2)"]}
    assert stored(pumps)["structure"] == expected
    assert "No units yet" in send(team, pumps, "", button="remove")
    send(team, pumps, "", button="undo")
    assert stored(pumps)["structure"] == expected


def test_a_unit_outside_the_structure_is_pointed_out_and_can_be_placed(team):
    diagram = add_diagram(actor=team.facilitator, name="D", document={"units": {"A": 0.1, "B": 0.5}, "structure": "A"})
    assert "left out of every figure: B." in team.browser("manager").get(address(diagram) + "influence/").text
    assert "0.450000" in send(team, diagram, "", button="place-unplaced")


def test_a_blind_expert_sees_no_ranks_of_lines(team, silane):
    for name, shown in (("manager", True), ("expert", False)):
        client = team.browser(name)
        assert ("data-line-rank" in client.get(address(silane) + "influence/").text) == shown
        first = client.get(address(silane) + "influence.csv").text.splitlines()[1]
        assert first.endswith(",B02,1,1" if shown else ",B02,,")


def test_names_stay_text(team):
    name = "=<img src=x>"
    document = {"units": {name: 0.1, "B": 0.1}, "structure": {"series": [{"name": name, "parallel": [name]}, "B"]}}
    diagram, client = add_diagram(actor=team.facilitator, name=name, document=document), team.browser("facilitator")
    for page in ("?at=0.0&do=add", "?at=1&do=move", "influence/?best=2", "settings/"):
        assert "<img src=x" not in client.get(address(diagram) + page).text
    assert f"'{name}" in client.get(address(diagram) + "influence.csv").text


@pytest.mark.parametrize("failure", [0, 1])
def test_a_certain_system_and_odd_addresses_still_give_pages(team, failure):
    diagram = add_diagram(actor=team.facilitator, name="D", document={"units": {"A": failure}, "structure": "A"})
    client = team.browser("facilitator")
    assert "would gain nothing" in client.get(address(diagram) + "influence/?best=3").text
    for page in ("?at=9.x&do=?", "?unit=none", "influence/?best=x", "influence/?double=A&search=none&page=9"):
        assert client.get(address(diagram) + page).status_code == 200


def test_queries_do_not_grow_with_units(team):
    team.add_lines(40)
    client, counts = team.browser("facilitator"), []
    for size in (2, 2, 40):
        units = {f"U{n}": {"failure": 0.1, "line": str(n + 1)} for n in range(size)}
        document = {"units": units, "structure": {"series": list(units)}}
        diagram = add_diagram(actor=team.facilitator, name=f"D{len(counts)}", document=document)
        with CaptureQueriesContext(connection) as queries:
            for page in ("?at=0", "influence/", "influence.csv"):
                client.get(address(diagram) + page)
        counts.append(len(queries))
    assert counts[1] == counts[2]
