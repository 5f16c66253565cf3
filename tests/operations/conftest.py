import subprocess

import pytest

from tests.processes import PATIENCE_SECONDS, RISKPANEL


@pytest.fixture(scope="session")
def riskpanel():
    """`riskpanel("backup", file, environment=...)` runs a command to its end."""

    def run(*arguments, environment, **options):
        command = [*RISKPANEL, *map(str, arguments)]
        return subprocess.run(command, env=environment, capture_output=True, timeout=PATIENCE_SECONDS, **options)

    return run
