"""Single sign-on, which is off until an issuer is named."""

from django.core.exceptions import ImproperlyConfigured

from config.settings import variables
from config.settings.environment import split_url

OIDC_ISSUER = variables.text("RISKPANEL_OIDC_ISSUER").rstrip("/")
OIDC_NAME = variables.text("RISKPANEL_OIDC_NAME", "single sign-on")
OIDC_DOMAINS = [domain.lower().removeprefix("@") for domain in variables.items("RISKPANEL_OIDC_DOMAINS")]
OIDC_NEW_ACCOUNTS = variables.flag("RISKPANEL_OIDC_NEW_ACCOUNTS", True)

_client_id = variables.text("RISKPANEL_OIDC_CLIENT_ID")
if bool(OIDC_ISSUER) != bool(_client_id):
    raise ImproperlyConfigured("Set both RISKPANEL_OIDC_ISSUER and RISKPANEL_OIDC_CLIENT_ID, or neither.")
if OIDC_ISSUER and not split_url(OIDC_ISSUER, "https", "http"):
    raise variables.invalid("RISKPANEL_OIDC_ISSUER", "like https://login.example.com/realms/plant")
for _domain in OIDC_DOMAINS:
    if not _domain.replace(".", "").replace("-", "").isalnum():
        variables.warn(f"RISKPANEL_OIDC_DOMAINS: {_domain} admits nobody. Name each domain in full, between commas.")
variables.needs(
    "RISKPANEL_OIDC_ISSUER",
    *(f"RISKPANEL_OIDC_{name}" for name in ("CLIENT_SECRET", "NAME", "DOMAINS", "NEW_ACCOUNTS")),
)

_provider = {
    "provider_id": "sso",
    "name": OIDC_NAME,
    "client_id": _client_id,
    "secret": variables.secret("RISKPANEL_OIDC_CLIENT_SECRET"),
    "settings": {"server_url": OIDC_ISSUER, "oauth_pkce_enabled": True},
}
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [_provider] if OIDC_ISSUER else []}}
SOCIALACCOUNT_ADAPTER = "apps.accounts.sso.Adapter"
SOCIALACCOUNT_EMAIL_AUTHENTICATION = False
SSO_INVITATION_FINDER = "apps.projects.views.joining.find_admission"
