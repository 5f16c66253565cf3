import os
import sys
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import connections

from apps.accounts.services import first_admin_path
from apps.operations import preparation, web, worker
from apps.operations.demo import accounts, loading
from apps.operations.stopping import interrupt_on_signals


class Command(BaseCommand):
    help = "Migrates the database, then serves the pages and the API. Without REDIS_URL it runs the worker too."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="load the case studies and print their sign-ins")
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
        parser.add_argument("--port", type=int, default=8000, help="0 takes a free one (default: %(default)s)")
        parser.add_argument("--processes", type=int, metavar="N", help="serve with gunicorn; needs REDIS_URL")

    def handle(self, *, demo: bool, host: str, port: int, processes: int | None, **options: Any) -> None:
        if processes is not None and (processes < 1 or not settings.REDIS_URL or sys.platform == "win32"):
            raise CommandError("--processes needs a number from 1 up, REDIS_URL, and a system other than Windows.")
        interrupt_on_signals()
        listener = web.listen(host, port)
        address = settings.SITE_URL or web.address(listener)
        if not (web.is_local(listener) or settings.SITE_URL or os.environ.get("RISKPANEL_HOSTS")):
            self.stderr.write("warning: other machines are refused until RISKPANEL_URL names the address they use.")
        if processes:
            web.run_in_child(lambda: self.prepare(demo))
        else:
            self.prepare(demo)
        welcome = self.welcome(address, demo)
        connections.close_all()
        if not settings.REDIS_URL:
            worker.start()
        with suppress(KeyboardInterrupt):
            self.stdout.write("\n".join([f"Riskpanel is at {address}/", *welcome]))
            self.stdout.flush()
            if processes:
                web.run_processes(listener, processes)
            else:
                web.run_threads(listener)
        worker.exit_process()

    def prepare(self, demo: bool) -> None:
        with preparation.schema_lock():
            preparation.migrate()
            preparation.collect_static()
            if demo:
                loading.load()

    def welcome(self, address: str, demo: bool) -> list[str]:
        lines = ["", *accounts.sign_ins()] if demo else []
        if path := first_admin_path():
            lines += ["", "Open this link to make the first administrator. It works once:", f"  {address}{path}"]
        return lines
