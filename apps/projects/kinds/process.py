"""The process FMEA of the AIAG & VDA handbook (2019).

The levels are anchored as in the handbook. Their wording is our own.
"""

from django.utils.translation import gettext_lazy as _

from apps.projects.kinds.header import header_with
from apps.projects.kinds.kind import SEVERITY, SOD, Kind

# By the worst of what the own plant, the ship-to plant and the end user meet.
_SEVERITY = (
    (_("No effect"), _("Nothing is noticed in either plant or by the end user")),
    (_("Very minor"), _("Own plant: a small hindrance. Ship-to: a remark. User: barely bothered")),
    (_("Minor"), _("Own plant: some reworked in station. Ship-to: a complaint. User: bothered")),
    (_("Low"), _("Own plant: all reworked in station. Ship-to: must contain it. User: annoyed")),
    (_("Moderate"), _("Own plant: some offline rework. Ship-to: sorting. User: secondary function weak")),
    (_("Significant"), _("Own plant: all reworked offline. Ship-to: short stop. User: secondary function lost")),
    (_("Major"), _("Own plant: some scrapped. Ship-to: stops for hours. User: main function weak")),
    (_("Extreme"), _("Own plant: all scrapped. Ship-to: loses a shift or more. User: main function lost")),
    (_("Regulation breached"), _("A law or regulation is broken in either plant or in use, with or without warning")),
    (_("Safety or health"), _("A worker's or user's safety or health is at risk, with or without warning")),
)

# By how strong the prevention is, and how much experience there is.
_OCCURRENCE = (
    (_("Ruled out"), _("The part or the tooling makes this cause impossible")),
    (_("Remote"), _("Error-proofing with a long good record prevents it")),
    (_("Low"), _("Technical prevention, proven on this process")),
    (_("Fairly low"), _("Technical prevention, proven on a like process")),
    (_("Moderate"), _("Equipment and routine together prevent most cases")),
    (_("Fairly high"), _("Prevention rests on routine, and sometimes lapses")),
    (_("High"), _("Prevention rests on the operator's care; little experience")),
    (_("Frequent"), _("New process; the prevention is untried")),
    (_("Very high"), _("New process; the prevention hardly touches this cause")),
    (_("Extremely high"), _("Nothing prevents the cause")),
)

# By how proven the method is, whether a person or a machine checks, and where.
_DETECTION = (
    (_("Certain"), _("The fault cannot be made, or is found every time")),
    (_("Very high"), _("A proven machine check finds the cause before a bad part is made")),
    (_("High"), _("A proven machine check finds the fault in station and holds the part")),
    (_("Fairly high"), _("A proven machine check finds the fault downstream and holds the part")),
    (_("Moderate"), _("A proven machine check signals the fault, and a person must act")),
    (_("Low"), _("A person looks or gauges, by a proven method")),
    (_("Very low"), _("A machine checks, by an unproven method")),
    (_("Remote"), _("A person looks or gauges, by an unproven method")),
    (_("Very remote"), _("Only occasional checks, which would seldom catch it")),
    (_("No method"), _("Nothing checks for it")),
)

KIND = Kind(
    key="process",
    title=_("Process FMEA (PFMEA)"),
    purpose=_("How making or assembling a product could go wrong, step by step."),
    factors=SOD,
    anchors={SEVERITY: _SEVERITY, "O": _OCCURRENCE, "D": _DETECTION},
    header=header_with(location=_("Manufacturing location"), responsibility=_("Process responsibility")),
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
