"""Which addresses a webhook may have. Any user can make a project, and must not reach the plant's network by it."""

import re
from dataclasses import dataclass
from ipaddress import IPv6Address, ip_address, ip_network
from urllib.parse import urlsplit

from django.conf import settings

from apps.core.errors import clean_text, invalid

URL_CHARACTERS = 2000
_NAT64 = ip_network("64:ff9b::/96")
# Not public, though some versions of Python say so: protocol assignments, 6to4, and a cloud's own host service.
_SPECIAL = [ip_network(network) for network in ("192.0.0.0/24", "2002::/16", "fec0::/10", "168.63.129.16/32")]
_HOST_NAME = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z_][a-z0-9_-]{0,62}\.?")


@dataclass(frozen=True)
class Target:
    tls: bool
    host: str
    port: int
    path: str


def permitted(text: str) -> bool:
    """Whether the operator lets webhooks go to this IP address."""
    address = ip_address(text.partition("%")[0])
    if isinstance(address, IPv6Address) and (address.ipv4_mapped or address in _NAT64):
        address = ip_address(address.packed[-4:])
    if any(address in network for network in settings.WEBHOOK_NETWORKS):
        return True
    special = address.is_multicast or address.is_reserved or any(address in network for network in _SPECIAL)
    return settings.WEBHOOK_INTERNET and address.is_global and not special


def refusal(host: str) -> str:
    return (
        f"{host} is not in a network that this site may send to. "
        "Its operator can add that network to RISKPANEL_WEBHOOK_NETWORKS."
    )


def _is_address(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def parse(url: str) -> Target:
    malformed = invalid("url", "Give a full address, like https://mes.example.com/riskpanel.")
    try:
        parts = urlsplit(url)
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:
        raise malformed from None
    if parts.scheme not in ("http", "https") or port == 0 or not (_is_address(host) or _HOST_NAME.fullmatch(host)):
        raise malformed
    if parts.username is not None:
        raise invalid("url", "Leave out the username and password. The signature shows the receiver who is calling.")
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    if not re.fullmatch(r"[!-~]+", path) or re.search(r"\s", url):
        raise invalid("url", "Percent-encode spaces and letters outside ASCII, such as %20 for a space.")
    tls = parts.scheme == "https"
    return Target(tls, host, port or (443 if tls else 80), path)


def clean_url(url: str) -> str:
    """Refuses early what is sure to be refused later. A name is judged at each sending: its address can change."""
    url = clean_text("url", url, limit=URL_CHARACTERS, required=True)
    host = parse(url).host
    addresses = ["127.0.0.1", "::1"] if host.rstrip(".") == "localhost" else [host] if _is_address(host) else []
    if addresses and not any(map(permitted, addresses)):
        raise invalid("url", refusal(host))
    return url
