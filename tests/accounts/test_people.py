import io

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from apps.accounts.models import Token, User
from tests.accounts.conftest import PASSWORD, bearer, signed_in, try_password, who, with_token

CHOSEN = {"password": PASSWORD, "password_again": PASSWORD}


def test_a_new_person_chooses_a_password_at_a_link_that_works_once(client, administrator):
    link = signed_in(administrator).post("/people/", {"username": "planner"}).context["link"]
    assert client.get(link).status_code == 200
    client.post(link, CHOSEN)
    assert who(client) == "planner"
    assert Client().post(link, CHOSEN).status_code == 403


def test_a_password_link_opens_one_account_for_a_limited_time(client, administrator, engineer, settings):
    link = with_token(administrator).post(f"/api/v1/people/{engineer.id}/password-link/").json()["url"]
    assert client.get(link).status_code == 200
    assert client.get(link.replace(f"/{engineer.id}/", f"/{administrator.id}/")).status_code == 403
    settings.PASSWORD_RESET_TIMEOUT = -1
    assert client.get(link).status_code == 403


def test_deactivating_ends_sessions_tokens_and_sign_in_at_once(administrator, engineer):
    browser, api, office = signed_in(engineer), with_token(engineer), signed_in(administrator)
    office.post(f"/people/{engineer.id}/deactivate/")
    assert (who(browser), who(api)) == (None, None)
    assert "deactivated" in try_password(Client(), "engineer", follow=True).text
    office.post(f"/people/{engineer.id}/activate/")
    assert who(api) == "engineer"


@pytest.mark.parametrize("field", ["admin", "active"])
def test_an_administrator_cannot_lock_themselves_out(administrator, field):
    response = with_token(administrator).patch(f"/api/v1/people/{administrator.id}/", {field: False})
    assert (response.status_code, list(response.json())) == (400, [field])


def test_a_refused_change_saves_no_part_of_itself(administrator, engineer):
    response = with_token(administrator).patch(f"/api/v1/people/{engineer.id}/", {"admin": True, "email": "nowhere"})
    engineer.refresh_from_db()
    assert (list(response.json()), engineer.is_superuser) == (["email"], False)


def test_only_administrators_manage_accounts(administrator, engineer):
    browser, person = signed_in(engineer), f"/people/{administrator.id}/"
    for path in ("/people/", person, "/api/v1/people/", f"/api/v1{person}"):
        assert browser.get(path).status_code == 403
    acts = [person + act for act in ("", "deactivate/", "password-link/", "two-step/remove/")]
    for path in ("/people/", "/api/v1/people/", f"/api/v1{person}password-link/", *acts):
        assert browser.post(path, {"username": "extra"}, content_type="application/json").status_code == 403
    assert not with_token(engineer).patch("/api/v1/me/", {"admin": True}).json()["admin"]


def test_the_api_makes_and_finds_accounts(administrator):
    api = with_token(administrator)
    made = api.post("/api/v1/people/", {"username": "planner", "name": "Line planner", "password": PASSWORD})
    assert made.status_code == 201
    assert api.get("/api/v1/people/?search=line").json()["results"] == [made.json()]
    assert list(api.post("/api/v1/people/", {"username": "Planner"}).json()) == ["username"]


def run(monkeypatch, *arguments, stdin=""):
    monkeypatch.setattr("sys.stdin", io.StringIO(stdin))
    call_command(*arguments, stdout=(printed := io.StringIO()))
    return printed.getvalue()


def test_the_commands_make_an_account_and_print_its_token_alone(db, monkeypatch):
    run(monkeypatch, "adduser", "owner", "--admin", "--password-stdin", stdin=PASSWORD + "\n")
    assert User.objects.get(is_superuser=True).check_password(PASSWORD)
    [secret] = run(monkeypatch, "addtoken", "owner", "--read-only").splitlines()
    assert who(bearer(secret)) == "owner"
    assert Token.objects.get().read_only


def test_adduser_without_a_password_prints_a_link(client, db, monkeypatch):
    client.post(run(monkeypatch, "adduser", "planner").split()[-1], CHOSEN)
    assert who(client) == "planner"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["adduser", "engineer"], "username: That username is taken"),
        (["adduser", "planner", "--password-stdin"], "password: This field is required"),
        (["addtoken", "nobody"], "no active account named nobody"),
        (["addtoken", "engineer", "--days", "0"], "days: A token lasts"),
    ],
)
def test_the_commands_explain_a_refusal(engineer, monkeypatch, arguments, message):
    with pytest.raises(CommandError, match=message):
        run(monkeypatch, *arguments)
