"""Who gets in, and what a browser may load. docs/sign-in.md explains the variables."""

import re

from apps.core import limits
from config.settings import variables
from config.settings.environment import DATA_DIR, SITE_URL, split_url
from config.settings.oidc import *  # noqa: F403
from config.settings.secret import stored_key
from config.settings.webhooks import *  # noqa: F403

SECRET_KEY = variables.secret("RISKPANEL_SECRET_KEY") or stored_key(DATA_DIR / "secret-key")

_site = split_url(SITE_URL or "http://localhost", "http", "https")
if not _site or not _site.hostname or _site.path or _site.query or _site.fragment or not SITE_URL.isascii():
    raise variables.invalid("RISKPANEL_URL", "like https://fmea.example.com, in ASCII and with no path")
_https = _site.scheme == "https"

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *variables.items("RISKPANEL_HOSTS")]
for _host in ALLOWED_HOSTS:
    if not re.fullmatch(r"\*|[a-z0-9.-]+|\[[a-f0-9.:]+\]", _host.lower()):
        variables.warn(f"RISKPANEL_HOSTS: {_host} matches no request. Give names alone, like fmea.example.com.")
if SITE_URL:
    ALLOWED_HOSTS.append(f"[{_site.hostname}]" if ":" in _site.hostname else _site.hostname)
CSRF_TRUSTED_ORIGINS = [SITE_URL.lower()] if SITE_URL else []

# Riskpanel speaks no TLS itself, so an https address means that a proxy stands in front.
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _https
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _https else None
SECURE_SSL_HOST = _site.netloc if _https else None
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _https else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _https
ALLAUTH_TRUSTED_PROXY_COUNT = variables.number("RISKPANEL_PROXIES", int(_https), least=0)

DATA_UPLOAD_MAX_MEMORY_SIZE = limits.UPLOAD_BYTES

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
]
PASSWORD_RESET_TIMEOUT = 3 * 24 * 3600
LOGIN_URL = ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
LOGIN_REDIRECT_URL = "/"

# Sessions and the count of failed sign-ins are in the database: all processes share them, whatever befalls Redis.
SESSION_ENGINE = "django.contrib.sessions.backends.db"
SESSION_COOKIE_AGE = variables.number("RISKPANEL_SESSION_HOURS", 14 * 24, least=1, most=1_000_000) * 3600
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "accounts_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}

ACCOUNT_ADAPTER = "apps.accounts.adapters.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "apps.accounts.forms.SignInForm",
    "change_password": "apps.accounts.forms.ChangePasswordForm",
}
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_UNIQUE_EMAIL = False
ACCOUNT_SESSION_REMEMBER = True
_attempts = variables.number("RISKPANEL_SIGN_IN_ATTEMPTS", 5, least=1)
# Only failures count, since a whole panel may sign in at once from one address.
ACCOUNT_RATE_LIMITS = {"login": None, "login_failed": f"{12 * _attempts}/5m/ip,{_attempts}/5m/key"}

MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "Riskpanel"
MFA_TOTP_TOLERANCE = 1

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "apps.accounts.middleware.BodyLimitMiddleware",
    "apps.core.middleware.RefusalMiddleware",
    "apps.core.submissions.middleware.SubmissionMiddleware",
]
CSRF_FAILURE_VIEW = "apps.core.submissions.middleware.csrf_failure"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "base-uri": ["'none'"],
        "object-src": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
