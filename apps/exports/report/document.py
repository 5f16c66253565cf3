"""The report's first page, and the order of the rest."""

from typing import Any

from apps.actions.models import PENDING
from apps.computation.engines.ranking import Ranking
from apps.exports import provenance
from apps.exports.columns import shown_ranking
from apps.exports.report import actions, basis, blocks, confidence, effects, figures, risks
from apps.exports.report.blocks import Block, clip, counted
from apps.snapshots.snapshot import Snapshot


def _tallies(snapshot: Snapshot, ranking: Ranking) -> Block:
    listed, high = snapshot.actions["actions"], int(risks.high_priority(ranking).sum())
    tallies = [
        ("Lines", len(snapshot.lines), False),
        *([("High priority", high, True)] if ranking.pooled.one_to_ten else []),
        ("Severe", int(ranking.severe.sum()), True),
        ("Unrated", len(ranking.unrated), True),
        ("Open actions", sum(action["status"] in PENDING for action in listed), False),
        ("Overdue", sum(actions.is_overdue(snapshot, action) for action in listed), True),
    ]
    return {
        "kind": "tallies",
        "tallies": [{"label": label, "count": f"{n:,}", "alarming": bad and n > 0} for label, n, bad in tallies],
    }


def _findings(snapshot: Snapshot, ranking: Ranking, caution: str) -> list[str]:
    found, handled = [caution], risks.handling(snapshot)
    if len(ranking.order):
        first, tied = snapshot.lines.texts(int(ranking.order[0])), int((ranking.ranks == 1).sum()) - 1
        cause = f" ({clip(first['cause'], 120)})" if first["cause"] else ""
        highest = "the most influential cause is that of" if ranking.method.by_cause else "the highest risk is"
        found.append(
            f"By {provenance.method_text(ranking)}, {highest} line {first['ref']}: "
            f"{clip(first['failure_mode'], 120)}{cause}." + (f" It ties with {counted(tied, 'other')}." if tied else "")
        )
    found += risks.notes(snapshot, ranking)
    found += confidence.findings(snapshot, ranking)
    if disputed := int(ranking.severity_disputed.sum()):
        found.append(
            f"The team has yet to agree the severity of {counted(disputed, 'line')} that an expert rates severe."
        )
    severe = ranking.severe & ~ranking.severity_disputed
    for noun, lines in (("high-priority line", risks.high_priority(ranking)), ("severe line", severe)):
        if bare := sum(pk not in handled for pk in snapshot.lines.ids[lines].tolist()):
            have = "has" if bare == 1 else "have"
            found.append(f"{counted(bare, noun)} {have} neither an action nor a recorded reason for none.")
    serious = snapshot.lines.ids[risks.high_priority(ranking) | severe].tolist()
    if unsettled := sum(handled.get(pk) == risks.UNSETTLED for pk in serious):
        found.append(
            f"A finished action does not settle {counted(unsettled, 'severe or high-priority line')}, marked "
            f"“{risks.UNSETTLED}”: the panel has given no rating since, or a higher one."
        )
    if challenged := sum(agreed.challenged for agreed in (*snapshot.agreed, *snapshot.effect_agreed)):
        found.append(f"Later ratings contradict {counted(challenged, 'agreed value')}, which this report still uses.")
    if unrated := len(ranking.unrated):
        found.append(f"The ranking leaves out {counted(unrated, 'unrated line')}, whose risk is unknown.")
    return [*found, *effects.findings(snapshot), provenance.open_rounds(snapshot)]


def document(snapshot: Snapshot) -> dict[str, Any]:
    ranking, caution = shown_ranking(snapshot)
    return {
        "title": clip(snapshot.project.name),
        "short_title": clip(snapshot.project.name, 50),
        "description": clip(snapshot.project.description, 600),
        "edition": provenance.edition(snapshot),
        "standing": provenance.standing(snapshot),
        "status": snapshot.baseline.status if snapshot.baseline else "working",
        "warning": "",
        "blocks": [
            *basis.header(snapshot),
            basis.revision(snapshot),
            _tallies(snapshot, ranking),
            blocks.bullets(_findings(snapshot, ranking, caution)),
            *risks.top_risks(snapshot, ranking),
            *figures.section(snapshot, ranking),
            *risks.severe_lines(snapshot, ranking),
            *risks.other_high_priorities(snapshot, ranking),
            *risks.unrated_lines(snapshot, ranking),
            *effects.section(snapshot),
            *confidence.section(snapshot, ranking),
            *actions.section(snapshot),
            *basis.method(snapshot, ranking),
            *basis.panel(snapshot),
        ],
    }
