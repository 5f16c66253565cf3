from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api import expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView
from apps.webhooks import services
from apps.webhooks.models import TEST_EVENT, Delivery, EventType, State, Webhook
from apps.webhooks.selectors import deliveries_of, webhook_of, webhooks_of
from apps.webhooks.targets import URL_CHARACTERS


class WebhookSerializer(serializers.Serializer[Webhook]):
    id = serializers.IntegerField(read_only=True)
    url = serializers.CharField(max_length=URL_CHARACTERS, help_text="Like https://mes.example.com/riskpanel.")
    events = serializers.ListField(
        child=serializers.ChoiceField(EventType.choices), min_length=1, required=False, help_text="All by default."
    )
    active = serializers.BooleanField(required=False, help_text="While false, events are not noted for it.")
    pending = serializers.IntegerField(read_only=True, help_text="Deliveries that wait to be sent.")
    failed = serializers.IntegerField(read_only=True, help_text="Deliveries that were given up.")
    last_error = serializers.CharField(
        read_only=True, allow_null=True, help_text="Of the latest attempt: empty if it succeeded, null before any."
    )
    version = serializers.IntegerField(read_only=True)
    created_at = serializers.DateTimeField(read_only=True)


class WebhookWithSecretSerializer(WebhookSerializer):
    secret = serializers.CharField(read_only=True, help_text="Verifies the signatures. It is never shown again.")


class DeliverySerializer(serializers.Serializer[Delivery]):
    id = serializers.IntegerField()
    message_id = serializers.CharField(help_text="The `webhook-id` header.")
    event = serializers.ChoiceField([*EventType.values, TEST_EVENT])
    message = serializers.DictField(help_text="The body.")
    state = serializers.ChoiceField(State.values)
    created_at = serializers.DateTimeField()
    attempts = serializers.IntegerField()
    attempted_at = serializers.DateTimeField(allow_null=True)
    due_at = serializers.DateTimeField(allow_null=True, help_text="Of the next attempt.")
    status_code = serializers.IntegerField(allow_null=True)
    error = serializers.CharField()


class DeliveryQuery(serializers.Serializer[Any]):
    state = serializers.ChoiceField(State.values, required=False)


class ResentSerializer(serializers.Serializer[Any]):
    resent = serializers.IntegerField()


class WebhookView(ProjectView):
    def answer(self, webhook_id: int) -> Response:
        webhook = webhook_of(self.member, webhook_id)
        return versioned(WebhookSerializer(webhook).data, webhook.version)

    def answer_with_secret(self, webhook_id: int, code: int) -> Response:
        webhook = webhook_of(self.member, webhook_id)
        response = versioned(WebhookWithSecretSerializer(webhook).data, webhook.version, code)
        response["Cache-Control"] = "no-store"
        return response


class Webhooks(WebhookView):
    @extend_schema(responses=WebhookSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the webhooks. For facilitators, like every route of webhooks."""
        return self.paged(webhooks_of(self.member), WebhookSerializer)

    @extend_schema(request=WebhookSerializer, responses={201: WebhookWithSecretSerializer})
    def post(self, request: Request) -> Response:
        """Add a webhook."""
        webhook = services.add_webhook(actor=self.member, **validated(WebhookSerializer, request.data))
        return self.answer_with_secret(webhook.pk, 201)


class WebhookDetail(WebhookView):
    @extend_schema(responses=WebhookSerializer)
    def get(self, request: Request, webhook_id: int) -> Response:
        """Read a webhook."""
        return self.answer(webhook_id)

    @extend_schema(request=WebhookSerializer, parameters=[IF_MATCH], responses=WebhookSerializer)
    def patch(self, request: Request, webhook_id: int) -> Response:
        """Change a webhook."""
        values = validated(WebhookSerializer, request.data, partial=True)
        services.update_webhook(actor=self.member, webhook_id=webhook_id, version=expected_version(request), **values)
        return self.answer(webhook_id)

    @extend_schema(parameters=[IF_MATCH], responses={204: None})
    def delete(self, request: Request, webhook_id: int) -> Response:
        """Deletes it with its deliveries."""
        services.delete_webhook(actor=self.member, webhook_id=webhook_id, version=expected_version(request))
        return Response(status=204)


class Secret(WebhookView):
    @extend_schema(request=None, parameters=[IF_MATCH], responses=WebhookWithSecretSerializer)
    def post(self, request: Request, webhook_id: int) -> Response:
        """Makes a new secret. For 24 hours, messages are signed with the old one too."""
        services.renew_secret(actor=self.member, webhook_id=webhook_id, version=expected_version(request))
        return self.answer_with_secret(webhook_id, 200)


class SendTest(ProjectView):
    @extend_schema(request=None, responses={202: DeliverySerializer})
    def post(self, request: Request, webhook_id: int) -> Response:
        """Sends a `webhook.tested` message."""
        return Response(DeliverySerializer(services.send_test(actor=self.member, webhook_id=webhook_id)).data, 202)


class ResendUndelivered(ProjectView):
    @extend_schema(operation_id="webhooks_resend_undelivered", request=None, responses={202: ResentSerializer})
    def post(self, request: Request, webhook_id: int) -> Response:
        """Sends now every delivery that has failed or waits for a retry."""
        return Response({"resent": services.resend_undelivered(actor=self.member, webhook_id=webhook_id)}, 202)


class Deliveries(ProjectView):
    @extend_schema(parameters=[DeliveryQuery], responses=DeliverySerializer(many=True))
    def get(self, request: Request, webhook_id: int) -> Response:
        """List a webhook's deliveries of the last 30 days, newest first."""
        webhook = webhook_of(self.member, webhook_id)
        return self.paged(deliveries_of(webhook, **validated(DeliveryQuery, request.query_params)), DeliverySerializer)


class DeliveryDetail(ProjectView):
    @extend_schema(responses=DeliverySerializer)
    def get(self, request: Request, webhook_id: int, delivery_id: int) -> Response:
        """Read a delivery."""
        delivery = get_object_or_404(deliveries_of(webhook_of(self.member, webhook_id)), pk=delivery_id)
        return Response(DeliverySerializer(delivery).data)


class Resend(ProjectView):
    @extend_schema(request=None, responses={202: DeliverySerializer})
    def post(self, request: Request, webhook_id: int, delivery_id: int) -> Response:
        """Sends the same message again, under the same `webhook-id`."""
        delivery = services.resend(actor=self.member, webhook_id=webhook_id, delivery_id=delivery_id)
        return Response(DeliverySerializer(delivery).data, 202)
