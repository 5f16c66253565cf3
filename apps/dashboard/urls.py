from django.urls import path

from apps.dashboard.views import home, line

IN = "projects/<int:project_id>/"

urlpatterns = [
    path("", home.home, name="home"),
    path(IN, home.project, name="project"),
    path(IN + "lines/<int:line_id>/", line.line, name="line"),
]
