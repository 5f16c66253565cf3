from datetime import timedelta

import pytest
from django.test import Client

from apps.accounts.models import User
from apps.accounts.services import create_user, entry, first_admin_path

pytestmark = pytest.mark.django_db
PASSWORD = "gasket torque window"
ACCOUNT = {"username": "owner", "password": PASSWORD, "password_again": PASSWORD}


def test_the_link_makes_an_administrator_and_signs_them_in(client):
    assert client.post(first_admin_path(), ACCOUNT).url == "/"
    owner = User.objects.get()
    assert owner.is_superuser
    assert client.session["_auth_user_id"] == str(owner.id)
    assert first_admin_path() is None


def test_every_link_dies_once_there_is_an_administrator(client):
    first, second = first_admin_path(), first_admin_path()
    assert first != second
    client.post(first, ACCOUNT)
    for link in (first, second):
        assert Client().post(link, ACCOUNT | {"username": "latecomer"}).status_code == 403
    assert User.objects.count() == 1


def test_an_altered_or_old_link_makes_nobody(client, monkeypatch):
    assert client.post(first_admin_path()[:-3] + "/", ACCOUNT).status_code == 403
    monkeypatch.setattr(entry, "FIRST_ADMIN_LINK_LIFE", timedelta(seconds=-1))
    assert client.post(first_admin_path(), ACCOUNT).status_code == 403
    assert not User.objects.exists()


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"password": "short", "password_again": "short"}, "password"),
        ({"password_again": "something else"}, "password_again"),
        ({"username": "two words"}, "username"),
        ({"username": "EXPERT"}, "username"),
        ({"email": "nowhere"}, "email"),
    ],
)
def test_a_mistake_is_shown_at_its_field_and_the_link_still_works(client, change, field):
    create_user(username="expert", password=None)
    link = first_admin_path()
    assert list(client.post(link, ACCOUNT | change).context["form"].errors) == [field]
    assert client.post(link, ACCOUNT).status_code == 302


def test_the_new_administrator_can_sign_in_again(client):
    Client().post(first_admin_path(), ACCOUNT)
    assert "Sign in" in client.get("/accounts/login/").text
    assert client.post("/accounts/login/", {"login": "Owner", "password": PASSWORD}).url == "/"
