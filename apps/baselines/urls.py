from django.urls import path

from apps.baselines import api, views

IN = "projects/<int:project_id>/"
ONE = IN + "baselines/<int:baseline_id>/"

urlpatterns = [
    path(IN + "baselines/", views.baselines, name="baselines"),
    path(IN + "baselines/compare/", views.compare, name="baseline-compare"),
    path(ONE, views.baseline, name="baseline"),
    path(ONE + "verification/", views.verify, name="baseline-verification"),
    path(ONE + "content/", views.document, name="baseline-content"),
]

api_urlpatterns = [
    path(IN + "baselines/", api.Baselines.as_view(), name="baselines"),
    path(IN + "baselines/compare/", api.BaselineComparison.as_view(), name="baseline-compare"),
    path(ONE, api.BaselineDetail.as_view(), name="baseline"),
    path(ONE + "decision/", api.BaselineDecision.as_view(), name="baseline-decision"),
    path(ONE + "verification/", api.BaselineVerification.as_view(), name="baseline-verification"),
    path(ONE + "content/", api.BaselineContent.as_view(), name="baseline-content"),
]
