from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core.errors import clean_text, invalid
from apps.history.phrases import Phrase, text_and_phrase
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing, check_version
from apps.projects.models import Member, Project, Topic
from apps.ratings.models import Round
from apps.ratings.selectors import RoundMap
from apps.ratings.subjects import MAIN_TYPES, Subjects


def _note_blindness(actor: Member) -> None:
    blind = actor.project.rounds.filter(closed_at=None, blind=True)
    actor.project.blind_topics = sorted(set(blind.values_list("topic", flat=True)))
    actor.project.save(update_fields=["blind_topics"])


def start_round(
    *,
    actor: Member,
    topic: str = Topic.FMEA,
    subject_ids: Sequence[int] | None = None,
    blind: bool = True,
    fresh: bool = False,
    reason: Phrase | str = "",
) -> Round:
    """Opens a round as the consequence of something else, whatever rounds are open. The caller authorises."""
    reason = reason if isinstance(reason, Phrase) else clean_text("reason", reason)
    text, stored_phrase = text_and_phrase(reason)
    with changing(actor):
        if subject_ids is not None:
            subject_ids = sorted(set(subject_ids))
            subjects = Subjects(actor.project, topic)
            if not subject_ids and subjects.has_effects:
                raise invalid("subjects", _("Choose at least one line or effect."))
            if not subject_ids:
                raise invalid("subjects", f"Choose at least one {subjects.main.noun}.")
            if foreign := set(subject_ids) - set(subjects.labels(subject_ids)):
                raise invalid("subjects" if min(foreign) > 0 else "effects", subjects.why_missing(min(foreign)))
        opened = Round.objects.create(
            project=actor.project,
            topic=topic,
            number=actor.project.rounds.filter(topic=topic).count() + 1,
            subject_ids=subject_ids,
            blind=blind,
            fresh=fresh,
            reason=text,
            reason_phrase=stored_phrase,
        )
        _note_blindness(actor)
        after = {"blind": blind, "fresh": fresh, "subjects": "all" if opened.main_ids is None else len(opened.main_ids)}
        if opened.effect_ids:
            after["effects"] = len(opened.effect_ids)
        record(actor, Change("round.opened", opened.pk, opened.label, after=after, reason=reason))
    return opened


def open_round(
    *,
    actor: Member,
    topic: str = Topic.FMEA,
    subject_ids: Sequence[int] | None = None,
    blind: bool = True,
    fresh: bool = False,
    reason: str = "",
) -> Round:
    """Opens another round on some subjects, or on all. Their present round must be closed."""
    require_facilitator(actor)
    if topic not in MAIN_TYPES:
        raise invalid("topic", f"Choose one of {', '.join(MAIN_TYPES)}.")
    with changing(actor):
        rounds = RoundMap(actor.project, topic)
        present = rounds.all if subject_ids is None else map(rounds.of, subject_ids)
        if still_open := next((found for found in present if found and found.is_open), None):
            raise invalid("round", f"{still_open} is still open. Close it first.")
        return start_round(actor=actor, topic=topic, subject_ids=subject_ids, blind=blind, fresh=fresh, reason=reason)


def follow_into_open_rounds(project: Project, pairs: Iterable[tuple[int, int]]) -> None:
    """In each pair of subjects, the first takes over the second's severity, and so joins the second's open round.

    It stays where it is if its own round is open, or newer. The caller authorises and locks.
    """
    rounds, joining = RoundMap(project), defaultdict(set)
    for follower, leader in pairs:
        own, other = rounds.of(follower), rounds.of(leader)
        if own and other and other.is_open and not own.is_open and own.pk < other.pk:
            joining[other].add(follower)
    for found, followers in joining.items():
        found.subject_ids, found.version = sorted({*found.subject_ids, *followers}), found.version + 1
        found.save(update_fields=["subject_ids", "version"])


def update_round(
    *, actor: Member, round_id: int, closed: bool | None = None, blind: bool | None = None, version: int | None = None
) -> Round:
    """Closes a round, or says whether an open one is blind. A closed round stays as it is."""
    require_facilitator(actor)
    with changing(actor):
        found = get_object_or_404(actor.project.rounds, pk=round_id)
        check_version(found, version, str(found))
        if not found.is_open:
            raise invalid("round", f"{found} is closed. Open another round instead.")
        values: dict[str, object] = {} if blind is None else {"blind": blind}
        if closed:
            values["closed_at"] = timezone.now()
        kind = "round.closed" if closed else "round.changed"
        apply_edit(actor, found, values, kind=kind, label=found.label, version=version)
        _note_blindness(actor)
    return found
