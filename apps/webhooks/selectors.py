"""Only facilitators see webhooks, since an address may hold a key to the receiver."""

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.shortcuts import get_object_or_404

from apps.projects.access import require_facilitator
from apps.projects.models import Member
from apps.webhooks.models import Delivery, State, Webhook


def webhooks_of(member: Member) -> QuerySet[Webhook]:
    """Each with its numbers of `pending` and `failed` deliveries, and the `last_error` (None before any attempt)."""
    require_facilitator(member)
    attempted = Delivery.objects.filter(webhook=OuterRef("pk"), attempted_at__isnull=False)
    return (
        Webhook.objects.filter(project=member.project_id)
        .annotate(
            pending=Count("deliveries", filter=Q(deliveries__state=State.PENDING)),
            failed=Count("deliveries", filter=Q(deliveries__state=State.FAILED)),
            last_error=Subquery(attempted.order_by("-attempted_at").values("error")[:1]),
        )
        .order_by("id")
    )


def webhook_of(member: Member, webhook_id: int) -> Webhook:
    return get_object_or_404(webhooks_of(member), pk=webhook_id)


def deliveries_of(webhook: Webhook, state: str | None = None) -> QuerySet[Delivery]:
    """Newest first."""
    return webhook.deliveries.filter(state=state) if state else webhook.deliveries.all()
