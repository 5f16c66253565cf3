"""The figures between a line's ratings and its rank. The page and the route both read them here."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from apps.computation.analysis.causes import ranked_causes
from apps.computation.analysis.stored import Row, Rows
from apps.computation.engines import fuzzy_rpn, fuzzy_system, owga_dematel, two_tuple_lowga
from apps.computation.engines.arrays import Ints
from apps.computation.engines.ranking import Ranking
from apps.computation.engines.sweep import CONSISTENT_ALPHAS, consistent_rank
from apps.computation.engines.weights import maximal_entropy_weights
from apps.computation.selectors import Present, ranking_rows
from apps.dashboard.explanation import working

# The papers tabulate their scores at these.
PAPERS_ALPHAS = (*CONSISTENT_ALPHAS.tolist(), 1.0)


TENTHS = tuple(step / 10 for step in range(11))


def _two_tuple(value: float) -> Row:
    level, distance = two_tuple_lowga.two_tuple(value)
    return {"level": level, "distance": distance}


def _above_zero(names: Sequence[str], degrees: Sequence[float]) -> dict[str, float]:
    return {name: degree for name, degree in zip(names, degrees, strict=True) if degree > 0}


@dataclass(frozen=True)
class WorkingTable:
    source: Present
    ranking: Ranking
    operator: str

    @classmethod
    def of(cls, source: Present, ranking: Ranking, operator: str | None = None) -> "WorkingTable":
        return cls(source, ranking, operator or source.operator)

    @property
    def weights(self) -> list[float] | None:
        """The largest value's first. None for a method without α."""
        if not self.ranking.method.has_alpha:
            return None
        return list(maximal_entropy_weights(len(self.ranking.pooled.factors), np.array([self.ranking.alpha]))[0])

    @property
    def alphas(self) -> list[float]:
        """Where each line's score is given. None are for causes, as each α takes a solve of the whole graph."""
        method = self.ranking.method
        return sorted({*PAPERS_ALPHAS, self.ranking.alpha}) if method.has_alpha and not method.by_cause else []

    def rows(self, lines: Ints | None = None) -> Rows:
        """Of the lines at those indexes, or of all in worksheet order. An unrated line has only its pooled values."""
        return Rows(np.arange(len(self.ranking.ranks)) if lines is None else lines, self._rows)

    def _rows(self, lines: Ints) -> list[Row]:
        rows = ranking_rows(self.source, self.ranking, lines)
        rated, rated_rows = lines[self.ranking.ranks[lines] > 0], [row for row in rows if row["rank"]]
        if not rated_rows:
            return rows
        name = self.ranking.method.name
        steps = [
            (self._terms, True),
            (self._over_alpha, bool(self.alphas)),
            (self._two_tuples, name == two_tuple_lowga.METHOD.name),
            (self._inference, name == fuzzy_rpn.METHOD.name),
            (self._owga, name == owga_dematel.METHOD.name),
        ]
        for step, applies in steps:
            if applies:
                for row, figures in zip(rated_rows, step(rated), strict=True):
                    row.update(figures)
        return rows

    def _by_factor(self, figures: Sequence[Any]) -> dict[str, Any]:
        return dict(zip(self.ranking.pooled.factors, figures, strict=True))

    def _terms(self, lines: Ints) -> list[Row]:
        found = (working(self.ranking, line) for line in lines)
        return [{"terms": [asdict(term) for term in each.terms]} if each else {} for each in found]

    def _over_alpha(self, lines: Ints) -> list[Row]:
        method, rated = self.ranking.method.name, np.flatnonzero(self.ranking.ranks)
        rankings = {alpha: self.source.ranking(method, alpha) for alpha in self.alphas}
        consistent = consistent_rank(np.stack([rankings[alpha].ranks[rated] for alpha in CONSISTENT_ALPHAS.tolist()]))
        return [
            {
                "scores": [float(ranking.scores[line]) for ranking in rankings.values()],
                "ranks": [int(ranking.ranks[line]) for ranking in rankings.values()],
                "consistent_rank": int(consistent[np.searchsorted(rated, line)]),
            }
            for line in lines
        ]

    def _two_tuples(self, lines: Ints) -> list[Row]:
        rankings = [self.source.ranking(self.ranking.method.name, alpha) for alpha in self.alphas]
        return [
            {
                "two_tuples": self._by_factor([*map(_two_tuple, self.ranking.pooled.values[line].tolist())]),
                "score_two_tuples": [_two_tuple(float(ranking.scores[line])) for ranking in rankings],
            }
            for line in lines
        ]

    def _inference(self, lines: Ints) -> list[Row]:
        pooled, system = self.ranking.pooled, fuzzy_system.read(self.source.result.options().fuzzy_system)
        points = fuzzy_rpn.stretched(pooled.values[lines], pooled.bounds)
        degrees = np.stack([*map(fuzzy_system.memberships, system.corners, points.T)])  # (factors, terms, lines)
        return [
            {
                "memberships": self._by_factor([_above_zero(fuzzy_system.TERMS, factor) for factor in factors]),
                "risks": _above_zero(list(fuzzy_system.RISKS), strengths),
            }
            for factors, strengths in zip(
                degrees.transpose(2, 0, 1).tolist(), fuzzy_rpn.risk_strengths(system, points).T.tolist(), strict=True
            )
        ]

    def _owga(self, lines: Ints) -> list[Row]:
        pooled, alpha = self.ranking.pooled.only(lines), self.ranking.alpha
        values = owga_dematel.owga(pooled.triangles, np.array([alpha]), self.operator)[0].T
        causes = ranked_causes(self.source, alpha, self.operator).figures(pooled.causes.tolist())
        return [
            {"triangles": self._by_factor(triangles), "owga": value, "relation": cause["relation"]}
            for triangles, value, cause in zip(pooled.triangles.tolist(), values.tolist(), causes, strict=True)
        ]


def weight_rows(factors: int, alphas: Sequence[float]) -> list[Row]:
    weights = maximal_entropy_weights(factors, np.array(alphas, dtype=np.float64))
    return [{"alpha": alpha, "weights": row} for alpha, row in zip(alphas, weights.tolist(), strict=True)]
