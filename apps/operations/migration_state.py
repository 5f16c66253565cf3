"""A set of applied migrations stands for a release's schema."""

from collections.abc import Iterable

from django.apps.registry import Apps
from django.db.migrations.loader import MigrationLoader

Key = tuple[str, str]


def unknown(loader: MigrationLoader, keys: Iterable[Key]) -> str | None:
    """Names a migration that this release does not have, if there is one."""
    replaced = {tuple(key) for migration in loader.disk_migrations.values() for key in migration.replaces}
    return min((".".join(key) for key in set(keys) - set(loader.disk_migrations) - replaced), default=None)


def nodes(loader: MigrationLoader, keys: Iterable[Key]) -> list[Key]:
    """The same state in this release's graph, where migrations may since have been squashed."""
    keys = set(keys)
    return sorted(
        key
        for key, migration in loader.graph.nodes.items()
        if key in keys or (migration and migration.replaces and keys.issuperset(migration.replaces))
    )


def models_at(loader: MigrationLoader, keys: Iterable[Key]) -> Apps:
    return loader.project_state(nodes(loader, keys)).apps
