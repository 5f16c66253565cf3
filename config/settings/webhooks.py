"""Where webhooks may be sent. docs/webhooks.md explains the variables."""

from ipaddress import ip_network

from django.core.exceptions import ImproperlyConfigured

from config.settings import variables

try:
    WEBHOOK_NETWORKS = [ip_network(network, strict=False) for network in variables.items("RISKPANEL_WEBHOOK_NETWORKS")]
except ValueError as error:
    raise ImproperlyConfigured(f"RISKPANEL_WEBHOOK_NETWORKS must be like 10.20.0.0/16,10.3.0.7: {error}") from None
WEBHOOK_INTERNET = variables.flag("RISKPANEL_WEBHOOK_INTERNET", True)
