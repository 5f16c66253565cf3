from django.urls import path

from apps.computation.analysis.api import fuzzy, methods, panel

IN = "projects/<int:project_id>/"

api_urlpatterns = [
    path(IN + "sensitivity/", methods.Sensitivity.as_view(), name="sensitivity"),
    path(IN + "comparison/", methods.Comparison.as_view(), name="comparison"),
    path(IN + "causes/", methods.Causes.as_view(), name="causes"),
    path(IN + "confidence/", panel.Confidence.as_view(), name="confidence"),
    path(IN + "disputes/", panel.Disputes.as_view(), name="disputes"),
    path(IN + "disputes/round/", panel.DisputesRound.as_view(), name="disputes-round"),
    path(IN + "agreement/", panel.Agreement.as_view(), name="agreement"),
    path(IN + "fuzzy-system/", fuzzy.FuzzySystem.as_view(), name="fuzzy-system"),
    path(IN + "lines/<int:line_id>/fired-rules/", fuzzy.FiredRules.as_view(), name="fired-rules"),
]
