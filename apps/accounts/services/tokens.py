"""API tokens."""

import hashlib
import secrets
from datetime import timedelta

from django.utils import timezone

from apps.accounts.models import Token, User
from apps.core import limits
from apps.core.errors import clean_text, invalid

DEFAULT_DAYS = 90
MOST_DAYS = 3650


def digest(secret: str) -> str:
    """A secret is 256 random bits, so a quick hash guards it as well as a slow one."""
    return hashlib.sha256(secret.encode()).hexdigest()


def projects_of(user: User) -> dict[int, str]:
    """The projects that a token of theirs can be limited to: names by id."""
    return dict(user.memberships.order_by("project__name", "project_id").values_list("project_id", "project__name"))


def make_token(
    *, user: User, name: str, read_only: bool = False, project_id: int | None = None, days: int = DEFAULT_DAYS
) -> tuple[Token, str]:
    """Returns the token and its secret, which cannot be read again."""
    name = clean_text("name", name, limit=limits.NAME_CHARACTERS, required=True)
    if not 1 <= days <= MOST_DAYS:
        raise invalid("days", f"A token lasts from 1 to {MOST_DAYS:,} days.")
    if project_id is not None and project_id not in projects_of(user):
        raise invalid("project", f"{user.username} is not a member of a project with the id {project_id}.")
    secret = f"rp_{secrets.token_hex(32)}"
    token = Token.objects.create(
        user=user,
        name=name,
        digest=digest(secret),
        prefix=secret[:9],
        read_only=read_only,
        project_id=project_id,
        expires_at=timezone.now() + timedelta(days=days),
    )
    return token, secret
