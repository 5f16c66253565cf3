"""Agreed values that come from a file, many at once."""

from collections.abc import Mapping
from datetime import datetime

from django.utils import timezone

from apps.core.database import bulk_insert, in_batches
from apps.core.errors import clean_text, invalid
from apps.history.phrases import Phrase, text_and_phrase
from apps.history.services import Change, record_many
from apps.projects.access import require_facilitator
from apps.projects.changes import changing
from apps.projects.models import Member, Topic
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue
from apps.ratings.selectors import RoundMap
from apps.ratings.subjects import Subjects


def carry_agreed_values(
    *,
    actor: Member,
    values: Mapping[tuple[int, str], tuple[float, Phrase | str]],
    dates: Mapping[tuple[int, str], datetime] | None = None,
) -> int:
    """Takes a value and its reason by subject and factor's key, and returns how many changed. One that stands is left.

    A value is recorded as of now, unless `dates` has an earlier time for its cell.
    """
    require_facilitator(actor)
    if not values:
        return 0
    with changing(actor):
        factors = {factor.key: factor for factor in factors_of(actor.project)}
        subjects = Subjects(actor.project)
        labels = subjects.labels({subject for subject, _ in values})
        counting = AgreedValue.objects.filter(factor__in=factors.values(), counts=True)
        cells = counting.values_list("subject_id", "factor__key", "id", "value")
        before = {(subject, key): (pk, value) for subject, key, pk, value in cells}
        new = {
            cell: (value, reason if isinstance(reason, Phrase) else clean_text("reason", reason, required=True))
            for cell, (value, reason) in values.items()
            if cell not in before or before[cell][1] != value
        }
        rounds, now, rows = RoundMap(actor.project), timezone.now(), []
        for (subject, key), (value, reason) in new.items():
            if not (subject in labels and key in factors and (current := rounds.of(subject))):
                noun = subjects.type_of(subject).noun
                raise invalid(noun, f"This project has no {noun} {abs(subject)} with a factor {key}.")
            subjects.check_factor(subject, factors[key])
            try:
                number = factors[key].scale.read(value)
            except ValueError as error:
                raise invalid("value", f"{labels[subject]}: {error}") from None
            at = (dates or {}).get((subject, key), now)
            rows.append(
                (factors[key].pk, subject, number, *text_and_phrase(reason), current.pk, actor.user_id, at, True)
            )
        for batch in in_batches(before[cell][0] for cell in new if cell in before):
            AgreedValue.objects.filter(pk__in=batch).update(counts=False)
        names = (
            "factor",
            "subject_id",
            "value",
            "reason",
            "reason_phrase",
            "round",
            "recorded_by",
            "recorded_at",
            "counts",
        )
        bulk_insert(AgreedValue, names, rows)
        ids = {(subject, key): pk for subject, key, pk, _ in cells.all()}
        record_many(
            actor,
            (
                Change(
                    "agreement.recorded",
                    ids[subject, key],
                    labels[subject],
                    {key: before[subject, key][1]} if (subject, key) in before else None,
                    {key: value},
                    reason,
                    subjects.line_id(subject),
                    Topic.FMEA,
                )
                for (subject, key), (value, reason) in new.items()
            ),
        )
    return len(new)
