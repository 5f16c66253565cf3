"""The fields of the block at the top of an FMEA form."""

from dataclasses import dataclass, replace

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core import limits


@dataclass(frozen=True)
class HeaderField:
    # Its name in `Project.header` and in the API.
    key: str
    label: StrOrPromise
    # A date is stored as YYYY-MM-DD.
    is_date: bool = False
    # Whether it may run to several lines.
    is_long: bool = False

    @property
    def limit(self) -> int:
        return limits.FIELD_CHARACTERS if self.is_long else limits.NAME_CHARACTERS


# In the order of the AIAG & VDA form, which sets them in three columns of four, four and three.
HEADER = (
    HeaderField("company", _("Company name")),
    HeaderField("location", _("Location")),
    HeaderField("customer", _("Customer name")),
    HeaderField("model", _("Model year / platform")),
    HeaderField("subject", _("Subject")),
    HeaderField("start_date", _("Start date"), is_date=True),
    HeaderField("revision_date", _("Revision date"), is_date=True),
    HeaderField("team", _("Cross-functional team"), is_long=True),
    HeaderField("number", _("FMEA ID number")),
    HeaderField("responsibility", _("Responsibility")),
    HeaderField("confidentiality", _("Confidentiality level")),
)


def header_with(**labels: StrOrPromise) -> tuple[HeaderField, ...]:
    """`HEADER` with other labels for some fields, given by key."""
    return tuple(replace(field, label=labels.get(field.key, field.label)) for field in HEADER)
