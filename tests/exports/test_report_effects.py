"""The report of a project that rates severity on the effect."""

from apps.baselines.services import freeze
from apps.exports.files import REPORT
from apps.projects.services.projects import update_project
from apps.ratings.services.rounds import open_round
from apps.worksheets.services import add_line, set_line_archived
from tests.baselines.bottling import bottling  # noqa: F401
from tests.exports.fetching import fetch, pdf_text
from tests.exports.test_report import between


def test_it_has_the_kind_the_header_and_the_effects(team, bottling):  # noqa: F811
    add_line(actor=team.facilitator, failure_mode="Label askew")
    baseline = freeze(actor=team.facilitator, name="Launch")
    update_project(actor=team.facilitator, header={"customer": "Southwind"})
    text = pdf_text(fetch(team.manager, REPORT, baseline=baseline.pk))
    for expected in ("Process FMEA (PFMEA)", "Northwind", "PF-17", "Failure mode, process step and cause"):
        assert expected in text
    assert "Torque too low Worst effect: Drink spoils 7.5 6 3.5" in between(text, "Top risks", "Severe lines")
    severe = between(text, "Severe lines", "Unrated lines")
    assert "1 line has no S yet" in severe and "Rated severe: Glass in drink" in severe
    unrated = between(text, "Unrated lines", "Severity is rated once")
    assert "Severity Effects: Line stops" in unrated and "The failure mode has no effect" in unrated
    assert between(text, "Basis Lines ", " How firm").startswith(
        "Glass in drink – 9.5 Panel's mean 3 Line stops – – Unrated 3 Recall – – Unrated None "
        "Drink spoils End user 7.5 Panel's mean 1 and 2 Rework Own plant 3 Agreed 1, 2 and 4"
    )
    assert "1 failure mode has no line, so it is not ranked: Wrong cap." in text
    assert "The team replaced 1 mean by agreement" in text


def test_it_marks_an_effect_in_doubt_and_counts_only_the_ratings_that_are_asked_for(team, bottling):  # noqa: F811
    update_project(actor=team.facilitator, anonymous=False)
    set_line_archived(actor=team.facilitator, line_id=bottling.lines[2], archived=True)
    open_round(actor=team.facilitator)
    team.rate("third-expert", {bottling.subjects["Rework"]: [10]})
    text = pdf_text(fetch(team.manager, REPORT))
    assert "Rework Own plant 3? Agreed Later ratings contradict it" in text
    assert "Later ratings contradict 1 agreed value" in text
    assert "second-expert 1 8 of 8" in text
