from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from apps.core.forms import errors_as_messages, errors_into, posted
from apps.dashboard.trust.forms import EndSearchForm, LinkChangeForm, LinkForm, end_choices
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.models import Member
from apps.worksheets.links import services
from apps.worksheets.links.selectors import link_rows, link_warnings
from apps.worksheets.models import Link

PAGE_SIZE = 50


def _confirm(request: HttpRequest, done: str, link: Link) -> None:
    messages.success(request, done)
    if warnings := link_warnings(link):
        messages.warning(request, " ".join(warnings))


@project_page("GET", "HEAD", "POST")
def links(request: HttpRequest, member: Member) -> HttpResponse:
    """Links say nothing of ratings, so an expert may read them in a blind round."""
    if request.method == "POST":
        require_facilitator(member)
    form = LinkForm(posted(request), project=member.project) if member.is_facilitator else None
    if form and form.is_valid():
        with errors_into(form):
            _confirm(request, "Linked.", services.add_link(actor=member, **form.cleaned_data))
            return redirect("links", member.project_id)
    page = Paginator(member.project.links.order_by("-id"), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"form": form, "page": page, "links": link_rows(member.project, page), "strengths": services.STRENGTHS}
    return render_page(request, member, "trust/links.html", context)


@project_page(check=require_facilitator)
def ends(request: HttpRequest, member: Member) -> HttpResponse:
    form = EndSearchForm(request.GET)
    groups = end_choices(member.project, form.cleaned_data["search"]) if form.is_valid() else []
    return render_page(request, member, "trust/_ends.html", {"groups": groups})


@project_page("POST", check=require_facilitator)
def change(request: HttpRequest, member: Member, link_id: int) -> HttpResponse:
    form = LinkChangeForm(request.POST)
    form.is_valid()
    version, page = form.cleaned_data.get("version", 0), form.cleaned_data.get("page")
    with errors_as_messages(request):
        if "remove" in request.POST:
            services.remove_link(actor=member, link_id=link_id, version=version)
            messages.success(request, "The link is removed.")
        else:
            link = services.update_link(
                actor=member, link_id=link_id, strength=request.POST.get("strength", ""), version=version
            )
            _confirm(request, "Saved.", link)
    return redirect(reverse("links", args=[member.project_id], query={"page": page} if page else None))
