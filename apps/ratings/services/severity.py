"""Hands ratings of severity from one subject to another: when a project is converted, and effects merge or split."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from django.utils.translation import gettext as _

from apps.core.database import bulk_insert, in_batches
from apps.core.errors import invalid
from apps.history.services import Change, record_many
from apps.projects.kinds.kind import SEVERITY
from apps.projects.models import Member, Topic
from apps.projects.selectors import factors_of
from apps.ratings.effects import counting_rows, severities
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.selectors import RoundMap, awaited_subjects
from apps.ratings.services.rounds import follow_into_open_rounds
from apps.ratings.subjects import Subjects, effect_subject
from apps.worksheets.models import Effect

_COPIED = {
    Rating: ("seat", "value", "low", "high", "comment", "commented_in", "earlier_comment", "rated_at"),
    AgreedValue: ("value", "reason", "reason_phrase", "recorded_by", "recorded_at"),
}


def hand_over_severity(actor: Member, sources: Mapping[int, int]) -> None:
    """Takes the source of each target, by subject id. Copies of its ratings and agreed value replace the target's.

    They keep their dates and rounds. So an agreed value that later ratings contradict is still challenged, and what was
    said in a blind round stays hidden. The caller authorises, and holds the project's lock.
    """
    factor, rounds, targets = factors_of(actor.project)[0], RoundMap(actor.project), defaultdict(list)
    for target, source in sources.items():
        targets[source].append(target)
    was, now = severities(factor, sources), severities(factor, targets)

    def round_of_copy(target: int, round_id: int) -> int:
        """No copy is newer than the round in which the panel is rating the target."""
        current = rounds.of(target)
        return min(round_id, current.pk) if current and current.is_open else round_id

    copies = {
        model: [
            (factor.pk, target, round_of_copy(target, round_id), True, *rest)
            for source, round_id, *rest in counting_rows(model, factor, targets, "round", *fields)
            for target in targets[source]
        ]
        for model, fields in _COPIED.items()
    }
    for batch in in_batches(sources):
        # Left in place, a seat's own rating would still be shown to it as saved. The history keeps each one.
        Rating.objects.filter(factor=factor, subject_id__in=batch).delete()
        AgreedValue.objects.filter(factor=factor, subject_id__in=batch, counts=True).update(counts=False)
    for model, rows in copies.items():
        bulk_insert(model, ("factor", "subject_id", "round", "counts", *_COPIED[model]), rows)
    labels = Subjects(actor.project).labels(sources)
    changes = [
        Change(
            "rating.carried",
            abs(target),
            labels[target],
            {factor.key: was[target].pooled} if target in was else None,
            {factor.key: now[source].pooled},
            topic=Topic.FMEA,
        )
        for target, source in sources.items()
        if source in now
    ]
    record_many(actor, changes)


def keep_the_more_severe(actor: Member, source: Effect, target: Effect, is_flagged: Callable[[float], bool]) -> None:
    """The target takes the source's ratings, unless its own are at least as severe. So no line's severity falls.

    It refuses while a fresh round on either is half answered, and where the ratings that give way are the only ones
    that flag a line as severe.
    """
    subjects = {effect: effect_subject(effect.pk) for effect in (source, target)}
    awaited = awaited_subjects(actor.project, SEVERITY)
    if waiting := next((effect for effect in subjects if subjects[effect] in awaited), None):
        message = _("Some experts have yet to rate “%(name)s” again. Wait for them, or close the round.")
        raise invalid("effect", message % {"name": waiting.name[:80]})
    follow_into_open_rounds(actor.project, [(subjects[target], subjects[source])])
    found = severities(factors_of(actor.project)[0], subjects.values())
    figures = {effect: found.get(subject, (0, 0)) for effect, subject in subjects.items()}
    milder, worse = sorted(figures, key=figures.__getitem__)
    if is_flagged(figures[milder][1]) and not is_flagged(figures[worse][1]):
        message = _("An expert rates “%(name)s” as severe, which a merge would hide. Agree its severity first.")
        raise invalid("into", message % {"name": milder.name[:80]})
    if worse == source:
        hand_over_severity(actor, {subjects[target]: subjects[source]})
