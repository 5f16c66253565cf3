"""Imported text that would give a rating or a rater away."""

import pytest

from apps.copying.services import copy_project
from apps.exports.files import CSV, rating_sheet
from apps.imports.services import import_file
from apps.projects.services.seats import add_seat
from apps.worksheets.columns import without_seats_columns
from apps.worksheets.services import save_lines, update_line
from tests.exports.fetching import all_text, book_of, fetch


@pytest.mark.parametrize(
    ("seat", "heading", "hidden"),
    [
        ("Design", "RPN (Design)", True),
        ("Design", "Notes by design, May", True),
        ("Design", "DesignNotes", True),
        ("Design", "DESIGN_2", True),
        ("Design", "Designs Meinung", True),
        ("Qualité", "Avis qualite", True),
        ("Field service", "field-service\nremarks", True),
        ("R&D", "R & D notes", True),
        ("Expert 1", "Expert1 notes", True),
        ("品质", "品质意见", True),
        ("품질", "품질 의견", True),
        ("Design", "Designation", False),
        ("Design", "Redesign cost", False),
        ("Expert 1", "Expert 10 notes", False),
        ("?", "Notes", False),
    ],
)
def test_a_seats_name_is_found_anywhere_in_a_heading(seat, heading, hidden):
    assert (without_seats_columns([[heading, "Text"]], [seat]) == []) == hidden


@pytest.mark.parametrize("reader", ["expert", "manager"])
def test_columns_that_name_a_seat_reach_only_facilitators(team, reader):
    for name in ("Design", "Quality"):
        add_seat(actor=team.facilitator, name=name)
    named = [[heading, "Private"] for heading in ("Design notes", "Design's first guess", "Quality - verdict")]
    draft = {"failure_mode": "Leaks", "extra": [*named, ["Supplier", "Public"]]}
    (line,) = save_lines(actor=team.facilitator, drafts=[draft]).ids
    team.close_rounds()

    def seen(name):
        member = team.member(name)
        texts = [team.api(name).get(route).text for route in ("lines/", "history/")]
        texts.append(team.browser(name).get(f"/projects/{team.id}/lines/{line}/").text)
        texts += [fetch(member, CSV).decode(), str(copy_project(source=member, name="Copy").project.lines.get().extra)]
        return {("Public" in text, "Private" in text) for text in texts}

    assert (seen(reader), seen("facilitator")) == ({(True, False)}, {(True, True)})
    import_file(actor=team.facilitator, data=fetch(team.member(reader), CSV), name=CSV)
    assert team.project.lines.get().extra == draft["extra"]


@pytest.mark.parametrize(("text", "hidden"), [("Unacceptable", True), ("3 - Very high risk", True), ("CC-17", False)])
def test_a_verdict_stored_as_a_special_characteristic_is_hidden_in_a_blind_round(team, text, hidden):
    (line,) = save_lines(actor=team.facilitator, drafts=[{"failure_mode": "Leaks", "characteristic": text}]).ids
    api, browser = team.api("expert"), team.browser("expert")

    def shown():
        texts = [api.get(route).text for route in ("lines/", f"lines/{line}/")]
        texts += [browser.get(f"/projects/{team.id}/{path}").text for path in ("worksheet/", f"lines/{line}/")]
        return {text in found for found in texts}

    assert shown() == {not hidden}
    assert (text in api.get(f"ratings/cards/?id={line}").text) != hidden
    with rating_sheet(team.expert).file as file:
        assert text not in all_text(book_of(file.read())) or not hidden
    assert api.get("lines/", {"search": text}).json()["count"] == 0
    assert text in team.api("manager").get("lines/").text
    team.close_rounds()
    assert shown() == {True}


def test_a_cleared_special_characteristic_is_not_in_a_blind_experts_history(team):
    (line,) = save_lines(actor=team.facilitator, drafts=[{"failure_mode": "Leaks", "characteristic": "Dire"}]).ids
    update_line(actor=team.facilitator, line_id=line, version=None, characteristic="")

    def told():
        texts = (
            team.api("expert").get("history/").text,
            team.browser("expert").get(f"/projects/{team.id}/history/").text,
        )
        return {"Dire" in text for text in texts}

    assert told() == {False}
    team.close_rounds()
    assert told() == {True}
