from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.core.forms import errors_as_messages, errors_into, posted
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.models import Member
from apps.reliability.forms.allocation import GoalForm, SubsystemForm, SubsystemTableForm
from apps.reliability.forms.tables import report_table
from apps.reliability.selectors.allocation import allocation_of, subsystems_in
from apps.reliability.services import allocation as services
from apps.reliability.views.diagrams import required_version


@project_page("GET", "POST")
def subsystem_list(request: HttpRequest, member: Member) -> HttpResponse:
    if request.method == "POST":
        require_facilitator(member)
    sent, settings = request.POST.get("form"), allocation_of(member.project)
    goal_form = GoalForm(request.POST if sent == "goal" else None, initial=vars(settings))
    form = SubsystemForm(request.POST if sent == "subsystem" else None)
    table_form = SubsystemTableForm(*((request.POST, request.FILES) if sent == "table" else ()))
    if goal_form.is_valid():
        with errors_into(goal_form):
            services.update_allocation(actor=member, version=required_version(request), **goal_form.cleaned_data)
            messages.success(request, "The goal is saved.")
            return redirect("subsystems", member.project_id)
    if form.is_valid():
        with errors_into(form):
            messages.success(request, f"{services.add_subsystem(actor=member, **form.cleaned_data).name} is added.")
            return redirect("subsystems", member.project_id)
    if table_form.is_valid():
        with errors_into(table_form):
            report_table(request, "subsystem", services.import_subsystems(actor=member, **table_form.table()))
            return redirect("subsystems", member.project_id)
    page = Paginator(subsystems_in(member.project), 100).get_page(request.GET.get("page"))
    context = {"settings": settings, "goal_form": goal_form, "form": form, "table_form": table_form, "page": page}
    context |= {"has_subsystems": bool(page), "has_inputs": any(subsystem.inputs for subsystem in page)}
    return render_page(request, member, "reliability/subsystems.html", context)


@project_page("GET", "POST", check=require_facilitator)
def edit_subsystem(request: HttpRequest, member: Member, subsystem_id: int) -> HttpResponse:
    subsystem, version = get_object_or_404(subsystems_in(member.project), pk=subsystem_id), required_version(request)
    if "remove" in request.POST:
        with errors_as_messages(request):
            services.remove_subsystem(actor=member, subsystem_id=subsystem_id, version=version)
            messages.success(request, f"{subsystem.name} is removed.")
        return redirect("subsystems", member.project_id)
    form = SubsystemForm(posted(request), initial=vars(subsystem))
    if form.is_valid():
        with errors_into(form):
            services.update_subsystem(actor=member, subsystem_id=subsystem_id, version=version, **form.cleaned_data)
            messages.success(request, "Saved.")
            return redirect("subsystems", member.project_id)
    return render_page(request, member, "reliability/subsystem.html", {"subsystem": subsystem, "form": form})
