"""Evens out the two web servers, so that what works in a trial (waitress) works on a team's server (gunicorn)."""

import json
import socket
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from apps.core import limits

# A body past the upload limit is read and thrown away up to this size, so that its sender gets to see the refusal.
MOST_READ_BYTES = 8 * limits.UPLOAD_BYTES
# Anything longer is refused for its size, so the rest need not be stored.
MOST_KEPT_BYTES = limits.UPLOAD_BYTES + 2**20
IN_MEMORY_BYTES = 2**19
# A sender that is silent for this long loses its connection, as under waitress.
SILENCE_SECONDS = 120


def for_either_server(application: WSGIApplication) -> WSGIApplication:
    def adapted(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # A client whose base address ends in a slash asks for //api/v1/, which only waitress tidies.
        environ["PATH_INFO"] = "/" + environ.get("PATH_INFO", "").lstrip("/")
        if "gunicorn.socket" in environ:
            response = _call_with_whole_body(application, environ, start_response)
        else:
            response = application(environ, start_response)
        if environ["REQUEST_METHOD"] != "HEAD":
            return response
        # Waitress would send the body, which spoils the connection's next answer. Gunicorn would log a warning.
        if hasattr(response, "close"):
            response.close()
        return []

    return adapted


def _call_with_whole_body(
    application: WSGIApplication, environ: WSGIEnvironment, start_response: StartResponse
) -> Iterable[bytes]:
    """Receives the request's body first, as waitress does.

    Gunicorn passes on the open connection. Django would take a chunked body for empty and a form that broke off for a
    whole one, and an early refusal would reset the connection before the sender had read it.
    """
    declared = int(environ.get("CONTENT_LENGTH") or 0)
    if not (environ.pop("HTTP_TRANSFER_ENCODING", None) or 0 < declared <= MOST_READ_BYTES):
        return application(environ, start_response)
    with SpooledTemporaryFile(IN_MEMORY_BYTES) as body:
        length = _receive(environ["wsgi.input"], environ["gunicorn.socket"], body)
        if length is None or length < declared:
            start_response("400 Bad Request", [("Content-Type", "application/json")])
            return [json.dumps({"detail": "The request did not arrive whole. Nothing was changed."}).encode()]
        body.seek(0)
        # BodyLimitMiddleware goes by this length.
        environ.update({"wsgi.input": body, "CONTENT_LENGTH": str(length)})
        return application(environ, start_response)


def _receive(source: IO[bytes], connection: socket.socket, body: IO[bytes]) -> int | None:
    """Copies the request's body and returns its length, or None if it broke off or its chunks are malformed."""
    length = 0
    connection.settimeout(SILENCE_SECONDS)
    while length <= MOST_READ_BYTES:
        try:
            piece = source.read(2**16)
        except OSError:
            return None
        if not piece:
            break
        length += len(piece)
        if length <= MOST_KEPT_BYTES:
            body.write(piece)
    connection.settimeout(None)
    return length
