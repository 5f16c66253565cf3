from django.urls import path

from apps.dashboard import api
from apps.dashboard.views import home, line, ranking

IN = "projects/<int:project_id>/"

urlpatterns = [
    path("", home.home, name="home"),
    path(IN, home.project, name="project"),
    path(IN + "ranking/", ranking.ranking, name="ranking"),
    path(IN + "lines/<int:line_id>/", line.line, name="line"),
]

api_urlpatterns = [
    path(IN + "ranking/", api.Ranking.as_view(), name="ranking"),
    path(IN + "sweep/", api.Sweep.as_view(), name="sweep"),
]
