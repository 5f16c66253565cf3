import socketserver
import threading
from datetime import timedelta

import pytest
from django.utils import timezone

from apps.notices import outbox, tasks
from apps.notices.models import Notice
from apps.projects.services.invitations import invite


class Receiver(socketserver.StreamRequestHandler):
    """Enough of SMTP to take a message, or to refuse with the server's `replies`."""

    def handle(self):
        self.wfile.write(self.server.replies.get(b"", b"220 ready") + b"\r\n")
        for line in self.rfile:
            verb = line[:4].upper()
            if verb == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                message = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.taken += [] if verb in self.server.replies else [message]
            self.wfile.write(self.server.replies.get(verb, b"250 fine") + b"\r\n")


@pytest.fixture
def server(mail, settings):
    with socketserver.TCPServer(("127.0.0.1", 0), Receiver) as server:
        server.replies, server.taken = {}, []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        settings.EMAIL_BACKEND = "apps.notices.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        yield server
        server.shutdown()


def post(team):
    invite(actor=team.facilitator, role="expert", email="new@example.com")


def states():
    return list(Notice.objects.order_by("id").values_list("state", "attempts"))


@pytest.mark.parametrize("replies", [{b"": b"421 closed"}, {b"RCPT": b"450 later"}, {b"DATA": b"451 disk full"}])
def test_a_notice_waits_until_the_server_has_taken_it(team, server, replies):
    server.replies = replies
    post(team)
    tasks.catch_up()
    assert (states(), server.taken) == ([("waiting", 1)], [])
    server.replies = {}
    Notice.objects.update(due_at=timezone.now())
    for _ in range(2):
        tasks.catch_up()
    assert (states(), len(server.taken)) == ([("sent", 2)], 1)


def test_an_unknown_address_is_not_tried_again(team, server):
    server.replies = {b"RCPT": b"550 no such user"}
    post(team)
    assert states() == [("failed", 1)]


def test_a_server_that_is_down_costs_one_attempt_a_turn_and_three_days_at_most(team, server, monkeypatch):
    monkeypatch.setattr(outbox, "enqueue", lambda task: None)
    server.replies = {b"": b"421 closed"}
    for _ in range(2):
        post(team)
    tasks.catch_up()
    assert states() == [("waiting", 1), ("waiting", 0)]
    Notice.objects.update(created_at=timezone.now() - timedelta(days=3, minutes=1))
    tasks.catch_up()
    assert list(Notice.objects.values_list("state", "about")) == [("failed", {})] * 2


def test_of_two_workers_only_one_takes_a_notice(team, mail, monkeypatch):
    monkeypatch.setattr(outbox, "enqueue", lambda task: None)
    post(team)
    claims = []
    for copy in (Notice.objects.get(), Notice.objects.get()):
        with copy.attempt() as claimed:
            claims.append(claimed)
    assert claims == [True, False]
