from django.urls import path

from apps.kind_change import api

api_urlpatterns = [path("projects/<int:project_id>/conversion/", api.Conversion.as_view(), name="conversion")]
