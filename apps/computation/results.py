"""What the ranking job stores, and how it is read back.

It stores the pooled values and the ranks of the sweep. Pooling is the slow step: from pooled values, a ranking at
any α takes a few milliseconds, which is why the slider needs no task.
"""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, fields, replace
from threading import Lock
from typing import Any, TypeVar

import numpy as np

from apps.computation import jobs
from apps.computation.engines.action_priority import CLASSES
from apps.computation.engines.arrays import Bools, Floats, Ints, Ranks
from apps.computation.engines.method import Method, Options, Pooled
from apps.computation.engines.ranking import Ranking, rank_lines
from apps.computation.engines.registry import METHODS
from apps.computation.engines.sweep import ALPHAS, sweep
from apps.computation.loading import load
from apps.computation.models import Job
from apps.core.errors import invalid
from apps.projects.selectors import factors_of

T = TypeVar("T")

TOP_IN_SUMMARY = 10
_ARRAYS = [field.name for field in fields(Pooled) if field.name != "factors"]


def _sweep_ranks(method: Method, pooled: Pooled, options: Options) -> Ranks:
    """(101, rated lines)"""
    rated = pooled.only(pooled.rated)
    return sweep(method, rated, options).ranks if len(rated.values) else np.empty((len(ALPHAS), 0), dtype=np.int32)


def _overview(ranking: Ranking, line_ids: Ints) -> dict[str, Any]:
    """What the home page and webhooks need. The digest changes when any line's score, rank or priority does."""
    figures = (line_ids, ranking.ranks, np.round(np.nan_to_num(ranking.scores), 9), ranking.priorities, ranking.severe)
    return {
        "unrated": len(ranking.unrated),
        "severe": int(ranking.severe.sum()),
        "high_priority": int((ranking.priorities == CLASSES.index("H")).sum()) if ranking.pooled.one_to_ten else None,
        "top": [{"id": int(line_ids[line]), **ranking.figures(line)} for line in ranking.order[:TOP_IN_SUMMARY]],
        "digest": hashlib.sha256(b"".join(array.tobytes() for array in figures)).hexdigest(),
    }


def compute_ranking(project_id: int) -> jobs.Outcome:
    inputs = load(project_id)
    pooled, settings = inputs.pooled, inputs.settings
    method = METHODS[settings.method]
    beside = {name: getattr(inputs, name) for name in ("line_ids", "same_effect", "challenged", "worst_effects")}
    parts = {"pooled": beside | {name: getattr(pooled, name) for name in _ARRAYS}}
    summary = {
        "factors": pooled.factors,
        "lines": len(inputs.line_ids),
        **{name: getattr(settings, name) for name in ("method", "alpha", "operator", "top_k", "fuzzy_system")},
    }
    try:
        summary |= _overview(rank_lines(pooled, method, settings.alpha, settings.options), inputs.line_ids)
        if method.has_alpha:
            ranks = _sweep_ranks(method, pooled, settings.options)
            parts["sweep"] = {"ranks": ranks.astype(np.min_scalar_type(ranks.shape[1]))}
    except ValueError as obstacle:
        # The method no longer fits the worksheet. The other methods can still be read from the pooled values.
        summary["obstacle"] = str(obstacle)
    return jobs.Outcome(inputs.project.revision, summary, parts)


class _Recent:
    """The last few things that this process derived from stored results, which never change once stored."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, Lock()
        self._things: OrderedDict[Hashable, Any] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            thing = self._things.get(key)
        thing = make() if thing is None else thing
        with self._lock:
            self._things[key] = thing
            self._things.move_to_end(key)
            while len(self._things) > self._size:
                self._things.popitem(last=False)
        return thing


_results, _rankings, _sweeps = _Recent(8), _Recent(16), _Recent(4)


@dataclass(frozen=True)
class Result:
    """A stored result. Before a project's first, it has no lines and the revision -1."""

    job: Job
    line_ids: Ints
    pooled: Pooled
    # As in `loading.Inputs`.
    same_effect: Ints
    challenged: Bools
    worst_effects: Ints

    @property
    def key(self) -> Hashable:
        return (self.job.pk, self.job.revision, self.job.computed_at)

    def options(self, operator: str | None = None) -> Options:
        stored = self.job.summary
        return Options(operator or stored["operator"], stored["fuzzy_system"])

    def ranking(self, method: str | None = None, alpha: float | None = None, operator: str | None = None) -> Ranking:
        """By the project's settings at that revision, except as asked."""
        chosen, options = METHODS[method or self.job.summary["method"]], self.options(operator)
        alpha = self.job.summary["alpha"] if alpha is None else alpha
        try:
            key = (self.key, chosen.name, alpha, options.operator)
            return _rankings.get(key, lambda: rank_lines(self.pooled, chosen, alpha, options))
        except ValueError as obstacle:
            raise invalid("method", str(obstacle)) from None

    def sweep_ranks(self, method: Method, operator: str | None = None) -> Ranks:
        """(101, rated lines), in worksheet order. The project's own method is stored; another is computed here."""
        options, stored = self.options(operator), self.job.summary

        def read() -> Ranks:
            is_stored = (method.name, options.operator) == (stored["method"], stored["operator"])
            part = jobs.read_part(self.job, "sweep") if is_stored else None
            return part["ranks"] if part else _sweep_ranks(method, self.pooled, options)

        try:
            return _sweeps.get((self.key, method.name, options.operator), read)
        except ValueError as obstacle:
            raise invalid("method", str(obstacle)) from None

    def sweep_scores(self, method: Method, operator: str | None, columns: Ints) -> Floats:
        """(101, columns), for those columns of `sweep_ranks`."""
        if not len(columns):
            return np.empty((len(ALPHAS), 0))
        rated, options = np.flatnonzero(self.pooled.rated), self.options(operator)
        if method.by_cause:
            return method.scores(self.pooled.only(rated), ALPHAS, options)[:, columns]
        return method.scores(self.pooled.only(rated[columns]), ALPHAS, options)


class _Replaced(Exception):
    """A newer result was stored between reading the job and reading its arrays."""


def _read(job: Job) -> Result:
    if (arrays := jobs.read_part(job, "pooled")) is None:
        raise _Replaced
    line_ids = arrays.pop("line_ids")
    # A result that an earlier release stored lacks these. It is stale, and shown only until the worker replaces it.
    same_effect = arrays.pop("same_effect", line_ids)
    challenged = arrays.pop("challenged", np.zeros(arrays["values"].shape, dtype=bool))
    worst_effects = arrays.pop("worst_effects", np.zeros_like(line_ids))
    pooled = Pooled(factors=tuple(job.summary["factors"]), **arrays)
    return Result(job, line_ids, pooled, same_effect, challenged, worst_effects)


def _before_the_first(job: Job) -> Result:
    settings, none = job.project.ranking_settings, np.empty(0, dtype=np.int64)
    job.summary = {name: getattr(settings, name) for name in ("method", "alpha", "operator", "top_k", "fuzzy_system")}
    factors = factors_of(job.project)
    bounds, values = np.array([(one.scale.lowest, one.scale.highest) for one in factors]), np.empty((0, len(factors)))
    pooled = Pooled(tuple(one.key for one in factors), bounds, values, np.empty((*values.shape, 3)), none, none)
    return Result(job, none, pooled, none, values.astype(bool), none)


def stored_result(project_id: int) -> Result:
    """The newest. The caller checks that the reader may see results."""
    while True:
        job = Job.objects.get(project=project_id, kind=jobs.RANKING)
        if job.computed_at is None:
            return _before_the_first(job)
        try:
            result = _results.get((job.pk, job.revision, job.computed_at), lambda: _read(job))  # noqa: B023
        except _Replaced:
            if Job.objects.filter(pk=job.pk, revision=job.revision).exists():
                raise RuntimeError(f"The stored {job} has lost its arrays.") from None
            continue
        return replace(result, job=job)
