from django.urls import path

from apps.worksheets import api, views
from apps.worksheets.models import Cause, Column, Effect, Element, FailureMode, Function
from apps.worksheets.structure.api import part_routes

IN = "projects/<int:project_id>/"

urlpatterns = [
    path(IN + "worksheet/", views.worksheet, name="worksheet"),
    path(IN + "worksheet/new/", views.new_line, name="line-new"),
    path(IN + "worksheet/<int:line_id>/", views.row, name="line-row"),
    path(IN + "worksheet/<int:line_id>/edit/", views.edit_line, name="line-edit"),
    path(IN + "worksheet/<int:line_id>/archive/", views.archive_line, {"archived": True}, name="line-archive"),
    path(IN + "worksheet/<int:line_id>/restore/", views.archive_line, {"archived": False}, name="line-restore"),
]

api_urlpatterns = [
    path(IN + "lines/", api.Lines.as_view(), name="lines"),
    path(IN + "lines/bulk/", api.LinesInBulk.as_view(), name="lines-bulk"),
    path(IN + "lines/<int:line_id>/", api.LineDetail.as_view(), name="line"),
    path(IN + "lines/<int:line_id>/restore/", api.LineRestore.as_view(), name="line-restore"),
    *(
        route
        for model in (Element, Function, FailureMode, Effect, Cause)
        for route in part_routes(f"{IN}structure/{model.key}s/", model)
    ),
    *part_routes(IN + "columns/", Column),
    path(IN + "items/", api.Items.as_view(), name="items"),
    path("suggestions/", api.Suggestions.as_view(), name="suggestions"),
]
