from django.urls import path

from apps.exports import api, files, views

urlpatterns = [
    path("projects/<int:project_id>/export/", views.export_page, name="export"),
    path(f"projects/<int:project_id>/export/{files.RATING_SHEET}", views.rating_sheet, name="rating-sheet"),
    path("projects/<int:project_id>/export/<str:name>", views.export_file, name="export-file"),
]

api_urlpatterns = [
    path(f"projects/<int:project_id>/exports/{name}", view.as_view(), name=f"export-{name.partition('.')[0]}")
    for name, view in (
        (files.REPORT, api.ReportView),
        (files.AIAG_VDA, api.AiagVdaView),
        (files.CLASSIC, api.ClassicView),
        (files.CSV, api.CsvView),
        (files.RATING_SHEET, api.RatingSheetView),
    )
]
