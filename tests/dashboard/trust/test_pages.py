import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import strip_tags

from apps.computation import jobs
from apps.computation.engines.registry import METHODS
from apps.dashboard.templatetags.trust import chance
from apps.projects.models import Project
from apps.ratings.services.agreement import agree_value
from apps.worksheets.models import Line
from apps.worksheets.services import save_lines, update_line
from tests.computation.analysis.panels import EXPERTS, metro_door, settle, split_panel

pytestmark = pytest.mark.analyses

PAGES = ("confidence", "methods", "causes")


def get(team, route, *arguments, by="manager", **query):
    return team.browser(by).get(reverse(route, args=[team.id, *arguments], query=query))


def words(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text).split())


@pytest.mark.parametrize(
    ("lines", "experts", "varied", "sentence"),
    [
        (0, 0, False, "The worksheet has no lines yet"),
        (2, 0, False, "No line is rated in full yet"),
        (1, 3, True, "1 of 1Firm"),
        (3, 1, True, "Only one expert has rated"),
        (7, 3, False, "7 of 7Firm"),
    ],
    ids=["no lines", "nothing rated", "one line", "one expert", "all equal"],
)
def test_a_degenerate_panel_gives_sensible_pages(team, lines, experts, varied, sentence):
    team.join("third-expert")
    ids = team.add_lines(lines)
    for seat, name in enumerate(EXPERTS[:experts]):
        team.rate(name, {line: (5, 1 + (4 * seat + at) * varied, 1) for at, line in enumerate(ids)})
    api = team.api("manager")
    for method in ("2tuple-lowga", "owga-dematel"):
        settle(team, method=method)
        assert sentence in words(get(team, "confidence"))
        pages = [get(team, name) for name in (*PAGES, "ranking", "panel")] + [get(team, "line", pk) for pk in ids[:1]]
        routes = [api.get(f"{name}/") for name in ("sensitivity", "comparison", "causes", "confidence", "agreement")]
        for answer in pages + routes:
            assert answer.status_code == 200
            assert not re.search(r"\b(nan|NaN|Infinity|inf)\b|>None<", answer.text)


def test_every_method_has_its_pages(team):
    split_panel(team)
    for name, method in METHODS.items():
        settle(team, method=name)
        assert method.title in words(get(team, "confidence"))
        assert f"Where {method.title} puts a line" in words(get(team, "methods"))


def test_confidence_names_the_decisive_expert_only_to_those_who_may_know(team):
    split_panel(team)
    assert "Comes in without expert or second-expert" in words(get(team, "confidence", by="facilitator"))
    page = words(get(team, "confidence", show="hanging"))
    assert "Comes in without any one of 2 experts" in page
    assert "second-expert" not in page


def test_the_ranking_says_in_words_where_its_top_holds(team):
    team.load_case("ipm")
    settle(team, top_k=3)
    assert "The top 3 stay the same for α from 0.62 to 1." in words(get(team, "ranking", method="me-owa"))


def test_the_ranking_shows_the_panels_confidence_only_in_that_very_ranking(team, monkeypatch):
    _, second, _ = split_panel(team)
    assert "Within this panel" in words(get(team, "ranking"))
    assert "Within this panel" not in words(get(team, "ranking", alpha=0.9))
    monkeypatch.delitem(jobs.KINDS, "analysis")
    agree_value(actor=team.facilitator, subject_id=second, factor="O", value=9, reason="Returns")
    behind = get(team, "ranking")
    assert "Within this panel" not in words(behind)
    assert "kind=analysis" in behind.text


def test_a_line_shows_its_ranks_its_dispute_and_its_rules(team):
    _, second, _ = split_panel(team)
    page = words(get(team, "line", second))
    for part in (
        "rank over α1 to 2",
        "draws1 to 2",
        "Occurrence is disputed",
        "ModerateModerateModerateModerate (2.5)",
    ):
        assert part in page


def test_the_panel_names_experts_only_as_the_project_allows(team):
    split_panel(team)
    assert "9: third-expert" in words(get(team, "panel", by="facilitator"))
    page = words(get(team, "panel"))
    assert "An expert rated 9&lt;b&gt;Seen" in page
    assert "third-expert" not in page.split("Disputes")[1]
    assert "Agree a value" not in page
    Project.objects.update(anonymous=False)
    assert "third-expert rated 9" in words(get(team, "panel"))
    team.api("facilitator").post("disputes/round/", {})
    assert "Seen" not in words(get(team, "panel", by="expert"))


def test_rounding_never_makes_a_chance_look_certain():
    assert [chance(share) for share in (0, 0.001, 0.254, 0.999, 1)] == ["0%", "<1%", "25%", ">99%", "100%"]


def test_the_metro_doors_causes_are_ranked_and_drawn(team):
    metro_door(team)
    page = get(team, "causes", alpha="high", operator="guess", page="last")
    drawing = page.context["drawing"]
    assert (drawing.causes[0].end.name, drawing.causes[0].rank, len(drawing.causes[0].feeds)) == ("CF2", 1, 3)
    assert (len(drawing.causes), page.text.count('class="feed"'), drawing.left_out) == (12, 14, 0)
    assert list(page.context["form"].errors) == ["alpha", "operator"]


def test_a_drawing_says_how_much_found_no_room(team):
    lines = team.add_lines(30)
    Line.objects.update(cause=Line.objects.first().cause)
    team.rate("expert", dict.fromkeys(lines, (5, 5, 5)))
    assert "4 more connections" in words(get(team, "causes"))


@pytest.mark.parametrize("route", PAGES)
def test_results_are_hidden_in_a_blind_round_and_text_stays_text(team, route):
    line, *_ = split_panel(team)
    update_line(actor=team.facilitator, line_id=line, failure_mode="</script><i>", cause="</title><i>")
    assert "<i>" not in get(team, route, by="expert").text
    team.api("facilitator").post("disputes/round/", {})
    assert [get(team, route, by=name).status_code for name in ("manager", "expert", "outsider")] == [200, 403, 404]


def test_queries_do_not_grow_with_lines_or_experts(team):
    def queries():
        client, counts = team.browser("facilitator"), []
        for route in (*PAGES, "links", "panel"):
            client.get(path := reverse(route, args=[team.id]))
            with CaptureQueriesContext(connection) as captured:
                client.get(path)
            counts.append(len(captured))
        return counts

    team.rate("expert", {team.load_case("cstn")[0]: (1, 1, 1)})
    # Naming the severe lines outside the top takes one query however many they are, so both sizes have some.
    team.rate("expert", {team.add_lines(1)[0]: (9,)})
    few = queries()
    # With effects, as the case's lines have. Lines without one take one more query, however many they are.
    drafts = [{"failure_mode": f"Mode {n}", "effect": f"Effect {n}", "cause": f"Cause {n}"} for n in range(60)]
    lines = save_lines(actor=team.facilitator, drafts=drafts).ids
    for at, name in enumerate(EXPERTS[:2]):
        team.rate(name, {line: (1 + line % 10, 2 + 7 * at, 1 + line % 7) for line in lines})
    assert all(now <= before for now, before in zip(queries(), few, strict=True))
