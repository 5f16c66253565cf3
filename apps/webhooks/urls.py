from django.urls import path

from apps.webhooks import api, views

PAGES = "projects/<int:project_id>/settings/webhooks/"
ROUTES = "projects/<int:project_id>/webhooks/"
ONE = "<int:webhook_id>/"
DELIVERY = ONE + "deliveries/<int:delivery_id>/"

urlpatterns = [
    path(PAGES, views.webhooks, name="webhooks"),
    path(PAGES + ONE, views.webhook, name="webhook"),
    path(PAGES + ONE + "secret/", views.renew_secret, name="webhook-secret"),
    path(PAGES + ONE + "delete/", views.delete, name="webhook-delete"),
    path(PAGES + ONE + "test/", views.send_test, name="webhook-test"),
    path(PAGES + ONE + "resend/", views.resend, name="webhook-resend"),
    path(PAGES + DELIVERY + "resend/", views.resend, name="delivery-resend"),
]

api_urlpatterns = [
    path(ROUTES, api.Webhooks.as_view(), name="webhooks"),
    path(ROUTES + ONE, api.WebhookDetail.as_view(), name="webhook"),
    path(ROUTES + ONE + "secret/", api.Secret.as_view(), name="webhook-secret"),
    path(ROUTES + ONE + "test/", api.SendTest.as_view(), name="webhook-test"),
    path(ROUTES + ONE + "resend/", api.ResendUndelivered.as_view(), name="webhook-resend"),
    path(ROUTES + ONE + "deliveries/", api.Deliveries.as_view(), name="deliveries"),
    path(ROUTES + DELIVERY, api.DeliveryDetail.as_view(), name="delivery"),
    path(ROUTES + DELIVERY + "resend/", api.Resend.as_view(), name="delivery-resend"),
]
