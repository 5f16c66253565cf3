"""Runs checks. They find ids, and only the findings that somebody asks for are then described."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from apps.actions.checks.check import Check, Details
from apps.actions.checks.facts import Facts
from apps.actions.checks.registry import CHECKS
from apps.computation.engines.arrays import Bools, Ints
from apps.computation.selectors import Freshness, freshness
from apps.core.database import consistent_read
from apps.history.phrases import Phrase, phrase
from apps.projects.models import Member, Project
from apps.worksheets.models import Line


@dataclass(frozen=True)
class Finding:
    """Keys and values, which are worded in the language that is active when it is shown."""

    check: Check
    # The id and the label of the line or the part that it is about.
    id: int
    place: Phrase
    # That line, or the part's first line. None for a part that is on no line.
    line: int | None
    details: Details

    @property
    def part(self) -> dict[str, Any] | None:
        return None if self.check.model is Line else {"type": self.check.model.key, "id": self.id}

    @property
    def blocking(self) -> bool:
        """Whether it keeps the analysis from being complete."""
        return bool(self.check.need and self.line)

    @property
    def notes(self) -> str:
        return " ".join(map(str, self.details.notes))

    @property
    def message(self) -> str:
        words = {"place": self.place, "title": self.check.title, "notes": self.notes}
        return (_("%(place)s: %(title)s. %(notes)s") % words).rstrip()


def describe(facts: Facts, check: Check, ids: list[int]) -> list[Finding]:
    """Takes some of the ids that the check has found."""
    if not ids:
        return []
    if check.model is Line:
        places: dict[int, tuple[Phrase, int | None]] = {pk: (phrase("line", name=facts.refs[pk]), pk) for pk in ids}
    else:
        parts = check.model.objects.in_bulk(ids)
        places = {pk: (parts[pk].label, facts.first_line(check.model, pk)) for pk in ids}
    return [Finding(check, pk, *places[pk], found) for pk, found in zip(ids, check.describe(facts, ids), strict=True)]


@dataclass(frozen=True)
class Findings:
    """In the order of the checks. A paginator can count and slice it."""

    facts: Facts
    # By code, the ids that each check found.
    found: dict[str, Ints]
    # Of the stored result. None if no check read it.
    freshness: Freshness | None

    def __len__(self) -> int:
        return sum(map(len, self.found.values()))

    def __getitem__(self, wanted: slice) -> list[Finding]:
        start, stop, _step = wanted.indices(len(self))
        findings = []
        for code, ids in self.found.items():
            findings += describe(self.facts, CHECKS[code], ids[max(start, 0) : max(stop, 0)].tolist())
            start, stop = start - len(ids), stop - len(ids)
        return findings

    def only(self, code: str) -> "Findings":
        """Those of one check, or all of them for ""."""
        return replace(self, found={key: ids for key, ids in self.found.items() if code in ("", key)})

    def lines_by_need(self, need: str) -> Bools:
        """By place: the lines that the checks with that need have found, themselves or through a part."""
        checks = (CHECKS[code] for code in self.found if CHECKS[code].need == need)
        return np.asarray(np.any([self.facts.lines_with(one.model, self.found[one.code]) for one in checks], axis=0))

    def on_lines(self, places: list[int]) -> list[list[Finding]]:
        """For each of those places, the findings about its line, its mode and its effects."""
        rows: list[list[Finding]] = [[] for _place in places]
        for code, ids in self.found.items():
            own = [self.facts.parts_on(CHECKS[code].model, place) for place in places]
            wanted = np.intersect1d(ids, [pk for some in own for pk in some]).astype(np.int64).tolist()
            described = {finding.id: finding for finding in describe(self.facts, CHECKS[code], wanted)}
            for row, some in zip(rows, own, strict=True):
                row += [described[pk] for pk in some if pk in described]
        return rows


def run_checks(project: Project, checks: Iterable[Check]) -> Findings:
    """Callers must not pass a check that reveals ratings for an expert in a blind round."""
    checks = list(checks)
    with consistent_read():
        facts = Facts(Project.objects.get(pk=project.pk))
        state = freshness(facts.project, facts.result.job) if any(one.reveals_ratings for one in checks) else None
        return Findings(facts, {check.code: check.find(facts) for check in checks}, state)


def findings_for(member: Member) -> Findings:
    """Of every check that the member may see."""
    return run_checks(member.project, (one for one in CHECKS.values() if not (member.blind and one.reveals_ratings)))
