"""Imported text that would give a rating or a rater away."""

import pytest

from apps.baselines.reuse.services import copy_project
from apps.exchange.exports.files import CSV
from apps.projects.services.seats import add_seat
from apps.worksheets.selectors import without_seats_columns
from apps.worksheets.services import save_lines
from tests.exchange.exports.fetching import fetch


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
