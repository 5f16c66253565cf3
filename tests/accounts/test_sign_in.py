import time

import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.test import Client

from apps.accounts.services import entry
from tests.accounts.conftest import PASSWORD, signed_in, try_password, who, with_token

NEW = "flange bearing lantern"


def code(secret):
    return format_hotp_value(hotp_value(secret, int(time.time()) // 30))


def turn_on_two_step(username):
    browser = Client()
    try_password(browser, username)
    confirm = browser.get("/accounts/two-step/totp/activate/").url
    secret = browser.post(confirm, {"password": PASSWORD}, follow=True).context["form"].secret
    page = browser.post("/accounts/two-step/totp/activate/", {"code": code(secret)}, follow=True)
    return secret, page.context["unused_codes"]


@pytest.mark.parametrize("path", ["signup", "password/reset", "oidc/sso/login"])
def test_a_stranger_has_no_way_to_make_an_account(client, db, path):
    assert client.post(f"/accounts/{path}/").status_code == 404


@pytest.mark.parametrize(("wanted", "reached"), [("/people/", "/people/"), ("https://elsewhere.example/", "/")])
def test_signing_in_leads_only_to_this_site(client, engineer, wanted, reached):
    assert client.post("/accounts/login/", {"login": "engineer", "password": PASSWORD, "next": wanted}).url == reached


def test_five_wrong_passwords_pause_that_account_alone(engineer, administrator):
    for attempt in range(5):
        request = {"REMOTE_ADDR": f"127.0.0.{attempt + 1}", "HTTP_HOST": f"localhost:{8000 + attempt}"}
        assert "is wrong" in try_password(Client(), "Engineer", "mistaken", **request).text
    assert "Too many failed attempts" in try_password(Client(), "engineer").text
    assert try_password(Client(), "administrator").status_code == 302


def test_one_address_cannot_try_every_name(engineer, settings):
    settings.ACCOUNT_RATE_LIMITS = {"login_failed": "3/5m/ip,5/5m/key"}
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 1
    for name in "abc":
        try_password(Client(), name, HTTP_X_FORWARDED_FOR=f"{name}, 127.0.0.5")
    assert "Too many" in try_password(Client(), "engineer", HTTP_X_FORWARDED_FOR="127.0.0.5").text
    assert try_password(Client(), "engineer", HTTP_X_FORWARDED_FOR="127.0.0.6").status_code == 302


def test_right_passwords_are_not_limited(engineer):
    assert {try_password(Client(), "engineer").status_code for _ in range(35)} == {302}


def test_changing_the_password_signs_out_the_other_browsers(engineer):
    here, there = signed_in(engineer), signed_in(engineer)
    change = {"oldpassword": PASSWORD, "password1": NEW, "password2": NEW}
    assert "not your current" in here.post("/accounts/password/", change | {"oldpassword": "mistaken"}).text
    assert "password is changed" in here.post("/accounts/password/", change, follow=True).text
    assert (who(here), who(there)) == ("engineer", None)
    assert try_password(Client(), "engineer", NEW).status_code == 302


def test_the_api_changes_a_password_given_the_current_one_and_limits_guesses(engineer):
    api = with_token(engineer)

    def change(current):
        return api.put("/api/v1/me/password/", {"current_password": current, "password": NEW})

    assert change(PASSWORD).status_code == 204
    assert [change(PASSWORD).status_code for _ in range(5)] == [400] * 4 + [429]
    assert try_password(Client(), "engineer", NEW).status_code == 302


def test_two_step_asks_for_a_code_that_works_once(engineer):
    secret, recovery_codes = turn_on_two_step("engineer")
    for good in (code(secret), recovery_codes[0]):
        for expected in ("engineer", None):
            browser = Client()
            assert try_password(browser, "engineer").url == "/accounts/two-step/authenticate/"
            assert who(browser) is None
            browser.post("/accounts/two-step/authenticate/", {"code": good})
            assert who(browser) == expected


def test_a_password_link_does_not_skip_the_second_step(client, engineer):
    turn_on_two_step("engineer")
    engineer.refresh_from_db()
    response = client.post(entry.password_path(engineer), {"password": NEW, "password_again": NEW})
    assert (response.url, who(client)) == ("/accounts/two-step/authenticate/", None)


def test_an_administrator_can_turn_two_step_off(engineer, administrator):
    turn_on_two_step("engineer")
    api = with_token(administrator)
    assert api.get(f"/api/v1/people/{engineer.id}/").json()["two_step"]
    assert api.delete(f"/api/v1/people/{engineer.id}/two-step/").status_code == 204
    assert try_password(Client(), "engineer").url == "/"


def test_a_stale_form_gets_a_page_that_says_what_to_do(engineer):
    response = signed_in(engineer, enforce_csrf_checks=True).post("/accounts/", {"name": "New"})
    assert response.status_code == 403
    assert "reload the page" in response.text
