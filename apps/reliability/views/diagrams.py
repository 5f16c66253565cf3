import json

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.core.forms import errors_as_messages, errors_into, posted, posted_version
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.models import Member
from apps.reliability.forms.diagrams import DiagramForm, DiagramSettingsForm
from apps.reliability.selectors.diagrams import diagrams_in, document_of, get_diagram
from apps.reliability.services import diagrams as services
from apps.reliability.views.downloads import download


def required_version(request: HttpRequest) -> int:
    """The posted version. A form that sends none counts as stale."""
    version = posted_version(request)
    return -1 if version is None else version


@project_page("GET", "POST")
def diagram_list(request: HttpRequest, member: Member) -> HttpResponse:
    if request.method == "POST":
        require_facilitator(member)
    form = DiagramForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_into(form):
            return redirect("diagram", member.project_id, services.add_diagram(actor=member, **form.values()).pk)
    page = Paginator(diagrams_in(member.project).defer("document", "line_ids"), 100).get_page(request.GET.get("page"))
    return render_page(request, member, "reliability/diagrams.html", {"page": page, "form": form})


@project_page("GET", "POST", check=require_facilitator)
def diagram_settings(request: HttpRequest, member: Member, diagram_id: int) -> HttpResponse:
    diagram, version = get_diagram(member.project, diagram_id), required_version(request)
    if "remove" in request.POST:
        with errors_as_messages(request):
            services.remove_diagram(actor=member, diagram_id=diagram_id, version=version)
            messages.success(request, f"{diagram.name} is removed.")
        return redirect("diagrams", member.project_id)
    initial = {"name": diagram.name, "version": diagram.version}
    form = DiagramSettingsForm(posted(request), request.FILES or None, initial=initial)
    if form.is_valid():
        with errors_into(form):
            services.update_diagram(actor=member, diagram_id=diagram_id, version=version, **form.values())
            return redirect("diagram", member.project_id, diagram_id)
    return render_page(request, member, "reliability/diagram_settings.html", {"diagram": diagram, "form": form})


@project_page()
def diagram_json(request: HttpRequest, member: Member, diagram_id: int) -> HttpResponse:
    diagram = get_diagram(member.project, diagram_id)
    if not (document := document_of(member.project, diagram)):
        raise Http404
    # Indented, a large diagram would pass the limit of an upload and could not come back in.
    layout = {"indent": 1} if diagram.unit_count <= 5000 else {"separators": (",", ":")}
    return download(json.dumps(document, ensure_ascii=False, **layout), diagram.name, "json")
