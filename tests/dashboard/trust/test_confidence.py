"""One rater, too few raters and an earlier release's analysis, on the pages and in the API."""

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from apps.computation import jobs
from apps.computation.models import Job
from apps.dashboard.templatetags.trust import chance
from apps.ratings.services.agreement import agree_value
from tests.computation.analysis.panels import EXPERTS, settle, split_panel

pytestmark = pytest.mark.analyses


def words(team, route, *arguments, **query):
    response = team.browser("manager").get(reverse(route, args=[team.id, *arguments], query=query))
    assert response.status_code == 200
    return " ".join(strip_tags(response.text).split())


def test_a_line_that_rests_on_one_rater_says_so_until_a_value_is_agreed(team):
    team.join("third-expert")
    settle(team, top_k=1)
    first, second, unrated = team.add_lines(3)
    team.rate("expert", {first: (6, 6, 6), second: (5, 6, 6), unrated: (4,)})
    team.rate("second-expert", {first: (7,), second: (6, 4, 7)})
    team.rate("third-expert", {first: (5,), second: (4, 7, 4)})
    team.close_rounds()
    api = team.api("manager")
    answer = api.get("confidence/").json()
    assert [(row["id"], row["one_rater"]) for row in answer["results"]] == [(first, ["O", "D"]), (second, [])]
    assert (answer["one_rater_lines"], answer["one_rater_top_lines"]) == (1, 1)
    assert [row["id"] for row in api.get("confidence/?one_rater=true").json()["results"]] == [first]
    page = words(team, "confidence", show="one-rater")
    assert ("One rater for O, D" in page, "Cause 2" in page) == (True, False)
    assert "In the top, 1 line rests on one rater." in words(team, "ranking")
    assert "This line rests on one rater for O, D." in words(team, "line", first)
    assert "one rater" not in words(team, "line", second)
    agree_value(actor=team.facilitator, subject_id=first, factor="O", value=6, reason="Returns")
    assert api.get("confidence/").json()["results"][0]["one_rater"] == ["D"]


def test_three_experts_who_never_rated_the_same_thing_are_too_few(team):
    team.join("third-expert")
    for name, line in zip(EXPERTS, team.add_lines(3), strict=True):
        team.rate(name, {line: (5, 5, 5)})
    answer = team.api("manager").get("confidence/").json()
    assert "No factor of any line has two raters" in answer["unavailable"]
    assert (answer["experts"], answer["firm"], answer["results"][0]["chance"]) == (3, None, None)
    assert answer["unavailable"] in words(team, "confidence")


def test_a_method_that_rounds_cautions_on_a_long_worksheet(team, monkeypatch):
    monkeypatch.setattr("apps.computation.engines.draws._MOST_LINES_IF_ROUNDING", 2)
    split_panel(team)
    assert team.api("manager").get("confidence/").json()["caution"] is None
    settle(team, method="action-priority")
    assert "too narrow" in team.api("manager").get("confidence/").json()["caution"]
    assert "too narrow" in words(team, "confidence")


def test_an_analysis_of_the_first_release_opens_without_its_overconfident_figures(team, monkeypatch):
    first, *_ = split_panel(team)
    job = Job.objects.get(kind="analysis")
    added = {"factors", "panel_obstacle", "one_rater", "one_rater_lines", "one_rater_top_lines", "severity_disputed"}
    Job.objects.filter(pk=job.pk).update(summary={key: job.summary[key] for key in job.summary.keys() - added})
    read = jobs.read_part
    monkeypatch.setattr(
        jobs, "read_part", lambda *of: {key: part for key, part in read(*of).items() if key not in added}
    )
    answer = team.api("manager").get("confidence/").json()
    assert "worked out again" in answer["unavailable"]
    assert [answer["results"][0][name] for name in ("rank", "chance", "rank_low", "one_rater")] == [1, None, None, None]
    for page in (words(team, "confidence", show="one-rater"), words(team, "ranking"), words(team, "line", first)):
        assert answer["unavailable"] in page
    assert "Where" in words(team, "methods")


def test_a_chance_is_not_rounded_to_firm_or_to_a_contender():
    assert [chance(share) for share in (0.896, 0.9, 0.096, 0.996, 0.004)] == ["89.6%", "90%", "9.6%", ">99%", "<1%"]
