import re

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone
from playwright.sync_api import expect

from apps.kind_change.services import convert_project
from apps.projects.services.factors import use_builtin_scale
from apps.ratings.models import Rating
from apps.worksheets.models import Line
from apps.worksheets.services import save_lines
from tests.cast import make_team
from tests.chromium import session_cookie
from tests.ratings.pump import Pump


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


def severity():
    return Rating.objects.filter(factor__key="S", counts=True).values_list("value", "low", "high", "comment").get()


def put(team, line, **entry):
    assert team.api("expert").put("ratings/", [{"line": line, "factor": "S", **entry}]).status_code == 200


@pytest.mark.parametrize(("choice", "value"), [("Keep the saved one", 9), ("Replace the saved one", 3)])
def test_an_old_offline_rating_leaves_a_newer_one_standing_until_the_expert_chooses(browse, team, choice, value):
    (line,) = team.add_lines(1)
    page = open_screen(browse, team)
    context = page.context
    context.set_offline(True)
    page.keyboard.type("3")
    expect(page.locator("#save-state")).to_have_text("1 rating not saved")
    page.close()
    put(team, line, value=9, comment="Fire")
    context.set_offline(False)
    page = context.new_page()
    page.goto(f"/projects/{team.id}/rate/")
    expect(page.locator("#refused")).to_contain_text(re.compile("Line 1, Severity: .*Saved at present: .*, “Fire”"))
    assert severity() == (9, None, None, "Fire")
    page.get_by_role("button", name=choice).click()
    expect(page.locator("#refused")).to_be_hidden()
    expect(page.locator("#save-state")).to_have_attribute("data-state", "saved")
    assert severity() == (value, None, None, "Fire")
    expect(page.locator("[data-factor=S] [type=radio]:checked")).to_have_value(f"{value}.0")


def test_a_stale_tab_sends_only_what_the_person_changed(browse, team):
    (line,) = team.add_lines(1)
    put(team, line, value=4)
    page = open_screen(browse, team)
    put(team, line, value=9)
    page.keyboard.press("ArrowLeft")
    page.keyboard.type("cMine\n")
    expect(page.locator("[data-factor=S] [type=radio]:checked")).to_have_value("9.0")
    assert severity() == (9, None, None, "Mine")

    put(team, line, value=8, comment="From elsewhere")
    page.keyboard.type("6")
    all_saved(page)
    assert severity() == (6, None, None, "From elsewhere")

    page.get_by_label("Comment on Severity").fill("Mine again")
    page.keyboard.press("Enter")
    expect(page.locator("#refused")).to_contain_text(re.compile("“Mine again”.*Saved at present: .*“From elsewhere”"))
    assert severity() == (6, None, None, "From elsewhere")


def test_a_second_tab_shows_what_the_first_has_saved(browse, team):
    team.add_lines(1)
    page = open_screen(browse, team)
    second = page.context.new_page()
    second.goto(page.url)
    expect(second.locator("#sheet")).to_be_visible()
    page.keyboard.type("934")
    expect(second.locator("#rate-progress")).to_have_text("1 of 1 rated")
    expect(second.locator("[data-factor=S] [type=radio]:checked")).to_have_value("9.0")


def test_a_new_scale_is_loaded_at_the_first_refusal_and_no_text_is_lost(browse, team):
    use_builtin_scale(actor=team.facilitator, scale="5")
    team.add_lines(1)
    page = open_screen(browse, team)
    page.context.set_offline(True)
    page.keyboard.type("cFire\n544")
    use_builtin_scale(actor=team.facilitator, scale="10")
    page.context.set_offline(False)
    expect(page.locator("[data-factor=S] .level")).to_have_count(10)
    expect(page.get_by_role("button", name="Rate it again")).to_have_count(3)
    expect(page.locator("#refused li").first).to_contain_text("“Fire”")
    expect(page.get_by_role("button", name="in the open round")).to_have_count(0)
    expect(page.locator("#rate-progress")).to_have_text("0 of 1 rated")
    expect(page.get_by_label("Comment on Severity")).to_have_value("Fire")
    page.keyboard.type("088")
    all_saved(page)
    expect(page.locator("#rate-progress")).to_have_text("1 of 1 rated")
    assert (stored(), severity()) == ([10, 8, 8], (10, None, None, "Fire"))


@pytest.mark.parametrize(("keys", "low"), [(["9"], 8), (["r", "ArrowUp"], 7)])
def test_the_same_level_or_a_new_range_builds_on_the_earlier_rating(browse, team, keys, low):
    (line,) = team.add_lines(1)
    put(team, line, value=9, low=8, high=10, comment="Fire")
    team.close_rounds()
    team.api("facilitator").post("rounds/", {})
    page = open_screen(browse, team)
    for key in keys:
        page.keyboard.press(key)
    all_saved(page)
    assert severity() == (9, low, 10, "Fire")
    assert Rating.objects.get(counts=True).round.number == 2
    page.set_viewport_size({"width": 820, "height": 1100})
    buttons = page.locator("[data-factor=S] button").all()
    assert len({round(button.bounding_box()["y"]) for button in buttons}) == 1


def test_ratings_of_archived_lines_are_listed_in_order_and_cannot_be_sent_again(browse, team):
    lines = team.add_lines(4)
    page = open_screen(browse, team)
    page.context.set_offline(True)
    page.keyboard.type("123456789")
    Line.objects.filter(pk__in=lines[:3]).update(archived_at=timezone.now())
    page.context.set_offline(False)
    names = ("Severity", "Occurrence", "Detection")
    expect(page.locator("#refused li")).to_have_text(
        [re.compile(f"Line {ref}, {name}: .* Line {ref} was archived.") for ref in "123" for name in names]
    )
    expect(page.locator("#rate-progress")).to_have_text("0 of 1 rated")
    expect(page.locator("#refused button")).to_have_text(["Discard them"])


def test_what_a_released_version_left_on_the_device_fills_gaps_and_overwrites_nothing(browse, team):
    (line,) = team.add_lines(1)
    put(team, line, value=9, comment="Fire")
    page = open_screen(browse, team)
    owner = page.locator("#rate").get_attribute("data-owner")
    for factor in "SO":
        entry = {"factor": factor, "value": 3, "low": None, "high": None, "comment": ""}
        item = {"subject": line, "entry": entry, "name": f"Line 1, {factor}: 3"}
        key = f"riskpanel.{owner}.fmea.{line}.{factor}"
        page.evaluate("([key, item]) => localStorage.setItem(key, JSON.stringify(item))", [key, item])
    page.reload()
    expect(page.locator("#refused li")).to_have_text([re.compile("Line 1, S: 3. .*Saved at present")])
    assert stored() == [9, 3]


def test_a_project_is_converted_under_the_screen_and_severity_moves_to_the_effects(browse, team):
    pump = Pump(team)
    page = open_screen(browse, team)
    page.wait_for_load_state("networkidle")
    page.context.set_offline(True)
    page.keyboard.type("8")
    convert_project(actor=team.facilitator, kind="design")
    page.context.set_offline(False)
    expect(page.locator("#refused")).to_contain_text("Line 1, Severity: Extreme. Severity is now rated once")
    expect(page.locator(".factor:visible h3")).to_have_text(["Occurrence", "Detection"])
    expect(page.locator("[data-facts]")).to_contain_text("Coolant lost Motor burns")
    page.keyboard.type("34")

    page.get_by_role("button", name="Rate its effect").click()
    expect(page.locator("[data-title]")).to_have_text("Coolant lost")
    expect(page.locator(".factor:visible h3")).to_have_text(["Severity"])
    page.context.set_offline(True)
    page.keyboard.type("6956")
    page.context.set_offline(False)
    page.get_by_role("button", name="Discard them").click()
    expect(page.locator("#rate-progress")).to_have_text("4 of 5 rated")
    all_saved(page)
    saved = Rating.objects.order_by("subject_id", "factor_id").values_list("subject_id", "factor__key", "value")
    first, second, _ = pump.lines
    on_lines = [(first, "O", 3), (first, "D", 4), (second, "O", 5), (second, "D", 6)]
    assert list(saved) == [(-pump.burns, "S", 9), (-pump.lost, "S", 6), *on_lines]

    page.goto(f"/projects/{team.id}/rate/?effect={pump.burns}")
    expect(page.locator("[data-title]")).to_have_text("Motor burns")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".factor.active h3")).to_have_text("Occurrence")
    page.keyboard.press("ArrowLeft")
    expect(page.locator(".factor.active [data-said]")).to_have_text(
        team.project.factors.get(key="S").scale.nearest(9).label
    )
