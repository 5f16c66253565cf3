from collections.abc import Mapping, Sequence

from django.shortcuts import get_object_or_404

from apps.actions.models import Action, Rerating, Status
from apps.actions.selectors.actions import actions_of, lines_under
from apps.actions.selectors.reratings import finishings_of, lines_to_send_back, pooled_now, rounds_rated_in
from apps.actions.selectors.rule import rule_of
from apps.core.errors import invalid
from apps.history.phrases import Phrase, phrase
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.changes import changing
from apps.projects.models import Member, Project
from apps.ratings.models import Round
from apps.ratings.selectors import RoundMap
from apps.ratings.services.rounds import start_round

# The longest reason of a round that a finished action opens, in English.
_REASON_CHARACTERS = 300


def _reason(action: Action) -> Phrase:
    room = _REASON_CHARACTERS - len(phrase("action_done", number=action.number, description="").english)
    description = action.description if len(action.description) <= room else action.description[: room - 1] + "…"
    return phrase("action_done", number=action.number, description=description)


def _waiting_in(project: Project, line_ids: Sequence[int]) -> dict[int, Round]:
    """Those lines that are in an open fresh round already, in which nobody has rated them."""
    rounds = RoundMap(project)
    fresh = {pk: found for pk in line_ids if (found := rounds.of(pk)) and found.is_open and found.fresh}
    rated = rounds_rated_in(project, fresh, 0)
    return {pk: found for pk, found in fresh.items() if found.pk not in rated[pk]}


def send_back(actor: Member, action: Action, line_ids: Sequence[int], *, imported: bool = False) -> None:
    """Notes how the action's lines stand, and has the panel rate them afresh. The caller authorises and locks."""
    project = actor.project
    rounds = _waiting_in(project, line_ids)
    if others := [pk for pk in line_ids if pk not in rounds]:
        blind = rule_of(project).blind_rerating
        opened = start_round(actor=actor, subject_ids=others, blind=blind, fresh=True, reason=_reason(action))
        rounds |= dict.fromkeys(others, opened)
    Rerating.objects.bulk_create(
        (
            Rerating(action=action, line_id=pk, round=rounds[pk], imported=imported, before=values)
            for pk, values in pooled_now(project, line_ids).items()
        ),
        batch_size=2000,
    )


def note_imported_as_done(project: Project, line_ids: Mapping[int, Sequence[int]]) -> None:
    """Takes each action's lines by its id, and notes how they stand. It opens no round. The caller locks."""
    pooled = pooled_now(project, sorted({line for lines in line_ids.values() for line in lines}))
    Rerating.objects.bulk_create(
        (
            Rerating(action_id=action, line_id=line, imported=True, before=pooled[line])
            for action, lines in line_ids.items()
            for line in lines
        ),
        batch_size=2000,
    )


def note_outcomes(project: Project) -> None:
    """As a round closes, keeps what it made of the lines that were rated again, so that a later rise shows."""
    if rows := list(finishings_of(project).filter(outcome__isnull=True, rated_since=True)):
        being_rated = RoundMap(project).open_subjects([row.line_id for row in rows])
        rows = [row for row in rows if row.line_id not in being_rated]
        pooled = pooled_now(project, sorted({row.line_id for row in rows}))
        for row in rows:
            row.outcome = pooled[row.line_id]
        Rerating.objects.bulk_update(rows, ["outcome"], batch_size=1000)


def rerate(*, actor: Member, action_id: int) -> Action:
    """For an action that came from a spreadsheet as done, or whose round closed without new ratings."""
    require_facilitator(actor)
    with changing(actor, recompute=False):
        action = get_object_or_404(actions_of(actor.project), pk=action_id)
        if action.status != Status.DONE:
            raise invalid("status", f"{action} is not done yet.")
        if not lines_under(action).exists():
            raise invalid("status", f"No line has the cause that {action} is on.")
        if not (line_ids := lines_to_send_back(action)):
            raise invalid("status", f"The lines of {action} are with the panel, or rated again. Open another round.")
        record(actor, Change("action.sent_back", action.pk, action.label, line_id=action.line_id))
        last = action.reratings.last()
        send_back(actor, action, line_ids, imported=not last or last.imported)
    return action
