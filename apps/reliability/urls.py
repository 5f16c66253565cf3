from django.urls import path

from apps.reliability.api import allocation as allocation_api
from apps.reliability.api import diagrams as diagrams_api
from apps.reliability.views import allocation, diagrams, editor, influence, subsystems

IN = "projects/<int:project_id>/"
DIAGRAM = IN + "diagrams/<int:diagram_id>/"

urlpatterns = [
    path(IN + "diagrams/", diagrams.diagram_list, name="diagrams"),
    path(DIAGRAM, editor.editor, name="diagram"),
    path(DIAGRAM + "influence/", influence.influence, name="diagram-influence"),
    path(DIAGRAM + "influence.csv", influence.influence_csv, name="diagram-csv"),
    path(DIAGRAM + "diagram.json", diagrams.diagram_json, name="diagram-json"),
    path(DIAGRAM + "settings/", diagrams.diagram_settings, name="diagram-settings"),
    path(IN + "allocation/", allocation.allocation, name="allocation"),
    path(IN + "allocation/allocation.csv", allocation.allocation_csv, name="allocation-csv"),
    path(IN + "allocation/subsystems/", subsystems.subsystem_list, name="subsystems"),
    path(IN + "allocation/subsystems/<int:subsystem_id>/", subsystems.edit_subsystem, name="subsystem-edit"),
]

api_urlpatterns = [
    path(IN + "diagrams/", diagrams_api.Diagrams.as_view(), name="diagrams"),
    path(DIAGRAM, diagrams_api.DiagramDetail.as_view(), name="diagram"),
    path(DIAGRAM + "undo/", diagrams_api.Undo.as_view(), name="diagram-undo"),
    path(DIAGRAM + "units/", diagrams_api.Units.as_view(), name="diagram-units"),
    path(DIAGRAM + "what-if/", diagrams_api.WhatIf.as_view(), name="diagram-what-if"),
    path(DIAGRAM + "best-to-double/", diagrams_api.BestToDouble.as_view(), name="diagram-best"),
    path(IN + "allocation/", allocation_api.AllocationDetail.as_view(), name="allocation"),
    path(IN + "allocation/results/", allocation_api.Results.as_view(), name="allocation-results"),
    path(IN + "allocation/methods/", allocation_api.Methods.as_view(), name="allocation-methods"),
    path(IN + "allocation/sweep/", allocation_api.Sweep.as_view(), name="allocation-sweep"),
    path(IN + "subsystems/", allocation_api.Subsystems.as_view(), name="subsystems"),
    path(IN + "subsystems/imports/", allocation_api.SubsystemImport.as_view(), name="subsystem-import"),
    path(IN + "subsystems/<int:subsystem_id>/", allocation_api.SubsystemDetail.as_view(), name="subsystem"),
]
