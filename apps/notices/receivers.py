from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.dispatch import receiver

from apps.actions.models import Action
from apps.actions.signals import assigned
from apps.history.models import Event
from apps.history.signals import recorded
from apps.notices import tasks  # noqa: F401
from apps.notices.models import Kind
from apps.notices.outbox import post
from apps.projects.models import Invitation, Member, Role, Seat
from apps.projects.signals import invited
from apps.ratings.models import Round


@receiver(invited)
def send_invitation(invitation: Invitation, path: str, **signal: Any) -> None:
    if invitation.email:
        post(invitation.project_id, Kind.INVITATION, [(None, {"invitation": invitation.pk, "path": path})])


@receiver(recorded)
def call_the_panel(event: Event, **signal: Any) -> None:
    """When a round opens, and when an expert is added to a project that has one open."""
    if not settings.MAIL_ENABLED or event.kind not in ("round.opened", "member.added"):
        return
    rounds = Round.objects.filter(project=event.project_id, closed_at=None)
    members = Member.objects.filter(project=event.project_id).exclude(user=event.actor_id).exclude(user__email="")
    if event.kind == "round.opened":
        rounds = rounds.filter(pk=event.target_id or 0)
        members = members.filter(user__in=Seat.objects.filter(project=event.project_id).values("user"))
    else:
        members = members.filter(pk=event.target_id or 0, role=Role.EXPERT)
    newest = dict(rounds.values_list("topic", "id")).values()
    users = members.values_list("user", flat=True)
    post(event.project_id, Kind.ROUND, [(user, {"round": pk}) for user in users for pk in newest])


@receiver(assigned)
def tell_owners(actor: Member, actions: Sequence[Action], **signal: Any) -> None:
    """An import makes one notice for each owner, however many actions it gives them."""
    given = defaultdict(list)
    for action in actions:
        if action.owner and action.owner.email and action.owner_id != actor.user_id:
            given[action.owner_id].append(action.pk)
    post(actor.project_id, Kind.ASSIGNED, [(owner, {"actions": ids}) for owner, ids in given.items()])
