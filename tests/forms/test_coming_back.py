"""In a browser: a form that is met again after Back, after a conflict, or after signing in in another tab."""

from datetime import date

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from apps.actions.models import Action
from apps.actions.services.actions import add_action, update_action
from apps.baselines.models import Baseline
from tests.forms.test_in_a_browser import new_action_path, sign_in, team, visit  # noqa: F401

# ruff: noqa: F811


def test_a_baseline_is_frozen_once_after_back_and_again_from_a_fresh_form(visit, team):
    team.add_lines(1)
    page = visit("baselines/")
    address, name = page.url, page.get_by_label("Name")
    name.fill("Once")
    name.press("Enter")
    expect(page.get_by_text("is frozen.")).to_be_visible()
    for _ in range(2):
        page.go_back()
        expect(name).to_have_value("Once")
        name.press("Enter")
        expect(page.get_by_text("was done once")).to_be_visible()
    assert Baseline.objects.count() == 1
    page.go_back()
    for count, open_afresh in enumerate((page.reload, lambda: page.goto(address)), 2):
        open_afresh()
        name.fill("Once")
        name.press("Enter")
        expect(page.get_by_text("is frozen.")).to_be_visible()
        assert Baseline.objects.count() == count


def test_an_action_is_added_once_after_back_unless_it_is_changed(visit, team):
    page = visit(new_action_path(team))
    text, add = page.get_by_label("What is to be done"), page.get_by_role("button", name="Add the action")
    text.fill("Change the seal")
    page.get_by_label("Detect the cause").check()
    page.get_by_label("Owner", exact=True).select_option("expert")
    page.get_by_label("Due date").fill("2030-01-31")
    add.click()
    expect(page.get_by_text("is added.")).to_be_visible()
    page.go_back()
    expect(text).to_have_value("Change the seal")
    add.click()
    expect(page.get_by_text("was done once")).to_be_visible()
    page.go_back()
    text.fill("Add a guard")
    add.click()
    expect(page.get_by_text("is added.")).to_be_visible()
    assert sorted(Action.objects.values_list("description", flat=True)) == ["Add a guard", "Change the seal"]


@pytest.mark.parametrize("signed_out", [False, True])
def test_fields_left_alone_take_the_others_values_through_two_conflicts(visit, team, signed_out):
    action = add_action(actor=team.facilitator, line_id=team.add_lines(1)[0], description="Change the seal")
    page = visit(f"actions/{action.pk}/")
    finish = page.get_by_role("button", name="Finish the action")
    page.get_by_label("Evidence").fill("Report 7")
    update_action(actor=team.facilitator, action_id=action.pk, due=date(2030, 1, 31))
    if signed_out:
        Session.objects.all().delete()
        finish.click()
        sign_in(page)
        expect(page.get_by_text("What you entered is back in the form")).to_be_visible()
    finish.click()
    expect(page.get_by_role("alert")).to_contain_text("Send the form again")
    expect(page.get_by_role("alert")).not_to_contain_text("repeat your change")
    expect(page.get_by_label("Due date")).to_have_value("2030-01-31")
    update_action(actor=team.facilitator, action_id=action.pk, due=date(2031, 2, 1), evidence="Theirs")
    finish.click()
    expect(page.get_by_text("Saved at present: “Theirs”")).to_be_visible()
    finish.click()
    expect(page.get_by_text("is done.")).to_be_visible()
    assert Action.objects.values_list("status", "evidence", "due").get() == ("done", "Report 7", date(2031, 2, 1))


def test_ticks_and_rows_left_alone_take_the_others_values(visit, team):
    api, factor = team.api("facilitator"), team.project.factors.get(topic="fmea", key="S")
    page = visit("settings/general/")
    page.get_by_label("Name", exact=True).fill("Mine")
    api.patch("", {"anonymous": False, "description": "Theirs"})
    for answer in ("in the meantime", "Saved."):
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_text(answer)).to_be_visible()
    assert (team.project.name, team.project.anonymous, team.project.description) == ("Mine", False, "Theirs")

    page.goto(f"/projects/{team.id}/settings/factors/{factor.pk}/")
    page.locator("[name=form-0-label]").fill("Harmless")
    api.patch(f"factors/{factor.pk}/", {"levels": [*factor.levels[:-1], factor.levels[-1] | {"label": "Fatal"}]})
    for answer in ("in the meantime", "Saved."):
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_text(answer)).to_be_visible()
    factor.refresh_from_db()
    assert (factor.levels[0]["label"], factor.levels[-1]["label"]) == ("Harmless", "Fatal")


def test_two_tabs_that_expired_together_each_sign_in_and_get_their_form(visit, team):
    first = visit(new_action_path(team))
    second = first.context.new_page()
    second.goto(f"/projects/{team.id}/settings/general/")
    tabs = [(first, "What is to be done", "Add the action"), (second, "Name", "Save")]
    for page, label, _ in tabs:
        page.get_by_label(label, exact=True).fill(f"For {label}")
    Session.objects.all().delete()
    for page, _, button in tabs:
        page.get_by_role("button", name=button).click()
        expect(page.get_by_text("Your sign-in has expired")).to_be_visible()
    for page, label, _ in tabs:
        sign_in(page)
        expect(page.get_by_label(label, exact=True)).to_have_value(f"For {label}")
