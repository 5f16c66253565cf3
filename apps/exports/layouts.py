"""The FMEA form, in the order of the AIAG-VDA handbook's steps or in the classic order."""

from dataclasses import replace

from apps.exports import columns, provenance
from apps.exports.action_columns import action_columns, action_rows, revised_columns
from apps.exports.table import Column, Table
from apps.imports.reading.results import some
from apps.snapshots.snapshot import Snapshot

SHEET = "FMEA"


def form(snapshot: Snapshot, *, classic: bool) -> Table:
    ranking, caution = columns.shown_ranking(snapshot)
    by_priority = not classic and ranking.pooled.one_to_ten
    # Without the seats' own ratings, the panel's values are all that an import has to go by.
    kind = "pooled" if columns.has_whole_panel(snapshot) else "rating"
    s, o, d, *more = (columns.pooled_column(snapshot, index, kind) for index in range(len(snapshot.factors)))
    figure = columns.priority_column(snapshot) if by_priority else columns.rpn_column(snapshot)
    details = action_rows(snapshot)
    actions = action_columns(snapshot, details, classic=classic)
    revised = revised_columns(snapshot, by_priority=by_priority)

    def text(name: str, heading: str = "") -> Column:
        return columns.text_column(snapshot, name, heading)

    prevention, detection = text("prevention"), text("detection")
    if classic:
        groups = {
            "Item and function": [text("ref"), text("item"), text("function")],
            "Potential failure": [text("failure_mode"), text("effect"), s, text("characteristic"), text("cause"), o],
            "Current controls": [prevention, detection, d, *more],
            "Risk": [figure, columns.rank_column(ranking)],
            "Actions": actions,
            "Action results": revised,
        }
    else:
        effect, mode = text("effect", "Failure effect (FE)"), text("failure_mode", "Failure mode (FM)")
        groups = {
            "Structure (step 2)": [text("ref"), text("item")],
            "Function (step 3)": [text("function")],
            "Failure analysis (step 4)": [effect, s, mode, text("cause", "Failure cause (FC)")],
            "Risk analysis (step 5)": [
                *(prevention, o, detection, d, *more, figure),
                *(columns.rank_column(ranking), text("characteristic")),
            ],
            "Optimisation (step 6)": actions + revised,
        }
    notes = [
        "Ratings are the panel's, shown rounded. "
        "S is in bold where it, or one rating that the team has not settled, is severe.",
        "" if classic or by_priority else "Action Priority needs scales from 1 to 10, so RPN stands in its place.",
        "A line with values before action has been rated again: its ratings are those after the action."
        if any(row.before for rows in details.values() for row in rows)
        else "",
        provenance.open_rounds(snapshot),
        caution,
    ]
    return Table(
        SHEET,
        "Failure mode and effects analysis",
        [replace(column, group=name) for name, group in groups.items() for column in group]
        + columns.kept_columns(snapshot),
        range(len(snapshot.lines)),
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
