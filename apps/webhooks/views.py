from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from apps.core.forms import errors_as_messages, errors_into, posted, posted_version
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.models import Member
from apps.webhooks import services
from apps.webhooks.forms import NewWebhookForm, WebhookForm
from apps.webhooks.models import Webhook
from apps.webhooks.selectors import deliveries_of, webhook_of, webhooks_of

PAGE_SIZE = 25
# The list refreshes itself while an attempt is this near.
SOON = timedelta(seconds=15)


def _show_secret(request: HttpRequest, member: Member, webhook_id: int, secret: str) -> HttpResponse:
    """Through the session, so that reloading the page makes neither a second webhook nor another secret."""
    request.session[f"webhook-secret-{webhook_id}"] = secret
    return redirect("webhook", member.project_id, webhook_id)


@project_page("GET", "POST", check=require_facilitator)
def webhooks(request: HttpRequest, member: Member) -> HttpResponse:
    form = NewWebhookForm(posted(request))
    if form.is_valid():
        with errors_into(form):
            added = services.add_webhook(actor=member, **form.cleaned_data)
            return _show_secret(request, member, added.pk, added.secret)
    context = {
        "webhooks": webhooks_of(member),
        "form": form,
        "internet": settings.WEBHOOK_INTERNET,
        "networks": bool(settings.WEBHOOK_NETWORKS),
    }
    return render_page(request, member, "webhooks/list.html", context)


def _deliveries(request: HttpRequest, found: Webhook) -> dict[str, Any]:
    page = Paginator(deliveries_of(found), PAGE_SIZE).get_page(request.GET.get("page"))
    due_soon_or_sending = Q(due_at__lte=timezone.now() + SOON) | Q(webhook__free_at__gt=timezone.now())
    busy = found.active and found.deliveries.filter(due_soon_or_sending).exists()
    return {"webhook": found, "page": page, "busy": busy}


@project_page("GET", "POST", check=require_facilitator)
def webhook(request: HttpRequest, member: Member, webhook_id: int) -> HttpResponse:
    found = webhook_of(member, webhook_id)
    if request.headers.get("HX-Target") == "deliveries":
        return render_page(request, member, "webhooks/_deliveries.html", _deliveries(request, found))
    form = WebhookForm(posted(request), initial=vars(found))
    if form.is_valid():
        with errors_into(form):
            services.update_webhook(actor=member, webhook_id=webhook_id, **form.cleaned_data)
            messages.success(request, "Saved.")
            return redirect("webhook", member.project_id, webhook_id)
    context = {"form": form, "secret": request.session.pop(f"webhook-secret-{webhook_id}", None)}
    return render_page(request, member, "webhooks/webhook.html", context | _deliveries(request, found))


@project_page("POST")
def renew_secret(request: HttpRequest, member: Member, webhook_id: int) -> HttpResponse:
    with errors_as_messages(request):
        secret = services.renew_secret(actor=member, webhook_id=webhook_id, version=posted_version(request))
        return _show_secret(request, member, webhook_id, secret)
    return redirect("webhook", member.project_id, webhook_id)


@project_page("POST")
def delete(request: HttpRequest, member: Member, webhook_id: int) -> HttpResponse:
    with errors_as_messages(request):
        services.delete_webhook(actor=member, webhook_id=webhook_id, version=posted_version(request))
        messages.success(request, "The webhook is deleted.")
        return redirect("webhooks", member.project_id)
    return redirect("webhook", member.project_id, webhook_id)


@project_page("POST")
def send_test(request: HttpRequest, member: Member, webhook_id: int) -> HttpResponse:
    with errors_as_messages(request):
        services.send_test(actor=member, webhook_id=webhook_id)
    return redirect("webhook", member.project_id, webhook_id)


@project_page("POST")
def resend(request: HttpRequest, member: Member, webhook_id: int, delivery_id: int | None = None) -> HttpResponse:
    with errors_as_messages(request):
        if delivery_id is None:
            services.resend_undelivered(actor=member, webhook_id=webhook_id)
        else:
            services.resend(actor=member, webhook_id=webhook_id, delivery_id=delivery_id)
        messages.success(request, "Queued to be sent again.")
    return redirect("webhook", member.project_id, webhook_id)
