"""Every place that shows a top says which severe and high-priority lines lie outside it."""

import pytest

from apps.baselines.services import freeze
from apps.computation.engines.registry import METHODS
from apps.exports.files import REPORT
from apps.projects.services.factors import add_factor
from apps.worksheets.services import update_line
from tests.computation.analysis.panels import settle
from tests.exports.fetching import all_text, book_of, fetch, pdf_text

SENTENCE = (
    "3 severe or high-priority lines lie outside the top 2: line 3 (rank 3), line 4 (rank 4) and line 6 (unrated)."
)


@pytest.fixture
def lines(team):
    """By RPN: a severe leader, a medium line, a high priority, a severe line, a mild one, and a severe unrated one."""
    ids = team.add_lines(6)
    ratings = [(9, 9, 9), (6, 7, 10), (7, 8, 1), (10, 1, 1), (2, 2, 2), (9, None, None)]
    team.rate("expert", dict(zip(ids, ratings, strict=True)))
    settle(team, method="rpn", top_k=2)
    return ids


def refs(rows):
    return [row["ref"] for row in rows]


def test_the_page_the_report_and_the_api_say_the_same(team, lines):
    left_out = team.api("manager").get("ranking/").json()["left_out"]
    assert refs(left_out.pop("lines")) == ["3", "4", "6"]
    counts = {"count": 3, "severe_count": 2, "high_priority_count": 1, "unrated_count": 1}
    assert left_out == {"top_k": 2, "sentence": SENTENCE, **counts}
    assert SENTENCE in team.browser("manager").get(f"/projects/{team.id}/ranking/").text
    assert SENTENCE in pdf_text(fetch(team.manager, REPORT))


@pytest.mark.parametrize("query", ["item=Motor", "action_priority=L", "severe=true", "unrated=true", "limit=1"])
def test_no_filter_hides_it(team, lines, query):
    assert team.api("manager").get(f"ranking/?{query}").json()["left_out"]["sentence"] == SENTENCE


def test_top_sets_the_top_and_the_lines_can_be_listed(team, lines):
    api = team.api("manager")
    sentence = api.get("ranking/?top=3").json()["left_out"]["sentence"]
    assert sentence == "2 severe lines lie outside the top 3: line 4 (rank 4) and line 6 (unrated)."
    listed = api.get("ranking/?left_out=true&top=1").json()
    assert (refs(listed["results"]), refs(listed["unrated"])) == (["3", "4"], ["6"])
    assert api.get("ranking/?top=3&format=csv")["Riskpanel-Left-Out"] == "2"
    page = team.browser("manager").get(f"/projects/{team.id}/ranking/?show=left-out")
    assert refs(page.context["rows"]) == ["3", "4", "6"]


def test_under_every_method_a_serious_line_is_in_the_top_or_left_out(team, lines):
    update_line(actor=team.facilitator, line_id=lines[2], cause="Cause 1")
    api = team.api("manager")
    for method in METHODS:
        for query in (f"ranking/?method={method}&alpha={alpha}&top={top}" for alpha in (0, 1) for top in (1, 2, 9)):
            answer = api.get(query).json()
            missed = {"1", "3", "4", "6"} - set(refs(answer["results"]))
            assert set(refs(answer["left_out"]["lines"])) == missed, query


def test_a_baseline_keeps_its_own_top(team, lines):
    baseline = freeze(actor=team.facilitator, name="Release")
    settle(team, top_k=4)
    team.rate("expert", {lines[5]: (1, 1, 1)})
    api, route = team.api("manager"), f"ranking/?baseline={baseline.pk}"
    assert api.get(route).json()["left_out"]["sentence"] == SENTENCE
    page = team.browser("manager").get(f"/projects/{team.id}/{route}").text
    assert SENTENCE in page
    assert f"?baseline={baseline.pk}&amp;show=left-out" in page

    assert api.get("ranking/").json()["left_out"]["sentence"] == ""
    assert "outside the top" not in team.browser("manager").get(f"/projects/{team.id}/ranking/").text


def test_a_long_list_is_cut_and_counts_its_unrated_lines(team):
    ids = team.add_lines(13)
    team.rate("expert", dict.fromkeys(ids[:5], (8, 8, 8)) | dict.fromkeys(ids[5:11], (9, 1, 1)))
    team.rate("expert", dict.fromkeys(ids[11:], (9,)))
    sentence = team.api("manager").get("ranking/").json()["left_out"]["sentence"]
    assert sentence.startswith("8 severe lines lie outside the top 5: line 6 (rank 6), ")
    assert sentence.endswith("line 10 (rank 6) and 3 more (2 unrated).")


def test_the_causes_say_it_of_their_own_order(team, lines):
    sentence = team.api("manager").get("causes/").json()["left_out"]["sentence"]
    assert "outside the top 2 causes: line 3 (rank 3), line 4 (rank 4) and line 6 (unrated)." in sentence
    assert sentence in team.browser("manager").get(f"/projects/{team.id}/causes/").text


def not_listed(team, name="manager"):
    rows = team.browser(name).get("/").context["not_listed"]
    return [(row["severe"], row["high_priority"], row["cannot_rank"]) for row in rows]


def test_home_counts_what_its_list_has_no_room_for(team):
    ids = team.add_lines(13)
    team.rate("expert", {ids[12]: (9,)})
    assert not_listed(team) == [(1, 0, False)]
    assert "No line is rated in full" not in team.browser("manager").get("/").text

    team.rate("expert", dict.fromkeys(ids[:11], (8, 8, 8)) | {ids[11]: (10, 1, 1)})
    assert (not_listed(team), not_listed(team, "expert")) == ([(2, 1, False)], [])

    settle(team, method="fuzzy-rpn")
    add_factor(actor=team.facilitator, key="C", name="Cost")
    assert not_listed(team)[0][2]


def test_a_line_that_is_severe_by_one_rating_is_left_out_and_called_disputed(team, lines):
    team.rate("second-expert", {lines[4]: (10, 2, 2)})
    api = team.api("manager")
    for baseline in ("", freeze(actor=team.facilitator, name="Disputed").pk):
        answer = api.get(f"ranking/?left_out=true&baseline={baseline}").json()
        flags = [(row["ref"], row["severity_disputed"]) for row in answer["results"]]
        assert flags == [("3", False), ("5", True), ("4", False)]
        assert [row["ref"] for row in answer["left_out"]["lines"] if row["severity_disputed"]] == ["5"]
    assert [row["name"] for row in api.get("causes/").json()["results"] if row["severity_disputed"]] == ["Cause 5"]
    assert "S ≥ 9 (1 disputed)" in team.browser("manager").get(f"/projects/{team.id}/ranking/").text
    report = pdf_text(fetch(team.manager, REPORT))
    assert "On 1 line an expert gave that severity" in report
    assert "Cause 5 6?" in report
    assert "Severe by one rating" in all_text(book_of(fetch(team.manager, "rpn.xlsx")))
