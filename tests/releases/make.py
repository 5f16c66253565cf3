"""Makes a release's folder of fixtures with that release's own code. From this repository's root:

CHECKOUT/.venv/bin/python -m tests.releases.make CHECKOUT format-2
"""

import os
import sys
from pathlib import Path

import django


def main():
    checkout, folder = Path(sys.argv[1]).resolve(), Path(__file__).parent / sys.argv[2]
    if folder.exists():
        sys.exit(f"{folder.name} exists. A release's fixtures are made once.")
    # `tests` is imported already, and stays this repository's. `apps` and `config` will be the release's.
    sys.path.insert(0, str(checkout))
    sys.dont_write_bytecode = True
    for name in [name for name in os.environ if name.startswith(("RISKPANEL_", "DATABASE_URL", "REDIS_URL"))]:
        del os.environ[name]
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()

    from tests.releases.inventory import ROOT
    from tests.releases.making.recording import record

    assert checkout == ROOT, f"The code comes from {ROOT}."
    record(folder)


if __name__ == "__main__":
    main()
