from django.urls import path

from apps.baselines import api, views
from apps.baselines.reuse import api as reuse_api
from apps.baselines.reuse import views as reuse
from apps.baselines.trail import api as trail_api
from apps.baselines.trail import views as trail

IN = "projects/<int:project_id>/"
ONE = IN + "baselines/<int:baseline_id>/"

urlpatterns = [
    path(IN + "baselines/", views.baselines, name="baselines"),
    path(IN + "baselines/compare/", views.compare, name="baseline-compare"),
    path(ONE, views.baseline, name="baseline"),
    path(ONE + "verification/", views.verify, name="baseline-verification"),
    path(ONE + "content/", views.document, name="baseline-content"),
    path(IN + "history/", trail.history, name="history"),
    path(IN + "history/export/", trail.export, name="history-export"),
    path("projects/copy/", reuse.copy, name="project-copy-new"),
]

api_urlpatterns = [
    path(IN + "baselines/", api.Baselines.as_view(), name="baselines"),
    path(IN + "baselines/compare/", api.BaselineComparison.as_view(), name="baseline-compare"),
    path(ONE, api.BaselineDetail.as_view(), name="baseline"),
    path(ONE + "decision/", api.BaselineDecision.as_view(), name="baseline-decision"),
    path(ONE + "verification/", api.BaselineVerification.as_view(), name="baseline-verification"),
    path(ONE + "content/", api.BaselineContent.as_view(), name="baseline-content"),
    path(IN + "history/", trail_api.History.as_view(), name="history"),
    path(IN + "history/export/", trail_api.HistoryExport.as_view(), name="history-export"),
    path(IN + "copies/", reuse_api.Copies.as_view(), name="project-copies"),
]
