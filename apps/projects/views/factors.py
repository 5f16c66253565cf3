from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from apps.core.errors import Conflict
from apps.core.forms import errors_as_messages, errors_into, posted, posted_version, version_of
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.changes import changing
from apps.projects.conversion import conversion
from apps.projects.forms import BuiltinScaleForm, FactorForm, LevelForm, LevelFormSet, NewFactorForm
from apps.projects.models import Factor, Member, Topic
from apps.projects.scales import Scale
from apps.projects.selectors import factors_of
from apps.projects.services import factors


def _list_url(member: Member, topic: str) -> str:
    return reverse("factors", args=[member.project_id], query=None if topic == Topic.FMEA else {"topic": topic})


def _scales_version(member: Member) -> int:
    return version_of([(factor.pk, factor.version) for factor in factors_of(member.project)])


def _say_converted(request: HttpRequest, member: Member, before: list[Factor]) -> None:
    """Takes the factors as they were before their scales changed."""
    now, names = member.project.factors.in_bulk(), defaultdict(list)
    for factor in before:
        if (convert := conversion(factor.scale, now[factor.pk].scale)) and factor.ratings.exists():
            names[convert.describe(factor.scale)].append(factor.name)
    for moves, named in names.items():
        messages.info(request, f"The ratings of {', '.join(named)} are converted: {moves}.")


@project_page("GET", "POST", check=require_facilitator)
def factor_list(request: HttpRequest, member: Member) -> HttpResponse:
    topic = request.GET.get("topic", Topic.FMEA)
    if topic not in Topic.values:
        raise Http404
    form = NewFactorForm(posted(request))
    if form.is_valid():
        with errors_into(form):
            added = factors.add_factor(actor=member, topic=topic, **form.cleaned_data)
            messages.success(request, f"{added} is added. Nothing is ranked until it has a rating on this factor too.")
            return redirect(_list_url(member, topic))
    context = {
        "topic": topic,
        "factors": factors_of(member.project, topic),
        "form": form,
        "scale_form": BuiltinScaleForm(initial={"scale": member.project.scale}),
        "scales_version": _scales_version(member),
    }
    return render_page(request, member, "projects/factors.html", context)


@project_page("GET", "POST", check=require_facilitator)
def edit_factor(request: HttpRequest, member: Member, factor_id: int) -> HttpResponse:
    factor = get_object_or_404(member.project.factors, pk=factor_id, archived_at=None)
    if "remove" in request.POST:
        with errors_as_messages(request):
            factors.remove_factor(actor=member, factor_id=factor_id, version=posted_version(request))
            messages.success(
                request, f"{factor} is removed. Add the key {factor.key} again to get it back, with its ratings."
            )
        return redirect(_list_url(member, factor.topic))
    form = FactorForm(posted(request), initial=vars(factor))
    rows: Any = LevelFormSet(posted(request), initial=[LevelForm.initial_for(level) for level in factor.scale.levels])
    if form.is_valid() and rows.is_valid():
        scale = Scale(tuple(row.level() for row in rows if row.cleaned_data and not row.cleaned_data["DELETE"]))
        with errors_into(form, *rows):
            factors.update_factor(actor=member, factor_id=factor_id, scale=scale, **form.cleaned_data)
            messages.success(request, "Saved.")
            _say_converted(request, member, [factor])
            return redirect(_list_url(member, factor.topic))
    context = {"factor": factor, "form": form, "rows": rows, "back": _list_url(member, factor.topic)}
    return render_page(request, member, "projects/factor.html", context)


@project_page("POST")
def use_builtin_scale(request: HttpRequest, member: Member) -> HttpResponse:
    before = factors_of(member.project)
    require_facilitator(member)
    with errors_as_messages(request), changing(member):
        if posted_version(request) not in (None, _scales_version(member)):
            raise Conflict("A factor was changed by somebody else in the meantime. Look at it before you replace it.")
        factors.use_builtin_scale(actor=member, scale=request.POST.get("scale", ""))
        messages.success(request, "The levels are replaced.")
        _say_converted(request, member, before)
    return redirect("factors", member.project_id)
