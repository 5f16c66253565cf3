from django.shortcuts import get_object_or_404
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import invalid
from apps.history.phrases import Phrase, phrase
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing, check_version
from apps.projects.models import Member, Role, Seat
from apps.projects.services.seats import seat_user


def check_role(role: str) -> None:
    if role not in Role.values:
        raise invalid("role", f"Choose one of {', '.join(Role.values)}.")


def _label(member: Member) -> Phrase:
    return phrase("member", name=member.user.display_name)


def admit(*, actor: Member, member: Member, seat: Seat | None = None, reason: Phrase | str = "") -> Member:
    """Saves a new member, and seats an expert. The caller authorises."""
    with changing(actor, recompute=False):
        if member.project.members.filter(user=member.user).exists():
            raise invalid("username", f"{member.user.username} is already a member.")
        member.save()
        after = {"username": member.user.username, "role": member.role}
        record(actor, Change("member.added", member.pk, _label(member), after=after, reason=reason))
        if member.role == Role.EXPERT or seat:
            seat_user(actor=actor, user=member.user, seat=seat)
    return member


def add_member(*, actor: Member, username: str, role: str) -> Member:
    require_facilitator(actor)
    check_role(role)
    users = User.objects.filter(is_active=True)
    user = users.filter(username=username).first() or users.filter(username__iexact=username).first()
    if not user:
        raise invalid("username", f"There is no account called “{username}”. An invitation link lets them make one.")
    return admit(actor=actor, member=Member(project=actor.project, user=user, role=role))


def _step_down(member: Member) -> None:
    if not member.is_facilitator:
        return
    if not member.project.members.filter(role=Role.FACILITATOR).exclude(pk=member.pk).exists():
        raise invalid("role", "A project needs a facilitator. Give somebody else that role first.")
    # Otherwise they could come back through a link of their own.
    member.project.invitations.filter(created_by=member.user, ended_at=None).update(ended_at=timezone.now())


def change_role(*, actor: Member, member_id: int, role: str, version: int | None = None) -> Member:
    require_facilitator(actor)
    check_role(role)
    with changing(actor, recompute=False):
        member = get_object_or_404(actor.project.members, pk=member_id)
        if role != member.role:
            _step_down(member)
        apply_edit(actor, member, {"role": role}, kind="member.changed", label=_label(member), version=version)
        if role == Role.EXPERT:
            seat_user(actor=actor, user=member.user)
    return member


def remove_member(*, actor: Member, member_id: int, version: int | None = None) -> None:
    """Their seat and its ratings stay."""
    require_facilitator(actor)
    with changing(actor, recompute=False):
        member = get_object_or_404(actor.project.members, pk=member_id)
        check_version(member, version, _label(member))
        _step_down(member)
        before = {"username": member.user.username, "role": member.role}
        record(actor, Change("member.removed", member.pk, _label(member), before=before))
        member.delete()
