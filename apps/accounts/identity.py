"""Reads who signed in from the two answers of an OpenID Connect provider: its ID token and its UserInfo.

Either may lack a claim. Entra ID, for one, puts `preferred_username` and its word on the address in the ID token only.
"""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.validators import validate_email

from apps.accounts.services.people import EMAIL_CHARACTERS
from apps.core import limits

Claims = dict[str, Any]
# The standard claim, and Entra ID's "email domain owner verified".
VERIFYING_CLAIMS = ("email_verified", "xms_edov")


@dataclass(frozen=True)
class Identity:
    username: str
    name: str
    email: str
    # Of `email`, if the provider vouches for that address. Otherwise empty.
    verified_domain: str


def read_identity(*, id_token: Claims, userinfo: Claims) -> Identity:
    if id_token and userinfo and str(id_token.get("sub")) != str(userinfo.get("sub")):
        raise PermissionDenied("The ID token and the UserInfo describe different people.")
    answers = (userinfo, id_token)

    def claim(name: str) -> str:
        return next(filter(None, (_text(claims, name) for claims in answers)), "")

    addresses = list(filter(None, map(_address, answers)))
    verified = [address for address in addresses if _is_verified(address, answers)]
    email = next(iter(verified or addresses), "")
    name = claim("name") or f"{claim('given_name')} {claim('family_name')}".strip()
    return Identity(
        username=claim("preferred_username") or email.partition("@")[0] or name,
        name=name[: limits.NAME_CHARACTERS],
        email=email,
        verified_domain=email.rpartition("@")[2] if verified else "",
    )


def _text(claims: Claims, name: str) -> str:
    value = claims.get(name)
    return value.strip() if isinstance(value, str) else ""


def _address(claims: Claims) -> str:
    address = _text(claims, "email").lower()
    try:
        validate_email(address)
    except ValidationError:
        return ""
    return address if len(address) <= EMAIL_CHARACTERS else ""


def _is_verified(address: str, answers: tuple[Claims, ...]) -> bool:
    """A claim speaks only of the address in its own answer, and one "no" outweighs any "yes"."""
    verdicts = [
        str(claims[name]).lower() in ("true", "1")
        for claims in answers
        for name in VERIFYING_CLAIMS
        if _address(claims) == address and claims.get(name) is not None
    ]
    return bool(verdicts) and all(verdicts)
