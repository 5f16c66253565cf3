from django.core.exceptions import ValidationError
from django.db.models import F
from django.utils.translation import gettext as _

from apps.core.errors import Conflict
from apps.history.phrases import phrase
from apps.history.services import Change, record, record_many
from apps.kind_change.plan import Plan, plan_conversion
from apps.projects.access import require_facilitator
from apps.projects.changes import changing, check_version
from apps.projects.kinds.kind import SEVERITY
from apps.projects.models import Member, Topic
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.selectors import open_subjects
from apps.ratings.services.rounds import follow_into_open_rounds
from apps.ratings.services.severity import hand_over_severity
from apps.ratings.subjects import Subjects, effect_subject, effects_of_lines
from apps.worksheets.models import Effect
from apps.worksheets.selectors import lines_of
from apps.worksheets.structure.effects import give_effects, on_one_line
from apps.worksheets.structure.merging import merge_parts
from apps.worksheets.structure.selectors import parts_of
from apps.worksheets.structure.services import update_part


def _effects_on_one_line(actor: Member) -> dict[str, int]:
    """A cell lists a mode's effects one to a line, so their names lose their line breaks. Returns the ids by name."""
    ids = dict(parts_of(actor.project, Effect).values_list("name", "id"))
    for name in [name for name in ids if on_one_line(name) != name]:
        pk, plain = ids.pop(name), on_one_line(name)
        if plain in ids:
            merge_parts(actor=actor, model=Effect, part_id=pk, into_id=ids[plain])
        else:
            ids[plain] = update_part(actor=actor, model=Effect, part_id=pk, name=plain).pk
    return ids


def _move_severity(actor: Member, plan: Plan, ids: dict[str, int]) -> None:
    project = actor.project
    give_effects({mode: [ids[name] for name in names] for mode, names in plan.effects_of_modes.items()})
    lines_of(project).update(effect=None, version=F("version") + 1)
    # A round that is open on some lines goes on asking for their severity.
    being_rated = effects_of_lines(project, list(open_subjects(project)))
    follow_into_open_rounds(project, [(effect, line) for line, effects in being_rated.items() for effect in effects])
    hand_over_severity(actor, {effect_subject(ids[name]): line for name, line in plan.sources.items()})
    for model in (Rating, AgreedValue):
        own = model.objects.filter(factor__project=project, factor__topic=Topic.FMEA, factor__key=SEVERITY)
        own.filter(subject_id__gt=0, counts=True).update(counts=False)
    labels = Subjects(project).labels(change.line for change in plan.changes)
    changes = (
        Change(
            "line.severity_changed",
            change.line,
            labels[change.line],
            {SEVERITY: change.before},
            {SEVERITY: change.after},
            line_id=change.line,
            topic=Topic.FMEA,
        )
        for change in plan.changes
        if change.before != change.after
    )
    record_many(actor, changes)


def convert_project(*, actor: Member, kind: str, seen: int | None = None, version: int | None = None) -> Plan:
    """`seen` is the digest of the preview, so that no severity changes that the person was not shown.

    The scales stay, so that ratings keep their meaning. The lines' own ratings of severity stop counting, and stay in
    the history.
    """
    require_facilitator(actor)
    with changing(actor):
        project = actor.project
        project.refresh_from_db()
        check_version(project, version, phrase("project"))
        plan, old = plan_conversion(actor, kind), project.kind
        if seen not in (None, plan.digest):
            raise Conflict(_("Ratings or lines have changed since the preview. Nothing was converted: check it again."))
        if plan.obstacles:
            raise ValidationError({"kind": plan.obstacles})
        moves_severity = plan.kind.severity_on_effect != old.severity_on_effect
        ids = _effects_on_one_line(actor) if moves_severity else {}
        project.kind_key, project.version = kind, project.version + 1
        project.save(update_fields=["kind_key", "version"])
        record(actor, Change("project.converted", project.pk, phrase("project"), {"kind": old.key}, {"kind": kind}))
        if moves_severity:
            _move_severity(actor, plan, ids)
    return plan
