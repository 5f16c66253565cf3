"""What is settled, and what is worth a warning, once all the lines are read."""

import re
from collections import Counter, defaultdict

import numpy as np
from django.utils.translation import gettext as _

from apps.computation.engines.arrays import Floats, round_half_up
from apps.computation.engines.pooling import pool
from apps.core import limits
from apps.core.figures import exact
from apps.imports.reading.effects import (
    give_lines_severity,
    names_in,
    severities_of,
    severity_of,
    severity_ratings,
    worst_of,
)
from apps.imports.reading.labels import wording
from apps.imports.reading.pooling import panel_of
from apps.imports.reading.results import CHALLENGED, SEVERE, Reading, Record, rows_named, some
from apps.imports.reading.rows import PADDING
from apps.projects.kinds.kind import SEVERITY

# Values this close are one value, of which a spreadsheet has kept a single decimal.
SAME_VALUE = 0.051


def give_refs(reading: Reading) -> None:
    """The sheet's own reference, or else the line's position. Either is made unique."""
    numbered = [record for record in reading.records if "ref" in record.texts]
    if all(re.fullmatch(r"[0-9]+[.,]0", record.texts["ref"]) for record in numbered):
        # Some programs write 12 as 12.0, which must not make it another line.
        for record in numbered:
            record.texts["ref"] = record.texts["ref"][:-2]
    owned = {record.text("ref") for record in reading.records}
    given: set[str] = set()
    turns: Counter[str] = Counter()
    repeated = []
    for position, record in enumerate(reading.records, 1):
        own = record.texts.pop("ref", "")
        ref = stem = own or str(position)
        while ref in given or (ref != own and ref in owned):
            turns[stem] += 1
            ref = f"{stem[: limits.REF_CHARACTERS - 8]}-{turns[stem] + 1}"
        if own and ref != own:
            repeated.append(record)
            record.repeats_ref = True
        record.ref, record.own_ref = ref, ref == own
        given.add(ref)
    if repeated:
        reading.warnings.append(
            f"A reference is used again in {rows_named(record.row for record in repeated)}. "
            f"Those lines get a suffix, as in “{repeated[0].ref}”."
        )


def check_columns(reading: Reading) -> None:
    twice = Counter(c.role for c in reading.having("rating", "agreed", "pooled", "revised", "ref", "expert", "rpn"))
    for role in (role for role, count in twice.items() if count > 1):
        letters = [column.letter for column in reading.columns if column.role == role]
        reading.refuse(f"Columns {some(letters)} have the same role, {role}. Only one can.")
    for column in reading.columns:
        names = column.role.seat, "" if column.role.kind == "keep" else column.role.name
        if max(map(len, names)) > limits.NAME_CHARACTERS:
            message = f"This name is past the limit of {limits.NAME_CHARACTERS} characters."
            reading.refuse(message, reading.header[1], column.index)


def missing_factors(reading: Reading) -> str:
    rated = {column.role.name for column in reading.having("rating", "agreed", "pooled")}
    rated |= {SEVERITY} if reading.effects else set()
    missing = [f"{name.lower()} ({key})" for key, name in reading.kind.factors.items() if key not in rated]
    return f"No column of “{reading.sheet}” holds ratings of {some(missing)}." if missing else ""


def check_lines(reading: Reading) -> None:
    if len(reading.seats) > limits.SEATS:
        reading.refuse(f"{len(reading.seats):,} experts is past the limit of {limits.SEATS}.")
    weighed = [name for name, weight in reading.seats.items() if weight is not None]
    if weighed and (others := [name for name in reading.seats if name not in weighed]):
        reading.warnings.append(f"No weight is given for {some(others)}, unlike the other experts.")
    by_reason = defaultdict(list)
    for row, reason in reading.left_out:
        by_reason[reason].append(row)
    by_reason.pop(PADDING, None)
    reading.warnings += [f"Left out as {reason}: {rows_named(rows)}." for reason, rows in by_reason.items()]
    if reading.having("failure_mode") and (bare := [r.row for r in reading.records if not r.text("failure_mode")]):
        reading.warnings.append(f"No failure mode is stated in {rows_named(bare)}.")
    if not reading.problems:
        if reading.effects and not reading.is_rating_sheet:
            _take_severity_from_effects(reading, reading.effects)
        values = pool(panel_of(reading))
        _adopt_edited_means(reading, values)
        _apply_doubts(reading, values)
        _check_rpn(reading, values)
        if reading.kind.severity_on_effect:
            # A row needs no S of its own. `rate_effects` warns of effects that have none, or several.
            values = values[:, 1:]
        else:
            _check_severities(reading, values[:, 0])
        # Without any column of ratings, another warning has said so already.
        unrated = np.flatnonzero(np.isnan(values).any(axis=1))
        if unrated.size and reading.having("rating", "agreed", "pooled"):
            reading.warnings.append(
                f"Unrated, for want of a rating: {rows_named(reading.records[i].row for i in unrated)}."
            )


def _take_severity_from_effects(reading: Reading, effects: Reading) -> None:
    """Gives each line of an export its worst effect's ratings, unless another S has been typed on the form."""
    by_ratings, values = severities_of(effects), pool(panel_of(effects))
    effects.warnings = []
    _adopt_edited_means(effects, values)
    _apply_doubts(effects, values)
    reading.warnings += [f"“{effects.sheet}”: {warning}" for warning in effects.warnings]
    severities, lines = severities_of(effects), []
    for record in reading.records:
        names = names_in(record.text("effect"))
        stated = record.values.get(("pooled", SEVERITY)) or severity_of(record, reading)
        if _is_as_exported(reading, record, SEVERITY, stated):
            record.values.pop(("pooled", SEVERITY), None)
        elif severity_ratings(record):
            # A file without the seats' ratings has the S of each line, as one seat's.
            if abs(severity_of(record, reading) - severities.get(worst_of(names, severities), 0)) >= SAME_VALUE:
                continue
        elif (
            abs(record.values.get(("pooled", SEVERITY), np.inf) - by_ratings.get(worst_of(names, by_ratings), 0))
            < SAME_VALUE
        ):
            # The form is as it was exported, so an edit among the effects counts.
            del record.values["pooled", SEVERITY]
        lines.append((record, names))
    give_lines_severity(effects, lines)


def _is_as_exported(reading: Reading, record: Record, key: str, stated: float) -> bool:
    """A spreadsheet may have saved the value as it shows it, rounded."""
    value = reading.exported.get(record.ref, {}).get(key) if record.own_ref else None
    return value is not None and (abs(stated - value) < SAME_VALUE or stated == round_half_up(np.array(value)))


def _adopt_edited_means(reading: Reading, values: Floats) -> None:
    """Where the panel's value is edited, and is not what the experts' ratings give, the team has decided otherwise."""
    # `rate_effects` says what becomes of an S on such a form.
    untold = SEVERITY if reading.effects and reading.kind.severity_on_effect else ""
    places = {factor.key: place for place, factor in enumerate(reading.factors)}
    rounded, edited, untouched = round_half_up(values), [], []
    for line, record in enumerate(reading.records if reading.having("pooled") else []):
        for key, place in places.items():
            stated = record.values.pop(("pooled", key), None)
            if stated is None or stated == rounded[line, place]:
                continue
            if abs(stated - values[line, place]) < SAME_VALUE:
                continue
            if np.isnan(values[line, place]) or not _is_as_exported(reading, record, key, stated):
                record.values["agreed", key] = values[line, place] = stated
                edited += [] if key == untold else [record.row]
            else:
                untouched.append(record.row)
    if untouched:
        message = _("In %(rows)s, the ratings were edited and the panel's value was not, so that value is left out.")
        reading.warnings.append(message % {"rows": rows_named(untouched)})
    if edited:
        reading.warnings.append(
            f"In {rows_named(edited)}, the panel's value is not the mean of the experts' ratings. "
            "It is taken as a value that the team agreed."
        )


def _apply_doubts(reading: Reading, values: Floats) -> None:
    """Marks the lines that still have a value which the export declares to be in doubt, and warns of them."""
    if not reading.doubts:
        return
    lines = {record.ref: line for line, record in enumerate(reading.records) if record.own_ref}
    places = {factor.key: place for place, factor in enumerate(reading.factors)}
    for kind, ref, key, value in reading.doubts:
        if ref in lines and key in places and abs(values[lines[ref], places[key]] - value) < SAME_VALUE:
            record = reading.records[lines[ref]]
            record.challenged += (key,) if kind == CHALLENGED else ()
            record.severe_by_one |= kind == SEVERE
    if lost := dict.fromkeys(f"“{doubt.ref[:40]}”" for doubt in reading.doubts if doubt.ref not in lines):
        reading.warnings.append(
            f"When this file was exported, a value was in doubt on line {some(lost)}. No row has that reference now."
        )
    if challenged := [f"row {r.row + 1} ({', '.join(r.challenged)})" for r in reading.records if r.challenged]:
        reading.warnings.append(
            f"When this file was exported, later ratings contradicted the agreed values in {some(challenged)}. "
            "Those values are still used, so the risk may be misstated until the team agrees them again."
        )
    # A line without an S is flagged by a severe effect beside an unrated one, and nothing is in doubt there.
    rated = zip(reading.records, ~np.isnan(values[:, 0]), strict=True)
    if severe := [record.row for record, has_severity in rated if record.severe_by_one and has_severity]:
        reading.warnings.append(
            f"When this file was exported, one rating of S was severe in {rows_named(severe)}, "
            "though the panel's value is not. The team had not settled it."
        )


def _check_rpn(reading: Reading, values: Floats) -> None:
    stated = np.array([np.nan if record.rpn is None else record.rpn for record in reading.records])
    product = round_half_up(values).prod(axis=1)
    differs = np.flatnonzero((abs(stated - product) > 0.5) & (abs(stated - values.prod(axis=1)) > 0.5))
    if differs.size:
        first, formula = differs[0], " × ".join(factor.key for factor in reading.factors)
        reading.warnings.append(
            f"The sheet's own RPN differs from {formula} in {rows_named(reading.records[i].row for i in differs)}: "
            f"row {reading.records[first].row + 1} states {exact(stated[first])}, "
            f"and its ratings give {exact(product[first])}."
        )


def _check_severities(reading: Reading, severities: Floats) -> None:
    """Severity is a property of the effect, so lines with one failure mode and one effect should share it."""
    groups: dict[tuple[object, ...], dict[int, float]] = defaultdict(dict)
    for record, severity in zip(reading.records, round_half_up(severities).tolist(), strict=True):
        if record.text("effect") and severity == severity:
            texts = (wording(record.text(role)) for role in ("function", "failure_mode", "effect"))
            groups[record.item, *texts][record.row] = severity
    differing = [
        f"{rows_named(rows)} (S = {some(map(exact, dict.fromkeys(rows.values())))})"
        for rows in groups.values()
        if len(set(rows.values())) > 1
    ]
    if differing:
        reading.warnings.append(f"The same failure mode and effect has different severities in {some(differing, 5)}.")
