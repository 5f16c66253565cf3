import pytest
from django.test import Client
from rest_framework.test import APIClient

from apps.accounts.services import create_user, make_token

PASSWORD = "gasket torque window"


@pytest.fixture
def engineer(db):
    return create_user(username="engineer", password=PASSWORD, name="Process engineer", email="engineer@plant.example")


@pytest.fixture
def administrator(db):
    return create_user(username="administrator", password=PASSWORD, admin=True)


def bearer(secret):
    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
    return client


def with_token(user, **options):
    return bearer(make_token(user=user, name="Script", **options)[1])


def signed_in(user, **options):
    client = Client(**options)
    client.force_login(user)
    return client


def try_password(client, username, password=PASSWORD, **request):
    return client.post("/accounts/login/", {"login": username, "password": password}, **request)


def who(client):
    return client.get("/api/v1/me/").json().get("username")
