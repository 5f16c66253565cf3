import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import requests
from django.db import connection
from django.test import Client
from django.utils import timezone

from apps.accounts.models import Token, User
from apps.actions.models import Action
from apps.baselines import services as baselines
from apps.baselines.models import Baseline
from apps.core.models import Draft, Submission
from apps.core.submissions import once
from apps.core.tasks import forget_old_submissions
from apps.worksheets.models import Line
from tests.cast import make_team
from tests.forms.pages import form_at
from tests.routes.table import ROUTES


def new_action(team):
    (line,) = team.add_lines(1)
    client = team.browser("facilitator")
    page = next(route for route in ROUTES if route.name == "action-new").path({"project_id": team.id, "line_id": line})
    return client, form_at(client, page)


def test_a_repeat_goes_where_the_first_went_and_says_so(team):
    client, form = new_action(team)
    first, second = form.send(client, form.filled()), form.send(client, form.filled(), follow=True)
    assert second.redirect_chain == [(first["Location"], 302)]
    assert "sent twice, and was done once" in second.text
    assert Action.objects.count() == 1


def test_going_back_to_send_something_else_or_opening_the_form_again_acts_again(team):
    client, form = new_action(team)
    form.send(client, form.filled())
    form.send(client, form.filled() | {"description": "Another"})
    opened_again = form_at(client, form.page)
    opened_again.send(client, opened_again.filled())
    assert Action.objects.count() == 3


@pytest.mark.parametrize("marker", [{}, {"_form": "nonce:forged"}])
def test_a_post_without_a_genuine_marker_is_handled_every_time(team, marker):
    client, form = new_action(team)
    data = {name: value for name, value in form.filled().items() if name != "_form"} | marker
    form.send(client, data)
    form.send(client, data)
    assert (Action.objects.count(), Submission.objects.count()) == (2, 0)


def test_a_refused_form_can_be_sent_again_unchanged(team):
    client, page = team.browser("facilitator"), f"/projects/{team.id}/settings/people/"
    data = form_at(client, page).values() | {"username": "planner", "role": "expert"}
    assert "There is no account" in client.post(page, data).text
    User.objects.create(username="planner")
    assert "planner has joined" in client.post(page, data, follow=True).text


def test_a_secret_is_made_once_and_never_stored_for_the_repeat(team):
    client = team.browser("expert")
    form = form_at(client, "/accounts/tokens/")
    assert "shown-once" in form.send(client, form.filled()).text
    repeat = form.send(client, form.filled(), follow=True).text
    assert ("shown-once" in repeat, "make another" in repeat, Token.objects.count()) == (False, True, 1)


def test_a_repeat_by_htmx_swaps_nothing(team):
    client = team.browser("facilitator")
    data = form_at(client, f"/projects/{team.id}/worksheet/", "account_logout").values() | {"failure_mode": "Leaks"}
    page = f"/projects/{team.id}/worksheet/new/"
    answers = [client.post(page, data, headers={"HX-Request": "true"}) for _ in range(2)]
    assert ([answer.status_code for answer in answers], Line.objects.count()) == ([200, 204], 1)


def test_a_repeat_does_not_act_while_the_first_is_unaccounted_for(team, monkeypatch):
    client, form = new_action(team)
    form.send(client, form.filled())
    Submission.objects.update(finished=False, redirect_to="")
    monkeypatch.setattr(once, "WAIT_SECONDS", 0)
    assert "the first has not finished" in form.send(client, form.filled(), follow=True).text
    assert Action.objects.count() == 1


@pytest.mark.parametrize(("marked", "frozen"), [(False, 2), (True, 1)])
def test_two_posts_at_once_on_two_connections_freeze_one_baseline(transactional_db, monkeypatch, marked, frozen):
    team = make_team()
    team.add_lines(1)
    clients = [team.browser("facilitator") for _ in range(2)]
    form = form_at(clients[0], f"/projects/{team.id}/baselines/")
    data = {name: value for name, value in form.filled().items() if marked or name != "_form"}
    # The first to reach the service stays there until the second has reached it too, or is waiting for the first.
    both, freeze = threading.Barrier(2), baselines.freeze
    waited = threading.Event()

    def meet():
        if not waited.is_set():
            both.wait(30)
            waited.set()

    monkeypatch.setattr(baselines, "freeze", lambda **values: meet() or freeze(**values))
    monkeypatch.setattr(once, "sleep", lambda seconds: meet())

    def send(client):
        try:
            return form.send(client, data)["Location"]
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        destinations = set(pool.map(send, clients))
    assert (Baseline.objects.count(), len(destinations)) == (frozen, frozen)


@pytest.mark.worker
def test_eight_posts_at_once_to_a_server_of_two_processes_add_one_action(worker_environment, launch, broker):
    client, form = new_action(make_team())
    url = launch("serve", "--port", "0", "--processes", "2", environment=worker_environment).url + form.action
    cookies = {name: cookie.value for name, cookie in client.cookies.items()}
    with ThreadPoolExecutor(8) as pool:
        sent = pool.map(lambda _: requests.post(url, form.filled(), cookies=cookies, allow_redirects=False), range(8))
        answers = {(answer.status_code, answer.headers.get("Location")) for answer in sent}
    assert ([status for status, _ in answers], Action.objects.count()) == ([302], 1)


def test_old_notes_are_forgotten(team):
    client, form = new_action(team)
    form.send(client, form.filled())
    form.send(Client(), form.filled() | {"description": "Another"})
    forget_old_submissions()
    assert (Submission.objects.count(), Draft.objects.count()) == (1, 1)
    for model in (Submission, Draft):
        model.objects.update(received_at=timezone.now() - timedelta(hours=25))
    forget_old_submissions()
    assert (Submission.objects.count(), Draft.objects.count()) == (0, 0)
