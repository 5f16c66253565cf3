from django.urls import path

from apps.worksheets.links import api

IN = "projects/<int:project_id>/links/"

api_urlpatterns = [
    path(IN, api.Links.as_view(), name="links"),
    path(IN + "<int:link_id>/", api.LinkDetail.as_view(), name="link"),
    path(IN + "causes/", api.LinkCauses.as_view(), name="link-causes"),
    path(IN + "modes/", api.LinkModes.as_view(), name="link-modes"),
]
