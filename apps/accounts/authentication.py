from datetime import timedelta
from typing import Any

from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from apps.accounts.bookkeeping import in_passing
from apps.accounts.models import Token, User
from apps.accounts.services.tokens import digest

LAST_USE_PRECISION = timedelta(minutes=10)


class BearerAuthentication(BaseAuthentication):
    """One indexed read per request and no cache, so a revoked token or a deactivated account stops at once."""

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = Token.objects.select_related("user").filter(digest=digest(secret.strip())).first()
        if not token or not token.user.is_active:
            raise AuthenticationFailed("This token is unknown or has been revoked.")
        if token.expired:
            raise AuthenticationFailed(f"This token expired on {token.expires_at:%Y-%m-%d}.")
        # Here, and not in a permission class, which a view could replace.
        if token.read_only and request.method not in SAFE_METHODS:
            raise PermissionDenied("This token is read-only.")
        now = timezone.now()
        if not token.last_used_at or now - token.last_used_at > LAST_USE_PRECISION:
            in_passing(lambda: Token.objects.filter(id=token.id).update(last_used_at=now))
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Make one under API tokens in the account menu."}
