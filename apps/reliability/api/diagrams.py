from collections.abc import Mapping
from typing import IO, Any

from drf_spectacular.utils import extend_schema
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core import limits
from apps.core.api import expected_version, validated, versioned
from apps.core.errors import invalid
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView
from apps.reliability.api import diagram_serializers as shapes
from apps.reliability.edits import read_path
from apps.reliability.formats.diagram import CheckedDiagram, read_json
from apps.reliability.models import Diagram
from apps.reliability.selectors.diagrams import checked, diagrams_in, get_diagram, ranked_units, unit_rows
from apps.reliability.services import diagrams as services


class DiagramParser(JSONParser):
    """Refuses a unit that is defined twice, where a plain parser would keep the last."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        return read_json(stream.read(limits.UPLOAD_BYTES + 1))


class DiagramView(ProjectView):
    parser_classes = [DiagramParser]

    def answer(self, diagram: Diagram, code: int = 200) -> Response:
        body: dict[str, Any] = dict(shapes.DiagramSummarySerializer(diagram).data)
        body |= {"document": None, "system": None, "unplaced": []}
        if found := checked(self.member.project, diagram):
            body |= {"document": found.document, "system": found.system(), "unplaced": found.unplaced}
        return versioned(body, diagram.version, code)

    def with_units(self, diagram_id: int) -> CheckedDiagram:
        if not (found := checked(self.member.project, get_diagram(self.member.project, diagram_id))):
            raise invalid("diagram", "The diagram has no units yet.")
        return found


class Diagrams(DiagramView):
    @extend_schema(responses=shapes.DiagramSummarySerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the block diagrams."""
        rows = diagrams_in(self.member.project).defer("document", "line_ids")
        return self.paged(rows, shapes.DiagramSummarySerializer)

    @extend_schema(request=shapes.DiagramEditSerializer, responses={201: shapes.DiagramSerializer})
    def post(self, request: Request) -> Response:
        """Add a block diagram."""
        values = validated(shapes.DiagramEditSerializer, request.data)
        return self.answer(services.add_diagram(actor=self.member, **values), 201)


class DiagramDetail(DiagramView):
    @extend_schema(responses=shapes.DiagramSerializer)
    def get(self, request: Request, diagram_id: int) -> Response:
        """Read a block diagram. `document` is what `riskpanel importance` reads."""
        return self.answer(get_diagram(self.member.project, diagram_id))

    @extend_schema(request=shapes.DiagramEditSerializer, parameters=[IF_MATCH], responses=shapes.DiagramSerializer)
    def patch(self, request: Request, diagram_id: int) -> Response:
        """Change a block diagram. A `document` replaces the whole of the present one."""
        values = validated(shapes.DiagramEditSerializer, request.data, partial=True)
        version = expected_version(request)
        return self.answer(services.update_diagram(actor=self.member, diagram_id=diagram_id, version=version, **values))

    @extend_schema(parameters=[IF_MATCH], responses={204: None})
    def delete(self, request: Request, diagram_id: int) -> Response:
        """Remove a block diagram."""
        services.remove_diagram(actor=self.member, diagram_id=diagram_id, version=expected_version(request))
        return Response(status=204)


class Undo(DiagramView):
    @extend_schema(request=None, parameters=[IF_MATCH], responses=shapes.DiagramSerializer)
    def post(self, request: Request, diagram_id: int) -> Response:
        """Takes back the latest change to the document."""
        return self.answer(services.undo(actor=self.member, diagram_id=diagram_id, version=expected_version(request)))


class Units(DiagramView):
    parser_classes = [MultiPartParser]  # type: ignore[list-item]

    @extend_schema(parameters=[shapes.UnitQuery], responses=shapes.RankedUnitSerializer(many=True))
    def get(self, request: Request, diagram_id: int) -> Response:
        """List a diagram's units by influence, highest first."""
        search = validated(shapes.UnitQuery, request.query_params)["search"]
        found = checked(self.member.project, get_diagram(self.member.project, diagram_id))
        ranked: Any = ranked_units(found, search) if found else []
        numbers = self.paginate_queryset(ranked) or []
        return self.get_paginated_response(unit_rows(self.member, found, numbers) if found else [])

    @extend_schema(request=shapes.UnitTableSerializer, parameters=[IF_MATCH], responses=shapes.TableReadSerializer)
    def post(self, request: Request, diagram_id: int) -> Response:
        """Adds a table's units, all or none. One that the diagram has keeps its place and takes the new figures."""
        values = validated(shapes.UnitTableSerializer, request.data)
        return Response(
            services.import_units(
                actor=self.member,
                diagram_id=diagram_id,
                data=values["file"].read(limits.UPLOAD_BYTES + 1),
                filename=values["file"].name,
                at=read_path(values["at"]),
                joint=values["joint"],
                version=expected_version(request),
            )
        )


class WhatIf(DiagramView):
    @extend_schema(parameters=[shapes.WhatIfQuery], responses=shapes.WhatIfSerializer)
    def get(self, request: Request, diagram_id: int) -> Response:
        """The system with an independent twin in parallel with each of those units. Nothing is changed."""
        diagram = self.with_units(diagram_id)
        return Response(diagram.what_if(validated(shapes.WhatIfQuery, request.query_params)["double"]))


class BestToDouble(DiagramView):
    @extend_schema(parameters=[shapes.BestQuery], responses=shapes.BestToDoubleSerializer)
    def get(self, request: Request, diagram_id: int) -> Response:
        """Proposes units one after another, recomputing after each. Fewer come back where no other gains anything."""
        diagram = self.with_units(diagram_id)
        return Response({"steps": diagram.best_to_double(validated(shapes.BestQuery, request.query_params)["count"])})
