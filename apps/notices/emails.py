"""Builds the email for a notice. Emails contain no ratings or results, so they cannot spoil a blind round."""

import unicodedata
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.text import Truncator

from apps.actions.selectors.actions import actions_of, filter_actions, soonest_first
from apps.notices.models import Kind, Notice
from apps.projects.models import Member
from apps.projects.services.invitations import open_invitations
from apps.ratings.counting import counted
from apps.ratings.models import Round
from apps.ratings.selectors import waiting_for
from apps.ratings.subjects import page_name

MOST_ACTIONS = 20


class _Email(NamedTuple):
    address: str
    subject: str  # before the project's name
    path: str
    context: dict[str, Any]


def _invitation(notice: Notice) -> _Email | None:
    if not (invitation := open_invitations().filter(pk=notice.about["invitation"]).first()):
        return None
    return _Email(invitation.email, "You are invited to", notice.about["path"], {"invitation": invitation})


def _round(notice: Notice, member: Member) -> _Email | None:
    found = Round.objects.filter(pk=notice.about["round"], closed_at=None).first()
    if not found or not (left := waiting_for(member, found.topic)[0]):
        return None
    path = reverse(page_name("rate", found.topic), args=[member.project_id])
    context = {"round": found, "left": len(left), "subjects": counted(found.topic, left)}
    return _Email(member.user.email, f"{found} is open in", path, context)


def _actions(notice: Notice, member: Member) -> _Email | None:
    status, named = "overdue" if notice.kind == Kind.OVERDUE else "pending", set(notice.about["actions"])
    own = soonest_first(filter_actions(actions_of(member.project), status=status, owner=member.user))
    if not (ids := [pk for pk in own.values_list("id", flat=True) if pk in named]):
        return None
    actions, state = list(own.filter(pk__in=ids[:MOST_ACTIONS])), "overdue" if status == "overdue" else "yours"
    context = {"actions": actions, "count": len(ids), "more": len(ids) - len(actions)}
    if len(ids) == 1:
        path = reverse("action", args=[member.project_id, ids[0]])
        return _Email(member.user.email, f"{actions[0]} is {state} in", path, context)
    path = reverse("actions", args=[member.project_id], query={"status": status, "whose": "mine"})
    return _Email(member.user.email, f"{len(ids):,} actions are {state} in", path, context)


def _email(notice: Notice) -> _Email | None:
    if notice.kind == Kind.INVITATION:
        return _invitation(notice)
    members = Member.objects.filter(project=notice.project_id, project__archived_at=None, user__is_active=True)
    member = members.filter(user=notice.user_id).select_related("project", "user").first()
    if not member or not member.user.email:
        return None
    return (_round if notice.kind == Kind.ROUND else _actions)(notice, member)


def _one_line(text: str) -> str:
    return " ".join("".join(" " if unicodedata.category(sign) == "Cc" else sign for sign in text).split())


def compose(notice: Notice) -> EmailMessage | None:
    """None if the notice no longer applies, such as an invitation that was withdrawn."""
    if not (email := _email(notice)):
        return None
    name = _one_line(notice.project.name)
    context = {**email.context, "project_name": name, "link": settings.SITE_URL + email.path}
    return EmailMessage(
        # The quotation marks are not ASCII, so the whole header is encoded, and a "=?" in the name stays what it is.
        subject=f"{email.subject} “{Truncator(name).chars(80)}”",
        body=render_to_string(f"notices/{notice.kind}.txt", context).strip() + "\n",
        to=[email.address],
        headers={
            "Auto-Submitted": "auto-generated",
            "Message-ID": f"<{notice.key}@{(urlsplit(settings.SITE_URL).hostname or '').encode('idna').decode()}>",
        },
    )
