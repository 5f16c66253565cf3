"""What a user sees across their projects."""

from dataclasses import dataclass, field
from typing import Any

from django.db.models import QuerySet

from apps.computation import jobs
from apps.computation.engines.registry import METHODS
from apps.computation.models import Job
from apps.computation.selectors import Freshness, freshness
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Member
from apps.ratings.counting import counted_among
from apps.ratings.models import Round
from apps.ratings.selectors import waiting_for
from apps.ratings.subjects import MAIN_TYPES, page_name
from apps.worksheets.models import Line

_CLASS_ORDER = {"H": 0, "M": 1, None: 2, "L": 3}


@dataclass(frozen=True)
class Overview:
    member: Member
    freshness: Freshness
    # The ranking job's. For an expert in a blind round, only the number of lines.
    summary: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Waiting:
    member: Member
    topic: str
    noun: str
    page: str
    left: int
    total: int
    # Such as "1 of 2 effects and 3 of 5 lines".
    left_in_words: str

    @property
    def done(self) -> int:
        return self.total - self.left


def overviews(members: list[Member]) -> list[Overview]:
    stored = Job.objects.filter(project__in=[member.project_id for member in members], kind=jobs.RANKING)
    by_project = {job.project_id: job for job in stored}
    found = []
    for member in members:
        job = by_project[member.project_id]
        summary = {"lines": job.summary.get("lines", 0)} if member.blind else job.summary
        found.append(Overview(member, freshness(member.project, job), summary))
    return found


def top_risks(projects: list[Overview], most: int = 10) -> list[dict[str, Any]]:
    """The top lines of each project in one list.

    Scores of different methods and scales cannot be compared, so the order is: severe lines of high Action Priority,
    then by Action Priority, then by rank within the project.
    """
    rows = [
        row | {"project": overview.member.project, "method": METHODS[overview.summary["method"]]}
        for overview in projects
        if not overview.member.project.archived_at
        for row in overview.summary.get("top", [])
    ]
    rows.sort(key=lambda row: (_CLASS_ORDER[row["action_priority"]], not row["severe"], row["rank"]))
    rows = rows[:most]
    names = ("ref", "item", "failure_mode", "cause")
    lookups = (COLUMNS[name].lookup for name in names)
    lines = Line.objects.filter(pk__in=[row["id"] for row in rows]).values_list("id", *lookups)
    texts = {pk: {name: text or "" for name, text in zip(names, rest, strict=True)} for pk, *rest in lines}
    return [row | texts[row["id"]] for row in rows]


def not_listed(projects: list[Overview], listed: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """For each project, how many of its severe and high-priority lines `top_risks` had no room for, or no rank."""
    found = []
    for overview in projects:
        project, summary = overview.member.project, overview.summary
        own = [row for row in listed if row["project"].pk == project.pk]
        counts = {
            "severe": summary.get("severe", 0) - sum(row["severe"] for row in own),
            "high_priority": (summary.get("high_priority") or 0) - sum(row["action_priority"] == "H" for row in own),
            "cannot_rank": "obstacle" in summary,
        }
        if any(counts.values()):
            found.append({"project": project, **counts})
    return sorted(found, key=lambda row: (not row["cannot_rank"], -row["severe"], -row["high_priority"]))


def waiting(memberships: QuerySet[Member]) -> list[Waiting]:
    """The open rounds in which the user has something left to rate."""
    members = {member.project_id: member for member in memberships.filter(project__archived_at=None)}
    users = {member.user_id for member in members.values()}
    rounds = Round.objects.filter(project__in=memberships.values("project"), project__seats__user__in=users)
    found = []
    for project_id, topic in sorted(set(rounds.filter(closed_at=None).values_list("project", "topic"))):
        if member := members.get(project_id):
            left, every = waiting_for(member, topic)
            if left:
                noun, page, words = MAIN_TYPES[topic].noun, page_name("rate", topic), counted_among(topic, left, every)
                found.append(Waiting(member, topic, noun, page, len(left), len(every), words))
    return found
