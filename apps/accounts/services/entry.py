"""Ways in that need no mail: the first administrator's link, and links that set a password."""

import secrets
from datetime import timedelta
from typing import Any

from allauth.account.utils import perform_login
from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core import signing
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from apps.accounts.models import User
from apps.accounts.services import people
from apps.core.errors import invalid

FIRST_ADMIN_LINK_LIFE = timedelta(days=1)
_FIRST_ADMIN = "accounts.first-admin"


def sign_in(request: HttpRequest, user: User, next_url: str) -> HttpResponse:
    """Still asks for the second factor, where the user has one."""
    safe = url_has_allowed_host_and_scheme(next_url, {request.get_host()})
    return perform_login(request, user, redirect_url=next_url if safe else settings.LOGIN_REDIRECT_URL)


def first_admin_path() -> str | None:
    if people.administrators().exists():
        return None
    return reverse("first-admin", args=[signing.TimestampSigner(salt=_FIRST_ADMIN).sign(secrets.token_hex(4))])


def check_first_admin_key(key: str) -> None:
    if people.administrators().exists():
        raise PermissionDenied("This site has its administrator, so this link no longer works. Sign in instead.")
    try:
        signing.TimestampSigner(salt=_FIRST_ADMIN).unsign(key, max_age=FIRST_ADMIN_LINK_LIFE)
    except signing.BadSignature:
        raise PermissionDenied("This link is incomplete or has expired. Restart Riskpanel for a new one.") from None


@transaction.atomic
def create_first_admin(*, key: str, **account: Any) -> User:
    people.lock_administrators()
    check_first_admin_key(key)
    return people.create_user(**account, admin=True)


def password_path(user: User) -> str:
    """Works until the user next signs in or has a new password, and for PASSWORD_RESET_TIMEOUT at most."""
    return reverse("password-link", args=[user.id, default_token_generator.make_token(user)])


def password_link(*, by: User, user: User, request: HttpRequest) -> str:
    people.require_administrator(by)
    if not user.is_active:
        raise invalid("active", "Activate the account first.")
    path = password_path(user)
    return settings.SITE_URL + path if settings.SITE_URL else request.build_absolute_uri(path)


def password_link_user(user_id: int, key: str) -> User:
    user = User.objects.filter(id=user_id, is_active=True).first()
    if not user or not default_token_generator.check_token(user, key):
        raise PermissionDenied("This link has been used or has expired. Ask an administrator for a new one.")
    return user


@transaction.atomic
def use_password_link(*, user_id: int, key: str, password: str) -> User:
    User.objects.select_for_update().filter(id=user_id).first()
    user = password_link_user(user_id, key)
    people.set_password(user=user, password=password)
    return user
