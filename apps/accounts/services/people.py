"""Making and changing accounts."""

from collections.abc import Iterator
from contextlib import contextmanager

from allauth.mfa.models import Authenticator
from django.contrib.auth.password_validation import validate_password
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.validators import validate_email
from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from apps.accounts.models import User
from apps.core import limits
from apps.core.errors import Conflict, clean_text, invalid

USERNAME_CHARACTERS = 150
EMAIL_CHARACTERS = 254
TAKEN = "That username is taken."


@contextmanager
def _about(field: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise ValidationError({field: error.messages}) from None


def administrators() -> QuerySet[User]:
    return User.objects.filter(is_superuser=True, is_active=True)


def require_administrator(user: User) -> None:
    if not administrators().filter(id=user.id).exists():
        raise PermissionDenied("Only an administrator manages accounts.")


def lock_administrators() -> None:
    """Serialises changes to who is an administrator. There may be none to lock, so a row that always exists is."""
    ContentType.objects.select_for_update().filter(app_label="accounts", model="user").first()


def _clean_username(username: str) -> str:
    username = clean_text("username", User.normalize_username(username), limit=USERNAME_CHARACTERS, required=True)
    try:
        User.username_validator(username)
    except ValidationError:
        raise invalid("username", "Use only letters, digits and @ . + - _, with no spaces.") from None
    if User.objects.filter(username__iexact=username).exists():
        raise invalid("username", TAKEN)
    return username


def _describe(user: User, name: str, email: str) -> None:
    user.name = " ".join(clean_text("name", name, limit=limits.NAME_CHARACTERS).split())
    user.email = clean_text("email", email, limit=EMAIL_CHARACTERS)
    if user.email:
        with _about("email"):
            validate_email(user.email)


def _give_password(user: User, password: str) -> None:
    clean_text("password", password, required=True)
    with _about("password"):
        validate_password(password, user)
    user.set_password(password)


def create_user(*, username: str, password: str | None, name: str = "", email: str = "", admin: bool = False) -> User:
    """With None for a password, the account is opened by a password link, by single sign-on or by a token."""
    user = User(username=_clean_username(username), is_superuser=admin)
    _describe(user, name, email)
    if password is None:
        user.set_unusable_password()
    else:
        _give_password(user, password)
    try:
        with transaction.atomic():
            user.save()
    except IntegrityError:
        raise invalid("username", TAKEN) from None
    return user


def _lock(user: User, version: int | None) -> None:
    user.refresh_from_db(from_queryset=User.objects.select_for_update(no_key=True))
    if version not in (None, user.version):
        raise Conflict("This account was changed in the meantime. Look at it again, then repeat your change.")


@transaction.atomic
def update_profile(
    *, user: User, name: str | None = None, email: str | None = None, version: int | None = None
) -> User:
    _lock(user, version)
    _describe(user, user.name if name is None else name, user.email if email is None else email)
    user.save(update_fields=["name", "email"])
    return user


def set_password(*, user: User, password: str) -> None:
    """Ends the user's sessions and spends their password links, since both depend on the password's hash."""
    _give_password(user, password)
    user.save(update_fields=["password"])


@transaction.atomic
def update_person(
    *,
    by: User,
    user: User,
    name: str | None = None,
    email: str | None = None,
    admin: bool | None = None,
    active: bool | None = None,
    version: int | None = None,
) -> User:
    """Nobody can demote or deactivate themselves, so a site always keeps an administrator."""
    lock_administrators()
    require_administrator(by)
    _lock(user, version)
    for field, value in (("admin", admin), ("active", active)):
        if user == by and value is False:
            raise invalid(field, "You cannot take this from yourself. Ask another administrator.")
    user.is_superuser = user.is_superuser if admin is None else admin
    user.is_active = user.is_active if active is None else active
    user.save(update_fields=["is_superuser", "is_active"])
    return update_profile(user=user, name=name, email=email)


def remove_second_factor(*, by: User, user: User) -> None:
    require_administrator(by)
    Authenticator.objects.filter(user=user).delete()
