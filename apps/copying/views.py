from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from apps.copying.forms import CopyForm
from apps.copying.services import copy_project
from apps.core.forms import errors_into, posted
from apps.projects.access import membership
from apps.projects.selectors import memberships_of


@never_cache
@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def copy(request: Any) -> HttpResponse:
    memberships = list(memberships_of(request.user).order_by("project__name", "project_id"))
    form = CopyForm(posted(request), memberships=memberships, initial={"source": request.GET.get("source")})
    if form.is_valid():
        source = membership(request.user, form.cleaned_data.pop("source"))
        with errors_into(form):
            try:
                member = copy_project(source=source, **form.cleaned_data)
            except PermissionDenied as refusal:
                form.add_error("ratings", str(refusal))
            else:
                messages.success(request, f"Started from “{source.project}”. Invite its people under Settings.")
                return redirect("worksheet", member.project_id)
    return render(request, "copying/copy.html", {"form": form, "any_project": bool(memberships)})
