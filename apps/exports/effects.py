"""What the files say of effects, where severity is rated on them. A row is an index into `Snapshot.rated_effects`."""

from collections import defaultdict

import numpy as np
from django.utils.translation import gettext as _

from apps.computation.engines.arrays import round_half_up
from apps.core.figures import exact, rounded
from apps.exports import columns
from apps.exports.table import Cell, Column, Marked, Table
from apps.imports.reading.declaration import EACH_EFFECT
from apps.imports.reading.results import CHALLENGED, SEVERE, Doubt, some
from apps.imports.reading.roles import Role
from apps.snapshots.snapshot import Snapshot

SHEET = "Effects"
_MODES_NAMED = 5


def lines_by_effect(snapshot: Snapshot) -> dict[int, list[int]]:
    """By row, in order, for the effects that are on the worksheet."""
    rows, lines = {effect.id: row for row, effect in enumerate(snapshot.rated_effects)}, defaultdict(list)
    for line in range(len(snapshot.lines)) if rows else ():
        for effect in snapshot.effects_of(line):
            lines[rows[effect.id]].append(line)
    return dict(sorted(lines.items()))


def naming_columns(snapshot: Snapshot) -> list[Column]:
    """What tells an effect. An import goes by its name alone."""
    effects, lines, places = snapshot.rated_effects, lines_by_effect(snapshot), snapshot.project.kind.effect_places
    modes = snapshot.lines.columns["failure_mode"]

    def follows_from(row: int) -> str:
        return some(dict.fromkeys(modes[line] for line in lines[row]), _MODES_NAMED, "; ")

    felt_at = Column(_("Felt at"), lambda row: str(places.get(effects[row].felt_at, "")), 16)
    return [
        Column(_("Effect"), lambda row: effects[row].name, 34, Role("effect")),
        *([felt_at] if any(effect.felt_at for effect in effects) else []),
        Column(_("Follows from"), follows_from, 40),
    ]


def severities_column(snapshot: Snapshot) -> Column:
    """For the form: the severity of each of a line's effects, in their order."""

    def cell(line: int) -> str:
        values = map(snapshot.severity_of, snapshot.effects_of(line))
        return " | ".join("–" if value is None else exact(rounded(value, 1)) for value in values)

    return Column(str(EACH_EFFECT), cell, 9, style="centred")


def effects_table(snapshot: Snapshot) -> Table:
    """Each effect's severity, and the value that the team agreed for it."""
    effects, factor, severe_from = snapshot.rated_effects, snapshot.factors[0], columns.results_of(snapshot).severe_from

    def severity(row: int) -> Cell:
        if (value := snapshot.severity_of(effects[row])) is None:
            return None
        # A weighted mean of ratings at an end of the scale can land a rounding error beyond it.
        value = min(max(value, factor.scale.lowest), factor.scale.highest)
        return Marked(value, "danger") if round_half_up(np.array(value)) >= severe_from else value

    role = Role(columns.panel_role(snapshot), factor.key)
    agreed = columns.agreed_columns(snapshot, columns.of_effects(snapshot), " (agreed)")
    return Table(
        SHEET,
        _("Severity of each effect"),
        [
            *naming_columns(snapshot),
            Column(columns.factor_heading(factor), severity, 6, role, "0.00"),
            *(columns.imported_if(columns.has_whole_panel(snapshot), agreed) if snapshot.effect_agreed else []),
        ],
        list(lines_by_effect(snapshot)),
        note=_("A line's S is the highest of its effects. For an import, a value typed over an S here becomes agreed."),
    )


def rating_columns(snapshot: Snapshot) -> list[Column]:
    """Of the seats that the reader may know and that have rated an effect."""
    rated = columns.of_effects(snapshot)
    return [
        column
        for seat, said in rated.ratings.items()
        if not np.isnan(said.values).all()
        for column in columns.seat_columns(snapshot, rated, seat, f" ({snapshot.seats[seat].name})")
    ]


def doubts(snapshot: Snapshot) -> list[Doubt]:
    """The agreed severities that later ratings contradict, or that hide a later rating which is severe."""
    ranking, found = columns.shown_ranking(snapshot)[0], []
    effects, lines = snapshot.rated_effects, lines_by_effect(snapshot)
    for agreed in (agreed for agreed in snapshot.effect_agreed if agreed.row in lines):
        doubt = effects[agreed.row].name, snapshot.factors[0].key, agreed.value
        if agreed.challenged:
            found.append(Doubt(CHALLENGED, *doubt))
        # The snapshot flags lines and not effects, so this is the effect that can explain their flags.
        ratings = np.array([said.values[agreed.row, 0] for said in snapshot.effect_ratings.values()])
        flagged = ranking.severe[lines[agreed.row]].all() and ranking.severity_disputed[lines[agreed.row]].any()
        if flagged and (round_half_up(ratings) >= ranking.severe_from).any():
            found.append(Doubt(SEVERE, *doubt))
    return found
