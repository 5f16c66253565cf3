"""Shares a system's reliability goal among subsystems in series (Chang, Chang and Liaw 2009; MIL-HDBK-338B)."""

from collections.abc import Callable
from dataclasses import dataclass
from math import log
from typing import Any

import numpy as np

from apps.computation.engines.arrays import Floats
from apps.computation.engines.me_owa import me_owa
from apps.core.figures import exact

DEFAULT_METHOD = "me-owa"


@dataclass(frozen=True)
class Goal:
    reliability: float
    hours: float

    def __post_init__(self) -> None:
        if problems := goal_problems(self.reliability, self.hours):
            raise ValueError(" ".join(problems.values()))

    @property
    def failure_rate(self) -> float:
        return -log(self.reliability) / self.hours


def goal_problems(reliability: float, hours: float) -> dict[str, str]:
    problems = {}
    if not 0 < reliability < 1:
        problems["reliability"] = (
            f"The reliability goal must be above 0 and below 1, such as 0.95, not {exact(reliability)}."
        )
    if not hours > 0:
        problems["hours"] = f"The mission time must be above zero hours, not {exact(hours)}."
    elif not 1e-9 <= hours <= 1e12:
        problems["hours"] = f"The mission time must be from 1e-9 to 1e12 hours, not {exact(hours)}."
    return problems


@dataclass(frozen=True)
class Subsystems:
    """NaN is not known. All but `ratings` are (subsystems,)."""

    names: list[str]
    ratings: Floats  # (subsystems, factors), pooled
    present_rate: Floats
    modules: Floats
    importance: Floats
    operating_hours: Floats


INPUTS = {
    "ratings": "a rating on each of 2 or more factors",
    "present_rate": "a present failure rate or reliability",
    "modules": "a number of modules",
    "importance": "an importance",
    "operating_hours": "operating hours",
}

Rule = Callable[[Subsystems, Goal, float], Floats]
Weights = Callable[[Subsystems, float], Floats]


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    explanation: str
    needs: tuple[str, ...]
    # Failure rates per hour, (subsystems,), given α.
    rates: Rule
    # Where the rates are in proportion to weights: those before normalising, (subsystems,), given α.
    weights: Weights | None = None

    def hours(self, subsystems: Subsystems, goal: Goal) -> Floats:
        """For how long each rate holds. AGREE's does while the subsystem runs, which may be for part of the mission."""
        whole = np.full(len(subsystems.names), goal.hours)
        return subsystems.operating_hours if "operating_hours" in self.needs else whole

    def obstacle(self, subsystems: Subsystems, goal: Goal) -> str:
        """Why the method cannot allocate, or "" if it can. One unknown would change every share, so none is given."""
        if not subsystems.names:
            return f"{self.title} needs at least one subsystem."
        lacks: dict[str, list[str]] = {}
        for need in self.needs:
            unknown = np.isnan(getattr(subsystems, need))
            if need == "ratings":
                unknown = unknown.any(axis=1) | (unknown.shape[1] < 2)
            if unknown.any():
                lacks.setdefault(_some(subsystems, unknown), []).append(INPUTS[need])
        if lacks:
            told = (f"{_listed(inputs)} for {which}" for which, inputs in lacks.items())
            return f"{self.title} lacks {'; '.join(told)}."
        if "ratings" in self.needs and (zero := (subsystems.ratings <= 0).any(axis=1)).any():
            return f"{self.title} needs ratings above zero for {_some(subsystems, zero)}."
        if "operating_hours" in self.needs and (late := subsystems.operating_hours > goal.hours).any():
            which = _some(subsystems, late)
            return f"{self.title} needs operating hours within the mission's {exact(goal.hours)} for {which}."
        return ""


def _listed(texts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def _some(subsystems: Subsystems, which: Any) -> str:
    names = [subsystems.names[index] for index in np.flatnonzero(which)]
    if len(names) == len(subsystems.names) > 1:
        return "every subsystem"
    return ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")


def _in_proportion(name: str, title: str, explanation: str, needs: tuple[str, ...], weights: Weights) -> Method:
    def rates(subsystems: Subsystems, goal: Goal, alpha: float) -> Floats:
        weight = weights(subsystems, alpha)
        return np.asarray(goal.failure_rate * weight / weight.sum())

    return Method(name, title, explanation, needs, rates, weights)


def _agree(subsystems: Subsystems, goal: Goal, alpha: float) -> Floats:
    share = subsystems.modules / subsystems.modules.sum()
    return np.asarray(share * -log(goal.reliability) / (subsystems.importance * subsystems.operating_hours))


def _minimum_effort(subsystems: Subsystems, goal: Goal, alpha: float) -> Floats:
    """Caps the rates at the highest level that meets the goal (Albert 1958)."""
    rising = np.sort(subsystems.present_rate)
    kept = np.concatenate([[0], np.cumsum(rising[:-1])])
    levels = (goal.failure_rate - kept) / np.arange(len(rising), 0, -1)
    return np.asarray(np.minimum(subsystems.present_rate, levels.max()))


def _product(subsystems: Subsystems, alpha: float) -> Floats:
    return np.asarray(subsystems.ratings.prod(axis=1))


METHODS = {
    method.name: method
    for method in [
        _in_proportion(
            "me-owa",
            "ME-OWA",
            "By a mean of the ratings in which the highest counts most. α says how much more.",
            ("ratings",),
            lambda subsystems, alpha: me_owa(subsystems.ratings, np.array([alpha]))[0],
        ),
        _in_proportion("foo", "Feasibility of objectives", "By the product of the ratings.", ("ratings",), _product),
        _in_proportion(
            "average-geometric",
            "Average weighting, geometric",
            "By the product of the panel's mean ratings, so the same as feasibility of objectives.",
            ("ratings",),
            _product,
        ),
        _in_proportion(
            "average-arithmetic",
            "Average weighting, arithmetic",
            "By the sum of the panel's mean ratings.",
            ("ratings",),
            lambda subsystems, alpha: subsystems.ratings.sum(axis=1),
        ),
        _in_proportion(
            "equal",
            "Equal",
            "The same share for every subsystem.",
            (),
            lambda subsystems, alpha: np.ones(len(subsystems.names)),
        ),
        _in_proportion(
            "arinc",
            "ARINC",
            "By the failure rates that the subsystems have now.",
            ("present_rate",),
            lambda subsystems, alpha: subsystems.present_rate,
        ),
        Method(
            "agree",
            "AGREE",
            "By number of modules, eased for a subsystem that runs briefly or matters less.",
            ("modules", "importance", "operating_hours"),
            _agree,
        ),
        Method(
            "minimum-effort",
            "Minimum effort",
            "Raises the weakest subsystems to one level, as few as reach the goal.",
            ("present_rate",),
            _minimum_effort,
        ),
    ]
}


def allocate(subsystems: Subsystems, goal: Goal, method: Method, alpha: float) -> list[dict[str, Any]]:
    """Each subsystem's figures, in order. Raises ValueError where α is outside 0 to 1 or an input is lacking."""
    if not 0 <= alpha <= 1:
        raise ValueError("α must be from 0 to 1.")
    if obstacle := method.obstacle(subsystems, goal):
        raise ValueError(obstacle)
    rates, hours = method.rates(subsystems, goal, alpha), method.hours(subsystems, goal)
    return [
        {"subsystem": name, "failure_rate": rate, "mtbf": 1 / rate, "reliability": reliability}
        for name, rate, reliability in zip(
            subsystems.names, rates.tolist(), np.exp(-rates * hours).tolist(), strict=True
        )
    ]


def weighting(subsystems: Subsystems, method: Method, alpha: float) -> list[dict[str, float | None]]:
    """Each subsystem's weight before and after normalising: w′ and C′ in the paper. None where a method has none."""
    if method.weights is None:
        return [{"weight": None, "normalised_weight": None} for _ in subsystems.names]
    weights = method.weights(subsystems, alpha)
    total = float(weights.sum())
    return [{"weight": weight, "normalised_weight": weight / total} for weight in weights.tolist()]


def sweep(subsystems: Subsystems, goal: Goal, alphas: Floats) -> Floats:
    """ME-OWA's failure rates: (alphas,) -> (alphas, subsystems)."""
    weights = me_owa(subsystems.ratings, alphas)
    return np.asarray(goal.failure_rate * weights / weights.sum(axis=1, keepdims=True))


def input_problem(name: str, value: float) -> str:
    """What is wrong with one of a subsystem's inputs, or "". The far bounds keep every result finite."""
    allowed, wanted = {
        "present_rate": (
            1e-30 <= value <= 1e12,
            "The present failure rate must be above zero (1e-30 to 1e12 per hour)",
        ),
        "present_reliability": (0 < value < 1, "The present reliability must be above 0 and below 1"),
        "modules": (1 <= value <= 1e9 and value % 1 == 0, "The number of modules must be a whole number from 1 to 1e9"),
        "importance": (1e-12 <= value <= 1, "The importance must be above 0 and at most 1"),
        "operating_hours": (1e-9 <= value <= 1e12, "The operating hours must be above zero (1e-9 to 1e12)"),
    }[name]
    return "" if allowed else f"{wanted}, not {exact(value)}."


def rate_of(reliability: float, hours: float) -> float:
    return -log(reliability) / hours
