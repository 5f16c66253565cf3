"""Finds or makes the items, failure modes and causes that lines name. The same words mean the same thing."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db.models import QuerySet

from apps.projects.models import Project
from apps.worksheets.models import SEPARATOR, Cause, FailureMode, Item

_BATCH = 2000


def _named(rows: QuerySet[Any], field: str, names: set[str]) -> QuerySet[Any]:
    """At least the rows with those names. For an import it is quicker to read them all."""
    return rows.filter(**{f"{field}__in": names}) if len(names) <= _BATCH else rows.all()


def _ancestors(path: str) -> list[str]:
    names = path.split(SEPARATOR)
    return [SEPARATOR.join(names[:depth]) for depth in range(1, len(names))]


def _items(project: Project, wanted: Iterable[tuple[str, str]]) -> dict[tuple[str, str], int]:
    keys = dict.fromkeys(wanted)
    named = {path for path, _ in keys}
    above = {ancestor for path in named for ancestor in _ancestors(path)}
    rows = _named(project.items.order_by("-id"), "path", named | above).values_list("path", "function", "id")
    found = {(path, function): pk for path, function, pk in rows}
    by_path = {path: pk for (path, _), pk in found.items()}
    missing = [key for key in keys if key not in found] + [(path, "") for path in sorted(above - named - set(by_path))]
    # Parents first, since their children need their ids.
    for depth in sorted({len(_ancestors(path)) for path, _ in missing}):
        made = [
            Item(project=project, path=path, function=function, parent_id=by_path[ancestors[-1]] if depth else None)
            for path, function in missing
            if len(ancestors := _ancestors(path)) == depth
        ]
        for item in Item.objects.bulk_create(made, batch_size=_BATCH):
            found[item.path, item.function] = item.pk
            by_path.setdefault(item.path, item.pk)
    return found


def resolve(project: Project, lines: Sequence[Mapping[str, Any]]) -> list[tuple[int, int | None]]:
    """The ids of each line's mode and cause. Call it under the project's lock."""
    items = _items(project, ((line["item"], line["function"]) for line in lines))
    keys = [(items[line["item"], line["function"]], line["failure_mode"]) for line in lines]
    rows = _named(project.modes.all(), "name", {name for _, name in keys}).values_list("item", "name", "id")
    modes = {(item, name): pk for item, name, pk in rows}
    new_modes = [
        FailureMode(project=project, item_id=key[0], name=key[1]) for key in dict.fromkeys(keys) if key not in modes
    ]
    modes |= {
        (mode.item_id, mode.name): mode.pk for mode in FailureMode.objects.bulk_create(new_modes, batch_size=_BATCH)
    }

    names = dict.fromkeys(line["cause"] for line in lines if line["cause"])
    causes = dict(_named(project.causes.all(), "name", set(names)).values_list("name", "id"))
    new_causes = [Cause(project=project, name=name) for name in names if name not in causes]
    causes |= {cause.name: cause.pk for cause in Cause.objects.bulk_create(new_causes, batch_size=_BATCH)}
    return [(modes[key], causes.get(line["cause"])) for key, line in zip(keys, lines, strict=True)]


def carry_links(project: Project, moves: Mapping[int, int]) -> None:
    """When the last line of a mode or a cause is reworded, its links follow to the new wording. Takes nodes."""
    links = list(project.links.all())
    pairs = {(link.source, link.target) for link in links}
    linked = {node for pair in pairs for node in pair}
    lines = project.lines.all()
    gone = {
        old: new
        for old, new in moves.items()
        if old in linked and not lines.filter(**{"mode" if old % 2 else "cause": old // 2}).exists()
    }
    for link in links:
        pair = (gone.get(link.source, link.source), gone.get(link.target, link.target))
        if pair not in pairs and pair[0] != pair[1]:
            pairs.add(pair)
            link.source, link.target = pair
            link.save()
