"""The files of projects that rate severity on the effect, and of kinds and columns that are only declared."""

import json

import pytest
from django.core.exceptions import ValidationError

from apps.baselines.services import freeze
from apps.exports.files import AIAG_VDA, CLASSIC, CSV
from apps.history.models import Event
from apps.imports.importing.effects import present_severities
from apps.imports.reading import roles
from apps.imports.reading.reader import read_worksheet
from apps.imports.reading.results import Choices
from apps.imports.services import import_file
from apps.projects.kinds.columns import COLUMNS, LineColumn
from apps.projects.models import Project
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.ratings import Entry, set_ratings
from apps.ratings.services.rounds import open_round
from apps.ratings.subjects import effect_subject
from apps.snapshots.capture import capture
from apps.worksheets.services import save_lines
from config.cli import run_standalone
from tests.exports.fetching import all_text, body, book_of, cells_of, column, fetch, saved
from tests.projects.test_kinds import other, team_of  # noqa: F401

FORMATS = [(AIAG_VDA, "comma"), (CLASSIC, "comma"), (CSV, "comma"), (CSV, "semicolon")]
SEVERITIES = {"Coolant lost": 6, "Motor burns": 9, "Noise": 3.5, "Smell": 0}
SHEET = "exports/rating-sheet.xlsx"


def subject(team, name):
    return effect_subject(team.project.effects.get(name=name).pk)


@pytest.fixture
def pump(team):
    """Lines 1 and 2 have S 9, line 3 has 6 and is severe by one rating, line 4 has 3.5, and line 5 has none."""
    made = team_of(team, "design")
    Project.objects.filter(pk=made.id).update(header={"customer": "Northwind", "location": "Leeds"})
    texts = [
        ("Leaks", "Coolant lost\nMotor burns", "Wrong rubber"),
        ("Leaks", "", "Cut at fitting"),
        ("Weeps", "Coolant lost", "Porous casting"),
        ("Hums", "Noise", "Play"),
        ("Scorches", "Motor burns\nSmell", "Dry running"),
    ]
    drafts = [{"item": "Seal", **dict(zip(("failure_mode", "effect", "cause"), row, strict=True))} for row in texts]
    lines = save_lines(actor=made.facilitator, drafts=drafts).ids
    lost, burns, noise = (subject(made, name) for name in list(SEVERITIES)[:3])
    made.rate("expert", {lost: [3], burns: [10], noise: [3]} | {pk: (None, 6 - n, 4) for n, pk in enumerate(lines)})
    made.rate("second-expert", {lost: [9], burns: [7]} | {pk: (None, 5, 3 + n) for n, pk in enumerate(lines)})
    set_ratings(actor=made.second_expert, entries=[Entry(noise, "S", 4, 3, 6, "Heard once")])
    made.close_rounds()
    agree_value(actor=made.facilitator, subject_id=burns, factor="S", value=9, reason="Breaks the fire code")
    return made


def figures(team):
    snapshot = capture(team.id, analyses=False)
    return [snapshot.results.ranking().figures(line) for line in range(len(snapshot.lines))]


def ranked(capsys, file, data):
    file.write_bytes(data)
    run_standalone("rank", [str(file), "--format", "json"])
    answer = json.loads(capsys.readouterr().out)
    return answer, sorted(answer["results"] + answer["unrated"], key=lambda line: line["ref"])


def changes(team):
    return Event.objects.filter(project_id=team.id).exclude(kind="file.imported").count()


def test_the_forms_have_the_kinds_words_the_header_and_each_effects_severity(pump):
    baseline = freeze(actor=pump.facilitator, name="Gate")
    for name, options in ((AIAG_VDA, {}), (CLASSIC, {"baseline": str(baseline.pk)})):
        book = book_of(fetch(pump.facilitator, name, **options))
        form = book["FMEA"]
        assert form["A2"].value == "Design FMEA (DFMEA)"
        assert form["A3"].value.split() == ["Engineering", "location:", "Leeds", "Customer", "name:", "Northwind"]
        first = [cells_of(form)[0][heading].value for heading in ("Focus element", "Effects", "Each effect")]
        assert first == ["Seal", "Coolant lost\nMotor burns", "6 | 9"]
        assert column(form, "S") == [9, 9, 6, 3.5, None]
        assert column(book["Ranking"], "Worst effect")[0] == "Motor burns"
        assert column(book["Effects"], "S") == [6, 9, 3.5, None]
        assert column(book["Ratings of effects"], "S (second-expert)") == [9, 7, "(3, 4, 6)", None]


@pytest.mark.parametrize(("name", "separator"), FORMATS)
def test_a_design_project_goes_there_and_back(pump, tmp_path, capsys, name, separator):
    data, expected, before = fetch(pump.facilitator, name, separator=separator), figures(pump), changes(pump)
    report = import_file(actor=pump.facilitator, data=data, name=name)
    assert (changes(pump), figures(pump)) == (before, expected)
    assert report.warnings == ["A line has no S until all its effects are rated. Still unrated: “Smell”."]

    design, classic = team_of(pump, "design"), team_of(pump, "classic")
    for target in (design, classic):
        import_file(actor=target.facilitator, data=data, name=name)
    assert (figures(design), present_severities(design.project)) == (expected, SEVERITIES)
    copy, source = (capture(team.id, analyses=False) for team in (design, pump))
    assert (repr(copy.effect_ratings), copy.effect_agreed) == (repr(source.effect_ratings), source.effect_agreed)
    assert (figures(classic)[:4], figures(classic)[4]["missing"]) == (expected[:4], ["S"])

    answer, lines = ranked(capsys, tmp_path / name, data)
    assert [{key: line[key] for key in expected[0]} for line in lines] == expected
    assert (answer["kind"], lines[0]["effect"]) == ("design", "Motor burns")


@pytest.mark.parametrize("name", [AIAG_VDA, CSV])
def test_a_managers_file_has_no_experts_rating_and_ranks_the_same(pump, tmp_path, capsys, name):
    data, design = fetch(pump.manager, name), team_of(pump, "design")
    text = data.decode() if name == CSV else all_text(book_of(data))
    assert "Heard once" not in text and "(second-expert)" not in text
    import_file(actor=design.facilitator, data=data, name=name)
    assert present_severities(design.project) == SEVERITIES
    lines = ranked(capsys, tmp_path / name, data)[1]
    assert [(line["rank"], line["severe"]) for line in lines] == [(f["rank"], f["severe"]) for f in figures(pump)]


def test_an_experts_workbook_has_only_their_own_ratings_of_effects(pump):
    sheet = book_of(fetch(pump.expert, CLASSIC))["Ratings of effects"]
    assert list(cells_of(sheet)[0]) == ["Effect", "Follows from", "S (expert)"]


def test_a_contradicted_severity_stays_in_doubt(pump):
    open_round(actor=pump.facilitator, subject_ids=[subject(pump, "Motor burns")])
    pump.rate("expert", {subject(pump, "Motor burns"): [4]})
    pump.rate("second-expert", {subject(pump, "Motor burns"): [4]})
    data, design = fetch(pump.facilitator, CLASSIC), team_of(pump, "design")
    assert "Agreed S contradicted" in column(book_of(data)["Ranking"], "Flags")[0]
    assert "contradicted" in " ".join(import_file(actor=design.facilitator, data=data, name="a.xlsx").warnings)
    assert [agreed.challenged for agreed in capture(design.id, analyses=False).effect_agreed] == [True]


@pytest.mark.parametrize(
    ("sheet", "row", "typed", "changed", "warning"),
    [
        ("Effects", 1, 8, {"Motor burns": 8}, "“Motor burns” from 9 to 8"),
        ("FMEA", 3, 7, {"Noise": 7}, "“Noise” from 3.5 to 7"),
        ("FMEA", 0, 10, {"Motor burns": 10}, "“Motor burns” from 9 to 10 by row"),
        ("FMEA", 3, 2, {}, "3.5 (3, 4) in the list of effects"),
    ],
)
def test_an_edited_severity_goes_to_its_effect(pump, sheet, row, typed, changed, warning):
    book = book_of(fetch(pump.facilitator, CLASSIC))
    cells_of(book[sheet])[row]["S"].value = typed
    report = import_file(actor=pump.facilitator, data=saved(book), name="a.xlsx")
    assert (present_severities(pump.project), report.ratings) == (SEVERITIES | changed, 0)
    assert warning in " ".join(report.warnings)


def edited(member, sheet, row, cells):
    book = book_of(fetch(member, AIAG_VDA))
    for heading, value in cells.items():
        cells_of(book[sheet])[row][heading].value = value
    return saved(book)


def test_edited_ratings_count_and_not_the_untouched_mean(pump):
    data = edited(pump.facilitator, "Ratings of effects", 2, {"S (expert)": 10, "S (second-expert)": 10})
    for _ in range(2):
        report = import_file(actor=pump.facilitator, data=data, name="a.xlsx")
        assert (present_severities(pump.project), report.agreed_values) == (SEVERITIES | {"Noise": 10}, 0)


def test_edited_ratings_count_in_a_classic_project_too(team):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (3, 4, 4)})
    data = edited(team.facilitator, "Ratings expert", 0, {"S": 10})
    report = import_file(actor=team.facilitator, data=data, name="a.xlsx")
    assert (figures(team)[0]["pooled"]["S"], report.agreed_values) == (10, 0)
    assert "the ratings were edited and the panel's value was not" in report.warnings[0]


@pytest.mark.parametrize(
    ("reader", "text"), [("facilitator", "Noise\nCrash"), ("facilitator", "Crash"), ("manager", "Crash")]
)
def test_an_effect_that_is_added_on_the_form_is_unrated(pump, reader, text):
    heading = str(pump.project.kind.own_headings["effect"])
    data = edited(getattr(pump, reader), "FMEA", 3, {heading: text})
    report = import_file(actor=pump.facilitator, data=data, name="a.xlsx")
    assert (present_severities(pump.project), report.agreed_values) == (SEVERITIES | {"Crash": 0}, 0)


@pytest.mark.parametrize(
    ("cells", "warning", "agreed"),
    [
        ({"Each effect": "6 | 10"}, "its edit in row", False),
        ({"S": 5}, "is not used", False),
        ({"S": 10}, "raised", True),
    ],
)
def test_the_warnings_say_what_becomes_of_an_edit_on_the_form(pump, cells, warning, agreed):
    report = import_file(actor=pump.facilitator, data=edited(pump.facilitator, "FMEA", 0, cells), name="a.xlsx")
    warnings = " ".join(report.warnings)
    assert (warning in warnings, "the team agreed" in warnings, report.agreed_values) == (True, agreed, int(agreed))


@pytest.mark.parametrize("reader", ["facilitator", "manager"])
def test_an_unrated_effect_beside_a_severe_one_is_no_dispute(pump, tmp_path, capsys, reader):
    file = tmp_path / CSV
    file.write_bytes(fetch(getattr(pump, reader), CSV))
    run_standalone("rank", [str(file), "--format", "json"])
    out, err = capsys.readouterr()
    (line,) = json.loads(out)["unrated"]
    assert (line["severe"], line["severity_disputed"]) == (True, figures(pump)[4]["severity_disputed"])
    assert ("was severe in row 4," in err, "was severe" in err) == (reader == "manager",) * 2


def test_a_converted_projects_own_export_is_on_its_scale(team):
    save_lines(actor=team.facilitator, drafts=[{"failure_mode": "Leaks"}])
    Project.objects.filter(pk=team.id).update(kind_key="design")
    team.facilitator.project.refresh_from_db()
    report = import_file(actor=team.facilitator, data=fetch(team.facilitator, CSV), name=CSV)
    assert "scale" not in " ".join(report.warnings)


def test_long_and_odd_effects_come_back(team):
    source, copy, names = team_of(team, "design"), team_of(team, "design"), ["a" * 3000, "b" * 3000, "TBD", "Plant:"]
    save_lines(actor=source.facilitator, drafts=[{"failure_mode": "Leaks", "effect": name} for name in names])
    for target in (source, copy):
        import_file(actor=target.facilitator, data=fetch(source.facilitator, AIAG_VDA), name=AIAG_VDA)
        assert list(present_severities(target.project)) == names


@pytest.mark.parametrize("deleted", ["Ratings", "R", ("R", "E")], ids=["ratings", "declaration too", "effects too"])
def test_a_workbook_that_lacks_some_sheets_keeps_each_severity(pump, deleted):
    book, design = book_of(fetch(pump.facilitator, AIAG_VDA)), team_of(pump, "design")
    for name in (name for name in book.sheetnames if name.startswith(deleted)):
        del book[name]
    import_file(actor=design.facilitator, data=saved(book), name="a.xlsx")
    assert present_severities(design.project) == SEVERITIES


def test_the_rating_sheet_asks_for_s_once_for_each_effect(pump):
    open_round(actor=pump.facilitator)
    book = book_of(body(pump.api("expert").get(SHEET)))
    assert column(book["Effects"], "Effect") == list(SEVERITIES)
    assert column(book["Effects"], "Severity (S)") == [None] * 4
    assert "Severity (S)" not in cells_of(book["Ratings"])[0]
    assert "Heard once" not in all_text(book) and "fire code" not in all_text(book)
    smell = cells_of(book["Effects"])[3]
    smell["Severity (S)"].value, smell["Reason (optional)"].value = "2 – Slight nuisance", "Faint"
    cells_of(book["Ratings"])[0]["Occurrence (O)"].value = 2
    cells_of(book["Effects"])[2]["Reason (optional)"].value = "Not sure"
    report = import_file(actor=pump.expert, data=saved(book), name="mine.xlsx")
    assert (report.ratings, report.warnings[-1]) == (2, "Left out for “Noise”: a reason without a rating.")
    rating = pump.expert.seat.ratings.get(subject_id=subject(pump, "Smell"))
    assert (rating.value, rating.comment) == (2, "Faint")


@pytest.mark.parametrize(
    ("name", "cause"), [("Smell", ""), ("Stink", "no effect called"), ("Noise", "round is closed")]
)
def test_a_sheet_of_one_open_effect_rates_no_other(pump, name, cause):
    open_round(actor=pump.facilitator, subject_ids=[subject(pump, "Smell")])
    book = book_of(body(pump.api("expert").get(SHEET)))
    (row,) = cells_of(book["Effects"])
    row["Effect"].value, row["Severity (S)"].value = name, 5
    if not cause:
        assert import_file(actor=pump.expert, data=saved(book), name="mine.xlsx").ratings == 1
        return
    with pytest.raises(ValidationError) as raised:
        import_file(actor=pump.expert, data=saved(book), name="mine.xlsx")
    assert cause in raised.value.message_dict[f"Effects!{row['Effect'].coordinate}"][0]


def test_a_rating_sheet_from_before_a_conversion_gives_no_severity(team):
    save_lines(actor=team.facilitator, drafts=[{"failure_mode": "Leaks", "effect": "Fire"}])
    book = book_of(body(team.api("expert").get(SHEET)))
    row = cells_of(book["Ratings"])[0]
    row["Severity (S)"].value, row["Occurrence (O)"].value = 9, 3
    Project.objects.filter(pk=team.id).update(kind_key="design")
    report = import_file(actor=team.expert, data=saved(book), name="mine.xlsx")
    assert (report.ratings, "is left out, since this project now" in " ".join(report.warnings)) == (1, True)


def test_a_new_column_is_written_and_read_by_its_heading(team, monkeypatch):
    added = LineColumn("method", "Control method", shared="mode__function__requirement")
    team.add_lines(1)
    team.project.functions.update(requirement="SPC chart")
    monkeypatch.setitem(COLUMNS, added.key, added)
    # These lists are made from `COLUMNS` when the program starts.
    for listed in (roles.LINE_ROLES, roles.ROLES):
        monkeypatch.setitem(listed, added.role, added.heading)
    monkeypatch.setattr("apps.imports.reading.cell_reader.TEXT_ROLES", {*roles.TEXT_ROLES, added.role})
    typed = b"Failure mode,Control method,S,O,D\nLeaks,SPC chart,8,3,4"
    for data in (typed, *(fetch(team.facilitator, name) for name in (AIAG_VDA, CLASSIC, CSV))):
        assert read_worksheet(data, "a", Choices()).records[0].text("method") == "SPC chart"
    assert column(book_of(body(team.api("expert").get(SHEET)))["Ratings"], "Control method") == ["SPC chart"]


def test_a_kind_with_other_factors_goes_there_and_back(other):  # noqa: F811
    team, _ = other
    for name in (AIAG_VDA, CLASSIC, CSV):
        copy = team_of(team, "other")
        import_file(actor=copy.facilitator, data=fetch(team.facilitator, name), name=name)
        assert figures(copy) == figures(team)
    headings = list(cells_of(book_of(body(team.api("expert").get(SHEET)))["Ratings"])[0])
    assert [heading[-2] for heading in headings[4:-1]] == list(team.project.kind.factors)
