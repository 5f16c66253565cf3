from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django_htmx.http import HttpResponseClientRefresh

from apps.core.forms import errors_as_messages, errors_into, posted
from apps.imports import jobs
from apps.imports.forms import CorrectionsForm, UploadForm
from apps.imports.heartbeat import Heartbeat
from apps.imports.importing.options import Options
from apps.imports.importing.report import Report
from apps.imports.models import Import, State
from apps.projects.access import project_page, render_page, require_role
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Member, Role


def _imports(member: Member) -> None:
    require_role(member, Role.FACILITATOR, Role.EXPERT)


@project_page("GET", "HEAD", "POST", check=_imports)
def upload(request: HttpRequest, member: Member) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_into(form):
            data, name = form.content()
            job = jobs.submit(actor=member, data=data, name=name, options=Options(), dry_run=True)
            return redirect("import-detail", member.project_id, job.pk)
    context = {"form": form, "recent": jobs.imports_of(member).defer("report")[: jobs.KEPT_PREVIEWS]}
    return render_page(request, member, "imports/import.html", context, status=400 if form.errors else 200)


@project_page("GET", "HEAD", "POST", check=_imports)
def detail(request: HttpRequest, member: Member, import_id: int) -> HttpResponse:
    job = get_object_or_404(jobs.imports_of(member), pk=import_id)
    if request.method == "POST":
        with errors_as_messages(request):
            if "discard" in request.POST:
                jobs.discard(actor=member, job=job)
                return redirect("import", member.project_id)
            _correct(request, member, job)
        return redirect("import-detail", member.project_id, job.pk)
    if job.is_pending:
        return render_page(request, member, "imports/import_running.html", {"job": Heartbeat.bring_up_to_date(job)})
    context = {"job": job, "report": job.report}
    if job.state == State.IMPORTED:
        return render_page(request, member, "imports/import_done.html", context)
    context |= {"form": _corrections(None, member, job), "has_file": jobs.has_file(job)}
    context |= {"corrected": Options(**job.options) != Options(), **_first_lines(Report(**job.report))}
    return render_page(request, member, "imports/import_preview.html", context)


def _first_lines(report: Report) -> dict[str, Any]:
    """Without the columns that are empty in all of them."""
    names = [name for name in COLUMNS if name != "ref" and any(line.get(name) for line in report.first_lines)]
    lines = [
        (line, [line[name] for name in names], [line["ratings"][key] for key in report.factors])
        for line in report.first_lines
    ]
    return {"shown": [COLUMNS[name].heading for name in names], "lines": lines}


def _corrections(data: object, member: Member, job: Import) -> CorrectionsForm:
    report = Report(**job.report or {})
    return CorrectionsForm(data, member=member, options=Options(**job.options), report=report, run=job.run)


def _correct(request: HttpRequest, member: Member, job: Import) -> None:
    form = _corrections(request.POST, member, job)
    if not form.is_valid():
        raise ValidationError(
            [f"{form[name].label}: {' '.join(map(str, texts))}" for name, texts in form.errors.items()]
        )
    options = Options() if "reset" in request.POST else form.corrected()
    # Only what has been previewed is saved.
    save = "save" in request.POST and options == form.options and job.state == State.READY
    jobs.resubmit(actor=member, job=job, options=options, dry_run=not save, seen_run=form.cleaned_data["run"])
    if "save" in request.POST and not save:
        messages.warning(request, "Nothing is imported yet: your correction had not been previewed. Check it first.")


@project_page(check=_imports)
def progress(request: HttpRequest, member: Member, import_id: int) -> HttpResponse:
    job = get_object_or_404(jobs.imports_of(member), pk=import_id)
    if not job.is_pending:
        return HttpResponseClientRefresh()
    return render_page(request, member, "imports/import_progress.html", {"job": Heartbeat.bring_up_to_date(job)})
