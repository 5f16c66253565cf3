"""Hides the names of imported files from members who may not know the raters. A file is often named after its rater.

The first release wrote "Imported from <file name>" as the reason of rounds and agreed values. Stored records are never
rewritten, so the name is removed when such a reason is shown. Newer reasons hold no file name.
"""

from functools import cached_property

from apps.history.models import Event
from apps.history.phrases import phrase

# As the first release stored it, so it is not translated.
_PREFIX = "Imported from "
NAMELESS_REASON = phrase("imported_from_file")


class FileNames:
    """The names of one project's imported files. They are queried once, and only if a reason may contain one."""

    def __init__(self, project_id: int) -> None:
        self.project_id = project_id

    @cached_property
    def _names(self) -> set[str]:
        imports = Event.objects.filter(project_id=self.project_id, seat_id=None, kind="file.imported")
        return set(imports.values_list("label", flat=True))

    def removed_from(self, reason: str) -> str:
        may_have_name = reason.startswith(_PREFIX) and reason != NAMELESS_REASON.english
        return str(NAMELESS_REASON) if may_have_name and reason.removeprefix(_PREFIX) in self._names else reason
