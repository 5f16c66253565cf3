"""What a team would do after ranking the CSTN case. None of it is from the paper, and each thing says so."""

from datetime import timedelta

from django.utils import timezone

from apps.actions.models import Kind, Status
from apps.actions.services.actions import add_action
from apps.baselines import services as baselines
from apps.baselines.models import Status as Verdict
from apps.operations.demo.accounts import username
from apps.projects.models import Member, Role
from apps.worksheets.selectors import lines_of

MARK = "Example, not from the paper:"


def follow_up(actor: Member) -> None:
    """An approved baseline, some actions, and a second baseline that waits for the manager."""
    first = baselines.freeze(actor=actor, name="As rated (example)", note=f"{MARK} the ranking before any action.")
    manager = actor.project.members.get(role=Role.MANAGER)
    baselines.decide(actor=manager, baseline_id=first.pk, status=Verdict.APPROVED, comment=f"{MARK} plan the actions.")
    _add_actions(actor)
    baselines.freeze(actor=actor, name="Action plan (example)", note=f"{MARK} actions on the four highest lines.")


def _add_actions(actor: Member) -> None:
    """None is done, since that would open a blind round and hide the results from the expert."""
    lines, today = dict(lines_of(actor.project).values_list("ref", "id")), timezone.localdate()
    add_action(
        actor=actor,
        line_id=lines["8"],
        on_cause=True,
        description=f"{MARK} agree a limit for spots with the LCD supplier, and audit their coating.",
        owner=username(Role.EXPERT),
        due=today + timedelta(weeks=3),
        status=Status.IN_PROGRESS,
        target_o=3,
    )
    add_action(
        actor=actor,
        line_id=lines["7"],
        kind=Kind.DETECTION,
        description=f"{MARK} probe the etched glass for shorts before bonding.",
        owner=username(Role.FACILITATOR),
        due=today + timedelta(weeks=6),
        target_d=1,
    )
    add_action(
        actor=actor,
        line_id=lines["5"],
        description=f"{MARK} fit a filtered air hood over the bonding station.",
        owner_name="Maintenance",
        due=today - timedelta(days=4),
        target_o=2,
    )
