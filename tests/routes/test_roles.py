import re

import pytest
from django.conf import settings
from django.shortcuts import resolve_url
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from apps.accounts.models import Token
from apps.computation import jobs
from apps.history.models import Event
from apps.projects.models import Topic
from apps.projects.services.projects import create_project
from apps.ratings.services.ratings import Entry, set_ratings
from apps.ratings.services.rounds import start_round, update_round
from tests.api.site import undone
from tests.routes.table import PATTERNS, ROUTES

pytestmark = pytest.mark.analyses

CAST = {"F": "facilitator", "M": "manager", "E": "expert", "B": "expert", "O": "outsider"}


def set_blind(team, blind):
    for found in team.project.rounds.filter(closed_at=None):
        update_round(actor=team.facilitator, round_id=found.pk, blind=blind)


def clients(team, letter):
    """By whether the route is the API's."""
    if letter == "*":
        return {False: Client(), True: APIClient()}
    return {False: team.browser(CAST[letter]), True: team.api(CAST[letter])}


def send(client, route, method, ids):
    response = getattr(client, method.lower())(route.path(ids))
    response.body = b"".join(response.streaming_content) if response.streaming else response.content
    return response


def test_the_table_has_every_route_and_every_method_of_the_api():
    assert sorted(route.name for route in ROUTES) == sorted(PATTERNS)
    for route in ROUTES:
        if view := getattr(PATTERNS[route.name].callback, "cls", None):
            methods = {method for method in ("GET", "POST", "PUT", "PATCH", "DELETE") if hasattr(view, method.lower())}
            assert set(route.allowed) == methods, route.name


def verdict(letter, route, method, response):
    """What is wrong with the answer, if anything."""
    who, status = route.allowed[method].replace("A", "F"), response.status_code
    to_sign_in = status == 302 and response["Location"].startswith(resolve_url(settings.LOGIN_URL))
    if who == "*":
        return status >= 500
    if letter in who:
        # A write with no body may be refused for that, and two-step pages are absent until it is set up.
        refused = status in (401, 403) or (status == 404 and route.arguments)
        return refused or to_sign_in or status >= 500 or (method == "GET" and status in (400, 405))
    if letter == "*":
        return status != 401 if route.is_api else not to_sign_in
    if letter == "O" and "project_id" in route.arguments:
        return status != 404
    # Somebody else's token or import is as good as absent.
    return status not in ((403, 404) if {"token_id", "import_id"} & set(route.arguments) else (403,))


@pytest.mark.parametrize("letter", "FMEBO*")
def test_each_role_gets_what_the_table_says(team, ids, letter):
    set_blind(team, letter == "B")
    # Or a blind expert would rightly be told that there is no such column.
    team.project.columns.update(shown_blind=True)
    callers, wrong = clients(team, letter), []
    for route in ROUTES:
        for method, who in route.allowed.items():
            if route.name == "account_logout":
                continue
            with undone():
                events = Event.objects.count()
                response = send(callers[route.is_api], route, method, ids)
                unauthorised_change = letter not in who.replace("A", "F") and Event.objects.count() > events
            if verdict(letter, route, method, response) or unauthorised_change:
                wrong.append(f"{method} {route.name}: {response.status_code}")
    assert not wrong


def test_no_id_reaches_into_another_project(team, ids):
    own = ids | {"project_id": create_project(user=team.users["outsider"], name="Own").project_id}
    callers, events, wrong = clients(team, "O"), Event.objects.count(), []
    for route in ROUTES:
        if "project_id" in route.arguments and sum(name.endswith("_id") for name in route.arguments) > 1:
            for method in route.allowed:
                status = send(callers[route.is_api], route, method, own).status_code
                if status != 404 and (method == "GET" or status not in (302, 400, 403)):
                    wrong.append(f"{method} {route.name}: {status}")
    assert (wrong, Event.objects.count()) == ([], events)


def test_nothing_that_an_expert_in_a_blind_round_can_read_depends_on_the_others_ratings(team, ids):
    """Two worlds that differ only in what a colleague rated must look the same, byte for byte but for clocks."""
    set_blind(team, True)
    start_round(actor=team.facilitator, subject_ids=ids["lines"])
    callers = clients(team, "B")
    readable = [route for route in ROUTES if "B" in route.allowed.get("GET", "") and "sheet" not in route.name]
    clocks = re.compile(rb'(?<=csrfmiddlewaretoken" value=")\w+|(?<="_form" value=")\w+|\d\d:\d\d(:\d\d(\.\d+)?)?')

    def world(value):
        with undone():
            team.rate("second-expert", dict.fromkeys(ids["lines"], (value,) * 3))
            factors = team.project.factors.filter(topic=Topic.ALLOCATION)
            entries = [Entry(ids["subsystem_id"], factor.key, value) for factor in factors]
            set_ratings(actor=team.second_expert, entries=entries, topic=Topic.ALLOCATION)
            jobs.catch_up(everything=True)
            return {
                route.name: clocks.sub(b"", send(callers[route.is_api], route, "GET", ids).body) for route in readable
            }

    Token.objects.update(last_used_at=timezone.now())  # Or the first world would see a token that was never used.
    low, high = world(1), world(10)
    assert len(low) > 50
    assert [name for name in low if low[name] != high[name]] == []
