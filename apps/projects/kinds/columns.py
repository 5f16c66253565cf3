"""The text columns of a line. The worksheet, the API, files, baselines and the history all read this list."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core import limits


@dataclass(frozen=True)
class LineColumn:
    # Its name in the API, in baselines and in the history.
    key: str
    heading: StrOrPromise
    # The path from a line to the text, where a part of the structure holds it. Otherwise the line has a field `key`.
    shared: str = ""
    # Its name in an import's `columns` option, where that differs from `key`.
    import_name: str = ""
    limit: int = limits.FIELD_CHARACTERS
    # In a spreadsheet, in characters.
    width: int = 19

    @property
    def lookup(self) -> str:
        return self.shared or self.key

    @property
    def role(self) -> str:
        return self.import_name or self.key


# In the order of the worksheet.
COLUMNS = {
    column.key: column
    for column in (
        LineColumn("ref", _("Ref"), limit=limits.REF_CHARACTERS, width=12),
        LineColumn("item", _("Item"), shared="mode__function__element__path", width=14),
        LineColumn("function", _("Function"), shared="mode__function__name", width=17),
        LineColumn("failure_mode", _("Failure mode"), shared="mode__name"),
        LineColumn("effect", _("Effect"), shared="effect__name"),
        LineColumn("cause", _("Cause"), shared="cause__name"),
        LineColumn("prevention", _("Prevention controls"), import_name="prevention_controls"),
        LineColumn("detection", _("Detection controls"), import_name="detection_controls"),
        LineColumn("characteristic", _("Special characteristic"), width=11),
    )
}
