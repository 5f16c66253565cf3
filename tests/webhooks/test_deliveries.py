import hashlib
import hmac
from base64 import b64decode, b64encode
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone
from standardwebhooks import Webhook as Verifier
from standardwebhooks import WebhookVerificationError

from apps.history.services import Change, record
from apps.projects.services.projects import create_project
from apps.webhooks import sending, services, tasks, transport
from apps.webhooks.models import LEASE, Delivery, Webhook
from apps.worksheets.services import save_lines
from tests.cast import make_team
from tests.processes import wait_until


def happen(actor, kind="action.changed"):
    with transaction.atomic():
        record(actor, Change(kind, 7, "Thing 7", after={"title": "Confidential"}))


def let_time_pass():
    Delivery.objects.exclude(due_at=None).update(due_at=timezone.now())
    tasks.catch_up()


def test_a_changed_ranking_is_announced_with_a_standard_signature(team, receiver):
    [line] = team.add_lines(1)
    webhook = services.add_webhook(actor=team.facilitator, url=receiver.url)
    team.rate("expert", {line: (8, 3, 4)})
    [request] = receiver.received
    message = Verifier(webhook.secret).verify(request.body, request.headers)
    ranking = f"/api/v1/projects/{team.id}/ranking/"
    assert message["type"] == "ranking.changed"
    assert message["data"] == {"project": team.id, "revision": team.project.revision, "url": ranking}
    signed = f"{request.headers['webhook-id']}.{request.headers['webhook-timestamp']}.".encode() + request.body
    digest = hmac.digest(b64decode(webhook.secret.removeprefix("whsec_")), signed, hashlib.sha256)
    assert request.headers["webhook-signature"] == f"v1,{b64encode(digest).decode()}"
    assert Delivery.objects.values_list("state", "attempts", "status_code").get() == ("delivered", 1, 204)


def test_a_change_that_moves_no_figure_is_not_announced(team, receiver):
    [line] = team.add_lines(1)
    team.rate("expert", {line: (8, 3, 4)})
    services.add_webhook(actor=team.facilitator, url=receiver.url)
    team.rate("second-expert", {line: (8, 3, 4)})
    save_lines(actor=team.facilitator, drafts=[{"ref": "1", "effect": "Leak"}], update=True)
    assert not Delivery.objects.exists()


def test_a_webhook_hears_only_what_it_chose_in_its_own_project_while_active(team, receiver):
    webhook = services.add_webhook(actor=team.facilitator, url=receiver.url, events=["baseline.approved"])
    for kind in ("action.added", "baseline.created", "baseline.approved"):
        happen(team.facilitator, kind)
    happen(create_project(user=team.users["outsider"], name="Other"), "baseline.approved")
    services.update_webhook(actor=team.facilitator, webhook_id=webhook.pk, active=False)
    happen(team.facilitator, "baseline.approved")
    assert (receiver.types, Delivery.objects.count()) == (["baseline.approved"], 1)


def test_a_real_action_and_a_real_approval_lead_to_what_changed(team, receiver):
    [line] = team.add_lines(1)
    team.rate("expert", {line: (8, 3, 4)})
    services.add_webhook(actor=team.facilitator, url=receiver.url)
    api, mes = team.api("facilitator"), team.api("manager")
    api.post("actions/", {"line": line, "description": "Add a filter"})
    baseline = api.post("baselines/", {"name": "Release"}).json()["id"]
    mes.post(f"baselines/{baseline}/decision/", {"status": "approved"})
    assert receiver.types == ["action.changed", "baseline.approved"]
    action, approval = (mes.get(request.message["data"]["url"]).json() for request in receiver.received)
    assert (action["description"], approval["status"]) == ("Add a filter", "approved")


def test_a_delivery_stands_or_falls_with_its_event(team, webhook, receiver):
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        happen(team.facilitator)
        assert (Delivery.objects.count(), receiver.received) == (1, [])
        raise ZeroDivisionError
    tasks.catch_up()
    assert (Delivery.objects.count(), receiver.received) == (0, [])


def test_a_lost_task_message_is_made_good_in_order(team, webhook, receiver, monkeypatch):
    monkeypatch.setattr("apps.webhooks.outbox.enqueue", lambda task: None)
    happen(team.facilitator, "action.added")
    happen(team.facilitator, "action.closed")
    assert not receiver.received
    tasks.catch_up()
    assert [request.message["data"]["change"] for request in receiver.received] == ["added", "closed"]
    assert b"Confidential" not in receiver.received[0].body


def test_retries_back_off_under_one_id_and_end_after_three_days(team, webhook, receiver):
    receiver.answer, pauses = 503, []
    happen(team.facilitator)
    tasks.catch_up()
    assert len(receiver.received) == 1
    while (delivery := Delivery.objects.get()).state == "pending":
        pauses.append(delivery.due_at - delivery.attempted_at)
        let_time_pass()
    assert pauses == sorted(pauses)
    assert sum(pauses, timedelta()).days == 3
    assert (delivery.state, delivery.attempts, delivery.error) == ("failed", 11, "The receiver answered 503.")
    receiver.answer = 200
    assert services.resend_undelivered(actor=team.facilitator, webhook_id=webhook.pk) == 1
    assert Delivery.objects.get().state == "delivered"
    assert len({(request.headers["webhook-id"], request.body) for request in receiver.received}) == 1


def test_a_receiver_that_was_down_hears_of_the_newest_ranking_and_of_every_action(team, webhook, receiver):
    receiver.answer = 500
    [line] = team.add_lines(1)
    for severity in (7, 8):
        team.rate("expert", {line: (severity, 3, 4)})
        happen(team.facilitator)
    receiver.answer, receiver.received = 200, []
    let_time_pass()
    assert receiver.types == ["action.changed", "ranking.changed", "action.changed"]
    assert receiver.received[1].message["data"]["revision"] == team.project.revision


def test_a_delivery_whose_worker_died_is_sent_when_the_lease_ends(team, webhook, receiver, monkeypatch):
    def die(*arguments):
        raise KeyboardInterrupt

    Delivery.objects.create(webhook=webhook, message_id="msg_1", body="{}")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(transport, "post", die)
        sending.send_due()
    tasks.catch_up()
    assert not receiver.received
    Webhook.objects.update(free_at=Webhook.objects.get().free_at - LEASE)
    Delivery.objects.update(due_at=Delivery.objects.get().due_at - LEASE)
    tasks.catch_up()
    assert Delivery.objects.get().state == "delivered"


def test_the_old_secret_signs_too_for_a_day(team, webhook, receiver):
    new = services.renew_secret(actor=team.facilitator, webhook_id=webhook.pk)
    happen(team.facilitator)
    Webhook.objects.update(old_secret_until=timezone.now())
    happen(team.facilitator)
    during, after = receiver.received
    for secret, request in ((webhook.secret, during), (new, during), (new, after)):
        assert Verifier(secret).verify(request.body, request.headers)
    with pytest.raises(WebhookVerificationError):
        Verifier(webhook.secret).verify(after.body, after.headers)


def test_old_deliveries_are_forgotten_unless_they_still_wait(team, webhook, receiver):
    happen(team.facilitator)
    receiver.answer = 500
    happen(team.facilitator)
    Delivery.objects.update(created_at=timezone.now() - timedelta(days=31))
    tasks.catch_up()
    assert Delivery.objects.get().state == "pending"


def test_workers_side_by_side_send_each_message_once(transactional_db, receiver):
    def work(_):
        sending.send_due()
        connection.close()

    actor = make_team().facilitator
    for webhook in [services.add_webhook(actor=actor, url=receiver.url) for _ in range(3)]:
        Delivery.objects.bulk_create(Delivery(webhook=webhook, message_id=f"{webhook.pk}-{n}") for n in range(6))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    sent = sorted(request.headers["webhook-id"] for request in receiver.received)
    assert sent == sorted(Delivery.objects.values_list("message_id", flat=True))


@pytest.fixture
def worker_environment(worker_environment):
    return worker_environment | {"RISKPANEL_WEBHOOK_NETWORKS": "127.0.0.1"}


@pytest.mark.worker
def test_a_real_worker_recomputes_and_then_delivers(worker, receiver):
    team = make_team()
    [line] = team.add_lines(1)
    webhook = services.add_webhook(actor=team.facilitator, url=receiver.url)
    team.rate("expert", {line: (8, 3, 4)})
    revision = team.project.revision
    [request] = wait_until(lambda: [r for r in receiver.received if r.message["data"]["revision"] == revision])
    assert Verifier(webhook.secret).verify(request.body, request.headers)["type"] == "ranking.changed"
