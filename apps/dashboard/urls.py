from django.urls import path

from apps.dashboard import api
from apps.dashboard.views import home, line, ranking
from apps.dashboard.working import api as working_api
from apps.dashboard.working import views as working

IN = "projects/<int:project_id>/"

urlpatterns = [
    path("", home.home, name="home"),
    path(IN, home.project, name="project"),
    path(IN + "ranking/", ranking.ranking, name="ranking"),
    path(IN + "lines/<int:line_id>/", line.line, name="line"),
    path(IN + "methods/working/", working.working, name="working"),
    path(IN + "methods/weights/", working.weights, name="weights"),
]

api_urlpatterns = [
    path(IN + "ranking/", api.Ranking.as_view(), name="ranking"),
    path(IN + "sweep/", api.Sweep.as_view(), name="sweep"),
    path(IN + "working/", working_api.Working.as_view(), name="working"),
    path("weights/", working_api.Weights.as_view(), name="weights"),
]
