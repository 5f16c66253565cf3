"""Breaks each part of a deployment in turn while twenty clients rate, and checks that nothing is lost."""

import argparse
import signal
import sys
import tempfile
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from tests.drill import faults
from tests.drill.panel import Panel
from tests.drill.servers import PostgreSQL, Redis, Site

LONGEST_SECONDS = 1200


@contextmanager
def step(title):
    """The block may add findings to the list that it is given."""
    print(title, end=" ... ", flush=True)
    started, findings = time.monotonic(), []
    yield findings
    print("; ".join([f"{time.monotonic() - started:.0f} s", *filter(None, findings)]), flush=True)


def stop_cleanly(*services):
    for service in services:
        assert service.process.stop() == 0, f"{service.name} did not end cleanly."


def drill_deployment(folder, short):
    with ExitStack() as stack:

        def owned(service):
            return stack.enter_context(closing(service))

        with step("Start PostgreSQL, Redis, the web server, a worker and the scheduler"):
            database, broker = owned(PostgreSQL(folder)), owned(Redis(folder))
            site = Site(folder, DATABASE_URL=database.url, REDIS_URL=broker.url)
            web = owned(site.web("--processes", 2))
            worker, scheduler = owned(site.background("worker", "--no-schedule")), owned(site.background("scheduler"))
            for service in (database, broker, web):
                service.start()
            worker.launch()
            scheduler.launch()
            deployment = faults.Deployment(database, broker, web, worker, Panel(site))
            worker.wait()
            scheduler.wait()
        for fault in faults.SHORT if short else faults.FULL:
            with step(fault.__doc__) as findings:
                findings.append(fault(deployment))
                deployment.panel.see_ranking_catch_up()
                if not short:
                    findings.append(deployment.panel.check())
        with step("Check, and stop") as findings:
            findings.append(deployment.panel.check())
            stop_cleanly(web, worker, scheduler)


def drill_embedded(folder, short):
    site = Site(folder)
    with closing(site.web()) as web, step("Kill `serve` on SQLite, with its worker inside") as findings:
        web.start()
        panel = Panel(site)
        for _ in range(1 if short else 3):
            faults.kill_while_rating(web, panel)
        findings.append(panel.check())
        stop_cleanly(web)


def give_up(number, frame):
    sys.exit(f"The drill was ended by {signal.Signals(number).name}.")


def main():
    parser = argparse.ArgumentParser(prog="scripts/drill", description=__doc__)
    parser.add_argument("--short", action="store_true", help="only the main faults, as in CI")
    short = parser.parse_args().short
    for number in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, give_up)
    signal.alarm(LONGEST_SECONDS)
    for drill in (drill_deployment, drill_embedded):
        with tempfile.TemporaryDirectory(prefix="riskpanel-drill-") as folder:
            try:
                drill(Path(folder), short)
            except BaseException:
                print("FAILED")
                for log in sorted(Path(folder).glob("*.log")):
                    print(f"--- the end of {log.name}", *log.read_text().splitlines()[-30:], sep="\n")
                raise
    print("The drill passed.")


main()
