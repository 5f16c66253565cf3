import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from apps.actions.models import Action
from apps.baselines.models import Baseline
from apps.core.models import Submission
from apps.projects.services.members import change_role
from apps.ratings.models import AgreedValue
from apps.ratings.services.agreement import agree_value
from apps.reliability.models import Diagram
from apps.worksheets.models import Line
from tests.api.site import DIAGRAM, PASSWORD, fill
from tests.cast import make_team
from tests.chromium import session_cookie
from tests.computation.analysis.panels import split_panel
from tests.forms.pages import all_forms
from tests.routes.table import ROUTES


@pytest.fixture
def team(transactional_db):
    team = make_team()
    team.users["facilitator"].set_password(PASSWORD)
    team.users["facilitator"].save()
    return team


@pytest.fixture
def visit(browse, team):
    return lambda path, name="facilitator": browse(team.users[name], f"/projects/{team.id}/{path}")


def new_action_path(team):
    route = next(route for route in ROUTES if route.name == "action-new")
    return route.path({"project_id": team.id, "line_id": team.add_lines(1)[0]}).split("/", 3)[3]


def sign_in(page):
    page.get_by_label("Username").fill("facilitator")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()


def test_a_double_click_adds_one_action_and_freezes_one_baseline_with_one_request_each(visit, team):
    page, posts = visit(new_action_path(team)), []
    page.on("request", lambda request: request.method == "POST" and posts.append(request.url))
    page.get_by_label("What is to be done").fill("Change the seal")
    page.get_by_role("button", name="Add the action").dblclick(delay=20)
    expect(page.get_by_text("is added.")).to_be_visible()
    page.goto(f"/projects/{team.id}/baselines/")
    page.get_by_label("Name").fill("Review")
    page.get_by_role("button", name="Freeze").dblclick(delay=20)
    expect(page.get_by_text("is frozen.")).to_be_visible()
    assert (Action.objects.count(), Baseline.objects.count(), len(posts)) == (1, 1, 2)


def test_the_second_click_does_not_press_the_button_that_the_first_one_brought(visit, team):
    diagram = team.api("facilitator").post("diagrams/", {"name": "Cooling", "document": DIAGRAM}).json()["id"]
    page = visit(f"diagrams/{diagram}/?at=0")
    page.locator("#double").click()
    expect(page.locator("#undo")).to_be_visible()
    page.locator("#double").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    page.locator("#do-add").click()
    expect(page.get_by_role("button", name="Add unit")).to_be_visible()
    assert Diagram.objects.get().unit_count == 3


def test_an_action_is_back_in_its_form_after_signing_in_again(visit, team):
    page = visit(new_action_path(team))
    page.get_by_label("What is to be done").fill("Change <the> seal\nand test it")
    page.get_by_label("Detect the cause").check()
    page.get_by_label("Owner", exact=True).select_option("expert")
    Session.objects.all().delete()
    page.get_by_role("button", name="Add the action").click()
    expect(page.get_by_text("Your sign-in has expired")).to_be_visible()
    sign_in(page)
    expect(page.get_by_text("What you entered is back in the form")).to_be_visible()
    assert not Action.objects.exists()
    page.get_by_role("button", name="Add the action").click()
    expect(page.get_by_text("is added.")).to_be_visible()
    saved = Action.objects.values_list("description", "kind", "owner__username").get()
    assert saved == ("Change <the> seal\nand test it", "detection", "expert")


def test_a_restored_form_still_meets_a_change_made_while_signed_out(visit, team):
    page = visit("settings/general/")
    page.get_by_label("Name").fill("Mine")
    Session.objects.all().delete()
    page.get_by_role("button", name="Save").click()
    team.api("facilitator").patch("", {"name": "Theirs"})
    sign_in(page)
    expect(page.get_by_label("Name", exact=True)).to_have_value("Mine")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Saved at present: “Theirs”")).to_be_visible()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    assert team.project.name == "Mine"


def test_the_worksheet_stays_open_while_one_signs_in_again_in_another_tab(visit, team):
    team.add_lines(1)
    page = visit("worksheet/")
    baselines = page.context.new_page()
    baselines.goto(f"/projects/{team.id}/baselines/")
    baselines.get_by_label("Name").fill("Review")
    page.get_by_role("button", name="Edit line 1").click()
    page.get_by_label("Effect").fill("Coolant lost")
    Session.objects.all().delete()
    # The page's own polling finds out, and would otherwise go to the sign-in page.
    with page.expect_popup() as popup:
        page.get_by_role("link", name="Sign in again in a new tab").click()
    page.get_by_role("button", name="Save").click()
    sign_in(popup.value)
    expect(page.locator("#signed-out")).to_have_count(0)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("cell", name="Coolant lost")).to_be_visible()
    expect(page.locator(".editor")).to_have_count(0)
    assert Line.objects.get().texts["effect"] == "Coolant lost"
    # Signing in has changed the CSRF token under this other page.
    baselines.get_by_role("button", name="Freeze").click()
    expect(baselines.get_by_text("is frozen.")).to_be_visible()
    for button in ("Edit line 1", "Archive line", "Restore", "Edit line 1", "Archive line"):
        page.get_by_role("button", name=button).click()
    expect(page.get_by_text("Archived", exact=True)).to_be_visible()
    assert Submission.objects.count() == 5


def test_the_worksheet_saves_nothing_under_another_account_and_reloads_without_asking(visit, team, live_server):
    team.add_lines(1)
    change_role(actor=team.facilitator, member_id=team.manager.pk, role="facilitator")
    page, dialogs = visit("worksheet/"), []
    page.on("dialog", lambda dialog: dialogs.append(dialog.type))
    page.get_by_role("button", name="Edit line 1").click()
    page.get_by_label("Cause", exact=True).fill("Wear")
    page.get_by_label("Reword the item").check()
    page.context.add_cookies([session_cookie(team.users["manager"], live_server.url)])
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Another account has signed in")
    assert Line.objects.get().texts["cause"] == "Cause 1"
    page.context.add_cookies([session_cookie(team.users["facilitator"], live_server.url)])
    with page.expect_navigation():
        page.get_by_role("button", name="Save").click()
    assert (Line.objects.get().texts["cause"], dialogs) == ("Wear", [])


def test_a_choice_in_a_list_is_kept_beside_the_one_that_somebody_else_saved(visit, team):
    page = visit("settings/people/")
    change_role(actor=team.facilitator, member_id=team.expert.pk, role="manager")
    page.get_by_label("Role of expert").select_option("facilitator")
    page.get_by_role("button", name="Change the role of expert").click()
    expect(page.get_by_text("Saved at present: “Manager”")).to_be_visible()
    assert team.expert.role == "manager"
    page.get_by_role("button", name="Change the role of expert").click()
    expect(page.get_by_text("role is now facilitator")).to_be_visible()


@pytest.mark.analyses
def test_the_second_facilitators_form_outlasts_its_dispute_and_they_are_shown_the_first_value(visit, team):
    _, line, _ = split_panel(team)
    change_role(actor=team.facilitator, member_id=team.manager.pk, role="facilitator")
    page = visit("panel/", "manager")
    dispute = page.locator(".dispute").first
    dispute.get_by_text("Agree a value").click()
    dispute.get_by_label("Agreed value").select_option(index=5)
    dispute.get_by_label("Reason").press_sequentially("Field da")
    agree_value(actor=team.facilitator, subject_id=line, factor="O", value=9, reason="Seen in May")
    expect(page.locator(".kept-form")).to_be_visible()
    page.keyboard.type("ta\n")
    expect(page.get_by_role("alert")).to_contain_text("Occurrence is already agreed at 9")
    expect(page.get_by_role("alert")).to_contain_text("facilitator recorded it")
    assert AgreedValue.objects.get().value == 9
    page.get_by_role("button", name="Replace the 9").click()
    expect(page.get_by_text("Occurrence is agreed at 5.")).to_be_visible()
    assert AgreedValue.objects.get(counts=True).reason == "Field data"


VALUES = """((form) => [...new FormData(form)].filter(
  ([name, value]) => typeof value === "string" && !/_form|csrf|password/.test(name)
))"""
CHANGE_AND_SEND = """([names, action]) => {
  const address = (text) => new URL(text ?? "", location).href;
  const form = [...document.querySelectorAll('[method="post"]')]
    .filter((one) => address(one.getAttribute("action")) === address(action))
    .find((one) => names.every((name) => one.elements.namedItem(name)));
  for (const field of form.elements) {
    if (field.matches('textarea, [type="text"], [type="email"], [type="url"]')) field.value = "Typed";
    else if (field.type === "number") field.value = 2;
    else if (field.type === "checkbox") field.checked = !field.checked;
    else if (field.type === "radio") field.checked = true;
    else if (field.options) field.selectedIndex = field.options.length - 1;
  }
  form.submit();
  return JSON.stringify(VALUES(form));
}""".replace("VALUES", VALUES)
HOLDS = f"(sent) => [...document.forms].some((form) => JSON.stringify({VALUES}(form)) === sent)"


@pytest.mark.analyses
def test_every_form_is_filled_in_again_exactly_as_it_was_sent(browse, team, live_server):
    forms = [
        (name, form)
        for name, form in all_forms(team, fill(team))
        if any(one["tag"] != "button" and one.get("type") not in ("hidden", "password") for one in form.controls)
    ]
    team.users["facilitator"].refresh_from_db()
    page, lost = browse(None, "/accounts/login/"), []
    for name, form in forms:
        cookie = session_cookie(team.users[name], live_server.url)
        page.context.add_cookies([cookie])
        page.goto(form.page, wait_until="domcontentloaded")
        page.context.clear_cookies(name=cookie["name"])
        sent = page.evaluate(CHANGE_AND_SEND, [[one["name"] for one in form.controls if "name" in one], form.action])
        page.wait_for_url("**/accounts/login/**", wait_until="commit")
        page.context.add_cookies([cookie])
        page.goto(form.page, wait_until="domcontentloaded")
        lost += [] if page.evaluate(HOLDS, sent) else [form.action]
    assert (lost, len(forms) > 30) == ([], True)
