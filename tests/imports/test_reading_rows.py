import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core import limits
from apps.imports.reading import reader
from apps.imports.reading.results import Choices
from tests.imports.sheets import as_csv, as_xlsx, read, rpns, warned

HEADER = "Item|Failure mode|Effect|S|Cause|O|D|RPN\n"
LINE = "Seal|Leaks|Oil lost|8|Wear|3|4|96\n"


def texts(reading, role):
    return [record.text(role) for record in reading.records]


def test_a_blank_means_same_as_above_and_is_said():
    reading = read(HEADER + LINE + "||||Heat|2|5\n|Cracks||9|Void|1|2")
    assert rpns(reading) == [96, 80, 18]
    assert texts(reading, "failure_mode") == ["Leaks", "Leaks", "Cracks"]
    assert texts(reading, "effect") == ["Oil lost", "Oil lost", ""]
    assert {record.item for record in reading.records} == {("Seal",)}
    assert "In row 3, a blank rating" in warned(reading)
    assert rpns(read(HEADER + LINE + "||||Heat|2|5", fill_down=False)) == [96, None]


@pytest.mark.parametrize(
    "row",
    ["||||Heat", "|Cracks|||Heat|2|5", "||Fire||Heat|2|5", "|||N/A|Heat|2|5", "|||8|Heat||5", "||||Heat|2|5|30"],
)
def test_no_rating_is_carried_into_a_row_that_is_simply_unrated(row):
    assert rpns(read(HEADER + LINE + row)) == [96, None]


def test_a_ditto_or_the_sheets_own_rpn_carries_any_rating():
    assert rpns(read(HEADER + LINE + '|||〃|Heat|"|5\n|||8|Dirt|2||80')) == [96, 120, 80]


def test_one_line_may_take_several_rows():
    rows = HEADER + LINE + "||Stains||Heat\nFan|Stops|Hot|5|Dust|2|5\n||Fire|9"
    reading = read(as_xlsx(rows, merged=["B2:B3", "D2:D3", "F2:F3", "G2:G3"]))
    assert rpns(reading) == [96, 90]
    assert (texts(reading, "effect"), texts(reading, "cause")) == (
        ["Oil lost\nStains", "Hot\nFire"],
        ["Wear\nHeat", "Dust"],
    )
    assert "takes the highest" in warned(reading)


def test_a_further_action_has_a_row_of_its_own():
    [line] = read("Failure mode|S|O|D|Action|Owner\nLeaks|8|3|4|Redraw|Design\n||||Test|Lab").records
    assert (line.text("action"), line.more_actions) == ("Redraw", [({"action": "Test", "owner": "Lab"}, {})])


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("1|2|3|4|5|6|7|8\n", ""),
        ("a|b|c|d|e|f|g|h\n", ""),
        ("Name it|The way it fails|The harm|1-10|The root|1 to 10|1-10|SxOxD\n", ""),
        ("What step?|What goes wrong?|What follows?|How severe is the effect?|Why?|How often?|How well?\n", ""),
        ("FRONT END\n", "|||0||0|0|0\n"),
        ("", "||Average|8||3|4|96\n"),
        ("", "Total|||||||96\n"),
        ("", HEADER),
        ("", "\nPrepared by:|Quality||Date:|2025-01-02\n"),
        ("", "\nSeverity scale\n10|Hazardous|Somebody is hurt|Stop the line\n1|None|Nobody notices|Carry on\n"),
    ],
)
def test_rows_that_are_no_lines_are_left_out_and_listed(before, after):
    reading = read(HEADER + before + LINE + after)
    assert rpns(reading) == [96]
    assert len(reading.left_out) == len([line for line in (before + after).splitlines() if line])


def test_a_second_table_is_not_read_by_the_first_ones_header():
    sheet = HEADER + LINE + "Part|Failure|Cause|D|Effect|S|O\nFan|Stops|Dust|5|Hot|9|1"
    assert rpns(reading := read(sheet)) == [96]
    assert "another table, with other columns: rows 3 and 4" in warned(reading)
    assert read(sheet, header_row=3).records[0].ratings["", "S"].value == 9


def test_references_are_the_sheets_own_or_positions_and_never_repeat():
    reading = read("No.|Failure mode|S|O|D\n3|Leaks|8|3|4\n3|Cracks|8|3|4\n|Stops|8|3|4\n|Hums|8|3|4")
    assert [(r.ref, r.own_ref) for r in reading.records] == [("3", True), ("3-2", False), ("3-3", False), ("4", False)]
    assert "used again in row 3" in warned(reading)


def test_other_columns_are_kept_with_the_line():
    [line] = read("Failure mode|S|O|D|Supplier|Supplier|\nLeaks|8|3|4|North|South|7").records
    assert line.kept == {"Supplier": "North", "Supplier (F)": "South", "Column G": "7"}


def test_the_sheets_own_rpn_is_checked():
    assert "row 3 states 50, and its ratings give 90" in warned(read(HEADER + LINE + "Fan|Stops|Hot|9|Dust|2|5|50"))


def test_too_many_lines_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "LINES", 3)
    assert not read(HEADER + LINE * 3).problems
    assert "limit of 3 lines" in str(read(HEADER + LINE * 4).problems[0])


@given(
    lines=st.lists(st.tuples(*[st.integers(1, 10)] * 3), min_size=1, max_size=6),
    order=st.permutations(range(5)),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from([[], [["Pump FMEA"]], [["Pump FMEA, issue 2"], [], ["Team:", "Design"], []]]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    delimiter=st.sampled_from(",;\t"),
    lineterminator=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_sheet_saved_another_way_gives_the_same_ratings(
    lines, order, case, title, encoding, delimiter, lineterminator
):
    rows = [[case(label) for label in ("Failure mode", "Cause", "Severity", "Occurrence", "Detection")]]
    rows += [[f"Fuite n° {n}", "Usé, fêlé; sale", s, f"{o},0", d] for n, (s, o, d) in enumerate(lines)]
    rows = title + [[row[at] for at in order] for row in rows]
    reading = read(as_csv(rows, encoding, delimiter=delimiter, lineterminator=lineterminator))
    assert rpns(reading) == [s * o * d for s, o, d in lines]
    assert set(texts(reading, "cause")) == {"Usé, fêlé; sale"}


def test_experts_rows_are_one_line_however_each_typed_it_and_a_stray_one_is_warned_of():
    rows = "Expert|Failure mode|S|O|D\nLab|Fuite é|8|2|2\nLine|ｆuite  e\u0301.|6|2|2"
    assert (rpns(read(rows)), warned(read(rows))) == ([28], "")
    assert "Not every expert has rated the line in row 4" in warned(read(rows + "\nLab|Fuit|8|2|2"))


def test_ruled_rows_are_no_lines():
    assert rpns(read("Failure mode|S|O|D\n---|---|:--:|---\nLeaks|8|3|4\n```")) == [96]


def test_a_sheet_past_the_limit_is_refused_unread_and_a_total_does_not_count(monkeypatch):
    monkeypatch.setattr("apps.core.limits.LINES", 2)
    full = "Failure mode|S|O|D\nLeaks|8|3|4\nSeizes|2|2|2\n"
    assert rpns(read(full + "Total|10|5|6")) == [96, 8]
    refused = read(full + "Hums|1|1|1")
    assert (refused.records, ["limit" in problem.message for problem in refused.problems]) == ([], [True])


@pytest.mark.parametrize("ratings", ["8,3,4", "Major,Low,Low", ",,"])
def test_a_sheet_past_the_limit_is_refused_before_its_rows_are_read(ratings, monkeypatch):
    def problems(lines):
        page = "Failure mode,Cause,S,O,D\n" + f"Leak,Wear,{ratings}\n" * 10
        text = page * 10 + f"Leak,Wear,{ratings}\n" * (lines - 100)
        return [problem.message for problem in reader.read_worksheet(text.encode(), "a.csv", Choices()).problems]

    monkeypatch.setattr(limits, "LINES", 100)
    assert problems(100) == []
    monkeypatch.delattr(reader, "read_records")
    assert problems(101) == ["The sheet is past the limit of 100 lines."]
