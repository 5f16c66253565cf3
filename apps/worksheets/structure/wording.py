"""What the Structure pages call each type of part, and what they say before a change."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.projects.kinds import KINDS
from apps.projects.kinds.kind import Kind
from apps.worksheets.models import SEPARATOR, Cause, Column, Effect, Element, FailureMode, Function


@dataclass(frozen=True)
class Wording:
    noun: StrOrPromise
    add: StrOrPromise = ""
    merge: StrOrPromise = ""
    split: StrOrPromise = ""
    # The heading of the list from which a split takes.
    takes: StrOrPromise = ""
    # These two are added where severity is rated on the effect.
    merge_severity: StrOrPromise = ""
    split_severity: StrOrPromise = ""
    # In place of an empty name.
    unnamed: StrOrPromise = ""
    icon: str = ""


WORDING: dict[Any, Wording] = {
    Element: Wording(
        noun=_("Element"),
        add=_("Add an element"),
        merge=_("Its functions and lower elements go to the one that you choose. Those of the same name become one."),
        split=_("A new element beside this one takes over the functions that you tick."),
        takes=_("Functions that it takes over"),
        unnamed=_("No element named"),
        icon="box",
    ),
    Function: Wording(
        noun=_("Function"),
        add=_("Add a function"),
        merge=_("Its failure modes go to the one that you choose. Those of the same name become one."),
        merge_severity=_("Two modes that become one share all their effects, so their lines' severity may change."),
        split=_("A new function beside this one takes over the failure modes that you tick."),
        takes=_("Failure modes that it takes over"),
        unnamed=_("No function named"),
        icon="target",
    ),
    FailureMode: Wording(
        noun=_("Failure mode"),
        add=_("Add a failure mode"),
        merge=_("Its lines and links go to the one that you choose. The lines keep their ratings and actions."),
        merge_severity=_("The remaining mode has the effects of both, so its lines' severity may change."),
        split=_("A new failure mode beside this one takes over the lines that you tick."),
        split_severity=_("It starts with the same effects, so no severity changes."),
        takes=_("Lines that it takes over"),
        icon="zap",
    ),
    Effect: Wording(
        noun=_("Effect"),
        add=_("Add an effect"),
        merge=_("Every failure mode that has this effect gets the one that you choose instead."),
        merge_severity=_("The ratings of the more severe of the two count. The other's stay in the history."),
        split=_("A new effect replaces this one in the failure modes that you tick."),
        split_severity=_("It starts with the same ratings, so no severity changes."),
        takes=_("Failure modes that get it"),
    ),
    Cause: Wording(
        noun=_("Cause"),
        add=_("Add a cause"),
        merge=_("Its lines and links go to the one that you choose. The lines keep their ratings and actions."),
        split=_("A new cause replaces this one in the lines that you tick."),
        takes=_("Lines that get it"),
    ),
    Column: Wording(noun=_("Heading")),
}


def name_of(part: Any) -> str:
    return part.name or str(WORDING[type(part)].unnamed)


def full_name(part: Any) -> str:
    """With the parts above it, which tells it from others of the same name: "Pump > Seal > Keep coolant in"."""
    if isinstance(part, Element):
        return part.path or name_of(part)
    if isinstance(part, Function):
        return SEPARATOR.join(filter(None, (part.element.path, name_of(part))))
    if isinstance(part, FailureMode):
        return SEPARATOR.join(filter(None, (part.function.element.path, part.function.name, part.name)))
    return part.name


def level_name(kind: Kind, level: int) -> str:
    """Levels count from 0. All below the kind's last have its name."""
    return str(kind.levels[min(level, len(kind.levels) - 1)] if kind.levels else WORDING[Element].noun)


def choice_name(kind: Kind, choices: str, key: str) -> str:
    """The label of a key of `work_types` or `effect_places`. A converted project may hold a key of its former kind."""
    labels = (getattr(one, choices).get(key) for one in (kind, *KINDS.values()))
    return str(next(filter(None, labels), key))
