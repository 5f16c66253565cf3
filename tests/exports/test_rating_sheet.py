import pytest

from apps.imports.services import import_file
from apps.projects.scales import Level, Scale
from apps.projects.services.factors import update_factor
from apps.projects.services.seats import add_seat
from apps.ratings.services.rounds import start_round
from apps.worksheets.services import save_lines
from tests.exports.fetching import all_text, body, book_of, cells_of, column, saved

SHEET = "exports/rating-sheet.xlsx"
FACTORS = ("Severity (S)", "Occurrence (O)", "Detection (D)")


def choices(book, place):
    source = book["Ratings"].data_validations.dataValidation[place].formula1
    sheet, cells = source.replace("$", "").split("!")
    return [cell.value for [cell] in book[sheet][cells]]


def said(seat):
    return list(seat.ratings.order_by("subject_id", "factor").values_list("value", "comment"))


def test_a_blind_expert_gets_the_lines_and_criteria_and_nothing_of_the_ratings(team, lines):
    save_lines(actor=team.facilitator, drafts=[{"ref": "1", "extra": [["Risk class", "Critical"]]}], update=True)
    book = book_of(body(team.api("second-expert").get(SHEET)))
    assert column(book["Ratings"], "Ref") == ["1", "2", "3", "4"]
    assert {value for name in FACTORS for value in column(book["Ratings"], name)} == {None}
    assert book.sheetnames == ["Ratings", "Scales", "Lists", "Riskpanel"]
    assert "The main function is lost" in column(book["Scales"], "Criteria")
    assert "Critical" not in all_text(book)


def test_a_filled_sheet_imports_to_the_experts_seat(team):
    team.add_lines(2)
    book = book_of(body(team.api("expert").get(SHEET)))
    row = cells_of(book["Ratings"])[1]
    assert choices(book, 0)[7] == "8 – Extreme"
    for name, value in zip((*FACTORS, "Reason (optional)"), (choices(book, 0)[7], 3, "Remote", "Seen"), strict=True):
        row[name].value = value
    import_file(actor=team.expert, data=saved(book), name="mine.xlsx")
    assert said(team.expert.seat) == [(8, "Seen"), (3, "Seen"), (8, "Seen")]


def test_a_facilitator_takes_a_sheet_to_a_seat_without_a_user_on_a_scale_of_their_own(team):
    team.add_lines(1)
    scale = Scale((Level(1, "None"), Level(4, "1 in 10"), Level(9, "Grave")))
    update_factor(actor=team.facilitator, factor_id=team.project.factors.get(topic="fmea", key="S").pk, scale=scale)
    seat = add_seat(actor=team.facilitator, name="Supplier")
    book = book_of(body(team.api("facilitator").get(f"{SHEET}?seat={seat.pk}")))
    assert choices(book, 0) == ["1 – None", "9 – Grave", 1, 4, 9]
    cells_of(book["Ratings"])[0][FACTORS[0]].value = "9 – Grave"
    import_file(actor=team.facilitator, data=saved(book), name="theirs.xlsx")
    assert said(seat) == [(9, "")]


def test_it_holds_the_lines_that_are_open(team, lines):
    team.close_rounds()
    start_round(actor=team.facilitator, subject_ids=lines[1:3])
    assert column(book_of(body(team.api("expert").get(SHEET)))["Ratings"], "Ref") == ["2", "3"]


@pytest.mark.parametrize(
    ("who", "seat", "status"),
    [("expert", "other", 403), ("manager", "", 403), ("facilitator", "", 400), ("facilitator", "999999", 400)],
)
def test_a_sheet_needs_a_seat_that_one_may_rate_for(team, who, seat, status):
    query = {"seat": team.second_expert.seat.pk if seat == "other" else seat} if seat else {}
    assert team.api(who).get(SHEET, query).status_code == status
    assert team.browser(who).get(f"/projects/{team.id}/export/rating-sheet.xlsx", query).status_code == status


def test_a_late_sheets_file_name_does_not_tell_whose_ratings_they_are(team, lines):
    team.close_rounds()
    response = team.api("second-expert").get(SHEET)
    book = book_of(body(response))
    cells_of(book["Ratings"])[0][FACTORS[0]].value = 2
    assert "second-expert" in response.filename
    import_file(actor=team.facilitator, data=saved(book), name=response.filename)
    for route in ("rounds/", "history/?kind=round.opened"):
        found = team.api("manager").get(route)
        assert (found.json()["count"], "second-expert" in found.text) == (2, False)
