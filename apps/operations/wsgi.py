"""Makes gunicorn hand Django its requests as waitress does, so that what works in a trial works on a team's server.

Waitress receives a whole body before it calls the application. Gunicorn passes on the open connection, so Django would
take a chunked body for empty and a broken-off form for a whole one, and an early refusal would reset the connection
before the sender had read it.
"""

import json
import socket
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from apps.core import limits

# A body past the upload limit is read and thrown away up to this size, so that its sender gets to see the refusal.
MOST_READ_BYTES = 8 * limits.UPLOAD_BYTES
# Of a body that is refused for its size, no more than this is ever stored.
MOST_KEPT_BYTES = limits.UPLOAD_BYTES + 2**20
IN_MEMORY_BYTES = 2**19
# A sender that is silent for this long loses its connection, as under waitress.
SILENCE_SECONDS = 120


def like_waitress(application: WSGIApplication) -> WSGIApplication:
    def adapted(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if "gunicorn.socket" not in environ:
            return application(environ, start_response)
        # A client whose base address ends in a slash asks for //api/v1/.
        environ["PATH_INFO"] = "/" + environ["PATH_INFO"].lstrip("/")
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

    return adapted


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
