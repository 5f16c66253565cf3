"""Single sign-on by OpenID Connect.

A person is the provider's issuer and subject, and nothing else. A matching username or address never opens an existing
account, since at many providers people choose their own.
"""

import hashlib
import logging
import re
from collections.abc import Callable
from functools import wraps
from itertools import count
from typing import Any
from urllib.parse import urlsplit

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialLogin
from allauth.socialaccount.providers.openid_connect import views as provider
from csp.decorators import csp_update
from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.module_loading import import_string
from requests import RequestException, Session
from requests.adapters import HTTPAdapter

from apps.accounts.identity import Identity, read_identity
from apps.accounts.models import User
from apps.accounts.services import people
from apps.core import tls
from apps.core.views import refusal

logger = logging.getLogger(__name__)
PROVIDER = "sso"
View = Callable[..., Any]
# Accepts an invitation for a new account, and returns the path to redirect to.
Admission = Callable[[User], str]


def provider_name() -> str:
    """Empty while single sign-on is off."""
    return settings.OIDC_NAME if settings.OIDC_ISSUER else ""


def _issuer_mark() -> str:
    return hashlib.sha256(settings.OIDC_ISSUER.encode()).hexdigest()[:12] + ":"


def is_linked(user: User) -> bool:
    return User.objects.filter(id=user.id, socialaccount__uid__startswith=_issuer_mark()).exists()


def _free_username(wanted: str) -> str:
    stem = re.sub(r"[^\w.@+-]+", "-", User.normalize_username(wanted)).strip("-")[:140] or "user"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if not User.objects.filter(username__iexact=name).exists())


def _admission(sociallogin: SocialLogin) -> Admission | None:
    """Finds the invitation on whose page this sign-in began, if any. Invitations belong to a higher app."""
    find: Callable[[str], Admission | None] = import_string(settings.SSO_INVITATION_FINDER)
    return find(sociallogin.state.get("next") or "")


def _failure(request: HttpRequest) -> HttpResponse:
    return render(request, "socialaccount/authentication_error.html", status=401)


def _identity(sociallogin: SocialLogin) -> Identity:
    answers = sociallogin.account.extra_data
    return read_identity(id_token=answers.get("id_token") or {}, userinfo=answers.get("userinfo") or {})


class _SiteAuthorities(HTTPAdapter):
    """Trusts what the site's other connections do. `requests` adds its own list, or REQUESTS_CA_BUNDLE."""

    def build_connection_pool_key_attributes(self, *arguments: Any, **options: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **options)
        return host, {**pool, "ssl_context": tls.client_context()}


class Adapter(DefaultSocialAccountAdapter):
    def get_requests_session(self) -> Session:
        session = super().get_requests_session()
        session.mount("https://", _SiteAuthorities())
        return session

    def populate_user(self, request: HttpRequest, sociallogin: SocialLogin, data: dict[str, Any]) -> User:
        # Subjects are unique only within an issuer, and the operator may one day name another.
        sociallogin.account.uid = _issuer_mark() + sociallogin.account.uid
        return super().populate_user(request, sociallogin, {"email": _identity(sociallogin).email})

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        domain = _identity(sociallogin).verified_domain
        known = sociallogin.is_existing or sociallogin.state.get("process") == "connect"
        if settings.OIDC_DOMAINS and (not domain or domain not in settings.OIDC_DOMAINS):
            found = f"the address is at {domain}" if domain else "no address came with email_verified or xms_edov"
            logger.warning("RISKPANEL_OIDC_DOMAINS refused a sign-in: %s.", found)
            reason = "Your identity has no verified email address of an organisation that this site admits."
        elif not known and not self.is_open_for_signup(request, sociallogin):
            reason = (
                "No account here is linked to your identity. Ask a facilitator for an invitation link, or sign in "
                "with a password and link it in your profile."
            )
        else:
            return
        raise ImmediateHttpResponse(refusal(request, 403, "You cannot sign in this way", reason))

    def is_open_for_signup(self, request: HttpRequest, sociallogin: SocialLogin) -> bool:
        return settings.OIDC_NEW_ACCOUNTS or bool(_admission(sociallogin))

    @transaction.atomic
    def save_user(self, request: HttpRequest, sociallogin: SocialLogin, form: Any = None) -> User:
        identity, admit = _identity(sociallogin), _admission(sociallogin)
        if not (admit or settings.OIDC_NEW_ACCOUNTS):
            raise PermissionDenied("This invitation has just been used or withdrawn.")
        sociallogin.user = people.create_user(
            username=_free_username(identity.username), password=None, name=identity.name, email=identity.email
        )
        sociallogin.save(request, connect=True)
        if admit:
            sociallogin.state["next"] = admit(sociallogin.user)
        return sociallogin.user

    def get_connect_redirect_url(self, request: HttpRequest, socialaccount: Any) -> str:
        return reverse("profile")

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, error: Any = None, exception: Any = None, extra_context: Any = None
    ) -> None:
        said = [request.GET[name] for name in ("error", "error_description") if name in request.GET]
        # Of an ID token, allauth says only that it is invalid. The cause says why.
        cause = getattr(exception, "__cause__", None) or exception
        logger.warning("Single sign-on failed: %r", cause or said or "unknown state")
        raise ImmediateHttpResponse(_failure(request))


def offers_sso(view: View) -> View:
    """For a page with the provider's button. A browser holds every redirect after a form to `form-action`."""

    @wraps(view)
    def widened(request: HttpRequest, **route: Any) -> Any:
        if not settings.OIDC_ISSUER:
            return view(request, **route)
        issuer = urlsplit(settings.OIDC_ISSUER)
        # A provider may pass the browser on to other hosts, which cannot be known beforehand.
        return csp_update({"form-action": ["https:", f"{issuer.scheme}://{issuer.netloc}"]})(view)(request, **route)

    return widened


def _through_provider(view: View, request: HttpRequest, provider_id: str) -> HttpResponse:
    if not settings.OIDC_ISSUER or provider_id != PROVIDER:
        raise Http404
    try:
        return view(request, provider_id)
    except RequestException as error:
        logger.warning("The single sign-on provider did not answer: %s", error)
        return _failure(request)


@offers_sso
def start(request: HttpRequest, provider_id: str) -> HttpResponse:
    return _through_provider(provider.login, request, provider_id)


def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    return _through_provider(provider.callback, request, provider_id)
