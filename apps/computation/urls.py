from django.urls import path

from apps.computation import api, views

IN = "projects/<int:project_id>/"

urlpatterns = [
    path(IN + "settings/ranking/", views.settings, name="ranking-settings"),
    path(IN + "status/", views.status, name="result-status"),
]

api_urlpatterns = [
    path("methods/", api.Methods.as_view(), name="methods"),
    path(IN + "ranking-settings/", api.RankingSettingsDetail.as_view(), name="ranking-settings"),
]
