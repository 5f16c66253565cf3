"""Walks the forms of every page in the routes table, so that a new form is tested without being named here."""

import json
import re
from html import unescape
from pathlib import Path

import pytest
from django.conf import settings
from django.test import Client

from apps.core.models import Draft
from apps.core.submissions.drafts import GUARDS, SECRET_NAME
from tests.api.site import undone
from tests.forms.pages import TYPED, all_forms, forms_in, stored
from tests.routes.table import ROUTES

pytestmark = pytest.mark.analyses

# Routes that take a POST, and why the walk meets no form for them.
NOT_WALKED = {
    "for somebody who is signed out": "account_login account_logout password-link first-admin invitation "
    "mfa_authenticate openid_connect_login",
    "needs two-step sign-in": "mfa_reauthenticate mfa_activate_totp mfa_deactivate_totp mfa_generate_recovery_codes "
    "person-remove-two-step",
    "sent by htmx, and tested in the browser": "line-new line-edit line-archive",
    "shown in place of a form that is walked": "project-restore person-activate seat-take",
}
# Forms with no version or other guard, and why they cannot overwrite what somebody else has changed.
UNGUARDED = {
    "adds something": "tokens people project-new project-copy-new members seat-new factors webhooks links round-open "
    "round-open-allocation disputes-round action-new diagrams subsystems baselines import action-rerate webhook-test "
    "delivery-resend person-password-link part-new columns",
    "sets a state that its button names": "project-archive round-change person-deactivate line-restore",
    "removes something that is never edited": "token-revoke invitation-withdraw agreed-withdraw",
    "asks for the present password": "account_change_password account_reauthenticate",
    "is refused once somebody has decided": "baseline",
}


def named(reasons):
    return {name for names in reasons.values() for name in names.split()}


@pytest.fixture
def forms(team, ids):
    return all_forms(team, ids)


def draft_in(response):
    found = re.search(r'data-draft="([^"]*)"', response.text)
    return found and json.loads(unescape(found[1]))


def test_every_posted_form_in_the_templates_has_the_tag_that_marks_it():
    folder = Path(settings.TEMPLATES[0]["DIRS"][0])
    texts = {path: path.read_text() for path in folder.rglob("*.html")}
    found = [(path, form) for path, text in texts.items() for form in re.findall(r"<form\b.*?</form>", text, re.S)]
    posted = [(path, form) for path, form in found if re.match(r"<form[^>]*method=.?post", form, re.I)]
    assert len(posted) > 60
    assert [path for path, form in posted if "{% csrf_token %}" not in form or 'method="post"' not in form] == []


def test_the_walk_meets_every_route_that_takes_a_post_and_each_form_is_marked_and_guarded(forms):
    posted = {route.name for route in ROUTES if not route.is_api and "POST" in route.allowed}
    assert posted - {form.route for _, form in forms} - {"webhook-resend"} == named(NOT_WALKED)
    assert [form.route for _, form in forms if "_form" not in form.names("hidden")] == []
    assert [name for _, form in forms for name in form.names("password") if not SECRET_NAME.search(name)] == []
    assert {form.route for _, form in forms if not set(GUARDS) & set(form.names("hidden"))} <= named(UNGUARDED)


def test_no_button_of_any_form_acts_twice(team, forms):
    acted, twice = set(), []
    for name, form in forms:
        for button in form.buttons:
            with undone():
                client, data, before = team.browser(name), form.filled(), stored()
                first = form.send(client, data, button)
                after_first = stored()
                second = form.send(client, data, button)
                assert second.status_code in (first.status_code, 302), form.route
                twice += [form.route] if stored() != after_first else []
                acted |= {form.route} if after_first != before else set()
    assert twice == []
    # The first two store nothing. The others are refused, since the subsystems' round is open.
    idle = {"account_reauthenticate", "person-password-link", "round-open-allocation", "agree-allocation"}
    assert {form.route for _, form in forms} - acted == idle


def test_every_form_is_kept_across_an_expired_sign_in_for_its_user_alone(team, forms):
    before = stored()
    for name, form in forms:
        data, client = form.filled(), Client()
        answer = form.send(client, data)
        assert answer["Location"].startswith("/accounts/login/?next="), form.route
        assert not any(data[secret][0] in Draft.objects.get().content for secret in form.names("password"))
        assert not draft_in(team.browser("expert").get(form.page))
        draft = draft_in(team.browser(name).get(form.page))
        typed = {key: value for key, value in data.items() if key not in ("_form", "file", *form.names("password"))}
        del typed["csrfmiddlewaretoken"]
        assert typed.items() <= draft["fields"].items(), form.route
        assert not Draft.objects.exists()
    assert stored() | {"accounts_user": None} == before | {"accounts_user": None}


def test_every_form_with_a_version_keeps_its_text_after_a_conflict_and_can_be_sent_again(team, forms):
    walked = []
    for name, form in forms:
        if not form.values().get("version", [""])[0] or form.values()["version"] == ["0"]:
            continue
        with undone():
            client, data = team.browser(name), form.filled()
            texts = [key for key in ("name", "description", "reason", "evidence") if key in data]
            data |= {key: [TYPED] for key in texts}
            before = stored()
            answer = form.send(client, data | {"version": [999_999]}, follow=True)
            assert (stored(), "in the meantime" in answer.text) == (before, True), form.route
            if not answer.redirect_chain:
                untouched = form.send(client, data | {"version": [999_998], "_form_touched": ""})
                # A form that adds to a diagram has no saved values to take, and keeps the service's advice.
                edits = "Send the form again" in untouched.text
                assert edits != ("Look at it again" in untouched.text), form.route
                assert (edits and TYPED not in untouched.text) or form.route == "diagram", form.route
                same_fields = (form.values().keys(), data.keys())  # They differ where `filled` ticks a box.
                again = next(one for one in forms_in(answer, form.page) if one.values().keys() in same_fields)
                assert {key: again.values()[key] for key in texts} == {key: [TYPED] for key in texts}, form.route
                assert again.send(client, again.values()).status_code == 302, form.route
            walked.append(form.route)
    assert len(walked) > 20
