from django.shortcuts import get_object_or_404

from apps.core.errors import Conflict, clean_text, invalid
from apps.core.figures import exact
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.changes import changing
from apps.projects.models import Member, Topic
from apps.projects.selectors import factors_of
from apps.ratings.challenges import challenged_values
from apps.ratings.models import AgreedValue
from apps.ratings.selectors import RoundMap
from apps.ratings.subjects import Subjects


class AlreadyAgreed(Conflict):
    """The cell has an agreed value that the caller has not seen."""

    def __init__(self, standing: AgreedValue) -> None:
        self.standing = standing
        who = standing.recorded_by.display_name
        super().__init__(f"{standing.factor} is already agreed at {exact(standing.value)}, recorded by {who}.")


def _record(actor: Member, kind: str, before: AgreedValue | None, after: AgreedValue | None) -> None:
    agreed = after or before
    assert agreed
    factor, subject = agreed.factor, agreed.subject_id
    subjects = Subjects(actor.project, factor.topic)
    label = (subjects.labels([subject]) or subjects.labels([subject], archived=True))[subject]
    was, now = ({factor.key: side.value} if side else None for side in (before, after))
    line_id = subjects.line_id(subject)
    record(actor, Change(kind, agreed.pk, label, was, now, after.reason if after else "", line_id, factor.topic))


def agree_value(
    *,
    actor: Member,
    subject_id: int,
    factor: str,
    value: float | str,
    reason: str,
    topic: str = Topic.FMEA,
    carried_over: bool = False,
    replaces: int | None = None,
) -> AgreedValue:
    """The subject's round must be closed, unless the value is `carried_over` from a file or an earlier project.

    With `replaces`, it raises `AlreadyAgreed` if the cell has an agreed value with any other id. 0 expects none.
    """
    require_facilitator(actor)
    reason = clean_text("reason", reason, required=True)
    with changing(actor):
        subjects = Subjects(actor.project, topic)
        noun = subjects.type_of(subject_id).noun
        factors = {found.key: found for found in factors_of(actor.project, topic)}
        if factor not in factors:
            raise invalid("factor", f"Choose one of {', '.join(factors)}.")
        current = RoundMap(actor.project, topic).of(subject_id)
        if not (current and subjects.labels([subject_id])):
            raise invalid(noun, subjects.why_missing(subject_id))
        subjects.check_factor(subject_id, factors[factor])
        if current.is_open and not carried_over:
            raise invalid(noun, f"{current} is still open. Close it before you record an agreed value.")
        try:
            number = factors[factor].scale.read(value)
        except ValueError as error:
            raise invalid("value", str(error)) from None
        standing = AgreedValue.objects.filter(factor=factors[factor], subject_id=subject_id, counts=True)
        before = standing.first()
        # Agreeing the same again changes nothing, unless it confirms a value that later ratings contradict.
        if (
            before
            and (before.value, before.reason) == (number, reason)
            and (carried_over or (subject_id, before.factor_id) not in challenged_values(actor.project, topic))
        ):
            return before
        if before and replaces not in (None, before.pk):
            raise AlreadyAgreed(before)
        standing.update(counts=False)
        agreed = AgreedValue.objects.create(
            factor=factors[factor],
            subject_id=subject_id,
            value=number,
            reason=reason,
            round=current,
            recorded_by=actor.user,
        )
        _record(actor, "agreement.recorded", before, agreed)
    return agreed


def withdraw_agreed_value(*, actor: Member, agreed_id: int) -> None:
    """The panel's mean counts again."""
    require_facilitator(actor)
    with changing(actor):
        agreed = get_object_or_404(AgreedValue, factor__project=actor.project, pk=agreed_id, counts=True)
        agreed.counts = False
        agreed.save()
        _record(actor, "agreement.withdrawn", agreed, None)
