"""The FMEA form, in the order of the AIAG-VDA handbook's steps or in the classic order."""

from dataclasses import replace

from django.utils.translation import gettext as _

from apps.exports import columns, effects, provenance
from apps.exports.action_columns import action_columns, action_rows, revised_columns
from apps.exports.table import Column, Table
from apps.imports.reading.results import some
from apps.projects.kinds.columns import COLUMNS
from apps.snapshots.snapshot import Snapshot

SHEET = "FMEA"


def form(snapshot: Snapshot, *, classic: bool) -> Table:
    ranking, caution = columns.shown_ranking(snapshot)
    kind, role = snapshot.project.kind, columns.panel_role(snapshot)
    by_priority = not classic and columns.has_priorities(snapshot)
    s, o, *more = (columns.pooled_column(snapshot, index, role) for index in range(len(snapshot.factors)))
    severity = [effects.severities_column(snapshot), s] if kind.severity_on_effect else [s]
    figure = columns.priority_column(snapshot) if by_priority else columns.rpn_column(snapshot)
    details = action_rows(snapshot)
    actions = action_columns(snapshot, details, classic=classic)
    revised = revised_columns(snapshot, by_priority=by_priority)

    unplaced = dict.fromkeys(COLUMNS)

    def text(name: str, heading: str = "") -> Column:
        del unplaced[name]
        return columns.text_column(snapshot, name, heading)

    prevention, detection = text("prevention"), text("detection")
    if classic:
        groups = {
            "Item and function": [text("ref"), text("item"), text("function")],
            "Potential failure": [
                text("failure_mode"),
                text("effect"),
                *severity,
                text("characteristic"),
                text("cause"),
                o,
            ],
            "Current controls": [prevention, detection, *more],
            "Risk": [figure, columns.rank_column(ranking)],
            "Actions": actions,
            "Action results": revised,
        }
    else:
        effect, mode = text("effect", "Failure effect (FE)"), text("failure_mode", "Failure mode (FM)")
        groups = {
            "Structure (step 2)": [text("ref"), text("item")],
            "Function (step 3)": [text("function")],
            "Failure analysis (step 4)": [effect, *severity, mode, text("cause", "Failure cause (FC)")],
            "Risk analysis (step 5)": [
                *(prevention, o, detection, *more, figure),
                *(columns.rank_column(ranking), text("characteristic")),
            ],
            "Optimisation (step 6)": actions + revised,
        }
    # A column of `COLUMNS` that the layout has no place for goes with the project's own.
    groups["Other columns"] = [*map(text, list(unplaced)), *columns.kept_columns(snapshot)]
    notes = [
        "Ratings are the panel's, shown rounded. "
        "S is in bold where it, or one rating that the team has not settled, is severe.",
        _("A line's S is the highest of its effects.") if kind.severity_on_effect else "",
        "Action Priority needs scales from 1 to 10, so RPN stands in its place."
        if kind.action_priority and not (classic or by_priority)
        else "",
        "A line with values before action has been rated again: its ratings are those after the action."
        if any(row.before for rows in details.values() for row in rows)
        else "",
        provenance.open_rounds(snapshot),
        caution,
    ]
    return Table(
        SHEET,
        provenance.form_title(snapshot),
        [replace(column, group=name) for name, group in groups.items() for column in group],
        range(len(snapshot.lines)),
        header=provenance.filled_header(snapshot),
        facts=[
            *provenance.facts(snapshot),
            (
                "Panel",
                some((seat.name for seat in snapshot.seats if seat.rated is None or (seat.weight and seat.rated)), 12)
                or "Nobody has rated",
            ),
            ("Ranked by", provenance.method_text(ranking)),
        ],
        note=" ".join(filter(None, notes)),
        details=details,
    )
