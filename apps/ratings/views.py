from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from apps.core.figures import exact
from apps.core.forms import errors_as_messages, errors_into, posted
from apps.projects.access import project_page, render_page, require_facilitator, require_role
from apps.projects.models import Member, Role, Topic
from apps.projects.selectors import factors_of
from apps.ratings import selectors
from apps.ratings.challenges import challenged_values
from apps.ratings.forms import AgreeForm, RoundForm, subject_named
from apps.ratings.models import AgreedValue
from apps.ratings.services import agreement, rounds
from apps.ratings.subjects import MAIN_TYPES, Subjects, page_name

AGREED_PER_PAGE = 25


def _render(request: HttpRequest, member: Member, template: str, topic: str, **context: Any) -> HttpResponse:
    pages = {"rate": "rate", "panel": "panel", "agree": "agree", "open": "round-open"}
    urls = {key: reverse(page_name(page, topic), args=[member.project_id]) for key, page in pages.items()}
    context |= {"topic": topic, "is_fmea": topic == Topic.FMEA, "kind": MAIN_TYPES[topic], "urls": urls}
    context["has_effects"] = Subjects(member.project, topic).has_effects
    return render_page(request, member, f"ratings/{template}.html", context)


def _to_panel(member: Member, topic: str) -> HttpResponse:
    return redirect(page_name("panel", topic), member.project_id)


@project_page(check=lambda member: require_role(member, Role.EXPERT, Role.FACILITATOR))
def rate(request: HttpRequest, member: Member, topic: str) -> HttpResponse:
    """The frame alone: static/js/rate fetches the subjects and sends the ratings through the API."""
    has_subjects = MAIN_TYPES[topic].in_use(member.project).exists()
    return _render(request, member, "rate", topic, factors=factors_of(member.project, topic), any=has_subjects)


@project_page()
def panel(request: HttpRequest, member: Member, topic: str) -> HttpResponse:
    project, blind = member.project, topic in member.blind_topics
    every_round = selectors.with_visible_reasons(member, project.rounds.filter(topic=topic).order_by("-id"))
    context: dict[str, Any] = {
        "blind": blind,
        "open_rounds": [found for found in every_round if found.is_open],
        "closed_rounds": [found for found in every_round if not found.is_open],
        "progress": selectors.progress(member, topic),
    }
    if not blind:
        agreed = selectors.agreed_values(member, topic).order_by("-id")
        page = Paginator(agreed, AGREED_PER_PAGE).get_page(request.GET.get("agreed"))
        page.object_list = selectors.with_visible_reasons(member, page)
        challenged = challenged_values(project, topic)
        labels = Subjects(project, topic).labels(value.subject_id for value in page)
        rows = [(labels.get(one.subject_id), one, challenged.get((one.subject_id, one.factor_id))) for one in page]
        context |= {"agreed_page": page, "agreed": rows}
    return _render(request, member, "panel", topic, **context)


@project_page("GET", "POST", check=require_facilitator)
def open_round(request: HttpRequest, member: Member, topic: str) -> HttpResponse:
    form = RoundForm(posted(request), project=member.project, topic=topic)
    if form.is_valid():
        with errors_into(form):
            options = {name: form.cleaned_data[name] for name in ("blind", "fresh", "reason")}
            opened = rounds.open_round(actor=member, topic=topic, subject_ids=form.subject_ids(), **options)
            messages.success(request, f"{opened} is open.")
            return _to_panel(member, topic)
    return _render(request, member, "round", topic, form=form)


@project_page("POST", check=require_facilitator)
def change_round(request: HttpRequest, member: Member, round_id: int) -> HttpResponse:
    found = get_object_or_404(member.project.rounds, pk=round_id)
    with errors_as_messages(request):
        if "close" in request.POST:
            rounds.update_round(actor=member, round_id=round_id, closed=True)
            messages.success(request, f"{found} is closed.")
        else:
            blind = request.POST.get("blind") != "no"
            rounds.update_round(actor=member, round_id=round_id, blind=blind)
            messages.success(request, f"{found} is {'blind' if blind else 'no longer blind'}.")
    return _to_panel(member, found.topic)


@project_page("GET", "POST", check=require_facilitator)
def agree(request: HttpRequest, member: Member, topic: str) -> HttpResponse:
    initial = {name: request.GET.get(name) for name in ("names", "factor")}
    standing = None if request.method == "POST" else _standing(member, topic, **initial)
    form = AgreeForm(
        posted(request),
        project=member.project,
        topic=topic,
        initial=initial | {"replaces": standing.pk if standing else 0},
    )
    page = "attention" if request.GET.get("from") == "attention" else page_name("panel", topic)
    back = reverse(page, args=[member.project_id])
    if form.is_valid():
        with errors_into(form):
            values = {name: form.cleaned_data[name] for name in ("factor", "value", "reason", "replaces")}
            form.check_no_later_round(subject_id := form.subject_id())
            try:
                agreed = agreement.agree_value(actor=member, topic=topic, subject_id=subject_id, **values)
            except agreement.AlreadyAgreed as conflict:
                standing = conflict.standing
                form.offer_to_replace(standing)
            else:
                messages.success(request, f"{agreed.factor} is agreed at {exact(agreed.value)}.")
                return redirect(back)
    label = standing and Subjects(member.project, topic).labels([standing.subject_id])[standing.subject_id]
    return _render(request, member, "agree", topic, form=form, standing=standing, label=label, back=back)


def _standing(member: Member, topic: str, names: str | None, factor: str | None) -> AgreedValue | None:
    """The agreed value of the cell that a link names."""
    if not (names and factor) or "\x00" in names + factor:
        return None
    try:
        subject_id = subject_named(Subjects(member.project, topic), names, factor)
    except ValidationError:
        return None
    return selectors.agreed_values(member, topic).filter(subject_id=subject_id, factor__key=factor).first()


@project_page("POST", check=require_facilitator)
def withdraw(request: HttpRequest, member: Member, agreed_id: int) -> HttpResponse:
    agreed = get_object_or_404(AgreedValue, factor__project=member.project, pk=agreed_id)
    standing = AgreedValue.objects.filter(factor=agreed.factor, subject_id=agreed.subject_id, counts=True).first()
    if standing and standing != agreed:
        messages.error(
            request, f"Nothing was withdrawn, since that value was replaced. {agreement.AlreadyAgreed(standing)}"
        )
        return _to_panel(member, agreed.factor.topic)
    if standing:
        agreement.withdraw_agreed_value(actor=member, agreed_id=agreed_id)
    messages.success(request, "Withdrawn. The panel's mean counts again.")
    return _to_panel(member, agreed.factor.topic)
