"""Starts a project from an earlier one.

The copier is the new project's facilitator and will see all of it, so the copy is made only from what they may see.
"""

from dataclasses import asdict

from django.db import transaction

from apps.baselines.selectors import snapshot_for
from apps.computation.models import RankingSettings
from apps.copying.ratings import copy_ratings
from apps.copying.worksheet import copy_worksheet
from apps.history.phrases import phrase
from apps.history.services import Change, record
from apps.projects.access import require_sight
from apps.projects.changes import changing
from apps.projects.models import Factor, Member
from apps.projects.services.projects import create_project
from apps.snapshots.snapshot import Snapshot

# The header's fields that describe the earlier document and its people, and would be false of the new one.
_HEADER_LEFT_BEHIND = ("number", "start_date", "revision_date", "team")


def _copy_factors(actor: Member, snapshot: Snapshot) -> list[int]:
    return [
        Factor.objects.update_or_create(
            project=actor.project, key=factor.key, defaults={"name": factor.name, "levels": factor.scale.to_json()}
        )[0].pk
        for factor in snapshot.factors
    ]


def copy_project(*, source: Member, name: str, description: str | None = None, ratings: bool = False) -> Member:
    """Copies the kind, header, worksheet, links, scales and ranking settings. Returns the copier's new membership.

    With `ratings`, one who may know the raters gets each seat's, and anybody else the pooled values as one seat's.
    """
    if ratings:
        require_sight(source)
    snapshot = snapshot_for(source, analyses=False)
    earlier = snapshot.project
    with transaction.atomic():
        actor = create_project(
            user=source.user,
            name=name,
            description=earlier.description if description is None else description,
            scale=earlier.scale,
            anonymous=earlier.anonymous,
            kind=earlier.kind_key,
            header={key: text for key, text in earlier.header.items() if key not in _HEADER_LEFT_BEHIND},
        )
        with changing(actor):
            RankingSettings.objects.filter(project=actor.project).update(**asdict(snapshot.settings))
            factors, (lines, effects) = _copy_factors(actor, snapshot), copy_worksheet(actor, snapshot)
            facts = {"earlier_project": earlier.name, "revision": earlier.revision, "lines": len(lines)}
            facts |= (
                copy_ratings(actor, source, snapshot, line_ids=lines, effect_ids=effects, factor_ids=factors)
                if ratings
                else {"ratings": phrase("copied.none")}
            )
            record(actor, Change("project.copied", actor.project_id, phrase("project"), after=facts))
    actor.project.refresh_from_db()
    return actor
