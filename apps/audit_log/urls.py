from django.urls import path

from apps.audit_log import api, views

IN = "projects/<int:project_id>/history/"

urlpatterns = [
    path(IN, views.history, name="history"),
    path(IN + "export/", views.export, name="history-export"),
]

api_urlpatterns = [
    path(IN, api.History.as_view(), name="history"),
    path(IN + "export/", api.HistoryExport.as_view(), name="history-export"),
]
