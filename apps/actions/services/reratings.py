from django.shortcuts import get_object_or_404

from apps.actions.models import Action, Rerating, Status
from apps.actions.selectors.actions import actions_of, lines_under
from apps.actions.selectors.reratings import pooled_now, rounds_rated_in
from apps.actions.selectors.rule import rule_of
from apps.core.errors import invalid
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.changes import changing
from apps.projects.models import Member, Project
from apps.ratings.models import Round
from apps.ratings.selectors import RoundMap
from apps.ratings.services.rounds import start_round


def _waiting_in(project: Project, line_ids: list[int]) -> dict[int, Round]:
    """Those lines that are in an open fresh round already, in which nobody has rated them."""
    rounds = RoundMap(project)
    fresh = {pk: found for pk in line_ids if (found := rounds.of(pk)) and found.is_open and found.fresh}
    rated = rounds_rated_in(project, fresh, 0)
    return {pk: found for pk, found in fresh.items() if found.pk not in rated[pk]}


def send_back(actor: Member, action: Action) -> None:
    """Notes how the action's lines stand, and has the panel rate them afresh. The caller authorises and locks."""
    project = actor.project
    line_ids = list(lines_under(action).values_list("id", flat=True))
    rounds = _waiting_in(project, line_ids)
    if others := [pk for pk in line_ids if pk not in rounds]:
        reason = f"{action} is done: {action.description}"
        reason = reason if len(reason) <= 300 else reason[:299] + "…"
        blind = rule_of(project).blind_rerating
        opened = start_round(actor=actor, subject_ids=others, blind=blind, fresh=True, reason=reason)
        rounds |= dict.fromkeys(others, opened)
    action.reratings.all().delete()
    Rerating.objects.bulk_create(
        (
            Rerating(action=action, line_id=pk, round=rounds[pk], before=values)
            for pk, values in pooled_now(project, line_ids).items()
        ),
        batch_size=2000,
    )


def rerate(*, actor: Member, action_id: int) -> Action:
    """For an action that came from a spreadsheet as done, and so has not been before the panel."""
    require_facilitator(actor)
    with changing(actor, recompute=False):
        action = get_object_or_404(actions_of(actor.project), pk=action_id)
        if action.status != Status.DONE:
            raise invalid("status", f"{action} is not done yet.")
        if action.reratings.exists():
            raise invalid("status", f"{action} has sent its lines back already. You can open another round on them.")
        if not lines_under(action).exists():
            raise invalid("status", f"No line has the cause that {action} is on.")
        record(actor, Change("action.sent_back", action.pk, str(action), line_id=action.line_id))
        send_back(actor, action)
    return action
