"""What the workers do, and how it grows with the project."""

import os
from collections.abc import Iterator
from statistics import mean, median

import numpy as np
import psycopg

from apps.computation import jobs
from apps.computation.results import compute_ranking, stored_result
from apps.exports.files import export
from benchmarks import seeds
from benchmarks.measuring import Figure, Ratio, Row, side_by_side, timed
from benchmarks.projects import Seeded, imported, project_of
from benchmarks.site import running

LARGEST = 100_000
_RATINGS = """
    SELECT seat_id, subject_id, factor_id, value FROM ratings_rating
    WHERE factor_id IN (SELECT id FROM projects_factor WHERE project_id = %s)
"""


def _recompute(project: Seeded) -> None:
    project.touch()
    assert jobs.store(project.id, jobs.RANKING, compute_ranking(project.id))


def _worker_memory(project: Seeded, lines: int, limit: float) -> Figure:
    """Of a new worker, over two rankings with their analyses."""
    with running("worker") as worker:
        for _ in range(2):
            project.touch()
            project.wait_for_worker()
        return Figure(f"The worker's peak memory, {lines:,} lines", worker.peak_megabytes(), "MB", under=limit)


def measure() -> Iterator[Row]:
    project = project_of(seeds.LINES)
    with psycopg.connect(os.environ["DATABASE_URL"], autocommit=True) as database:

        def fetch() -> list[tuple[int, int, int, float]]:
            return database.execute(_RATINGS, [project.id]).fetchall()

        times = side_by_side(lambda: _recompute(project), fetch)
        fetched = np.array(sorted(fetch()))[:, 3].reshape(seeds.EXPERTS, seeds.LINES, 3)
    np.testing.assert_allclose(stored_result(project.id).pooled.values, fetched.mean(axis=0))
    yield Ratio("The task, to stored ranking and sweep", "psycopg fetching the 360,000 ratings", *times, at_most=3)
    yield _worker_memory(project, seeds.LINES, 500)


def measure_growth() -> Iterator[Row]:
    usual = project_of(seeds.LINES)
    usual_import = median([usual.import_seconds, *(imported(seeds.LINES).import_seconds for _ in range(2))])
    largest, beside = project_of(LARGEST), "at 10,000"
    yield Ratio("Import at 100,000 lines", beside, largest.import_seconds, usual_import, at_most=12)
    times = side_by_side(lambda: _recompute(largest), lambda: _recompute(usual), 3)
    yield Ratio("Recomputation at 100,000 lines", beside, *times, at_most=12)

    def workbook(project: Seeded) -> float:
        return timed(lambda: export(project.facilitator, "aiag-vda.xlsx").file.close())

    # The long one averages over the machine's slow and fast spells, so the short ones before and after it do too.
    exports = [workbook(project) for project in [usual] * 3 + [largest] + [usual] * 3]
    yield Ratio("XLSX export at 100,000 lines", beside, exports.pop(3), mean(exports), at_most=12)
    yield _worker_memory(largest, LARGEST, 2000)
