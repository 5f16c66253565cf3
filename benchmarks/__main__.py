import os
import platform
import sys
from argparse import ArgumentParser
from contextlib import ExitStack
from importlib import import_module

from benchmarks.site import new_site

# The module and function of each group, and whether it needs PostgreSQL and Redis.
GROUPS = {
    "kernels": ("kernels", "measure", False),
    "confidence": ("kernels", "measure_confidence", False),
    "peers": ("peers", "measure", False),
    "task": ("tasks", "measure", True),
    "growth": ("tasks", "measure_growth", True),
    "upgrade": ("upgrade", "measure", True),
    # Last, since it adds 50 experts to the usual project.
    "web": ("web", "measure", True),
}


def main() -> int:
    parser = ArgumentParser(prog="benchmarks/run", description="Prints each ratio. Exits 1 if a target is missed.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}; by default all")
    asked = parser.parse_args().groups or list(GROUPS)
    if unknown := set(asked) - set(GROUPS):
        parser.error(f"there is no group {min(unknown)}")
    chosen = [group for name, group in GROUPS.items() if name in asked]
    on_servers = any(needs_servers for *_, needs_servers in chosen)
    if on_servers and not (os.environ.get("DATABASE_URL", "").startswith("postgres") and os.environ.get("REDIS_URL")):
        parser.error("set DATABASE_URL and REDIS_URL. The run makes a database of its own there, and drops it after")

    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Work | Beside | Result | Target |\n|---|---|---|---|")
    missed = 0
    with ExitStack() as stack:
        if on_servers:
            stack.enter_context(new_site())
        for module, function, _ in chosen:
            for row in getattr(import_module(f"benchmarks.{module}"), function)():
                missed += not row.met
                print(f"| {' | '.join(row.cells())}{'' if row.met else ': **missed**'} |", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
