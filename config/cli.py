"""The `riskpanel` program."""

import argparse
import io
import os
import sys
from importlib import import_module

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured, ValidationError

from config import __version__

# These run without the site's settings, so they open no database and write no file.
# Each module has `add_arguments(parser)` and `run(arguments)`, and its docstring is its help.
STANDALONE = {
    "rank": "apps.imports.commands.rank",
    "importance": "apps.reliability.commands.importance",
    "allocate": "apps.reliability.commands.allocate",
}

USAGE = """usage: riskpanel COMMAND [options]

On a file, without a database:
  rank FILE             rank the lines of an FMEA spreadsheet
  importance DIAGRAM    rank the units of a block diagram by influence
  allocate FILE         share a reliability goal among subsystems

Running a site:
  serve                 migrate, then serve the pages and the API
  worker                recompute rankings, where REDIS_URL is set
  scheduler             queue periodic work, where REDIS_URL is set
  demo                  load the case studies and print the demo's sign-ins
  adduser NAME          make an account
  addtoken NAME         make an API token for an account
  backup FILE           save everything to a file
  restore FILE          load a backup into an empty database

`riskpanel COMMAND --help` explains one; `riskpanel help` lists Django's commands too."""


def run_standalone(name: str, arguments: list[str]) -> None:
    if not settings.configured:
        # Labels go through gettext, which needs some settings. These commands print English.
        settings.configure(USE_I18N=False)
    command = import_module(STANDALONE[name])
    parser = argparse.ArgumentParser(prog=f"riskpanel {name}", description=command.__doc__)
    command.add_arguments(parser)
    try:
        command.run(parser.parse_args(arguments))
        sys.stdout.flush()
    except ValidationError as error:
        sys.exit("\n".join(f"error: {message}" for message in error.messages))
    except BrokenPipeError:
        # The reader, `head` say, has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        sys.exit(f"error: {error.filename}: {error.strerror}")


def run_on_site(arguments: list[str]) -> None:
    from django.core.management import execute_from_command_line
    from django.db import DatabaseError

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    # The matrices are thin, so NumPy's threads would gain nothing, and they spin on the cores that requests need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        # Django would pass over faulty settings here, and then call every command unknown.
        _ = settings.INSTALLED_APPS
        for warning in import_module("config.settings.variables").warnings():
            print(f"warning: {warning}", file=sys.stderr)
        execute_from_command_line(["riskpanel", *arguments])
    except (ImproperlyConfigured, DatabaseError) as error:
        if "--traceback" in arguments:
            raise
        sys.exit(f"error: the database: {error}" if isinstance(error, DatabaseError) else f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page or the C locale has no α, and a sheet's text may be in any script.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    name = sys.argv[1] if len(sys.argv) > 1 else "--help"
    if name in ("-h", "--help"):
        print(USAGE)
    elif name == "--version":
        print(f"riskpanel {__version__}")
    elif name in STANDALONE:
        run_standalone(name, sys.argv[2:])
    else:
        run_on_site(sys.argv[1:])
