"""Keeps the names of imported files from those who may not know the raters, since a file is often named for one.

The first release put the name into the reasons of rounds and agreed values. What it stored is kept whole, so the
name is taken out when those are shown.
"""

from functools import cached_property

from apps.history.models import Event

_PREFIX = "Imported from "
NAMELESS_REASON = f"{_PREFIX}a file"


class FileNames:
    """Of one project. They are read once, and only if a reason may hold one."""

    def __init__(self, project_id: int) -> None:
        self.project_id = project_id

    @cached_property
    def _names(self) -> set[str]:
        imports = Event.objects.filter(project_id=self.project_id, seat_id=None, kind="file.imported")
        return set(imports.values_list("label", flat=True))

    def removed_from(self, reason: str) -> str:
        may_hold_one = reason.startswith(_PREFIX) and reason != NAMELESS_REASON
        return NAMELESS_REASON if may_hold_one and reason.removeprefix(_PREFIX) in self._names else reason
