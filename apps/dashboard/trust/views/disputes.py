from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.computation.analysis.disputes import open_round_on_disputes
from apps.core.forms import errors_as_messages
from apps.dashboard.trust.forms import DisputesRoundForm
from apps.projects.access import project_page, require_facilitator
from apps.projects.models import Member
from apps.ratings.counting import counted
from apps.ratings.services.rounds import open_round
from apps.ratings.subjects import effect_subject


@project_page("POST", check=require_facilitator)
def another_round(request: HttpRequest, member: Member) -> HttpResponse:
    form = DisputesRoundForm(request.POST)
    with errors_as_messages(request):
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        scope = form.cleaned_data["scope"]
        ticked = [*form.cleaned_data["subjects"], *map(effect_subject, form.cleaned_data["effects"])]
        options = {name: form.cleaned_data[name] for name in ("blind", "reason")}
        if scope == "ticked":
            opened = open_round(actor=member, subject_ids=ticked, **options)
        else:
            opened = open_round_on_disputes(actor=member, at_the_top=scope == "top", **options)
        words = {"round": opened, "subjects": counted(opened.topic, opened.subject_ids or ())}
        messages.success(request, _("%(round)s is open, on %(subjects)s.") % words)
    return redirect("panel", member.project_id)
