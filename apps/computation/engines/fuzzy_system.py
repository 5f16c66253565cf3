"""Fuzzy RPN's membership functions and rules: the built-in ones, their JSON form, and what is checked in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, product
from typing import Any

import numpy as np

from apps.computation.engines.arrays import Floats, Ints
from apps.core.figures import exact

VERSION = 1
FACTORS = ("S", "O", "D")
TERMS = ("remote", "low", "moderate", "high", "very high")
# After Table 8 of Chang, Cheng and Chang (2009), in our words. There a "remote" detection is an unlikely one. Here a
# term describes the rating, as in that paper's Table 9, so a remote D is the easiest to detect.
MEANINGS = {
    "S": {
        "remote": "The system works as before, and its operator is unlikely to notice",
        "low": "A small nuisance to the operator, with no loss of performance",
        "moderate": "The operator is very unhappy with it, or performance visibly drops a little",
        "high": "Performance drops a lot, or somebody is slightly hurt",
        "very high": "The job can hardly be finished, or there is damage, serious injury or death",
    },
    "O": {
        "remote": "Not expected to be seen at all",
        "low": "Expected once, and probably not again",
        "moderate": "Expected to come back",
        "high": "All but sure to happen, once or more",
        "very high": "All but sure to happen again and again",
    },
    "D": {
        "remote": "An inspection or a test is all but sure to find it",
        "low": "It stays hidden until somebody inspects or tests",
        "moderate": "It shows only when performance starts to suffer",
        "high": "It shows only when much of the performance is lost",
        "very high": "It shows only when the job can no longer be finished",
    },
}
RISKS = {"low": 0.5, "fairly low": 1.5, "moderate": 2.5, "fairly high": 6.5, "high": 8.5}
# Membership functions are drawn on this axis. A scale with other ends is stretched onto it.
LOWEST, HIGHEST = 1.0, 10.0


class InvalidSystem(ValueError):
    def __init__(self, problems: dict[str, list[str]]) -> None:
        super().__init__(" ".join(message for messages in problems.values() for message in messages))
        self.problems = problems  # by the place in the JSON, such as "memberships.S.low"


@dataclass(frozen=True)
class System:
    corners: Floats  # (3 factors, 5 terms, 4): where a trapezoid starts, reaches 1, leaves 1 and ends
    rules: Ints  # (5, 5, 5): an index into RISKS for each term of S, O and D

    def to_json(self) -> dict[str, Any]:
        risks = list(RISKS)
        return {
            "version": VERSION,
            "memberships": {
                factor: dict(zip(TERMS, corners.tolist(), strict=True))
                for factor, corners in zip(FACTORS, self.corners, strict=True)
            },
            "rules": [{**terms_of(rule), "risk": risks[risk]} for rule, risk in np.ndenumerate(self.rules)],
        }


def terms_of(rule: tuple[int, ...]) -> dict[str, str]:
    return {factor: TERMS[term] for factor, term in zip(FACTORS, rule, strict=True)}


def rule_name(rule: tuple[int, ...]) -> str:
    return ", ".join(f"{factor} {term}" for factor, term in terms_of(rule).items())


def memberships(corners: Floats, points: Floats) -> Floats:
    """(terms, 4), (points,) -> (terms, points)."""
    degrees = np.empty((len(corners), len(points)))
    for degree, (start, top, end_of_top, end) in zip(degrees, corners, strict=True):
        rising = (points - start) / (top - start) if top > start else points >= start
        falling = (end - points) / (end - end_of_top) if end > end_of_top else points <= end
        np.minimum(rising, falling, out=degree)
    return degrees.clip(0, 1, out=degrees)


def _built_in() -> System:
    peaks = np.linspace(LOWEST, HIGHEST, len(TERMS))
    triangles = (peaks[:, None] + (peaks[1] - peaks[0]) * np.array([-1, 0, 0, 1])).clip(LOWEST, HIGHEST)
    s, o, d = np.indices((len(TERMS),) * 3)
    return System(np.stack([triangles] * 3), np.digitize(4 * s + 3 * o + 2 * d, (9, 15, 21, 27)))


BUILT_IN = _built_in()


def read(data: Any) -> System:
    """The system in some JSON, or the built-in one for None. Raises InvalidSystem with every problem."""
    if data is None:
        return BUILT_IN
    if not isinstance(data, Mapping) or data.get("version", VERSION) != VERSION:
        raise InvalidSystem({"version": [f"Expected an object of version {VERSION}, with memberships and rules."]})
    problems: dict[str, list[str]] = {}
    given = data.get("memberships")
    corners = [_read_terms(key, given.get(key) if isinstance(given, Mapping) else None, problems) for key in FACTORS]
    rules = _read_rules(data.get("rules"), problems)
    if problems:
        raise InvalidSystem(problems)
    return System(np.stack(corners), rules)


def _is_trapezoid(corners: Any) -> bool:
    return (
        isinstance(corners, list | tuple)
        and len(corners) == 4
        and all(type(corner) in (int, float) and LOWEST <= corner <= HIGHEST for corner in corners)
        and list(corners) == sorted(corners)
    )


def _read_terms(factor: str, terms: Any, problems: dict[str, list[str]]) -> Floats:
    place, corners = f"memberships.{factor}", np.full((len(TERMS), 4), np.nan)
    terms = terms if isinstance(terms, Mapping) else {}
    for row, term in zip(corners, TERMS, strict=True):
        if _is_trapezoid(terms.get(term)):
            row[:] = np.round(terms[term], 6)
        else:
            problems[f"{place}.{term}"] = [f"{factor} {term} needs four numbers from 1 to 10, in rising order."]
    if np.isnan(corners).any():
        return corners
    messages = [f"{factor} has no term called “{str(term)[:40]}”." for term in terms if term not in TERMS]
    messages += [f"No term of {factor} covers {gap}." for gap in _gaps(corners)]
    messages += [
        f"{factor} {TERMS[term + 1]} peaks before {factor} {TERMS[term]}."
        for term in np.flatnonzero((np.diff(corners[:, 1:3], axis=0) < 0).any(axis=1))
    ]
    if messages:
        problems[place] = messages
    return corners


def _gaps(corners: Floats) -> list[str]:
    """Membership is linear between corners, so the corners and a point between each two tell all."""
    knots = np.unique([LOWEST, *corners.ravel(), HIGHEST])
    points = np.interp(np.arange(2 * len(knots) - 1) / 2, np.arange(len(knots)), knots)
    covered = memberships(corners, points).max(axis=0) > 0
    runs = [list(run) for inside, run in groupby(range(len(points)), key=lambda point: covered[point]) if not inside]
    ends = [(knots[run[0] // 2], knots[(run[-1] + 1) // 2]) for run in runs]
    return [exact(low) if low == high else f"{exact(low)} to {exact(high)}" for low, high in ends]


def _read_rules(given: Any, problems: dict[str, list[str]]) -> Ints:
    rules, risks = np.full((len(TERMS),) * 3, -1), list(RISKS)
    if not isinstance(given, list) or not 0 < len(given) <= 2 * rules.size:
        problems["rules"] = [f"Expected a list of {rules.size} rules, one for each combination of terms."]
        return rules
    for number, entry in enumerate(given):
        if not isinstance(entry, Mapping) or any(entry.get(factor) not in TERMS for factor in FACTORS):
            problems[f"rules.{number}"] = [f"A rule's S, O and D must each be one of: {', '.join(TERMS)}."]
            continue
        rule = tuple(TERMS.index(entry[factor]) for factor in FACTORS)
        if entry.get("risk") not in risks:
            problems[f"rules.{number}"] = [f"The risk for {rule_name(rule)} must be one of: {', '.join(risks)}."]
        elif rules[rule] >= 0:
            problems[f"rules.{number}"] = [f"There are two rules for {rule_name(rule)}."]
        else:
            rules[rule] = risks.index(entry["risk"])
    if missing := [f"There is no rule for {rule_name(rule)}." for rule, risk in np.ndenumerate(rules) if risk < 0]:
        problems["rules"] = missing
    return rules


def reversals(system: System) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Pairs of rules where the second is one term worse in one factor, yet gives the lower risk."""
    pairs = []
    for rule, factor in product(np.ndindex(system.rules.shape), range(len(FACTORS))):
        worse = (*rule[:factor], rule[factor] + 1, *rule[factor + 1 :])
        if worse[factor] < len(TERMS) and system.rules[worse] < system.rules[rule]:
            pairs.append((rule, worse))
    return pairs


def warnings(system: System) -> list[str]:
    risks = list(RISKS)
    return [
        f"{rule_name(worse)} gives {risks[system.rules[worse]]} risk, "
        f"but the milder {rule_name(rule)} gives {risks[system.rules[rule]]}."
        for rule, worse in reversals(system)
    ]
