from django.urls import path

from apps.worksheets import api, views
from apps.worksheets.models import Cause, Column, Effect, Element, FailureMode, Function
from apps.worksheets.structure import column_views
from apps.worksheets.structure import views as structure
from apps.worksheets.structure.api import part_routes

IN = "projects/<int:project_id>/"
PARTS = IN + "structure/<slug:part_type>s/"

urlpatterns = [
    path(IN + "worksheet/", views.worksheet, name="worksheet"),
    path(IN + "worksheet/new/", views.new_line, name="line-new"),
    path(IN + "worksheet/<int:line_id>/", views.row, name="line-row"),
    path(IN + "worksheet/<int:line_id>/edit/", views.edit_line, name="line-edit"),
    path(IN + "worksheet/<int:line_id>/archive/", views.archive_line, {"archived": True}, name="line-archive"),
    path(IN + "worksheet/<int:line_id>/restore/", views.archive_line, {"archived": False}, name="line-restore"),
    path(IN + "structure/", structure.tree, name="structure"),
    path(IN + "structure/effects/", structure.shared_parts, {"model": Effect}, name="structure-effects"),
    path(IN + "structure/causes/", structure.shared_parts, {"model": Cause}, name="structure-causes"),
    path(PARTS + "new/", structure.new_part, name="part-new"),
    path(PARTS + "<int:part_id>/", structure.edit_part, name="part-edit"),
    path(PARTS + "<int:part_id>/merge/", structure.merge_part, name="part-merge"),
    path(PARTS + "<int:part_id>/split/", structure.split_part, name="part-split"),
    path(IN + "settings/columns/", column_views.column_list, name="columns"),
    path(IN + "settings/columns/<int:column_id>/", column_views.edit_column, name="column-edit"),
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
