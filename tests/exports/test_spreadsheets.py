import csv
import datetime
import io
import zipfile

import pytest

from apps.computation.services import update_ranking_settings
from apps.exports.files import AIAG_VDA, CLASSIC, CSV
from apps.projects.services.factors import use_builtin_scale
from apps.projects.services.projects import update_project
from apps.projects.services.seats import add_seat
from apps.ratings.services.ratings import Entry, import_ratings
from apps.worksheets.services import save_lines
from tests import papers
from tests.exports.fetching import all_text, book_of, cells_of, column, fetch

HOSTILE = ["=1+1", "+1", "-1", "@SUM(A1)", "{=A1}", "https://example.com", "007", "1.10", "<r><t>x</t></r>"]


def test_the_forms_show_the_panels_values_and_their_figures(team, lines):
    classic, aiag = (book_of(fetch(team.facilitator, name))["FMEA"] for name in (CLASSIC, AIAG_VDA))
    assert column(classic, "S") == column(aiag, "S") == [7.5, 8, 10, 9]
    assert column(classic, "RPN") == [8 * 6 * 5, 8 * 7 * 7, 10, None]
    assert column(aiag, "AP") == ["H", "H", "L", None]
    assert column(aiag, "Rank") == [2, 1, 3, "Unrated"]
    assert [row["S"].font.bold for row in cells_of(aiag)] == [False, False, True, True]
    assert list(cells_of(aiag)[0])[3:7] == ["Failure effect (FE)", "S", "Failure mode (FM)", "Failure cause (FC)"]


def test_the_ranking_sheet_has_a_papers_rpn_and_ends_with_the_unrated(team):
    team.load_case("ipm")
    save_lines(actor=team.facilitator, drafts=[{"ref": "new", "failure_mode": "Corroded"}])
    update_ranking_settings(actor=team.facilitator, method="rpn")
    sheet = book_of(fetch(team.manager, CLASSIC))["Ranking"]
    products = [int(row["S"]) * int(row["O"]) * int(row["D"]) for row in papers.rows("ipm")]
    assert column(sheet, "Score") == [*sorted(products, reverse=True), None]
    assert column(sheet, "Flags")[-1] == "Lacks S, O, D"


def test_a_method_that_no_longer_fits_gives_way_to_rpn_and_says_so(team):
    update_ranking_settings(actor=team.facilitator, method="action-priority")
    use_builtin_scale(actor=team.facilitator, scale="5")
    team.rate("expert", {team.add_lines(1)[0]: (5, 2, 3)})
    book = book_of(fetch(team.facilitator, AIAG_VDA))
    assert column(book["FMEA"], "RPN") == [30]
    assert "Ranked by RPN, since the project's method does not fit" in all_text(book)


def test_every_sheet_is_set_up_for_print(team):
    update_project(actor=team.facilitator, name="R&D pump")
    drafts = [{"failure_mode": "Leak"}, {"failure_mode": "The seal leaks when it is cold. " * 8}]
    save_lines(actor=team.facilitator, drafts=drafts)
    book = book_of(fetch(team.facilitator, AIAG_VDA))
    for sheet in (sheet for sheet in book if sheet.sheet_state == "visible"):
        assert sheet["A1"].value == "R&D pump"
        assert "R&&D pump" in sheet.oddFooter.left.text
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0
        assert sheet.freeze_panes
    short, long = (book["FMEA"].row_dimensions[row["Ref"].row].height for row in cells_of(book["FMEA"]))
    assert long > 5 * short


def test_kept_columns_that_would_make_the_print_too_small_go_on_a_further_page(team):
    extra = [[f"Kept {n}", "Some words that fill the column"] for n in range(12)]
    save_lines(actor=team.facilitator, drafts=[{"failure_mode": "Leak", "extra": extra}])
    sheet = book_of(fetch(team.facilitator, CLASSIC))["FMEA"]
    assert [found.id for found in sheet.col_breaks.brk] == [cells_of(sheet)[0]["Kept 0"].column - 1]
    assert sheet.print_title_cols == "$A:$A"


def test_each_action_takes_a_row_with_the_ratings_before_and_after(team, acted):
    _, first, second, left, _ = cells_of(book_of(fetch(team.facilitator, AIAG_VDA))["FMEA"])
    shown = ("Prevention action", "Status", "Before action", "New S", "New O", "New D", "New AP", "O")
    assert [first[name].value for name in shown] == ["Fit a guard", "Done", "S 8, O 7, D 7", 8, 2, 3, "L", 2]
    assert [second[name].value for name in ("Ref", "Detection action", "New O")] == [None, "Add a sensor", None]
    assert second["Target ratings"].value == "D 2"
    assert second["Target date"].value.date() == datetime.date(2020, 3, 4)
    assert left["Recommended action"].value == "No action: Ruled out by design"


def test_text_never_becomes_a_formula_a_link_or_a_number(team):
    drafts = [{"ref": text, "failure_mode": text, "extra": [["=Kept", text]]} for text in HOSTILE]
    save_lines(actor=team.facilitator, drafts=drafts)
    update_project(actor=team.facilitator, name="=cmd()")
    data = fetch(team.facilitator, CLASSIC)
    sheet = book_of(data)["FMEA"]
    assert column(sheet, "Ref") == column(sheet, "Failure mode") == column(sheet, "=Kept") == HOSTILE
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert not any(tag in archive.read(part) for part in archive.namelist() for tag in (b"<f>", b"<f ", b"<hyperl"))


@pytest.mark.parametrize(("separator", "sign", "mean"), [("comma", ",", "7.5"), ("semicolon", ";", "7,5")])
def test_csv_opens_in_excel_as_it_was_written(team, lines, separator, sign, mean):
    save_lines(
        actor=team.facilitator, drafts=[{"failure_mode": text} for text in ("=1+1", "1.10", "3-4", "12", "漏れ")]
    )
    data = fetch(team.facilitator, CSV, separator=separator)
    assert data.startswith(b"\xef\xbb\xbfRef") and data.endswith(b"\r\n")
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig")), delimiter=sign))
    assert (rows[0]["S"], rows[0]["S (expert)"]) == (mean, "7")
    assert [row["Failure mode"] for row in rows[4:9]] == ["'=1+1", "1.10\t", "3-4\t", "12", "漏れ"]


def test_any_seat_name_gives_a_sheet_of_its_own(team):
    [line] = team.add_lines(1)
    names = ["'a/b[1]'", "a:b?1", "Ranking", "x" * 200, "x" * 199, "😀" * 40, "𠀀" * 40]
    for name in names:
        seat = add_seat(actor=team.facilitator, name=name)
        import_ratings(actor=team.facilitator, seat=seat, entries=[Entry(line, "S", 5, 4, 7, "Seen twice")])
    sheets = [sheet for sheet in book_of(fetch(team.facilitator, CLASSIC)) if sheet.title.startswith("Ratings")]
    assert [sheet["A2"].value for sheet in sheets] == [f"Ratings of {name}" for name in names]
    assert (column(sheets[0], "S"), column(sheets[0], "Reason for S")) == (["(4, 5, 7)"], ["Seen twice"])


def test_anonymous_ratings_go_only_to_a_facilitator_and_their_author(team, lines):
    team.close_rounds()

    def seats(member):
        return [name for name in book_of(fetch(member, CLASSIC)).sheetnames if name.startswith("Ratings")]

    assert seats(team.facilitator) == ["Ratings expert", "Ratings second expert"]
    assert (seats(team.second_expert), seats(team.manager)) == (["Ratings second expert"], [])
    assert b"(expert)" not in fetch(team.second_expert, CSV)
    update_project(actor=team.facilitator, anonymous=False)
    assert seats(team.manager) == seats(team.facilitator)


def test_a_baselines_workbook_bears_its_approval_and_ignores_later_edits(team, approved):
    before = fetch(team.manager, AIAG_VDA, baseline="approved")
    save_lines(actor=team.facilitator, drafts=[{"ref": "1", "failure_mode": "Reworded"}], update=True)
    text = all_text(book_of(fetch(team.manager, AIAG_VDA, baseline=str(approved.pk))))
    assert text == all_text(book_of(before))
    assert approved.content_hash in text and "Approved by manager" in text and "Reworded" not in text
