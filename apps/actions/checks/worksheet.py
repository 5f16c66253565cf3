"""Checks that the worksheet has no gaps and no repeats. They read no ratings."""

from typing import Any

import numpy as np
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.actions.checks.check import Check, Details, Link
from apps.actions.checks.facts import Facts
from apps.computation.engines.arrays import Ints
from apps.history.phrases import phrase
from apps.ratings.arrays import fetch_numbers
from apps.worksheets.models import Cause, Effect, FailureMode, Function, Line, ModeEffect
from apps.worksheets.structure.selectors import parts_of


def _ids(parts: QuerySet[Any]) -> Ints:
    return fetch_numbers(parts, "id")[:, 0].astype(np.int64)


def _fill_in(line: int) -> Link:
    return Link(_("Fill in"), "worksheet", query={"line": line})


def _about_lines(facts: Facts, line_ids: list[int]) -> list[Details]:
    return [Details([_fill_in(line)]) for line in line_ids]


def _add(label: StrOrPromise, model: Any, parent: int) -> Link:
    return Link(label, "part-new", (model.key,), {"parent": parent})


def _lines_without_effect(facts: Facts) -> Ints:
    return facts.lines.ids[facts.lines.no_effect & (not facts.project.kind.severity_on_effect)]


def _lines_without_control(facts: Facts) -> Ints:
    return facts.lines.ids[facts.lines.no_control]


def _modes_without_effect(facts: Facts) -> Ints:
    if not facts.project.kind.severity_on_effect:
        return facts.lines.ids[:0]
    return _ids(parts_of(facts.project, FailureMode).filter(~Exists(ModeEffect.objects.filter(mode=OuterRef("pk")))))


def _about_modes_without_effect(facts: Facts, mode_ids: list[int]) -> list[Details]:
    return [Details([_add(_("Add an effect"), Effect, mode)], [phrase("check.no_severity")]) for mode in mode_ids]


def _modes_without_cause(facts: Facts) -> Ints:
    modes = _ids(parts_of(facts.project, FailureMode))
    wanted = ~np.isin(modes, facts.lines.modes[facts.lines.causes > 0])
    if not facts.project.kind.levels:
        # On a flat sheet, archiving a mode's lines is how the mode is taken off the sheet.
        archived = fetch_numbers(Line.objects.filter(project=facts.project).exclude(archived_at=None), "mode")
        wanted &= np.isin(modes, facts.lines.modes) | ~np.isin(modes, archived)
    return modes[wanted]


def _about_modes_without_cause(facts: Facts, mode_ids: list[int]) -> list[Details]:
    lines = {mode: facts.first_line(FailureMode, mode) for mode in mode_ids}
    return [Details([_fill_in(line) if line else _add(_("Add a cause"), Cause, mode)]) for mode, line in lines.items()]


def _functions_without_mode(facts: Facts) -> Ints:
    """Above and below the focus element a function needs no mode: its failures are the effects and the causes."""
    own = {"function": OuterRef("pk"), "archived_at": None}
    above = Q(Exists(Function.objects.filter(serves=OuterRef("pk"), archived_at=None)), element__parent=None)
    below = Exists(Cause.objects.filter(**own))
    named = parts_of(facts.project, Function).exclude(name="")
    return _ids(named.filter(~Exists(FailureMode.objects.filter(**own)), ~above, ~below))


def _about_functions(facts: Facts, function_ids: list[int]) -> list[Details]:
    return [Details([_add(_("Add a failure mode"), FailureMode, function)]) for function in function_ids]


def _first_alike(facts: Facts) -> Ints:
    """By place, the id of the first line that has the same failure mode, effect and cause."""
    lines = facts.lines
    order = np.lexsort((lines.causes, lines.effects, lines.modes))
    keys = np.stack([lines.modes, lines.effects, lines.causes])[:, order]
    starts = np.diff(keys, prepend=-1).any(axis=0)
    first = np.empty_like(lines.ids)
    first[order] = lines.ids[order][starts][np.cumsum(starts) - 1]
    return first


def _repeated(facts: Facts) -> Ints:
    return np.asarray(facts.lines.ids[_first_alike(facts) != facts.lines.ids])


def _about_repeated(facts: Facts, line_ids: list[int]) -> list[Details]:
    firsts = _first_alike(facts)[facts.places_of(line_ids)].tolist()
    return [
        Details(
            [Link(_("Edit or archive"), "worksheet", query={"line": line})],
            [phrase("check.repeats", name=facts.refs[first])],
            first,
        )
        for line, first in zip(line_ids, firsts, strict=True)
    ]


NO_EFFECT = Check(
    "effect",
    _("No effect"),
    _("Say what the failure leads to."),
    _lines_without_effect,
    _about_lines,
    need="effect",
    reveals_ratings=False,
)
MODE_WITHOUT_EFFECT = Check(
    "mode_without_effect",
    _("Mode with no effect"),
    _("Give the failure mode at least one effect."),
    _modes_without_effect,
    _about_modes_without_effect,
    model=FailureMode,
    need="effect",
    reveals_ratings=False,
)
NO_CONTROL = Check(
    "control",
    _("No control"),
    _("Name a prevention or detection control. Where there truly is none, write “None”."),
    _lines_without_control,
    _about_lines,
    need="control",
    reveals_ratings=False,
)
REPEATED_LINE = Check(
    "repeated_line",
    _("Repeated line"),
    _("Archive one of the two, or reword what differs."),
    _repeated,
    _about_repeated,
    reveals_ratings=False,
)
FUNCTION_WITHOUT_MODE = Check(
    "function_without_mode",
    _("Function with no failure mode"),
    _("Say how the function could fail, or remove it."),
    _functions_without_mode,
    _about_functions,
    model=Function,
    reveals_ratings=False,
)
MODE_WITHOUT_CAUSE = Check(
    "mode_without_cause",
    _("Mode with no cause"),
    _("Say what could bring the failure about."),
    _modes_without_cause,
    _about_modes_without_cause,
    model=FailureMode,
    reveals_ratings=False,
)
