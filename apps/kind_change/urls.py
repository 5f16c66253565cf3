from django.urls import path

from apps.kind_change import api, views

IN = "projects/<int:project_id>/"

urlpatterns = [path(IN + "settings/general/kind/", views.conversion, name="conversion")]

api_urlpatterns = [path(IN + "conversion/", api.Conversion.as_view(), name="conversion")]
