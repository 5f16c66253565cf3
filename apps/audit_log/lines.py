"""Which events belong to a line's history."""

from django.db.models import Q

from apps.actions.selectors.actions import actions_on
from apps.history.models import Event
from apps.projects.models import Project, Topic
from apps.ratings.models import AgreedValue
from apps.ratings.subjects import effect_subject
from apps.worksheets.models import Cause, Effect, Element, FailureMode, Function, Line
from apps.worksheets.selectors import whole_lines
from apps.worksheets.structure.selectors import parts_of

_PARTS = [model.key for model in (Element, Function, FailureMode, Effect, Cause)]
_OF_PART = ("added", "changed", "removed", "merged", "split")
_OF_ACTION = ("added", "changed", "finished", "cancelled", "sent_back")


def _about(thing: str, verbs: tuple[str, ...], ids: list[int]) -> Q:
    return Q(kind__in=[f"{thing}.{verb}" for verb in verbs], target_id__in=ids)


def _parts(project: Project, line: Line) -> dict[str, list[int]]:
    """Their ids by type. The elements above its own count too, since their names are in its item."""
    element = line.mode.function.element
    elements = parts_of(project, Element).filter(path__in=element.paths_from_top)
    return {
        Element.key: [element.pk, *elements.values_list("id", flat=True)],
        Function.key: [line.mode.function_id],
        FailureMode.key: [line.mode_id],
        Effect.key: [effect.pk for effect in line.effects],
        Cause.key: [line.cause_id] if line.cause_id else [],
    }


def events_of_line(project: Project, line_id: int) -> Q:
    """The line's own events, and those of its parts, of its effects' ratings and of the actions on its cause.

    The project is checked here and left out of the condition. With both a project and a line in the condition, SQLite
    scans all the project's events.
    """
    if not (line := whole_lines(project, archived=None).filter(pk=line_id).first()):
        return Q(pk__in=[])
    lineless, parts = Event.objects.filter(project_id=project.pk, line_id=None), _parts(project, line)
    # A part that was merged into one of the line's is that part's past. Newest first, so that a chain is followed.
    splits, kinds = [], [f"{key}.{verb}" for key in _PARTS for verb in ("merged", "split")]
    moves = sorted(lineless.filter(kind__in=kinds).values_list("id", "kind", "target_id", "after"), reverse=True)
    for pk, kind, old, after in moves:
        key, verb = kind.split(".")
        if after.get("into_id") not in parts[key]:
            continue
        if verb == "merged":
            parts[key].append(old)
        else:
            splits.append(pk)
    wanted = [_about(key, _OF_PART, ids) for key, ids in parts.items()]
    wanted.append(_about("action", _OF_ACTION, list(actions_on(line).exclude(line=line).values_list("id", flat=True))))
    if project.kind.severity_on_effect:
        subjects = map(effect_subject, parts[Effect.key])
        agreed = AgreedValue.objects.filter(factor__project=project, subject_id__in=subjects)
        wanted.append(_about("agreement", ("recorded", "withdrawn"), list(agreed.values_list("id", flat=True))))
        # A subsystem's ratings name no line either, and have another topic.
        wanted.append(_about("rating", ("set", "carried"), parts[Effect.key]) & Q(topic=Topic.FMEA))
    # A union, so that each condition uses the index.
    first, *others = (lineless.filter(condition).values_list("id", flat=True) for condition in wanted)
    return Q(line_id=line_id) | Q(pk__in=[*splits, *first.union(*others, all=True)])
