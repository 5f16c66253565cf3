"""Other people's sheets in a project that rates severity on the effect. In a sheet's text, / starts a new line."""

import csv
import io
import json

import pytest

from apps.imports.importing.effects import present_severities
from apps.imports.importing.options import Options
from apps.imports.services import attempt_import, import_file
from apps.snapshots.capture import capture
from config.cli import run_standalone
from tests.imports.sheets import as_csv, as_xlsx
from tests.projects.test_kinds import team_of

HEADINGS = "Failure mode|Effect|Cause|S|O|D"


def sheet(*rows, headings=HEADINGS):
    text = io.StringIO()
    csv.writer(text).writerows(row.replace("/", "\n").split("|") for row in (headings, *rows))
    return text.getvalue().encode()


@pytest.fixture
def design(team):
    return team_of(team, "design")


def load(team, *rows, **options):
    return " ".join(import_file(actor=team.facilitator, data=sheet(*rows, **options), name="a.csv").warnings)


def line_severities(team):
    return capture(team.id, analyses=False).results.pooled.values[:, 0].tolist()


CASES = {
    "rows differ": (
        ["Leaks|Fire|Wear|7|3|4", "Bursts|fire.|Frost|9|2|2"],
        {"Fire": 9},
        [9, 9],
        "“Fire” has 7 in row 2 and 9 in row 3",
    ),
    "a mode's effects on several rows": (
        ["Leaks|Drips|Wear|6|3|4", "Leaks|Fire|Cut|9|2|2"],
        {"Drips": 6, "Fire": 9},
        [9, 9],
        "rises in row 2 from 6 to 9",
    ),
    "a further effect under its line": (
        ["Leaks|Drips|Wear|6|3|4", "|Fire||9||"],
        {"Drips": 6, "Fire": 9},
        [9],
        "stands in row 3",
    ),
    "one S for a rated and an unrated effect": (
        ["Leaks|Drips/Fire|Wear|9|3|4", "Sweats|Drips|Cold|6|2|2"],
        {"Drips": 6, "Fire": 9},
        [9, 6],
        "rate again any that is milder: “Fire” (9).",
    ),
    "an effect in two such cells": (
        ["Leaks|Drips/Fire|Wear|9|3|4", "Sweats|Drips/Rust|Cold|5|2|2"],
        {"Drips": 5, "Fire": 9, "Rust": 5},
        [9, 5],
        "share one S in rows 2 and 3",
    ),
    "one S above all its effects": (
        ["Leaks|Drips/Rust|Wear|8|3|4", "Sweats|Drips|Cold|3|2|2", "Pits|Rust|Salt|5|2|2"],
        {"Drips": 3, "Rust": 8},
        [8, 3, 8],
        "“Rust” from 5 to 8 by row 2",
    ),
    "a mode in three spellings": (
        ["Stalls|Slow|Brush|4|6|6", "stalls|Trapped|Magnet|10|2|2", "Stalls.|Noise|Dirt|2|2|2"],
        {"Slow": 4, "Trapped": 10, "Noise": 2},
        [10, 10, 10],
        "“Stalls” in rows 3 and 4",
    ),
    "labels": (
        ["Slips|End user:/Crash/Plant:/Scrap|Force|10|3|4", "Stains|End user:/None/Plant:/Rework|Age|3|3|4"],
        {"End user: Crash": 10, "Plant: Scrap": 10, "Plant: Rework": 3},
        [10, 3],
        "share one S in row 2",
    ),
    "no effect": (
        ["Leaks||Wear|10|3|4", "Hums||Play|2|2|2"],
        {"Not stated (Leaks)": 10, "Not stated (Hums)": 2},
        [10, 2],
        "an S but no effect in rows 2 and 3. To keep that S",
    ),
    "no effect, beside a worse one": (
        ["Leaks|Fire|Wear|9|3|4", "Leaks||Cut|4|2|2"],
        {"Fire": 9},
        [9, 9],
        "no effect in row 3. It is not used",
    ),
}


@pytest.mark.parametrize(("rows", "effects", "lines", "warning"), CASES.values(), ids=CASES)
def test_a_rows_s_goes_to_its_effects(design, tmp_path, capsys, rows, effects, lines, warning):
    options = {"actor": design.facilitator, "data": sheet(*rows), "name": "a.csv", "options": Options()}
    preview = attempt_import(**options, dry_run=True)
    report = attempt_import(**options, dry_run=False, preview=preview)
    assert (report.problems, report.differs_from_preview, report.warnings) == ([], False, preview.warnings)
    assert warning in " ".join(report.warnings)
    assert (present_severities(design.project), line_severities(design)) == (effects, lines)
    again = import_file(**options)
    assert (again.lines_added, again.lines_changed, again.ratings, design.project.kind_key) == (0, 0, 0, "design")

    (file := tmp_path / "a.csv").write_bytes(sheet(*rows))
    run_standalone("rank", [str(file), "--kind", "process", "--format", "json"])
    out, err = capsys.readouterr()
    results = sorted(json.loads(out)["results"], key=lambda result: result["ref"])
    assert [(result["pooled"]["S"], effects[result["effect"]]) for result in results] == [(s, s) for s in lines]
    assert warning in err


def test_a_cell_of_several_effects_leaves_the_projects_milder_one_alone(design):
    load(design, "Sweats|Drips|Cold|6|2|2")
    load(design, "Leaks|Drips/Fire|Wear|9|3|4")
    assert "The S in row 2 is not used" in load(design, "Leaks|Drips/Fire|Wear|4|3|4")
    assert present_severities(design.project) == {"Drips": 6, "Fire": 9}


def test_a_change_that_reaches_lines_outside_the_file_is_told(design):
    load(design, "Leaks|Fire/Smoke|Wear|9|3|4")
    warnings = load(design, "Bursts|Fire|Frost|7|2|2", "Leaks|Fire|Cut||2|2")
    assert "every line that has the effect: “Fire” from 9 to 7" in warnings
    assert "which their rows lack: “Smoke”" in warnings


def test_a_sheet_without_effects_rates_those_that_its_lines_have(design):
    load(design, "Leaks|Fire|Wear|9|3|4")
    load(design, "1|Leaks|10|3|4", headings="Ref|Failure mode|S|O|D")
    assert present_severities(design.project) == {"Fire": 10}


def test_a_panels_ratings_of_an_effect_come_from_one_row(design):
    headings = "Failure mode|Effect|S (A)|O (A)|D (A)|S (B)|O (B)|D (B)"
    warnings = load(design, "Leaks|Fire|7|3|4|7|3|4", "Bursts|Fire|5|2|2|9|2|2", headings=headings)
    assert "7 (7, 7) in row 2 and 7 (5, 9) in row 3" in warnings
    assert capture(design.id, analyses=False).results.severe.tolist() == [True, True]


@pytest.mark.parametrize(
    ("title", "given", "kind", "severities"),
    [
        ("Pump", [], "classic", [9, 6]),
        ("Pump DFMEA", [], "design", [9, 6]),
        ("Pump DFMEA", ["--kind", "classic"], "classic", [9, 6]),
        ("Pump", ["--kind", "design"], "design", [9, 9]),
    ],
)
def test_rank_keeps_each_lines_s_unless_it_is_given_a_kind(tmp_path, capsys, title, given, kind, severities):
    rows = [HEADINGS, "Leaks|Fire|Cut|9|8|4", "Leaks|Drips|Wear|6|2|2"]
    (file := tmp_path / "a.csv").write_bytes(sheet(*rows, headings=f"{title}|||||"))
    run_standalone("rank", [str(file), "--format", "json", *given])
    out, err = capsys.readouterr()
    answer = json.loads(out)
    assert (answer["kind"], answer["factors"]) == (kind, ["S", "O", "D"])
    assert [(line["pooled"]["S"], line["priority"]) for line in answer["results"]] == [
        *zip(severities, "HL", strict=True)
    ]
    assert ("keep their different severities in rows 3 and 4" in err) == (kind == "design" and not given)


def test_a_severe_rating_outlives_a_row_with_a_higher_mean(design, tmp_path, capsys):
    headings = "Failure mode|Effect|" + "|".join(f"{key} ({seat})" for key in "SOD" for seat in "ABC")
    rows = [f"{row}{'|4' * 6}" for row in ("Leaks|Injury|10|6|6", "Bursts|Injury|8|8|8")]
    assert "“Injury” becomes 8.67 (10, 8, 8), for row 2" in load(design, *rows, headings=headings)
    assert line_severities(design) == pytest.approx([26 / 3] * 2)
    (file := tmp_path / "a.csv").write_bytes(sheet(*rows, headings=headings))
    run_standalone("rank", [str(file), "--kind", "design", "--format", "json"])
    assert [line["severe"] for line in json.loads(capsys.readouterr().out)["results"]] == [True, True]
    load(design, f"Hums|Noise|5|5|5{'|4' * 6}", headings=headings)
    assert "severe rating in row 2 is not used" in load(design, f"Hums||10|1|1{'|4' * 6}", headings=headings)


FUNCTIONS = "Item|Function|Failure mode|Effect|S|Cause|O|D"
STALLS = ["Motor|Turn|Stalls|Slow|4|Brush|6|6", "Motor||Stalls|Trapped|10|Magnet|2|2"]


def test_a_blank_function_splits_no_mode(design):
    assert "despite a blank function or the spelling: “Stalls” in row 3" in load(design, *STALLS, headings=FUNCTIONS)
    load(design, "motor||stalls.|Noise|2|Dirt|2|2", headings=FUNCTIONS)
    # It could be of either function.
    warnings = load(design, "Motor||Stalls|Hum|2|Rust|2|2", "Motor|Hold|Stalls|Drift|3|Play|2|2", headings=FUNCTIONS)
    assert (line_severities(design), "Kept apart" in warnings) == ([10, 10, 10, 2, 3], True)


def test_modes_that_are_kept_apart_are_named(design):
    data, options = sheet(*STALLS, headings=FUNCTIONS), Options(fill_down=False)
    report = import_file(actor=design.facilitator, data=data, name="a.csv", options=options)
    assert "do not share their effects and S: “Stalls” in row 3" in " ".join(report.warnings)
    assert line_severities(design) == [4, 10]


@pytest.mark.parametrize(
    ("second", "merged", "lines"),
    [
        ("|||Trapped|10|Magnet|2|2", ["A2:A3", "C2:C3"], [10, 10]),
        ("|||Trapped|10|||", ["C2:C3", "F2:F3", "G2:G3", "H2:H3"], [10]),
    ],
)
def test_a_row_under_merged_cells_belongs_to_their_mode(design, second, merged, lines):
    data = as_xlsx("\n".join([FUNCTIONS, STALLS[0], second]), merged)
    import_file(actor=design.facilitator, data=data, name="a.xlsx")
    assert (present_severities(design.project), line_severities(design)) == ({"Slow": 4, "Trapped": 10}, lines)


@pytest.mark.parametrize("columns", ["Local effect|End effect", "Effect on own plant|Effect on end user"])
def test_each_column_of_effects_is_read(design, columns):
    rows = ["Sticks|No flow|Overheats|10|3|3", "Clogs|No flow|No coffee|2|3|3"]
    load(design, *rows, headings=f"Failure mode|{columns}|S|O|D")
    assert present_severities(design.project) == {"No flow": 2, "Overheats": 10, "No coffee": 2}


def test_a_column_that_is_not_taken_for_effects_is_named(design):
    warnings = load(design, "Sticks|No flow|Harm|10|3|3", headings="Failure mode|Effect|Wider effect|S|O|D")
    assert "column B (“Effect”), and not to column C (“Wider effect”)" in warnings


@pytest.mark.parametrize("blank", ["-", "n/a", "TBD", "Plant: none."])
def test_a_placeholder_is_no_effect(design, blank):
    rows = [HEADINGS.split("|"), ["Tears", blank, "Age", 9, 3, 4], ["Fades", blank, "Sun", 2, 3, 4]]
    import_file(actor=design.facilitator, data=as_csv(rows), name="a.csv")
    assert present_severities(design.project) == {"Not stated (Tears)": 9, "Not stated (Fades)": 2}
