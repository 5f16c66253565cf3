import socket
from ipaddress import ip_network
from types import SimpleNamespace

import pytest

from apps.webhooks import services, transport
from tests.webhooks.receiver import Receiver


@pytest.fixture
def network(monkeypatch):
    """What the transport has for `socket`. Every name but `missing.test` resolves to the test's own receiver, and no
    other address can be connected to, even if the guard under test were broken."""
    receiver, lookups = Receiver(), []

    def resolve(host, port, **options):
        lookups.append(host)
        if host == "missing.test":
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", receiver.server_address)]

    class Fenced(socket.socket):
        def connect(self, address):
            assert address == receiver.server_address
            super().connect(address)

    fake = SimpleNamespace(**{**vars(socket), "getaddrinfo": resolve, "socket": Fenced})
    fake.receiver, fake.lookups = receiver, lookups
    monkeypatch.setattr(transport, "socket", fake)
    yield fake
    receiver.close()


@pytest.fixture
def receiver(network, settings):
    """The receiver, with its address allowed by the operator."""
    settings.WEBHOOK_NETWORKS = [ip_network("127.0.0.1")]
    return network.receiver


@pytest.fixture
def webhook(team, receiver):
    return services.add_webhook(actor=team.facilitator, url=receiver.url)
