import hashlib
import secrets
from datetime import timedelta

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import invalid
from apps.history.phrases import Phrase, phrase
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.changes import changing
from apps.projects.models import Invitation, Member, Role
from apps.projects.services.members import admit, check_role
from apps.projects.signals import invited

LIFETIME = timedelta(days=14)


def _label(invitation: Invitation) -> Phrase:
    return phrase("invitation", number=invitation.pk)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(
        ended_at=None, expires_at__gt=timezone.now(), project__archived_at=None, created_by__is_active=True
    ).select_related("project", "seat", "created_by")


def find_invitation(secret: str) -> Invitation | None:
    return open_invitations().filter(digest=_digest(secret)).first()


def invite(*, actor: Member, role: str, email: str = "", seat_id: int | None = None) -> tuple[Invitation, str]:
    """Returns the link's path too, which cannot be had again."""
    require_facilitator(actor)
    check_role(role)
    secret = secrets.token_urlsafe(32)
    with changing(actor, recompute=False):
        if seat_id and (role == Role.MANAGER or not actor.project.seats.filter(pk=seat_id, user=None).exists()):
            raise invalid("seat", "Choose a free seat of this project, for an expert or a facilitator.")
        invitation = Invitation.objects.create(
            project=actor.project,
            digest=_digest(secret),
            role=role,
            seat_id=seat_id,
            email=email,
            created_by=actor.user,
            expires_at=timezone.now() + LIFETIME,
        )
        record(actor, Change("invitation.created", invitation.pk, _label(invitation), after={"role": role}))
        path = reverse("invitation", args=[secret])
        invited.send(Invitation, invitation=invitation, path=path)
    return invitation, path


def withdraw_invitation(*, actor: Member, invitation_id: int) -> None:
    require_facilitator(actor)
    with changing(actor, recompute=False):
        invitation = get_object_or_404(open_invitations(), project=actor.project, pk=invitation_id)
        invitation.ended_at = timezone.now()
        invitation.save()
        record(
            actor, Change("invitation.withdrawn", invitation.pk, _label(invitation), before={"role": invitation.role})
        )


def accept_invitation(*, invitation: Invitation, user: User) -> Member:
    member = Member(project=invitation.project, user=user, role=invitation.role)
    with changing(member, recompute=False):
        if not Invitation.objects.filter(pk=invitation.pk, ended_at=None).update(ended_at=timezone.now()):
            raise invalid("invitation", "This invitation has just been used or withdrawn.")
        reason = phrase("invited_by", name=invitation.created_by.display_name)
        return admit(actor=member, member=member, seat=invitation.seat, reason=reason)
