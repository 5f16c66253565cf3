"""A comment alone is no rating: it neither withdraws one nor counts as a new one."""

import pytest

from apps.history.models import Event
from apps.imports.services import import_file
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.rounds import open_round
from tests.exports.fetching import body, book_of, cells_of, fetch, saved


@pytest.fixture
def line(team):
    """In a closed round, the expert gave a severity of 9, from 8 to 10, and the second expert 7."""
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (9, 4, 4)})
    put(team, line, value=9, low=8, high=10, comment="Fire")
    team.rate("second-expert", {line: (7, 4, 4)})
    team.close_rounds()
    return line


def put(team, line, by="expert", **entry):
    return team.api(by).put("ratings/", [{"line": line, "factor": "S", **entry}])


def severities(team):
    rows = team.api("facilitator").get("ratings/?factor=S").json()["results"]
    return [(row["value"], row["low"], row["high"], row["comment"]) for row in rows]


def card(team, line, name):
    return team.api(name).get(f"ratings/cards/?id={line}").json()[0]


@pytest.mark.parametrize("fresh", [False, True])
def test_the_rating_and_its_range_stand_with_the_comment_and_nothing_else_changes(team, line, fresh):
    agree_value(actor=team.facilitator, subject_id=line, factor="S", value=8, reason="Met")
    open_round(actor=team.facilitator, fresh=fresh)
    rows = list(Rating.objects.order_by("id").values_list("round", "counts", "rated_at"))
    assert put(team, line, comment="See the May report").json() == {"changed": 1}
    assert put(team, line, comment="See the May report").json() == {"changed": 0}
    assert severities(team) == [(9, 8, 10, "See the May report"), (7, None, None, "")]
    assert list(Rating.objects.order_by("id").values_list("round", "counts", "rated_at")) == rows
    assert AgreedValue.objects.get().counts
    assert card(team, line, "expert")["ratings"] == {}
    event = Event.objects.latest("id")
    assert (event.before["S"]["comment"], event.after["S"]["comment"]) == ("Fire", "See the May report")


def test_the_others_see_the_new_comment_only_once_its_round_is_closed(team, line):
    open_round(actor=team.facilitator)
    before = card(team, line, "second-expert")
    put(team, line, comment="First thought")
    put(team, line, comment="Second thought")
    assert card(team, line, "second-expert") == before
    own = card(team, line, "expert")["earlier_details"]["S"]
    assert own == {"low": 8, "high": 10, "comment": "Fire", "new_comment": "Second thought"}
    team.close_rounds()
    open_round(actor=team.facilitator)
    assert card(team, line, "second-expert")["spread"]["S"]["comments"] == [{"value": 9, "comment": "Second thought"}]


def test_clearing_it_brings_back_the_earlier_comment_and_a_new_rating_takes_it_along(team, line):
    open_round(actor=team.facilitator)
    put(team, line, comment="Unsure")
    put(team, line, comment="")
    assert severities(team)[0] == (9, 8, 10, "Fire")
    put(team, line, comment="Guarded now")
    put(team, line, value=5)
    assert severities(team)[0] == (5, None, None, "Guarded now")


def test_a_comment_does_not_revive_a_rating_that_a_fresh_one_has_ended(team, line):
    open_round(actor=team.facilitator, fresh=True)
    put(team, line, "second-expert", value=3)
    put(team, line, comment="Unsure")
    assert severities(team) == [(3, None, None, "")]
    assert card(team, line, "expert")["earlier_details"]["S"]["new_comment"] == "Unsure"


def test_with_no_rating_to_hold_it_a_comment_is_kept_with_a_skip(team, line):
    team.join("third-expert")
    open_round(actor=team.facilitator, fresh=True)
    put(team, line, "third-expert", comment="Not my field")
    assert [row[::3] for row in severities(team)] == [(9, "Fire"), (7, ""), (None, "Not my field")]


def test_rewording_a_comment_in_its_own_round_is_no_later_rating(team, line):
    open_round(actor=team.facilitator)
    put(team, line, value=5)
    rated_at = Rating.objects.latest("id").rated_at
    put(team, line, value=5, comment="Guarded")
    assert Rating.objects.values_list("comment", "rated_at").latest("id") == ("Guarded", rated_at)


def test_a_range_alone_a_closed_round_and_another_scale_are_refused(team, line):
    assert list(put(team, line, comment="Late").json()) == ["0.line"]
    open_round(actor=team.facilitator)
    for entry in ({}, {"low": 7, "high": 9}, {"low": 7, "comment": "Wide"}, {"value": None, "low": 7}):
        assert list(put(team, line, **entry).json()) == ["0.value"]
    assert "scale of Severity has changed" in put(team, line, value=5, top=5).json()["0.top"][0]
    assert severities(team)[0] == (9, 8, 10, "Fire")
    assert put(team, line, value=5, top=10).json() == {"changed": 1}


def test_a_reason_alone_on_a_rating_sheet_changes_no_rating_and_is_reported(team, line):
    team.add_lines(1)
    open_round(actor=team.facilitator, fresh=True)
    before, book = severities(team), book_of(body(team.api("expert").get("exports/rating-sheet.xlsx")))
    cells_of(book["Ratings"])[0]["Reason (optional)"].value = "Unsure"
    cells_of(book["Ratings"])[1]["Occurrence (O)"].value = 3
    report = import_file(actor=team.expert, data=saved(book), name="mine.xlsx")
    assert severities(team) == before
    assert "a reason without a rating" in " ".join(report.warnings)


def test_a_comment_edited_in_an_export_ends_no_rating_in_a_fresh_round(team, line):
    open_round(actor=team.facilitator, fresh=True)
    book = book_of(fetch(team.facilitator, "aiag-vda.xlsx"))
    next(cell for row in book["Ratings expert"] for cell in row if cell.value == "Fire").value = "Smoke"
    import_file(actor=team.facilitator, data=saved(book), name="export.xlsx")
    assert severities(team) == [(9, 8, 10, "Smoke"), (7, None, None, "")]
