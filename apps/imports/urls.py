from django.urls import path

from apps.imports import api, views

IN = "projects/<int:project_id>/"

urlpatterns = [
    path(IN + "import/", views.upload, name="import"),
    path(IN + "import/<int:import_id>/", views.detail, name="import-detail"),
    path(IN + "import/<int:import_id>/progress/", views.progress, name="import-progress"),
]

api_urlpatterns = [
    path(IN + "imports/", api.Imports.as_view(), name="imports"),
    path(IN + "imports/<int:import_id>/", api.ImportDetail.as_view(), name="import"),
]
