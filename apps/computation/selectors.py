from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Protocol

import numpy as np
from django.utils import timezone

from apps.computation.engines.arrays import Bools, Ints
from apps.computation.engines.ranking import Ranking
from apps.computation.models import Job
from apps.computation.notes.causes import CauseNotes, cause_notes
from apps.computation.notes.left_out import LeftOut
from apps.computation.results import Result, stored_result
from apps.projects.access import require_sight
from apps.projects.models import Member, Project
from apps.projects.scales import Scale
from apps.projects.selectors import factors_of
from apps.ratings.subjects import EFFECT
from apps.worksheets.selectors import filter_lines, line_texts, lines_of

FAILING_AFTER_ATTEMPTS = 3
DELAYED_AFTER = timedelta(seconds=60)


@dataclass(frozen=True)
class Freshness:
    state: str  # "current", "updating", "delayed" or "failing"
    revision: int
    computed_at: datetime | None
    # Changes whenever a page that shows the result has something new to show.
    tag: str

    @property
    def stale(self) -> bool:
        return self.state != "current"


def freshness(project: Project, job: Job | None) -> Freshness:
    """`project` must have been read before `job`, or a change between the two reads would show as pending."""
    job = job or Job()
    if job.revision >= project.revision:
        state = "current"
    elif job.error or job.attempts >= FAILING_AFTER_ATTEMPTS:
        state = "failing"
    elif timezone.now() - (job.waiting_since or project.changed_at) > DELAYED_AFTER:
        state = "delayed"
    else:
        state = "updating"
    return Freshness(state, max(job.revision, 0), job.computed_at, f"{job.revision}.{state}")


class RankingSource(Protocol):
    """What the ranking's page, route and files read from: the present, or a baseline."""

    @property
    def freshness(self) -> Freshness: ...

    @property
    def top_k(self) -> int: ...

    @property
    def operator(self) -> str:
        """The project's own, which a ranking uses unless another is asked for."""

    def scales(self) -> dict[str, Scale]:
        """By factor."""

    def ranking(
        self, method: str | None = None, alpha: float | None = None, operator: str | None = None
    ) -> Ranking: ...

    def texts(self, lines: Sequence[int] | Ints) -> list[dict[str, Any]]:
        """`Line.texts` and the `id`, for lines given by their index in the ranking's arrays.

        Where severity is rated on effects and a line has one, its `effect` is the one that gives it.
        """

    def of_item(self, path: str) -> Bools:
        """Which lines belong to that item, or to one below it."""


@dataclass(frozen=True)
class Present:
    """The newest stored result, with the lines as they read now."""

    project: Project
    result: Result

    @property
    def freshness(self) -> Freshness:
        return freshness(self.project, self.result.job)

    @property
    def top_k(self) -> int:
        return int(self.result.job.summary["top_k"])

    @property
    def operator(self) -> str:
        return self.result.options().operator

    def scales(self) -> dict[str, Scale]:
        return {factor.key: factor.scale for factor in factors_of(self.project)}

    def ranking(self, method: str | None = None, alpha: float | None = None, operator: str | None = None) -> Ranking:
        return self.result.ranking(method, alpha, operator)

    def texts(self, lines: Sequence[int] | Ints) -> list[dict[str, Any]]:
        lines = np.asarray(lines, dtype=np.int64)
        ids, worst = self.result.line_ids[lines].tolist(), self.result.worst_effects[lines].tolist()
        texts, effects = line_texts(self.project, ids), EFFECT.names(self.project, set(worst) - {0})
        return [
            texts[pk] | {"effect": effects.get(effect, texts[pk]["effect"])}
            for pk, effect in zip(ids, worst, strict=True)
        ]

    def of_item(self, path: str) -> Bools:
        ids = filter_lines(lines_of(self.project), item=path).order_by().values_list("id", flat=True)
        return np.isin(self.result.line_ids, list(ids))

    def indices_of(self, line_ids: Sequence[int]) -> dict[int, int]:
        """By id, each line's index in the arrays. A line that is archived, or newer than the result, has none."""
        found = np.flatnonzero(np.isin(self.result.line_ids, line_ids))
        return dict(zip(self.result.line_ids[found].tolist(), found.tolist(), strict=True))


def present(member: Member) -> Present:
    """Refuses an expert in a blind round."""
    require_sight(member)
    return Present(member.project, stored_result(member.project_id))


def ranking_rows(source: RankingSource, ranking: Ranking, lines: Sequence[int] | Ints) -> list[dict[str, Any]]:
    """Those lines' texts and figures together."""
    return [text | ranking.figures(line) for text, line in zip(source.texts(lines), lines, strict=True)]


def left_out_of(source: RankingSource, ranking: Ranking) -> dict[str, Any]:
    """The severe and high-priority lines outside the project's top."""
    left_out = LeftOut(ranking, source.top_k)
    return left_out.describe(ranking_rows(source, ranking, left_out.named))


def notes_on_causes(
    source: RankingSource, ranking: Ranking, operator: str | None = None, *, line: int | None = None
) -> CauseNotes | None:
    """None unless the method ranks causes. With the index of a `line`, only that line's cause is looked at."""
    if not ranking.method.by_cause:
        return None
    return cause_notes(ranking, operator or source.operator, source.scales(), source.texts, line=line)
