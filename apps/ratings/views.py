from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.api import MAX_ID
from apps.core.figures import exact
from apps.core.forms import errors_as_messages, errors_into, posted
from apps.projects.access import project_page, render_page, require_facilitator, require_role
from apps.projects.kinds.kind import SEVERITY
from apps.projects.models import Member, Role, Topic
from apps.projects.selectors import factors_of
from apps.ratings import selectors
from apps.ratings.challenges import challenged_values
from apps.ratings.counting import counted
from apps.ratings.effects import severities
from apps.ratings.forms import AgreeForm, RoundForm, subject_named
from apps.ratings.models import AgreedValue, Round
from apps.ratings.services import agreement, rounds
from apps.ratings.subjects import EFFECT, MAIN_TYPES, Subjects, effect_subject, page_name
from apps.worksheets.models import Effect
from apps.worksheets.selectors import lines_of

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


def _covers(found: Round, subjects: Subjects) -> str:
    if found.subject_ids is not None:
        return counted(found.topic, found.subject_ids)
    return _("All effects and lines") if subjects.has_effects else f"All {subjects.main.noun}s"


def _agreed_rows(member: Member, topic: str, values: Sequence[AgreedValue]) -> list[dict[str, Any]]:
    project, subjects, ids = member.project, Subjects(member.project, topic), [one.subject_id for one in values]
    labels, names = subjects.labels(ids), subjects.main.names(project, [pk for pk in ids if pk > 0])
    challenged, agree_page = challenged_values(project, topic), page_name("agree", topic)

    def row(value: AgreedValue) -> dict[str, Any]:
        pk = value.subject_id
        cell = {"names": names[pk], "factor": value.factor.key} if pk in names else subjects.reference(pk)
        return {
            "label": labels.get(pk),
            "line_id": subjects.line_id(pk),
            "value": value,
            "challenge": challenged.get((pk, value.factor_id)),
            "agree_url": reverse(agree_page, args=[project.pk], query=cell),
        }

    return [row(value) for value in values]


@project_page()
def panel(request: HttpRequest, member: Member, topic: str) -> HttpResponse:
    project, blind = member.project, topic in member.blind_topics
    every_round = selectors.with_visible_reasons(member, project.rounds.filter(topic=topic).order_by("-id"))
    subjects, latest = Subjects(project, topic), selectors.latest_subjects(project, topic)
    rows: list[dict[str, Any]] = [{"round": found, "covers": _covers(found, subjects)} for found in every_round]
    context: dict[str, Any] = {
        "blind": blind,
        "open_rounds": [row for row in rows if row["round"].is_open],
        "closed_rounds": [row for row in rows if not row["round"].is_open],
        "progress": selectors.progress(member, topic, latest),
        "progress_of": counted(topic, latest) if subjects.has_effects else "",
    }
    if not blind:
        agreed = selectors.agreed_values(member, topic).order_by("-id")
        page = Paginator(agreed, AGREED_PER_PAGE).get_page(request.GET.get("agreed"))
        values = selectors.with_visible_reasons(member, page)
        context |= {"agreed_page": page, "agreed": _agreed_rows(member, topic, values)}
    return _render(request, member, "panel", topic, **context)


@project_page("GET", "POST", check=require_facilitator)
def open_round(request: HttpRequest, member: Member, topic: str) -> HttpResponse:
    form = RoundForm(
        posted(request), project=member.project, topic=topic, initial={"which": request.GET.get("which", "all")}
    )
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


def _effects_meant(request: HttpRequest, subjects: Subjects) -> list[Effect]:
    """Of a link to agree a severity: the effect that it names, or those of the line that it names."""
    if not subjects.has_effects:
        return []
    query = request.GET
    if (pk := query.get("effect")) is not None:
        if not (pk.isascii() and pk.isdigit() and len(pk) < len(str(MAX_ID))):
            raise Http404
        return [get_object_or_404(subjects.project.effects, pk=pk)]
    name = query.get("names", "")
    if subjects.rated_on(query.get("factor", "")) is not EFFECT or "\x00" in name:
        return []
    if effect := EFFECT.in_use(subjects.project).filter(name=name).first():
        return [effect]
    line = lines_of(subjects.project).filter(ref=name).first()
    return line.effects if line else []


def _choose_effect(request: HttpRequest, member: Member, effects: list[Effect], back: str) -> HttpResponse:
    found = severities(factors_of(member.project)[0], [effect_subject(effect.pk) for effect in effects])
    rows = [(effect, found.get(effect_subject(effect.pk))) for effect in effects]
    return _render(request, member, "choose_effect", Topic.FMEA, effects=rows, ref=request.GET["names"], back=back)


@project_page("GET", "POST", check=require_facilitator)
def agree(request: HttpRequest, member: Member, topic: str) -> HttpResponse:
    origin = request.GET.get("from", "")
    page = origin if origin in ("attention", "checks") else page_name("panel", topic)
    back, subjects = reverse(page, args=[member.project_id]), Subjects(member.project, topic)
    effects = _effects_meant(request, subjects)
    if len(effects) > 1:
        return _choose_effect(request, member, effects, back)
    effect = effects[0] if effects else None
    initial = {"factor": SEVERITY} if effect else {name: request.GET.get(name, "") for name in ("names", "factor")}
    standing = None if request.method == "POST" else _standing(member, topic, effect, **initial)
    form = AgreeForm(
        posted(request),
        project=member.project,
        topic=topic,
        effect=effect,
        initial=initial | {"replaces": standing.pk if standing else 0},
    )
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
    label = subjects.labels([standing.subject_id]).get(standing.subject_id, "") if standing else ""
    return _render(request, member, "agree", topic, form=form, standing=standing, label=label, back=back)


def _standing(member: Member, topic: str, effect: Effect | None, factor: str, names: str = "") -> AgreedValue | None:
    """The agreed value of the cell that a link names."""
    if not ((effect or names) and factor) or "\x00" in names + factor:
        return None
    try:
        subjects = Subjects(member.project, topic)
        subject_id = effect_subject(effect.pk) if effect else subject_named(subjects, names, factor)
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
