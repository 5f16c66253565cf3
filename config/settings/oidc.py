"""Single sign-on, which is off until an issuer is named."""

import os

from django.core.exceptions import ImproperlyConfigured

from config.settings.environment import env

OIDC_ISSUER = env.str("RISKPANEL_OIDC_ISSUER", "").rstrip("/")
OIDC_NAME = env.str("RISKPANEL_OIDC_NAME", "") or "single sign-on"
OIDC_DOMAINS = [domain.strip().lower() for domain in env.list("RISKPANEL_OIDC_DOMAINS", default=[])]
OIDC_NEW_ACCOUNTS = env.parse_value(env.str("RISKPANEL_OIDC_NEW_ACCOUNTS", "") or "true", bool)

_client_id = env.str("RISKPANEL_OIDC_CLIENT_ID", "")
if bool(OIDC_ISSUER) != bool(_client_id):
    raise ImproperlyConfigured("Set both RISKPANEL_OIDC_ISSUER and RISKPANEL_OIDC_CLIENT_ID, or neither.")

_provider = {
    "provider_id": "sso",
    "name": OIDC_NAME,
    "client_id": _client_id,
    "secret": os.environ.get("RISKPANEL_OIDC_CLIENT_SECRET", ""),
    "settings": {"server_url": OIDC_ISSUER, "oauth_pkce_enabled": True},
}
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [_provider] if OIDC_ISSUER else []}}
SOCIALACCOUNT_ADAPTER = "apps.accounts.sso.Adapter"
SOCIALACCOUNT_EMAIL_AUTHENTICATION = False
