from django.urls import URLPattern, path

from apps.operations import health

urlpatterns = [path("healthz", health.healthz, name="healthz")]
api_urlpatterns: list[URLPattern] = []
