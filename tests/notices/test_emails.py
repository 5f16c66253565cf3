import email
import email.policy
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from apps.actions.services.actions import add_action, update_action
from apps.actions.services.importing import ActionRow, import_actions
from apps.kind_change.services import convert_project
from apps.notices import outbox, tasks
from apps.notices.models import Notice
from apps.projects.services.invitations import invite, withdraw_invitation
from apps.projects.services.members import add_member, remove_member
from apps.projects.services.projects import update_project
from apps.ratings.services.rounds import open_round
from apps.worksheets.services import save_lines


def sent(mail):
    return [(message.to[0].partition("@")[0], message.subject.removesuffix(" in “Coolant pump”")) for message in mail]


def give(team, owner, **values):
    return add_action(
        actor=team.facilitator, line_id=team.add_lines(1)[0], description="R&D <seal>", owner=owner, **values
    )


def test_an_invitation_carries_its_link_and_leaves_no_copy(team, mail):
    invite(actor=team.facilitator, role="expert")
    _, path = invite(actor=team.facilitator, role="expert", email="new@example.com")
    assert [(message.to, f"https://fmea.example.com{path}\n" in message.body) for message in mail] == [
        (["new@example.com"], True)
    ]
    assert list(Notice.objects.values_list("state", "about")) == [("sent", {})]


def test_the_panel_hears_of_a_round_and_so_does_a_new_expert(team, mail):
    team.add_lines(2)
    team.close_rounds()
    open_round(actor=team.facilitator)
    add_member(actor=team.facilitator, username="outsider", role="expert")
    assert sorted(sent(mail)) == [(name, "Round 2 is open") for name in ("expert", "outsider", "second-expert")]
    assert "2 lines are waiting" in mail[0].body
    assert f"/projects/{team.id}/rate/" in mail[0].body


def test_the_call_counts_effects_and_lines_apart(team, mail):
    drafts = [{"failure_mode": "Leaks", "effect": "Coolant lost", "cause": cause} for cause in "AB"]
    save_lines(actor=team.facilitator, drafts=drafts)
    convert_project(actor=team.facilitator, kind="design")
    team.close_rounds()
    open_round(actor=team.facilitator)
    assert "1 effect and 2 lines are waiting for your rating." in mail[0].body


def test_an_owner_hears_once_unless_they_gave_it_to_themselves(team, mail):
    action = give(team, "expert")
    for values in ({"status": "in_progress"}, {"owner": "facilitator"}, {"owner": "manager"}):
        update_action(actor=team.facilitator, action_id=action.pk, **values)
    assert sent(mail) == [("expert", "Action 1 is yours"), ("manager", "Action 1 is yours")]
    assert "R&D <seal>" in mail[0].body


def test_an_import_makes_one_mail_for_an_owner(team, mail):
    rows = [ActionRow(line, {"action": "Check", "owner": "expert"}, {}) for line in team.add_lines(22)]
    for _ in range(2):
        import_actions(actor=team.facilitator, rows=rows)
    assert sent(mail) == [("expert", "22 actions are yours")]
    assert "And 2 more." in mail[0].body


def test_an_action_is_overdue_once_for_each_date_that_it_misses(team, mail):
    today = timezone.localdate()
    late = give(team, "facilitator", due=today - timedelta(2))
    give(team, "facilitator", due=today)
    give(team, "facilitator", due=today - timedelta(2), status="cancelled")
    for _ in range(2):
        tasks.catch_up()
    assert sent(mail) == [("facilitator", "Action 1 is overdue")]
    update_action(actor=team.facilitator, action_id=late.pk, due=today - timedelta(1))
    tasks.catch_up()
    assert len(mail) == 2


def test_what_is_no_longer_true_is_not_sent(team, mail, monkeypatch):
    monkeypatch.setattr(outbox, "enqueue", lambda task: None)
    give(team, "expert")
    remove_member(actor=team.facilitator, member_id=team.expert.pk)
    update_action(actor=team.facilitator, action_id=give(team, "manager").pk, status="cancelled")
    invitation, _ = invite(actor=team.facilitator, role="expert", email="new@example.com")
    withdraw_invitation(actor=team.facilitator, invitation_id=invitation.pk)
    tasks.catch_up()
    assert (mail, list(Notice.objects.values_list("state", flat=True))) == ([], ["moot"] * 3)


def test_a_change_that_is_rolled_back_sends_nothing(team, mail):
    with transaction.atomic():
        give(team, "expert")
        assert Notice.objects.exists()
        transaction.set_rollback(True)
    tasks.catch_up()
    assert not mail


@pytest.mark.parametrize("name", ["Pump\nBcc: other@example.com", "=?utf-8?b?T3RoZXI=?=", "泵\u2028\x0b阀"])
def test_a_projects_name_stays_text_in_the_headers(team, mail, name):
    update_project(actor=team.facilitator, name=name)
    give(team, "expert")
    received = email.message_from_bytes(mail[0].message().as_bytes(), policy=email.policy.default)
    # A long header is folded straight after its colon.
    assert received["Subject"].lstrip() == f"Action 1 is yours in “{' '.join(name.split())}”"
    assert "Bcc" not in received


def test_without_mail_all_works_and_nothing_piles_up(team, mail, settings):
    settings.MAIL_ENABLED = False
    give(team, "expert", due=timezone.localdate() - timedelta(1))
    invite(actor=team.facilitator, role="expert", email="new@example.com")
    tasks.catch_up()
    assert (mail, Notice.objects.count()) == ([], 0)
