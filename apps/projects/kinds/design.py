"""The design FMEA of the AIAG & VDA handbook (2019)."""

from django.utils.translation import gettext_lazy as _

from apps.projects.kinds.kind import SOD, Kind

KIND = Kind(
    key="design",
    title=_("Design FMEA (DFMEA)"),
    purpose=_("How a product could fail to do its job, before its design is released."),
    factors=SOD,
    severity_on_effect=True,
    own_headings={"item": _("Focus element"), "effect": _("Effects")},
    levels=(_("Next higher level"), _("Focus element"), _("Next lower level")),
    effect_places={"higher_level": _("Next higher level"), "end_user": _("End user")},
)
