from django.urls import path

from apps.dashboard.trust.views import causes, confidence, disputes, fuzzy, links, methods

IN = "projects/<int:project_id>/"

urlpatterns = [
    path(IN + "confidence/", confidence.confidence, name="confidence"),
    path(IN + "methods/", methods.methods, name="methods"),
    path(IN + "causes/", causes.causes, name="causes"),
    path(IN + "causes/links/", links.links, name="links"),
    path(IN + "causes/links/ends/", links.ends, name="link-ends"),
    path(IN + "causes/links/<int:link_id>/", links.change, name="link-change"),
    path(IN + "panel/disputes/round/", disputes.another_round, name="disputes-round"),
    path(IN + "settings/fuzzy/", fuzzy.fuzzy_system, name="fuzzy-system"),
]
