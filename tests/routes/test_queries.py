import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.computation import jobs
from apps.ratings.services.rounds import start_round
from apps.worksheets.services import save_lines
from tests.routes.table import ROUTES

pytestmark = pytest.mark.analyses


def test_no_pages_or_routes_queries_grow_with_lines_or_experts(team, ids):
    routes = [
        route for route in ROUTES if "F" in route.allowed.get("GET", "") and not route.name.startswith(("acc", "mfa"))
    ]
    callers = {False: team.browser("facilitator"), True: team.api("facilitator")}
    start_round(actor=team.facilitator, blind=False)

    def counts_after_growing(size):
        drafts = [
            {"item": f"Part {size}.{n}", "failure_mode": f"Mode {n}", "cause": f"Cause {size}.{n}"} for n in range(size)
        ]
        lines = [*ids["lines"], *save_lines(actor=team.facilitator, drafts=drafts).ids[1:]]
        for number in range(size // 4):
            team.join(name := f"expert-{size}-{number}")
            team.rate(name, {line: (1 + (line + 4 * number) % 10, 1 + line % 9, 5) for line in lines})
        jobs.catch_up(everything=True)
        counts = {}
        for route in routes:
            with CaptureQueriesContext(connection) as queries:
                b"".join(callers[route.is_api].get(route.path(ids)))
            counts[route.name] = len(queries)
        return counts

    few, many = counts_after_growing(8), counts_after_growing(28)
    assert len(few) > 100
    assert {name: (few[name], many[name]) for name in few if many[name] > few[name]} == {}
