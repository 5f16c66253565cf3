"""An allocation takes milliseconds, so it is computed when it is read and is never behind the ratings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import QuerySet

from apps.computation.engines.arrays import Floats
from apps.computation.engines.pooling import Panel, pool
from apps.computation.engines.sweep import ALPHAS
from apps.computation.engines.weights import maximal_entropy_weights
from apps.core.database import consistent_read
from apps.core.errors import invalid
from apps.projects.access import require_sight
from apps.projects.models import Factor, Member, Project, Seat, Topic
from apps.projects.selectors import factors_of
from apps.ratings.arrays import rating_arrays
from apps.ratings.subjects import Card
from apps.reliability.engines import allocation as engine
from apps.reliability.formats.subsystems import subsystems_of
from apps.reliability.models import Allocation, Subsystem


def subsystems_in(project: Project) -> QuerySet[Subsystem]:
    return Subsystem.objects.filter(project=project, archived_at=None)


def subsystem_cards(member: Member, ids: Sequence[int]) -> list[Card]:
    found = subsystems_in(member.project).in_bulk(ids)
    return [
        Card(pk, "", found[pk].name, [("Description", found[pk].description)] if found[pk].description else [])
        for pk in ids
        if pk in found
    ]


def allocation_of(project: Project) -> Allocation:
    """Unsaved, and without a goal, until one is set."""
    return Allocation.objects.filter(project=project).first() or Allocation(project=project)


@dataclass(frozen=True)
class Shares:
    """One consistent state of an allocation, from which any method can be computed."""

    settings: Allocation
    goal: engine.Goal
    subsystems: list[Subsystem]
    factors: list[Factor]
    inputs: engine.Subsystems

    def obstacle(self, method: str) -> str:
        return engine.METHODS[method].obstacle(self.inputs, self.goal)

    def results(self, method: str, alpha: float) -> list[dict[str, Any]]:
        if obstacle := self.obstacle(method):
            raise invalid("method", obstacle)
        results = engine.allocate(self.inputs, self.goal, engine.METHODS[method], alpha)
        weights = engine.weighting(self.inputs, engine.METHODS[method], alpha)
        return [
            {"id": self.subsystems[at].pk, **result, **weights[at], "pooled": self.pooled(at)}
            for at, result in enumerate(results)
        ]

    def ordered_weights(self, method: str, alpha: float) -> list[float] | None:
        """ME-OWA's weights for a subsystem's ratings, the highest rating's first. None for another method."""
        if method != "me-owa" or len(self.factors) < 2:
            return None
        return list(maximal_entropy_weights(len(self.factors), np.array([alpha]))[0].tolist())

    def pooled(self, subsystem: int) -> dict[str, float | None]:
        values = zip(self.factors, self.inputs.ratings[subsystem].tolist(), strict=True)
        return {factor.key: None if np.isnan(value) else value for factor, value in values}

    def sweep(self) -> Floats:
        """ME-OWA's failure rates at α = 0, 0.01, … 1: (101, subsystems)."""
        if obstacle := self.obstacle("me-owa"):
            raise invalid("method", obstacle)
        return engine.sweep(self.inputs, self.goal, ALPHAS)


def shares(member: Member) -> Shares:
    """Refuses an expert in a blind round, and a project that has no goal."""
    require_sight(member, Topic.ALLOCATION)
    with consistent_read():
        settings = allocation_of(member.project)
        if not (goal := settings.goal):
            raise invalid("reliability", "Set the reliability goal and the mission time first.")
        subsystems, factors = list(subsystems_in(member.project)), factors_of(member.project, Topic.ALLOCATION)
        seats = list(Seat.objects.filter(project=member.project, weight__gt=0))
        ids = np.array([subsystem.pk for subsystem in subsystems], dtype=np.int64)
        ratings = pool(Panel(*rating_arrays(seats, ids, factors)))
    names, given = [subsystem.name for subsystem in subsystems], [subsystem.inputs for subsystem in subsystems]
    return Shares(settings, goal, subsystems, factors, subsystems_of(names, ratings, given, goal.hours))
