import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from apps.ratings.models import Rating
from apps.worksheets.services import save_lines
from tests.cast import make_team
from tests.chromium import session_cookie


@pytest.fixture
def team(transactional_db, settings):
    # Nothing here needs a ranking, so tasks go to a queue that nobody reads.
    settings.CELERY_TASK_ALWAYS_EAGER = False
    return make_team()


def open_screen(browse, team):
    page = browse(team.users["expert"], f"/projects/{team.id}/rate/")
    expect(page.locator("#sheet")).to_be_visible()
    return page


def all_saved(page):
    expect(page.locator("#save-state")).to_have_text("All saved")


def stored():
    return list(Rating.objects.order_by("subject_id", "factor_id").values_list("value", flat=True))


def test_a_hundred_lines_by_keyboard_while_the_network_drops(browse, team):
    team.add_lines(100)
    page = open_screen(browse, team)
    page.wait_for_load_state("networkidle")
    loads = []
    page.on("load", loads.append)
    digits = "".join(str(7 * place % 10) for place in range(300))
    page.keyboard.type(digits[:6])
    all_saved(page)

    page.context.set_offline(True)
    page.keyboard.type(digits[6:])
    expect(page.locator("#save-state")).to_have_text("294 ratings not saved")
    page.context.set_offline(False)
    all_saved(page)
    expect(page.get_by_role("heading", name="You have rated every line")).to_be_visible()
    assert stored() == [int(digit) or 10 for digit in digits]
    assert not loads


def test_ratings_outlast_an_expired_sign_in_and_a_closed_tab(browse, team, live_server):
    team.add_lines(2)
    page = open_screen(browse, team)
    Session.objects.all().delete()
    page.keyboard.type("834")
    expect(page.get_by_role("link", name="Sign in again")).to_be_visible()

    page.context.add_cookies([session_cookie(team.users["second-expert"], live_server.url)])
    expect(page.locator("#trouble")).to_contain_text("another seat's")
    assert stored() == []

    context = page.context
    page.close()
    context.add_cookies([session_cookie(team.users["expert"], live_server.url)])
    page = context.new_page()
    page.goto(f"/projects/{team.id}/rate/")
    expect(page.locator("[data-title]")).to_have_text("Mode 2")
    assert stored() == [8, 3, 4]


def test_one_severity_for_a_mode_and_a_range_a_comment_and_a_skip(browse, team):
    save_lines(actor=team.facilitator, drafts=[{"failure_mode": "<i>Leak", "cause": cause} for cause in "AB"])
    page = open_screen(browse, team)
    expect(page.locator("[data-title]")).to_have_text("<i>Leak")
    page.get_by_label("One severity for all 2 lines").check()
    page.keyboard.type("9")
    for key in ("ArrowUp", "ArrowUp", "r", "ArrowUp", "Escape", "c"):
        page.keyboard.press(key)
    page.keyboard.type("2 in May\n")
    page.keyboard.press("ArrowRight")
    page.keyboard.type("s21")
    all_saved(page)
    assert stored() == [9, 7, None, 9, 2, 1]
    assert Rating.objects.filter(value=7).values_list("low", "high", "comment").get() == (6, 7, "2 in May")


def test_a_rating_that_comes_after_its_round_is_kept_and_shown(browse, team):
    team.add_lines(1)
    page = open_screen(browse, team)
    team.close_rounds()
    team.api("facilitator").post("rounds/", {})
    page.keyboard.type("8")
    expect(page.locator("#refused")).to_contain_text("Line 1, Severity: Extreme. Line 1 has gone into round 2")
    assert stored() == []
    page.get_by_role("button", name="Save them in the open round").click()
    all_saved(page)
    assert stored() == [8]


def test_one_severity_for_all_lines_is_unticked_on_the_next_mode(browse, team):
    drafts = [{"failure_mode": mode, "cause": cause} for mode in ("Leaks", "Seizes") for cause in "AB"]
    lines = save_lines(actor=team.facilitator, drafts=drafts).ids
    team.rate("expert", {lines[3]: (10,)})
    page = open_screen(browse, team)
    box = page.get_by_label("One severity for all 2 lines")
    box.check()
    page.keyboard.type("822")
    expect(box).to_be_checked()
    page.keyboard.type("22")
    expect(page.locator("[data-title]")).to_have_text("Seizes")
    expect(box).not_to_be_checked()
    page.keyboard.type("3")
    all_saved(page)
    assert stored() == [8, 2, 2, 8, 2, 2, 3, 10]


@pytest.mark.parametrize("fresh", [False, True])
def test_a_comment_leaves_the_earlier_rating_standing_and_keeping_it_keeps_its_range(browse, team, fresh):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (9, 4, 4)})
    team.api("expert").put("ratings/", [{"line": line, "factor": "S", "value": 9, "low": 8, "high": 10}])
    team.close_rounds()
    team.api("facilitator").post("rounds/", {"fresh": fresh})
    severity = Rating.objects.filter(factor__key="S", counts=True).values_list(
        "value", "low", "comment", "round__number"
    )
    page = open_screen(browse, team)
    page.keyboard.type("cSee May\n")
    all_saved(page)
    assert severity.get() == (9, 8, "See May", 1)
    page.reload()
    expect(page.get_by_label("Comment on Severity")).to_have_value("See May")
    page.keyboard.type("k")
    all_saved(page)
    assert severity.get() == (9, 8, "See May", 2)


def test_a_double_click_on_skip_does_not_skip_on_the_next_line_too(browse, team):
    team.add_lines(2)
    page = open_screen(browse, team)
    page.keyboard.type("83")
    page.get_by_role("button", name="Skip").last.dblclick()
    all_saved(page)
    assert stored() == [8, 3, None]
