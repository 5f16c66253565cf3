"""Where webhooks may be sent. docs/webhooks.md explains the variables."""

from ipaddress import ip_network

from django.core.exceptions import ImproperlyConfigured

from config.settings.environment import env

try:
    WEBHOOK_NETWORKS = [
        ip_network(network.strip(), strict=False) for network in env.list("RISKPANEL_WEBHOOK_NETWORKS", default=[])
    ]
except ValueError as error:
    raise ImproperlyConfigured(f"RISKPANEL_WEBHOOK_NETWORKS must be like 10.20.0.0/16,10.3.0.7: {error}") from None
WEBHOOK_INTERNET = env.parse_value(env.str("RISKPANEL_WEBHOOK_INTERNET", "") or "true", bool)
