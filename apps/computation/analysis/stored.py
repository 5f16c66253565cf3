"""Reads what the analysis job stored."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from apps.computation import jobs
from apps.computation.analysis.job import KIND, SETTINGS
from apps.computation.engines.action_priority import CLASSES
from apps.computation.engines.arrays import Ints
from apps.computation.engines.ranking import Ranking
from apps.computation.models import Job
from apps.computation.selectors import Freshness, Present, freshness
from apps.core.database import consistent_read
from apps.projects.access import require_sight
from apps.projects.models import Member
from apps.worksheets.selectors import line_texts

Row = dict[str, Any]


@dataclass(frozen=True)
class Rows:
    """Rows for a paginator, made only for the page that it takes."""

    indexes: Ints
    make: Callable[[Ints], list[Row]]

    def __len__(self) -> int:
        return len(self.indexes)

    def __iter__(self) -> Iterator[Row]:
        return iter(self[:])

    def __getitem__(self, page: Any) -> Any:
        """Takes a slice, and gives a list."""
        indexes = self.indexes[page]
        return self.make(indexes) if len(indexes) else []


@dataclass(frozen=True)
class Analysis:
    """Before a project's first, `summary` holds only its settings and `arrays` is empty."""

    member: Member
    freshness: Freshness
    summary: dict[str, Any]
    arrays: jobs.Arrays

    def is_of(self, source: Present, ranking: Ranking, operator: str | None = None) -> bool:
        """Whether it tells of that very ranking: the same revision, method and settings."""
        method, stored = ranking.method, self.summary
        return (
            (self.freshness.revision, stored["method"]) == (source.freshness.revision, method.name)
            and (stored["alpha"] == ranking.alpha or not method.has_alpha)
            and (stored["operator"] == source.result.options(operator).operator or not method.by_cause)
        )

    def flags(self, line: int) -> Row:
        """What is shown beside every rank."""
        priority = self.arrays["priority"][line]
        return {
            "severe": bool(self.arrays["severe"][line]),
            # An analysis that an earlier release stored lacks this.
            "severity_disputed": "severity_disputed" in self.arrays and bool(self.arrays["severity_disputed"][line]),
            "action_priority": CLASSES[priority] if priority >= 0 else None,
        }

    def lines(self, indexes: Sequence[int] | Ints) -> list[Row]:
        """The texts and the `id` of the lines at those places of the arrays."""
        ids = self.arrays["line_ids"][list(indexes)].tolist()
        texts = line_texts(self.member.project, ids)
        return [texts[pk] for pk in ids]


def analysis(member: Member, part: str | None = None) -> Analysis:
    """With the arrays of "lines", "methods" or "disputes". Refuses an expert in a blind round."""
    require_sight(member)
    with consistent_read():
        job = Job.objects.filter(project=member.project_id, kind=KIND).first()
        arrays = jobs.read_part(job, part) if job and part else None
    if job and job.summary:
        summary = job.summary
    else:
        summary = {name: getattr(member.project.ranking_settings, name) for name in SETTINGS}
    return Analysis(member, freshness(member.project, job), summary, arrays or {})
