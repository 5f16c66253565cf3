"""The same routes for every type of part: list, add, read, change, remove, merge and split."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api import expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView
from apps.worksheets.columns import visible_columns
from apps.worksheets.models import Column, FailureMode
from apps.worksheets.structure import merging, services
from apps.worksheets.structure.selectors import effect_ids, listed_parts, parts_of
from apps.worksheets.structure.serializers import SERIALIZERS, SPLIT_SERIALIZERS, MergeSerializer


class PartView(ProjectView):
    model: Any

    def dispatch(self, request: Any, *arguments: Any, **path: Any) -> Any:
        if (name := f"{self.model.key}_id") in path:
            path["part_id"] = path.pop(name)
        return super().dispatch(request, *arguments, **path)

    def visible(self, parts: QuerySet[Any]) -> QuerySet[Any]:
        return parts.filter(pk__in=[one.pk for one in visible_columns(self.member)]) if self.model is Column else parts

    def described(self, parts: Sequence[Any]) -> Any:
        effects = effect_ids(part.pk for part in parts) if self.model is FailureMode else {}
        return SERIALIZERS[self.model](parts, many=True, context={"effects": effects}).data

    def answer(self, part: Any, code: int = 200) -> Response:
        return versioned(self.described([part])[0], part.version, code)

    def target(self, part_id: int) -> dict[str, Any]:
        """The arguments that every service on one part takes."""
        version = expected_version(self.request)
        return {"actor": self.member, "model": self.model, "part_id": part_id, "version": version}


class Parts(PartView):
    def get(self, request: Request) -> Response:
        page = self.paginate_queryset(self.visible(listed_parts(self.member.project, self.model))) or []
        return self.get_paginated_response(self.described(page))

    def post(self, request: Request) -> Response:
        values = validated(SERIALIZERS[self.model], request.data)
        return self.answer(services.add_part(actor=self.member, model=self.model, **values), 201)


class PartDetail(PartView):
    def get(self, request: Request, part_id: int) -> Response:
        return self.answer(get_object_or_404(self.visible(parts_of(self.member.project, self.model)), pk=part_id))

    def patch(self, request: Request, part_id: int) -> Response:
        values = validated(SERIALIZERS[self.model], request.data, partial=True)
        return self.answer(services.update_part(**self.target(part_id), **values))

    def delete(self, request: Request, part_id: int) -> Response:
        services.remove_part(**self.target(part_id))
        return Response(status=204)


class Merge(PartView):
    def post(self, request: Request, part_id: int) -> Response:
        into = validated(MergeSerializer, request.data)["into"]
        return self.answer(merging.merge_parts(**self.target(part_id), into_id=into))


class Split(PartView):
    def post(self, request: Request, part_id: int) -> Response:
        field = merging.SPLIT_BY[self.model][0]
        values = validated(SPLIT_SERIALIZERS[field], request.data)
        return self.answer(merging.split_part(**self.target(part_id), name=values["name"], ids=values[field]), 201)


def part_routes(route: str, model: Any) -> list[URLPattern]:
    """The routes of one type of part, below `route`, each described for the API's schema."""
    key, noun, one = model.key, model._meta.verbose_name, SERIALIZERS[model]
    guarded: dict[str, Any] = {"parameters": [IF_MATCH]}

    def view(base: type[PartView], **methods: dict[str, Any]) -> Any:
        schemas = {method: extend_schema(tags=["structure"], **options) for method, options in methods.items()}
        subclass: Any = type(base.__name__, (base,), {"model": model})
        return extend_schema_view(**schemas)(subclass).as_view()

    listing = view(
        Parts,
        get={"summary": f"List the {noun}s", "responses": one(many=True)},
        post={"summary": f"Add a new {noun}", "request": one, "responses": {201: one}},
    )
    detail = view(
        PartDetail,
        get={"summary": f"Read one {noun}", "responses": one},
        patch={"summary": f"Rename, move or change one {noun}", "request": one, "responses": one, **guarded},
        delete={"summary": f"Remove one {noun}", "responses": {204: None}, **guarded},
    )
    routes = [path(route, listing, name=f"part-{key}s"), path(f"{route}<int:{key}_id>/", detail, name=f"part-{key}")]
    if model in merging.SPLIT_BY:
        taken = SPLIT_SERIALIZERS[merging.SPLIT_BY[model][0]]
        merge = {"summary": f"Merge one {noun} into another", "request": MergeSerializer, "responses": one, **guarded}
        split = {"summary": f"Split one {noun} in two", "request": taken, "responses": {201: one}, **guarded}
        routes += [
            path(f"{route}<int:{key}_id>/merge/", view(Merge, post=merge), name=f"part-{key}-merge"),
            path(f"{route}<int:{key}_id>/split/", view(Split, post=split), name=f"part-{key}-split"),
        ]
    return routes
