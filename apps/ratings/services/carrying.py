"""Agreed values that come from a file, many at once."""

from collections.abc import Mapping
from datetime import datetime

from django.utils import timezone

from apps.core.database import bulk_insert, in_batches
from apps.core.errors import clean_text, invalid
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
    values: Mapping[tuple[int, str], tuple[float, str]],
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
        labels = subjects.labels({line for line, _ in values})
        counting = AgreedValue.objects.filter(factor__in=factors.values(), counts=True)
        cells = counting.values_list("subject_id", "factor__key", "id", "value")
        before = {(line, key): (pk, value) for line, key, pk, value in cells}
        new = {
            cell: (value, clean_text("reason", reason, required=True))
            for cell, (value, reason) in values.items()
            if cell not in before or before[cell][1] != value
        }
        rounds, now, rows = RoundMap(actor.project), timezone.now(), []
        for (line, key), (value, reason) in new.items():
            if not (line in labels and key in factors and (current := rounds.of(line))):
                raise invalid("line", f"This project has no line {line} with a factor {key}.")
            subjects.check_factor(line, factors[key])
            try:
                number = factors[key].scale.read(value)
            except ValueError as error:
                raise invalid("value", f"{labels[line]}: {error}") from None
            at = (dates or {}).get((line, key), now)
            rows.append((factors[key].pk, line, number, reason, current.pk, actor.user_id, at, True))
        for batch in in_batches(before[cell][0] for cell in new if cell in before):
            AgreedValue.objects.filter(pk__in=batch).update(counts=False)
        names = ("factor", "subject_id", "value", "reason", "round", "recorded_by", "recorded_at", "counts")
        bulk_insert(AgreedValue, names, rows)
        ids = {(line, key): pk for line, key, pk, _ in cells.all()}
        record_many(
            actor,
            (
                Change(
                    "agreement.recorded",
                    ids[line, key],
                    labels[line],
                    {key: before[line, key][1]} if (line, key) in before else None,
                    {key: value},
                    reason,
                    subjects.line_id(line),
                    Topic.FMEA,
                )
                for (line, key), (value, reason) in new.items()
            ),
        )
    return len(new)
