import pytest
from playwright.sync_api import expect

from apps.computation.engines.registry import METHODS
from apps.computation.models import Job
from apps.projects.services.factors import use_builtin_scale
from apps.worksheets.services import update_line
from tests.cast import make_team


def page_of(team, path, name="manager"):
    return team.browser(name).get(f"/projects/{team.id}/{path}")


def test_severe_and_unrated_lines_show_whatever_the_page_or_filter(team):
    *high, severe, unrated = team.add_lines(32)
    team.rate("expert", {**dict.fromkeys(high, (8, 8, 8)), severe: (9, 1, 1), unrated: (10,)})
    for query in ("", "?show=H", "?item=Elsewhere"):
        context = page_of(team, f"ranking/{query}").context
        assert [row["id"] for row in context["severe_rows"]] == [severe]
        assert [(row["id"], row["severe"]) for row in context["unrated_rows"]] == [(unrated, True)]


def test_a_bad_alpha_or_an_unfit_method_is_said_beside_what_is_shown_instead(team):
    use_builtin_scale(actor=team.facilitator, scale="5")
    team.rate("expert", {team.add_lines(1)[0]: (5, 1, 2)})
    assert "α: Ensure this value is less than or equal to 1." in page_of(team, "ranking/?alpha=7").text
    unfit = page_of(team, "ranking/?method=action-priority").text
    assert "from 1 to 10. Shown below is 2-tuple LOWGA at α = 0.7." in unfit


@pytest.mark.parametrize("method", METHODS)
def test_a_line_shows_how_its_score_came_about(team, method):
    lines = team.load_case("cstn")
    assert page_of(team, f"ranking/?method={method}").context["rows"][0]["rank"] == 1
    context = page_of(team, f"lines/{lines[7]}/?method={method}").context
    assert context["cells"][0]["pooled"]["two_tuple"] == "(s8, −0.5)"
    if (working := context["working"]) and working.form != "table":
        score = 0 if working.form == "sum" else 1
        for term in working.terms:
            score = (
                score + term.weight * term.value if working.form == "sum" else score * term.value ** (term.weight or 1)
            )
        assert score == pytest.approx(context["row"]["score"])


def test_home_shows_each_role_its_own_work(team):
    first, _ = team.add_lines(2)
    team.rate("expert", {first: (9, 6, 5)})
    expert, manager = (team.browser(name).get("/").context for name in ("expert", "manager"))
    assert [(round.left, round.total) for round in expert["waiting"]] == [(1, 2)]
    assert (expert["top_risks"], expert["projects"][0].summary) == ([], {"lines": 2})
    assert (manager["waiting"], [row["failure_mode"] for row in manager["top_risks"]]) == ([], ["Mode 1"])


def test_the_slider_reranks_without_a_task_or_a_page_load(browse):
    team = make_team()
    even, spiky = team.add_lines(2)
    team.rate("expert", {even: (6, 6, 6), spiky: (8, 2, 2)})
    update_line(actor=team.facilitator, line_id=spiky, failure_mode="</script><b>'Leak\"")
    computed = list(Job.objects.values_list("computed_at"))
    page = browse(team.users["manager"], f"/projects/{team.id}/ranking/")
    top = page.locator("#ranked tbody tr").first
    expect(top).to_have_attribute("data-ref", "1")
    expect(page.locator("#paths svg")).to_contain_text("</script><b>'Leak\"")

    page.get_by_role("slider").fill("1")
    expect(top).to_have_attribute("data-ref", "2")
    expect(top.locator(".score")).to_have_text("8.000")
    expect(page.locator("#heat-map svg")).to_be_visible()
    assert "alpha=1" in page.url
    assert list(Job.objects.values_list("computed_at")) == computed
