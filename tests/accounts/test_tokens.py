import json
from datetime import timedelta

import pytest
from django.core import serializers
from django.utils import timezone

from apps.accounts.models import Token
from apps.accounts.services import make_token
from apps.projects.services.projects import create_project
from tests.accounts.conftest import bearer, signed_in, who, with_token


def test_a_token_made_in_the_browser_is_shown_once_and_never_stored(engineer):
    browser = signed_in(engineer)
    made = browser.post("/accounts/tokens/", {"name": "MES", "days": 30})
    secret = made.context["secret"]
    assert secret in made.text
    assert "no-store" in made["Cache-Control"]
    assert who(bearer(secret)) == "engineer"
    assert secret not in browser.get("/accounts/tokens/").text
    assert secret not in browser.get("/api/v1/tokens/").text
    assert secret not in serializers.serialize("json", Token.objects.all()) + json.dumps(dict(browser.session))
    assert (Token.objects.get().expires_at - timezone.now()).days == 29


def test_a_token_made_in_the_api_works_until_it_is_revoked(engineer):
    api = with_token(engineer)
    made = api.post("/api/v1/tokens/", {"name": "QMS"}).json()
    assert who(bearer(made["token"])) == "engineer"
    assert api.delete(f"/api/v1/tokens/{made['id']}/").status_code == 204
    assert bearer(made["token"]).get("/api/v1/me/").status_code == 401


def test_the_form_limits_a_token_to_one_of_ones_own_projects(team):
    own = create_project(user=team.users["manager"], name="Gearbox").project_id
    form = {"name": "MES", "days": 30, "project": team.id}
    made = team.browser("manager").post("/accounts/tokens/", form)
    api = bearer(made.context["secret"])
    assert made.context["rows"][0][1] == "Coolant pump"
    assert [project["id"] for project in api.get("/api/v1/projects/").json()["results"]] == [team.id]
    assert api.get(f"/api/v1/projects/{own}/").status_code == 404
    assert "project" in team.browser("outsider").post("/accounts/tokens/", form).context["form"].errors
    assert list(team.api("outsider").post("/api/v1/tokens/", form).json()) == ["project"]


def test_nobody_sees_or_revokes_the_token_of_another(engineer, administrator):
    token, _ = make_token(user=engineer, name="MES")
    other = signed_in(administrator)
    assert other.get("/api/v1/tokens/").json()["count"] == 0
    assert other.delete(f"/api/v1/tokens/{token.id}/").status_code == 404
    assert other.post(f"/accounts/tokens/{token.id}/revoke/").status_code == 404
    signed_in(engineer).post(f"/accounts/tokens/{token.id}/revoke/")
    assert not Token.objects.exists()


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer rp_wrong", "Bearer two words", "Bearer é", "Basic abc"])
def test_without_a_valid_token_the_answer_is_401(client, db, header):
    response = client.get("/api/v1/me/", headers={"Authorization": header})
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


def test_an_expired_token_says_so(engineer):
    api = with_token(engineer)
    Token.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    response = api.get("/api/v1/me/")
    assert response.status_code == 401
    assert "expired" in response.json()["detail"]


@pytest.mark.parametrize(
    ("method", "path"), [("post", "tokens/"), ("patch", "me/"), ("put", "me/password/"), ("delete", "tokens/1/")]
)
def test_a_read_only_token_changes_nothing(engineer, method, path):
    response = getattr(with_token(engineer, read_only=True), method)(f"/api/v1/{path}", {"name": "Changed"})
    assert (response.status_code, response.json()) == (403, {"detail": "This token is read-only."})


@pytest.mark.parametrize("body", [{"days": 0}, {"days": 10**9}, {"name": " "}, {"name": "x" * 201}])
def test_bad_input_names_the_field(engineer, body):
    response = with_token(engineer).post("/api/v1/tokens/", {"name": "MES"} | body)
    assert (response.status_code, list(response.json())) == (400, list(body))


def test_a_session_needs_its_csrf_token_to_write(engineer):
    browser = signed_in(engineer, enforce_csrf_checks=True)
    change = {"path": "/api/v1/me/", "data": {"name": "New"}, "content_type": "application/json"}
    assert browser.patch(**change).status_code == 403
    browser.get("/accounts/password/")
    assert browser.patch(**change, headers={"X-CSRFToken": browser.cookies["csrftoken"].value}).json()["name"] == "New"


def test_after_noting_its_use_a_token_costs_one_read(transactional_db, engineer, django_assert_num_queries):
    api = with_token(engineer)
    api.get("/api/v1/me/")
    assert Token.objects.get().last_used_at
    with django_assert_num_queries(1):
        api.get("/api/v1/me/")
