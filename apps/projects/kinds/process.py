"""The process FMEA of the AIAG & VDA handbook (2019)."""

from django.utils.translation import gettext_lazy as _

from apps.projects.kinds.kind import SOD, Kind

KIND = Kind(
    key="process",
    title=_("Process FMEA (PFMEA)"),
    purpose=_("How making or assembling a product could go wrong, step by step."),
    factors=SOD,
    severity_on_effect=True,
    own_headings={"item": _("Process step"), "effect": _("Effects")},
    levels=(_("Process item"), _("Process step"), _("Work element")),
    effect_places={"own_plant": _("Own plant"), "ship_to_plant": _("Ship-to plant"), "end_user": _("End user")},
    work_types={
        "man": _("Man"),
        "machine": _("Machine"),
        "material": _("Material"),
        "environment": _("Environment"),
        "method": _("Method"),
        "measurement": _("Measurement"),
    },
)
