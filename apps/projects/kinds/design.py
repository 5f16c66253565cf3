"""The design FMEA of the AIAG & VDA handbook (2019).

The levels are anchored as in the handbook. Their wording is our own.
"""

from django.utils.translation import gettext_lazy as _

from apps.projects.kinds.header import header_with
from apps.projects.kinds.kind import SEVERITY, SOD, Kind

# By what the end user meets.
_SEVERITY = (
    (_("No effect"), _("The user notices nothing")),
    (_("Slight nuisance"), _("It looks, sounds or feels a little off")),
    (_("Clear nuisance"), _("It looks, sounds or feels plainly wrong")),
    (_("Strong nuisance"), _("It looks, sounds or feels bad enough for a complaint")),
    (_("Secondary weakened"), _("A secondary function works less well")),
    (_("Secondary lost"), _("A secondary function stops working")),
    (_("Main weakened"), _("A main function works less well")),
    (_("Main lost"), _("A main function stops working")),
    (_("Regulation breached"), _("The product breaks a law or regulation, with or without warning")),
    (_("Safety or health"), _("Somebody's safety or health is at risk, with or without warning")),
)

# By how much experience there is, and how strong the prevention.
_OCCURRENCE = (
    (_("Ruled out"), _("The design makes this cause impossible")),
    (_("Remote"), _("Long in service unchanged, with prevention shown to work")),
    (_("Low"), _("Small change to a design proven in the same use, with strong prevention")),
    (_("Fairly low"), _("Close to a design with a short good record; prevention should hold")),
    (_("Moderate"), _("Details of a proven design change; prevention covers most of it")),
    (_("Fairly high"), _("Like earlier designs, under other loads; prevention covers part of it")),
    (_("High"), _("New design in a familiar technology; prevention is weak")),
    (_("Frequent"), _("New kind of use, with few design rules to lean on")),
    (_("Very high"), _("New to the company; no prevention is aimed at this cause")),
    (_("Extremely high"), _("No experience anywhere, and nothing prevents the cause")),
)

# By how proven the method is, and its kind.
_DETECTION = (
    (_("Certain"), _("The method has been shown to find it every time")),
    (_("Very high"), _("A proven test tracks wear or drift, in time to change the design")),
    (_("High"), _("A proven test runs parts until they fail, in time to change the design")),
    (_("Fairly high"), _("A proven pass-or-fail test, in time to change the design")),
    (_("Moderate"), _("A proven test tracks wear or drift, too late for an easy change")),
    (_("Low"), _("A proven test runs parts until they fail, too late for an easy change")),
    (_("Very low"), _("A proven pass-or-fail test, too late for an easy change")),
    (_("Remote"), _("A test is aimed at it, but the method is unproven")),
    (_("Very remote"), _("Only general tests, none of them aimed at it")),
    (_("No method"), _("No test or analysis is planned")),
)

KIND = Kind(
    key="design",
    title=_("Design FMEA (DFMEA)"),
    purpose=_("How a product could fail to do its job, before its design is released."),
    factors=SOD,
    anchors={SEVERITY: _SEVERITY, "O": _OCCURRENCE, "D": _DETECTION},
    header=header_with(location=_("Engineering location"), responsibility=_("Design responsibility")),
    severity_on_effect=True,
    own_headings={"item": _("Focus element"), "effect": _("Effects")},
    levels=(_("Next higher level"), _("Focus element"), _("Next lower level")),
    effect_places={"higher_level": _("Next higher level"), "end_user": _("End user")},
)
