"""The FMEA of the papers and of most spreadsheets: every line has its own S, O and D."""

from django.utils.translation import gettext_lazy as _

from apps.projects.kinds.kind import SOD, Kind

KIND = Kind(
    key="classic",
    title=_("Classic FMEA"),
    purpose=_("One flat sheet, in which every line has its own severity, occurrence and detection."),
    factors=SOD,
)
