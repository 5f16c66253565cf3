from django.urls import path

from apps.copying import api, views

urlpatterns = [path("projects/copy/", views.copy, name="project-copy-new")]

api_urlpatterns = [path("projects/<int:project_id>/copies/", api.Copies.as_view(), name="project-copies")]
