from django import forms
from django.http import Http404, HttpRequest, HttpResponseBase

from apps.baselines.selectors import baselines_of, find_baseline
from apps.core.api import MAX_ID
from apps.exports import files
from apps.exports.report.typesetting import has_cjk_font
from apps.projects.access import project_page, render_page
from apps.projects.models import Member
from apps.ratings.selectors import RoundMap
from apps.worksheets.selectors import lines_of

_SEAT = forms.IntegerField(
    required=False, min_value=1, max_value=MAX_ID, error_messages={"invalid": "Choose a seat from the list."}
)


@project_page()
def export_page(request: HttpRequest, member: Member) -> HttpResponseBase:
    wanted = request.GET.get("baseline")
    baseline = find_baseline(member, wanted) if wanted else None
    context = {
        "baseline": baseline,
        "baselines": [] if member.blind else list(baselines_of(member)),
        "has_lines": lines_of(member.project).exists(),
        "seats": list(member.project.seats.all()) if member.is_facilitator else [],
        "round_is_open": bool(RoundMap(member.project).open),
        "has_cjk_font": has_cjk_font(),
    }
    return render_page(request, member, "exports/export.html", context)


@project_page()
def export_file(request: HttpRequest, member: Member, name: str) -> HttpResponseBase:
    if name not in files.NAMES:
        raise Http404
    baseline, separator = request.GET.get("baseline"), request.GET.get("separator", "comma")
    return files.export(member, name, baseline=baseline, separator=separator).response()


@project_page()
def rating_sheet(request: HttpRequest, member: Member) -> HttpResponseBase:
    return files.rating_sheet(member, _SEAT.clean(request.GET.get("seat"))).response()
