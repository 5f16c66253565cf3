"""One POST, to a permitted address, in bounded time. It follows no redirect, uses no proxy and reads no body.

The socket is opened here because an HTTP library would look the name up again, and could be given another address.
"""

import socket
import ssl
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from threading import Timer

from django.conf import settings

from apps.core import tls
from apps.webhooks import targets

SECONDS = 15.0
CONNECT_SECONDS = 5.0


class Unreachable(Exception):
    """No answer came. The message says why, in words for the project's facilitator."""


def _connect(target: targets.Target, deadline: float) -> socket.socket:
    problem: Exception = Unreachable(targets.refusal(target.host))
    if not (settings.WEBHOOK_INTERNET or settings.WEBHOOK_NETWORKS):
        raise problem
    for family, kind, protocol, _, address in socket.getaddrinfo(target.host, target.port, type=socket.SOCK_STREAM):
        if not targets.permitted(str(address[0])) or time.monotonic() >= deadline:
            continue
        connection = None
        try:
            connection = socket.socket(family, kind, protocol)
            connection.settimeout(CONNECT_SECONDS)
            connection.connect(address)
            if targets.permitted(connection.getpeername()[0]):
                connection.settimeout(SECONDS)
                return connection
        except OSError as error:
            problem = error
        if connection:
            connection.close()
    raise problem


@contextmanager
def _cut_off(connection: socket.socket, deadline: float) -> Iterator[None]:
    """A socket's own time-out starts afresh with each byte, so a receiver that drips would never meet it."""

    def cut() -> None:
        with suppress(OSError):
            handle.shutdown(socket.SHUT_RDWR)

    # A second handle, since TLS takes over the first.
    with connection.dup() as handle:
        timer = Timer(deadline - time.monotonic(), cut)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


def _exchange(target: targets.Target, connection: socket.socket, body: bytes, headers: dict[str, str]) -> int:
    with closing(HTTPConnection(target.host, target.port)) as http:
        http.auto_open = False
        http.sock = connection
        if target.tls:
            http.default_port = 443
            http.sock = tls.client_context().wrap_socket(connection, server_hostname=target.host)
        http.request("POST", target.path, body, headers)
        with http.getresponse() as response:
            return response.status


def _explain(error: Exception, target: targets.Target) -> str:
    if isinstance(error, socket.gaierror):
        return f"The name {target.host} was not found."
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"The receiver’s certificate is not trusted: {error.verify_message}."
    if isinstance(error, ssl.SSLError):
        return "No TLS connection could be agreed. Does the receiver speak https on that port?"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}."
    # Never the error's own text, which quotes what the other end sent.
    return "The receiver gave no HTTP answer."


def post(url: str, body: bytes, headers: dict[str, str]) -> int:
    """The answer's status code."""
    target, deadline = targets.parse(url), time.monotonic() + SECONDS
    try:
        with _connect(target, deadline) as connection, _cut_off(connection, deadline):
            return _exchange(target, connection, body, headers)
    except (OSError, HTTPException) as error:
        late = isinstance(error, TimeoutError) or time.monotonic() >= deadline
        raise Unreachable("The receiver did not answer in time." if late else _explain(error, target)) from error
