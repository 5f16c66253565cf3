"""The Structure pages: the tree, the lists of effects and causes, and the forms that change one part."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.forms import errors_as_messages, errors_into, posted, posted_version
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.models import Member
from apps.worksheets.models import Cause, Effect, Element, FailureMode
from apps.worksheets.structure import merging, outline, services
from apps.worksheets.structure.forms import MergeForm, PartForm, SplitForm, split_candidates
from apps.worksheets.structure.joining import add_to_mode
from apps.worksheets.structure.selectors import parts_of
from apps.worksheets.structure.wording import WORDING, full_name, name_of

PAGE_SIZE = 100
MODELS = {model.key: model for model in merging.SPLIT_BY}


def _model(part_type: str) -> Any:
    if part_type not in MODELS:
        raise Http404
    return MODELS[part_type]


def find_part(member: Member, model: Any, part_id: int | str) -> Any:
    """`part_id` may be a query's text."""
    if not (str(part_id).isdecimal() and len(str(part_id)) < 18):
        raise Http404
    part = get_object_or_404(parts_of(member.project, model), pk=int(part_id))
    part.project = member.project
    return part


def _list_url(member: Member, model: Any, part: Any = None) -> str:
    """The page that lists parts of that type, turned to this one."""
    route = "structure" if model in outline.TREE else f"structure-{model.key}s"
    if not (part and part.pk):
        return reverse(route, args=[member.project_id])
    anchor = f"{part.key}-{part.pk}"
    return reverse(route, args=[member.project_id], query={"at": anchor}, fragment=anchor)


def _parent(part: Any) -> Any:
    return getattr(part, part.parent_field) if part.parent_field else None


def _search(request: HttpRequest) -> str:
    return request.GET.get("search", "").strip()[:200]


def _page_number(request: HttpRequest, model_ids: Any) -> Any:
    """The page that is asked for, or else the one with the part in `at`. Takes each row's model and id."""
    if "page" in request.GET or not (at := request.GET.get("at")):
        return request.GET.get("page")
    return next((row // PAGE_SIZE + 1 for row, (model, pk) in enumerate(model_ids) if f"{model.key}-{pk}" == at), 1)


@project_page()
def tree(request: HttpRequest, member: Member) -> HttpResponse:
    project, search = member.project, _search(request)
    nodes = outline.tree(project, search)
    page = Paginator(nodes, PAGE_SIZE).get_page(_page_number(request, (node[:2] for node in nodes)))
    shown = outline.with_parents(nodes, page.start_index() - 1, page.end_index()) if nodes else []
    context = {"page": page, "search": search, "rows": outline.tree_rows(project, shown), "tab": Element.key}
    return render_page(request, member, "structure/tree.html", context)


@project_page()
def shared_parts(request: HttpRequest, member: Member, model: Any) -> HttpResponse:
    """The effects, or the causes."""
    project, search = member.project, _search(request)
    parts = outline.shared_parts(project, model, search)
    ids = ((model, pk) for pk in parts.values_list("id", flat=True).iterator())
    page = Paginator(parts, PAGE_SIZE).get_page(_page_number(request, ids))
    rows = outline.shared_rows(project, model, list(page))
    context = {"page": page, "search": search, "rows": rows, "tab": model.key, "words": WORDING[model]}
    context["has_details"] = project.kind.levels or any(row["detail"] for row in rows)
    return render_page(request, member, f"structure/{model.key}s.html", context)


def _form_page(request: HttpRequest, member: Member, template: str, form: Any, **context: Any) -> HttpResponse:
    """The page also answers the searches of its form's fields."""
    if field := request.GET.get("choices"):
        return JsonResponse({"choices": form.search(field, _search(request))})
    part, model = form.part, type(form.part)
    context = {"part": part, "words": WORDING[model], "back": _list_url(member, model, part), **context}
    if part.pk:
        parent = _parent(part)
        actions = {"part-edit": _("Edit"), "part-merge": _("Merge"), "part-split": _("Split")}
        tabs = [(reverse(route, args=[member.project_id, part.key, part.pk]), actions[route]) for route in actions]
        context |= {"name": name_of(part), "parent": parent and full_name(parent), "tabs": tabs}
    return render_page(request, member, f"structure/{template}.html", {"form": form, **context})


def _done(request: HttpRequest, member: Member, message: str, part: Any) -> HttpResponse:
    messages.success(request, message % {"name": name_of(part)[:80]})
    return redirect(_list_url(member, type(part), part))


@project_page("GET", "POST", check=require_facilitator)
def new_part(request: HttpRequest, member: Member, part_type: str) -> HttpResponse:
    """`?parent=` is the part that it goes below. For an effect or a cause, that is the failure mode that gets it."""
    model, parent, mode = _model(part_type), None, None
    part = model(project=member.project)
    if "parent" in request.GET or model not in (Element, Effect, Cause):
        parent = find_part(member, outline.TREE.get(model, FailureMode), request.GET.get("parent", ""))
        if model in outline.TREE:
            setattr(part, model.parent_field, parent)
        else:
            mode = parent
    form = PartForm(posted(request), part, mode)
    form.fields["name"].widget.attrs["autofocus"] = True
    if form.is_valid():
        with errors_into(form):
            if mode:
                added = add_to_mode(actor=member, model=model, mode_id=mode.pk, **form.values())
            else:
                added = services.add_part(actor=member, model=model, **form.values())
            messages.success(request, _("“%(name)s” is added.") % {"name": added.name[:80]})
            shown = mode or added
            return redirect(
                request.get_full_path() if "another" in request.POST else _list_url(member, type(shown), shown)
            )
    back = _list_url(member, type(parent), parent) if parent else _list_url(member, model)
    return _form_page(request, member, "new", form, parent=parent and full_name(parent), back=back)


def remove_posted_part(request: HttpRequest, member: Member, part: Any, list_url: str) -> HttpResponse:
    with errors_as_messages(request):
        services.remove_part(actor=member, model=type(part), part_id=part.pk, version=posted_version(request))
        messages.success(request, _("“%(name)s” is removed.") % {"name": name_of(part)[:80]})
        return redirect(list_url)
    return redirect(request.path)


@project_page("GET", "POST", check=require_facilitator)
def edit_part(request: HttpRequest, member: Member, part_type: str, part_id: int) -> HttpResponse:
    part = find_part(member, model := _model(part_type), part_id)
    if "remove" in request.POST:
        return remove_posted_part(request, member, part, _list_url(member, model, _parent(part)))
    form = PartForm(posted(request), part)
    if form.is_valid():
        with errors_into(form):
            saved = services.update_part(actor=member, model=model, part_id=part_id, **form.values())
            return _done(request, member, _("“%(name)s” is saved."), saved)
    return _form_page(request, member, "edit", form)


@project_page("GET", "POST", check=require_facilitator)
def merge_part(request: HttpRequest, member: Member, part_type: str, part_id: int) -> HttpResponse:
    form = MergeForm(posted(request), find_part(member, model := _model(part_type), part_id))
    if form.is_valid():
        with errors_into(form):
            into, version = form.cleaned_data["into"], form.cleaned_data["version"]
            kept = merging.merge_parts(actor=member, model=model, part_id=part_id, into_id=into, version=version)
            return _done(request, member, _("The two are merged, and “%(name)s” remains."), kept)
    return _form_page(request, member, "merge", form, alone=not form.search("into", ""))


@project_page("GET", "POST", check=require_facilitator)
def split_part(request: HttpRequest, member: Member, part_type: str, part_id: int) -> HttpResponse:
    part = find_part(member, model := _model(part_type), part_id)
    page = Paginator(split_candidates(part), PAGE_SIZE).get_page(request.GET.get("page"))
    form = SplitForm(posted(request), part, page)
    if form.is_valid():
        with errors_into(form):
            new = merging.split_part(actor=member, model=model, part_id=part_id, **form.cleaned_data)
            return _done(request, member, _("“%(name)s” is split off."), new)
    return _form_page(request, member, "split", form, page=page)
