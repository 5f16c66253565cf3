from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.core.forms import errors_into, posted
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.forms import HeaderForm, NewProjectForm, ProjectSettingsForm
from apps.projects.models import Member
from apps.projects.services.projects import create_project, set_project_archived, update_project


@login_required
def new_project(request: Any) -> HttpResponse:
    form = NewProjectForm(posted(request))
    if form.is_valid():
        with errors_into(form):
            project = create_project(user=request.user, **form.cleaned_data).project
            return redirect("structure" if project.kind.levels else "worksheet", project.pk)
    return render(request, "projects/new.html", {"form": form})


@project_page("GET", "POST", check=require_facilitator)
def settings(request: HttpRequest, member: Member) -> HttpResponse:
    form = ProjectSettingsForm(posted(request), initial=vars(member.project))
    if form.is_valid():
        with errors_into(form):
            update_project(actor=member, **form.cleaned_data)
            messages.success(request, "Saved.")
            return redirect("project-settings", member.project_id)
    return render_page(request, member, "projects/settings.html", {"form": form})


@project_page()
def header(request: HttpRequest, member: Member) -> HttpResponse:
    return render_page(request, member, "projects/header.html")


@project_page("GET", "POST", check=require_facilitator)
def header_settings(request: HttpRequest, member: Member) -> HttpResponse:
    form = HeaderForm(posted(request), project=member.project)
    if form.is_valid():
        with errors_into(form):
            update_project(actor=member, header=form.header(), version=form.cleaned_data["version"])
            messages.success(request, _("Saved."))
            return redirect("header-settings", member.project_id)
    return render_page(request, member, "projects/header_settings.html", {"form": form})


@project_page("POST")
def archive(request: HttpRequest, member: Member, archived: bool) -> HttpResponse:
    set_project_archived(actor=member, archived=archived)
    messages.success(request, "The project is archived." if archived else "The project is restored.")
    return redirect("project-settings", member.project_id)
