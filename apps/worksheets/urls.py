from django.urls import path

from apps.worksheets import api, views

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
    path(IN + "items/", api.Items.as_view(), name="items"),
    path("suggestions/", api.Suggestions.as_view(), name="suggestions"),
]
