"""The two web servers. Both leave the proxy's headers to Django, whose settings say whether to trust them."""

import errno
import gc
import os
import signal
import socket
import sys
from collections.abc import Callable
from ipaddress import ip_address
from pathlib import Path
from typing import Any

import waitress
from django.core.management import CommandError
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connections
from django.urls import get_resolver

THREADS = 8


def listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise CommandError(f"--port must be from 0 to 65535, not {port}.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(f"Port {port} is in use on {host}. Choose another with --port.") from None
        raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}") from None


def is_local(listener: socket.socket) -> bool:
    return ip_address(listener.getsockname()[0]).is_loopback


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return f"http://{host}:{port}"


def _application() -> Any:
    """With every view loaded, and hidden from the garbage collector, whose walks through them stop all requests."""
    application = get_internal_wsgi_application()
    get_resolver().check()
    gc.freeze()
    return application


def run_threads(listener: socket.socket) -> None:
    """Serves from this process until it is interrupted."""
    waitress.create_server(
        _application(),
        sockets=[listener],
        threads=2 * THREADS,
        connection_limit=500,
        asyncore_use_poll=True,
        clear_untrusted_proxy_headers=False,
        ident="riskpanel",
    ).run()


def run_in_child(work: Callable[[], None]) -> None:
    """Does the work in a forked process, and exits if that fails. For whatever must precede `run_processes`.

    A thread does not survive a fork, so a library that had started its threads in the parent, as the one that draws
    charts does, would wait for them for ever in each web process.
    """
    connections.close_all()
    if not (child := os.fork()):
        work()  # An error is reported by the command's usual handlers.
        sys.exit()
    try:
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    except KeyboardInterrupt:
        os.kill(child, signal.SIGTERM)
        os.waitpid(child, 0)
        raise
    if status < 0:
        raise CommandError(f"The start was cut short by {signal.Signals(-status).name}.")
    if status:
        sys.exit(status)


def run_processes(listener: socket.socket, count: int) -> None:
    """Serves from forked processes, and replaces one that dies."""
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": count,
        "worker_class": "gthread",
        "threads": THREADS,
        "timeout": 120,
        # Longer than a proxy's or a client's pause, or their next request would meet a connection that is closing.
        "keepalive": 75,
        "graceful_timeout": 8,
        "preload_app": True,
        "loglevel": "warning",
        "secure_scheme_headers": {},
        "forwarder_headers": "",
        # As near to waitress's limits as gunicorn goes. Other sites of a company's domain can set large cookies.
        "limit_request_line": 8190,
        "limit_request_field_size": 2**18,
        "control_socket_disable": True,
        "worker_tmp_dir": "/dev/shm" if Path("/dev/shm").is_dir() else None,
    }

    class Gunicorn(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return _application()

    connections.close_all()  # A forked process must not share one.
    Gunicorn().run()
