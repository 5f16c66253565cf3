"""What a release promises besides its API: commands, settings, routes, the engines' names, and its migrations."""

import argparse
import ast
import hashlib
import inspect
import re
from importlib import import_module
from pathlib import Path

from django.apps import apps
from django.core.management import get_commands, load_command_class
from django.urls import get_resolver

import config
from config.cli import STANDALONE

ROOT = Path(config.__file__).parent.parent


def _default(value):
    """An object's text may hold its address or its whole contents, so only plain values are told apart."""
    return repr(value) if isinstance(value, str | int | float | tuple | None) else type(value).__name__


def _arguments(parser):
    actions = [action for action in parser._actions if action.dest != "help"]
    positional = [action for action in actions if not action.option_strings]

    def names(action):
        return action.option_strings or [f"argument {positional.index(action) + 1}"]

    def described(action):
        choices = {str(choice): True for choice in action.choices or []}
        return {"takes": str(action.nargs), "default": _default(action.default), "choices": choices}

    required = [names(action)[0] for action in actions if action.required]
    return {"(requires)": required} | {name: described(action) for action in actions for name in names(action)}


def _commands():
    commands = {}
    for name, app in get_commands().items():
        if app.startswith("apps."):
            load_command_class(app, name).add_arguments(parser := argparse.ArgumentParser())
            commands[name] = _arguments(parser)
    for name, module in STANDALONE.items():
        import_module(module).add_arguments(parser := argparse.ArgumentParser())
        commands[name] = _arguments(parser)
    return commands


def _settings():
    """The variables whose exact names appear as strings in the code."""
    files = [path for folder in ("apps", "config") for path in (ROOT / folder).rglob("*.py")]
    name = re.compile(r'"(RISKPANEL_[A-Z_]+|DATABASE_URL|REDIS_URL)"')
    return dict.fromkeys(sorted({found for path in files for found in name.findall(path.read_text("utf-8"))}), True)


def routes(patterns=None, prefix=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield f"/{prefix}{pattern.pattern}", pattern


def _signature(function):
    takes, required = {}, []
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        takes[name] = {}
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            takes[name]["position"] = place
        if parameter.default is not parameter.empty:
            takes[name]["default"] = _default(parameter.default)
        elif parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            required.append(name)
    return {"takes": takes, "(requires)": required}


def _described(thing):
    if not inspect.isclass(thing):
        return _signature(thing) if inspect.isfunction(inspect.unwrap(thing)) else {}
    own = [base for base in thing.__mro__ if base.__module__.startswith("apps.")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    names = sorted(name for name in names if name == "__init__" or not name.startswith("_"))
    members = {name: getattr(thing, name, None) for name in names}
    return {name: _signature(member) if inspect.isfunction(member) else {} for name, member in members.items()}


def _defined_names(path):
    for node in ast.parse(path.read_bytes()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names = (found for found in ast.walk(node) if isinstance(found, ast.Name))
            yield from (name.id for name in names if isinstance(name.ctx, ast.Store))


def _engines(released):
    """A released name counts wherever it is defined now, as long as its old module still offers it."""
    engines = {}
    for path in sorted(ROOT.glob("apps/*/engines/[a-z]*.py")):
        module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        names = {*_defined_names(path), *released.get(module.__name__, ())}
        public = sorted(name for name in names if not name.startswith("_") and hasattr(module, name))
        engines[module.__name__] = {name: _described(getattr(module, name)) for name in public}
    return engines


def _migrations():
    """By the app's label, which is what a database knows a migration by. The app's folder may move."""
    return {
        f"apps/{app.label}/migrations/{path.name}": hashlib.sha256(path.read_text("utf-8").encode()).hexdigest()
        for app in apps.get_app_configs()
        if app.name.startswith("apps.")
        for path in sorted(Path(app.path).glob("migrations/0*.py"))
    }


def inventory(released_engines=None):
    return {
        "inventory: commands": _commands(),
        "inventory: settings": _settings(),
        "inventory: routes": {re.sub(r":\w+>", ">", route): True for route, _ in routes()},
        "inventory: engines": _engines(released_engines or {}),
        "inventory: migrations": _migrations(),
    }
