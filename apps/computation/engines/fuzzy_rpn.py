"""Fuzzy RPN: min-max inference, then the weighted mean of maxima (Chang, Cheng and Chang 2009)."""

from dataclasses import dataclass

import numpy as np

from apps.computation.engines import fuzzy_system
from apps.computation.engines.arrays import Floats
from apps.computation.engines.fuzzy_system import FACTORS, HIGHEST, LOWEST, RISKS, System, memberships, terms_of
from apps.computation.engines.method import Method, Options, Pooled

_LINES_AT_ONCE = 16_384


@dataclass(frozen=True)
class FiredRule:
    terms: dict[str, str]  # by factor
    risk: str
    strength: float
    # Only the strongest rules of each risk term reach the score.
    counts: bool


def stretched(values: Floats, bounds: Floats) -> Floats:
    """Values on their own scales, as points from 1 to 10: (..., 3), (3, 2) -> (..., 3)."""
    points = LOWEST + (values - bounds[:, 0]) * ((HIGHEST - LOWEST) / (bounds[:, 1] - bounds[:, 0]))
    # A mean of equal ratings may land a rounding error on the wrong side of a term's upright edge.
    return points.round(12).clip(LOWEST, HIGHEST)


def risk_strengths(system: System, points: Floats) -> Floats:
    """Each risk term's strongest rule, a rule being as strong as its weakest term: (lines, 3) -> (5, lines)."""
    s, o, d = map(memberships, system.corners, np.ascontiguousarray(points.T))
    strengths = np.zeros((len(RISKS), len(points)))
    for i, j in np.ndindex(system.rules.shape[:2]):
        both = np.minimum(s[i], o[j])
        for degree, risk in zip(d, system.rules[i, j], strict=True):
            np.maximum(strengths[risk], np.minimum(both, degree), out=strengths[risk])
    return strengths


def defuzzify(strengths: Floats) -> Floats:
    """Σ strength × value / Σ strength: (5, lines) -> (lines,)."""
    return np.array(list(RISKS.values())) @ strengths / strengths.sum(axis=0)


def fuzzy_rpn(system: System, points: Floats) -> Floats:
    """(lines, 3) -> (lines,)."""
    parts = np.array_split(points, len(points) // _LINES_AT_ONCE + 1)
    return np.concatenate([defuzzify(risk_strengths(system, part)) for part in parts])


def fired_rules(system: System, point: Floats) -> list[FiredRule]:
    """The rules that fire for one line, (3,), strongest first."""
    s, o, d = (degrees[:, 0] for degrees in map(memberships, system.corners, point[:, None]))
    strengths, risks = np.minimum.outer(np.minimum.outer(s, o), d), list(RISKS)
    strongest = risk_strengths(system, point[None])[:, 0]
    fired = [
        FiredRule(terms_of(rule), risks[risk], float(strengths[rule]), bool(strengths[rule] == strongest[risk]))
        for rule, risk in np.ndenumerate(system.rules)
        if strengths[rule] > 0
    ]
    return sorted(fired, key=lambda rule: -rule.strength)


def largest_dip(system: System, step: float = 0.125) -> float:
    """The most that a score falls while one rating rises, over a grid of ratings with this step."""
    axis = np.arange(LOWEST, HIGHEST + step / 2, step)
    grid = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1)
    scores = fuzzy_rpn(system, grid.reshape(-1, 3)).reshape(grid.shape[:3])
    return max(float((np.maximum.accumulate(scores, axis=factor) - scores).max()) for factor in range(3))


def _scores(pooled: Pooled, alphas: Floats, options: Options) -> Floats:
    return fuzzy_rpn(fuzzy_system.read(options.fuzzy_system), stretched(pooled.values, pooled.bounds))[None]


METHOD = Method(
    name="fuzzy-rpn",
    title="Fuzzy RPN",
    explanation="If-then rules, which the team can edit, turn S, O and D into a risk from 0.5 to 8.5.",
    scores=_scores,
    obstacle=lambda pooled: "" if pooled.factors == FACTORS else "Fuzzy RPN has rules for S, O and D only.",
)
