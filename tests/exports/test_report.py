import pytest
import typst

from apps.computation.engines.registry import METHODS
from apps.computation.services import update_ranking_settings
from apps.exports.files import REPORT, WARNING_HEADER
from apps.exports.report import blocks, risks, typesetting
from apps.projects.services.factors import add_factor
from apps.projects.services.projects import update_project
from apps.ratings.services.rounds import open_round
from apps.worksheets.services import save_lines
from tests.exports.fetching import body, fetch, pdf_text


def between(text, start, end):
    return text.partition(start)[2].partition(end)[0]


def test_it_tells_of_risks_actions_method_and_panel(team, acted):
    text = pdf_text(fetch(team.manager, REPORT))
    assert "the highest risk is line 1: Mode 1 (Cause 1)" in text
    assert "1 severe line has neither an action nor a recorded reason" in text
    assert "Mode 4 Pump · Cause 4 Occurrence, Detection" in between(text, "Unrated lines", "How firm")
    actions = between(text, "Actions No.", "Method and settings")
    for expected in ("Add a sensor", "4 Mar 2020 Overdue", "Trial 14", "S 8, O 7, D 7 S 8, O 2, D 3", "Ruled out"):
        assert expected in actions
    assert "With ratings from 2 seats, nothing can be said" in text
    assert "second-expert Weights Equal" in text
    assert "Working copy" in text


def test_severe_and_unrated_lines_are_all_named_however_many(team, monkeypatch):
    for module in (blocks, risks):
        monkeypatch.setattr(module, "MOST_ROWS", 2)
    ids = team.add_lines(20)
    team.rate("expert", dict.fromkeys(ids[:12], (8, 8, 8)) | dict.fromkeys(ids[12:16], (9, 1, 1)))
    text = pdf_text(fetch(team.manager, REPORT))
    severe, unrated = between(text, "Severe lines", "Unrated lines"), between(text, "Unrated lines", "How firm")
    assert all(part in severe for part in ("4 lines", "Mode 13", "Mode 14", "2 more", "15, 16"))
    assert all(part in unrated for part in ("4 lines", "Mode 17", "Mode 18", "2 more", "19, 20"))


def test_a_high_priority_below_the_top_is_listed(team):
    ids = team.add_lines(11)
    team.rate("expert", dict.fromkeys(ids[:10], (6, 7, 10)) | {ids[10]: (7, 8, 1)})
    text = pdf_text(fetch(team.manager, REPORT))
    assert "1 high-priority line has neither" in text
    assert "Mode 11" in between(text, "Other lines of high priority", "How firm")


def test_it_names_a_decisive_expert_only_where_ratings_are_not_anonymous(team):
    team.join("third-expert")
    first, second = team.add_lines(2)
    for name, value in (("expert", 4), ("second-expert", 4), ("third-expert", 10)):
        team.rate(name, {first: (5, 5, 5), second: (value,) * 3})
    update_ranking_settings(actor=team.facilitator, top_k=1)
    text = pdf_text(fetch(team.facilitator, REPORT))
    assert "Without one expert, line 1 would come in and line 2 would drop out." in text
    assert "Of the 1 line in the top 1, 0 stay there" in text
    update_project(actor=team.facilitator, anonymous=False)
    assert "Without third-expert, line 1" in pdf_text(fetch(team.manager, REPORT))


def test_a_baselines_report_bears_its_hash_and_approval_and_never_changes(team, approved):
    before = fetch(team.manager, REPORT, baseline="approved")
    for expected in ("Gate 2", approved.content_hash, "Approved by manager", "Release it"):
        assert expected in pdf_text(before)
    team.add_lines(1)
    update_ranking_settings(actor=team.facilitator, alpha=1)
    assert fetch(team.manager, REPORT, baseline="approved") == before


@pytest.mark.parametrize("method", ["action-priority", "fuzzy-rpn", "owga-dematel"])
def test_a_method_of_another_kind_gives_a_report(team, lines, method):
    update_ranking_settings(actor=team.facilitator, method=method)
    assert f"Method {METHODS[method].title}." in pdf_text(fetch(team.manager, REPORT))


def test_an_empty_project_gives_a_report_that_says_so(team):
    assert "there is no ranking yet" in pdf_text(fetch(team.manager, REPORT))


def test_users_text_is_set_as_it_was_typed(team):
    texts = ['#panic("x")', "*a* _b_ $c$ @d", "</text><x y='", "a\x01\u202eb \uffff"]
    update_project(actor=team.facilitator, name=texts[0], description=texts[1])
    add_factor(actor=team.facilitator, key="C", name=texts[0])
    ids = save_lines(actor=team.facilitator, drafts=[{"ref": text, "failure_mode": text} for text in texts]).ids
    team.rate("expert", dict.fromkeys(ids, (9, 5, 5)))
    unrated = between(pdf_text(fetch(team.manager, REPORT)), "Unrated lines", "Actions")
    assert all(text in unrated for text in (*texts[:3], " ab "))


def test_text_that_no_font_has_brings_a_warning(team, monkeypatch):
    monkeypatch.setattr(typesetting, "_fonts", lambda: typst.Fonts(include_system_fonts=False))
    [line] = team.add_lines(1)
    team.rate("expert", {line: (5, 5, 5)})
    response = team.api("manager").get("exports/report.pdf")
    assert WARNING_HEADER not in response and "Occurrence" in between(
        pdf_text(body(response)), "How many", "Severe lines"
    )
    save_lines(actor=team.facilitator, drafts=[{"failure_mode": "密封件泄漏"}])
    response = team.api("manager").get("exports/report.pdf")
    assert response[WARNING_HEADER] == typesetting.NO_FONT
    assert "The server has no font" in pdf_text(body(response))


def test_it_counts_each_seats_ratings_only_where_they_are_not_anonymous(team, lines):
    """Whoever has rated the most lines gave the ratings that stand alone."""
    assert "of 12" not in pdf_text(fetch(team.manager, REPORT))
    update_project(actor=team.facilitator, anonymous=False)
    assert "second-expert 1 6 of 12" in pdf_text(fetch(team.manager, REPORT))


def test_a_lapsed_reason_is_marked_and_settles_nothing(team, acted):
    open_round(actor=team.facilitator)
    team.rate("expert", {acted[2]: (10, 5, 5)})
    text = pdf_text(fetch(team.manager, REPORT))
    assert "2 severe lines have neither an action nor a recorded reason" in text
    assert "Ruled out by design Lapsed" in text


def test_a_shown_value_is_rounded_half_up_like_every_other(team):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (7.25, 2.125, 4)})
    assert "7.25 2.13 4" in pdf_text(fetch(team.manager, REPORT))
    page = team.browser("manager").get(f"/projects/{team.id}/attention/").text
    assert (">2.13<" in page, ">2.12<" in page) == (True, False)
