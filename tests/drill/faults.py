"""Each fault is done to a deployment while its panel rates. Its docstring is what the drill prints."""

import signal
import time
from contextlib import contextmanager
from dataclasses import dataclass
from statistics import median

from tests.drill.panel import Panel
from tests.drill.servers import PostgreSQL, Redis, Service
from tests.processes import wait_until

QUEUE = "riskpanel.postgres"
# A save that waited for the broker would take at least its two seconds to connect.
QUICK_SECONDS = 2
SLOWER_AT_MOST = 3


@dataclass
class Deployment:
    database: PostgreSQL
    broker: Redis
    web: Service
    worker: Service
    panel: Panel


@contextmanager
def frozen(service):
    service.process.popen.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        service.process.popen.send_signal(signal.SIGCONT)


def compare_saves(usual, during):
    errors = [error for _, error in during if error]
    assert not errors, f"{len(errors)} saves failed while Redis was away, as: {errors[0]!r}"
    usual, during = ([seconds for seconds, _ in attempts] for attempts in (usual, during))
    figures = (
        f"a save took {median(during) * 1000:.0f} ms (slowest {max(during) * 1000:.0f}), "
        f"against {median(usual) * 1000:.0f} ms (slowest {max(usual) * 1000:.0f}) before"
    )
    assert max(during) <= max(QUICK_SECONDS, SLOWER_AT_MOST * max(usual)), f"Without Redis {figures}."
    return figures


def kill_worker(site):
    """Kill the worker in mid-task"""
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'worker' AND wait_event = 'relation'"
    with site.panel.rating():
        with site.database.connect() as holder:
            # The task stops at this lock, half-way through storing its result.
            holder.execute("LOCK TABLE computation_part IN SHARE MODE")
            wait_until(lambda: site.database.ask(waiting), "a task to start storing")
            site.worker.process.kill()
        site.worker.start()
        site.panel.see_ranking_advance()


def stop_redis(site):
    """Stop Redis"""
    with site.panel.rating():
        usual = site.panel.saves(2)
        site.broker.process.stop()
        during = site.panel.saves(2)
    # Nobody rates any more, so only a catch-up can bring the ranking up to date.
    assert site.panel.ranking()["stale"], "The ranking claims to be current, with no broker to have made it so."
    site.broker.start()
    return compare_saves(usual, during)


def freeze_redis(site):
    """Make Redis hang"""
    with site.panel.rating():
        usual = site.panel.saves(2)
        with frozen(site.broker):
            during = site.panel.saves(12)
        site.panel.see_ranking_advance()
    return compare_saves(usual, during)


def empty_redis(site):
    """Empty Redis with a message in it"""
    with frozen(site.worker):
        time.sleep(1.5)  # The worker's last request for a message runs out.
        with site.panel.rating():
            queued = lambda: b"recompute" in b"".join(site.broker.client.lrange(QUEUE, 0, -1))  # noqa: E731
            wait_until(queued, "a recomputation to be queued")
            site.broker.client.flushall()


def restart_postgresql(site):
    """Crash PostgreSQL and start it again"""
    with site.panel.rating():
        site.panel.saves(1)
        site.database.crash()
        time.sleep(1)
        site.database.start()
        site.panel.saves(1)
        site.panel.see_ranking_advance()


def kill_web(site):
    """Kill the web server and start it again"""
    kill_while_rating(site.web, site.panel)


def kill_while_rating(web, panel):
    with panel.rating():
        panel.saves(1)
        web.process.kill()
        web.start()
        panel.saves(1)


def fail_tasks(site):
    """Make every recomputation fail for a while"""
    site.database.ask("ALTER TABLE computation_part ADD CONSTRAINT refuse_all CHECK (false) NOT VALID")
    with site.panel.rating():
        wait_until(lambda: site.panel.ranking()["state"] == "failing", "the ranking to say that it is failing")
        site.worker.process.wait_for("Could not compute the ranking")
    site.database.ask("ALTER TABLE computation_part DROP CONSTRAINT refuse_all")


SHORT = [kill_worker, stop_redis, empty_redis, restart_postgresql, kill_web]
FULL = [*SHORT, freeze_redis, fail_tasks]
