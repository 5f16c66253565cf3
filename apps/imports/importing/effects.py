"""Matches a file's effects to the project's, where severity is rated on the effect."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from apps.core.figures import exact, rounded
from apps.imports.importing.report import Report
from apps.imports.reading.effects import set_severity, severity_ratings
from apps.imports.reading.modes import Mode, join_modes
from apps.imports.reading.rating_effects import rate_effects
from apps.imports.reading.results import Reading, Record, quoted, rows_named, some
from apps.projects.models import Project
from apps.projects.selectors import factors_of
from apps.ratings.services.severity import severities
from apps.ratings.subjects import effect_subject
from apps.worksheets.structure.effects import split_effects
from apps.worksheets.structure.selectors import effects_in_use

Texts = Mapping[str, Any]


def _subject_ids(project: Project) -> dict[str, int]:
    """By name, of the effects that the panel rates."""
    effects = effects_in_use(project).values_list("name", "id") if project.kind.severity_on_effect else ()
    return {name: effect_subject(pk) for name, pk in effects}


def present_severities(project: Project) -> dict[str, float]:
    """By name, with 0 for an unrated effect. This reveals ratings, so it is for facilitators only."""
    ids = _subject_ids(project)
    found = severities(factors_of(project)[0], ids.values()) if ids else {}
    return {name: found[pk][0] if pk in found else 0 for name, pk in ids.items()}


def _mode(texts: Texts) -> Mode:
    return texts.get("item", ""), texts.get("function", ""), texts["failure_mode"]


def move_severity_to_effects(
    project: Project, reading: Reading, report: Report, *, lines: Sequence[Texts], rows: Sequence[Texts]
) -> list[Texts]:
    """`lines` are the project's texts, and `rows` those that each of the file's lines will have once it is saved.

    Returns the texts that this settles for each row: its failure mode, and its effects.
    """
    held, refs = {_mode(line): split_effects(line["effect"]) for line in lines}, {row["ref"] for row in rows}
    others = (_mode(line) for line in lines if line["ref"] not in refs)
    modes, warnings = join_modes(reading, list(map(_mode, rows)), others)
    for record, row, mode in zip(reading.records, rows, modes, strict=True):
        if not record.text("effect"):
            # A line that is reworded into a new mode takes its effects along.
            held.setdefault(mode, split_effects(row.get("effect", "")))
    rated = rate_effects(reading, modes, held, present_severities(project))
    reading.effects = rated.effects
    report.warnings += warnings + rated.warnings
    return [
        {"item": item, "function": function, "failure_mode": name, "effect": record.text("effect")}
        for record, (item, function, name) in zip(reading.records, modes, strict=True)
    ]


def leave_out_lines_severity(reading: Reading, report: Report) -> None:
    """For a rating sheet that was made before its project was converted."""
    if rated := [record for record in reading.records if severity_ratings(record)]:
        message = _(
            "The S in %(rows)s is left out, since this project now rates severity once for each effect. "
            "Download a new rating sheet for that."
        )
        report.warnings.append(message % {"rows": rows_named(record.row for record in rated)})
        for record in rated:
            set_severity(record, None)


def find_rated_effects(project: Project, reading: Reading, report: Report) -> dict[int, Record]:
    """By subject id. Call it once the lines are saved."""
    if not (reading.effects and (reading.is_rating_sheet or project.kind.severity_on_effect)):
        return {}
    ids, rated = _subject_ids(project), [effect for effect in reading.effects.records if severity_ratings(effect)]
    strays = [effect for effect in rated if effect.ref not in ids]
    if reading.is_rating_sheet:
        for effect in strays:
            message = _("This project rates no effect called %(effect)s. The sheet is old, or another project's.")
            reading.refuse_effect(message % {"effect": quoted(effect.ref)}, effect)
    elif strays:
        message = _("The severity of %(list)s is left out, since no line has that effect.")
        report.warnings.append(message % {"list": some(quoted(effect.ref) for effect in strays)})
    return {ids[effect.ref]: effect for effect in rated if effect.ref in ids}


def warn_of_changes(project: Project, before: Mapping[str, float], report: Report) -> None:
    """An effect may also be on lines that are not in the file."""
    after = present_severities(project) if any(before.values()) else {}
    changes = [
        _("%(effect)s from %(old)s to %(new)s")
        % {"effect": quoted(name), "old": exact(rounded(before[name], 2)), "new": exact(rounded(value, 2))}
        for name, value in after.items()
        if before.get(name) not in (None, 0, value)
    ]
    if changes:
        message = _("The severity changes on every line that has the effect: %(list)s.")
        report.warnings.append(message % {"list": some(changes, 20)})
