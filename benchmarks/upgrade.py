"""The migration of the first release's lines of texts to parts with ids."""

import os
import subprocess
from collections.abc import Iterator

import psycopg

from benchmarks import seeds
from benchmarks.measuring import Ratio, Row, timed
from benchmarks.site import MANAGE, new_database
from benchmarks.tasks import LARGEST

_NEW_PROJECT = "from apps.projects.models import Project; Project.objects.create(id=1, name='Seeded')"
# In the first release's tables. An item has 100 lines, a mode 4 and a cause 2. Each line has an effect and two cells.
_FILL = (
    "INSERT INTO worksheets_item (id, project_id, path, function)"
    " SELECT n, 1, 'Plant > Station ' || n, 'Seal' FROM generate_series(0, %(last)s / 100) n",
    "INSERT INTO worksheets_failuremode (id, project_id, item_id, name)"
    " SELECT n, 1, n / 25, 'Seal ' || n || ' leaks' FROM generate_series(0, %(last)s / 4) n",
    "INSERT INTO worksheets_cause (id, project_id, name)"
    " SELECT n, 1, 'Wear of part ' || n FROM generate_series(0, %(last)s / 2) n",
    "INSERT INTO worksheets_line"
    " (project_id, ref, position, mode_id, cause_id, effect, prevention, detection, characteristic, extra, version)"
    " SELECT 1, n, n, n / 4, n / 2, 'Coolant is lost at ' || n, '', 'Pressure test', '',"
    " jsonb_build_array(ARRAY['Drawing', 'D-' || n], ARRAY['Shift', 'Night']), 1 FROM generate_series(0, %(last)s) n",
)


def _seconds(lines: int) -> float:
    with new_database("upgrade") as url, psycopg.connect(url, autocommit=True) as database:

        def manage(*arguments: str) -> None:
            subprocess.run([*MANAGE, *arguments, "-v0"], check=True, env=os.environ | {"DATABASE_URL": url})

        manage("migrate", "projects")
        manage("migrate", "worksheets", "0001")
        manage("shell", "--command", _NEW_PROJECT)
        for statement in _FILL:
            database.execute(statement, {"last": lines - 1})
        database.execute("VACUUM ANALYZE")
        seconds = timed(lambda: manage("migrate", "worksheets"))
        counts = "SELECT count(DISTINCT effect_id), (SELECT count(*) FROM worksheets_cell) FROM worksheets_line"
        assert database.execute(counts).fetchone() == (lines, 2 * lines)
    return seconds


def measure() -> Iterator[Row]:
    times = _seconds(LARGEST), _seconds(seeds.LINES)
    yield Ratio("Upgrade from format 1 at 100,000 lines", "at 10,000", *times, at_most=12)
