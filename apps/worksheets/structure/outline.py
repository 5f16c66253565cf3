"""What the Structure pages list, a page at a time. The number of queries does not depend on the project's size."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from django.db.models import Count, Exists, OuterRef, Prefetch, Q, QuerySet

from apps.core import limits
from apps.projects.kinds.kind import Kind
from apps.projects.models import Project
from apps.worksheets.models import SEPARATOR, Cause, Effect, Element, FailureMode, Function, Line, ModeEffect
from apps.worksheets.structure.selectors import effect_ids, listed_parts, parts_of
from apps.worksheets.structure.wording import WORDING, choice_name, full_name, level_name, name_of

# Each type of part in the tree, with its parent's type. An element's functions come before its lower elements.
TREE: dict[Any, Any] = {Function: Element, Element: Element, FailureMode: Function}
CAUSES_SHOWN = 5
# Rows that lie deeper are not indented further.
_DEEPEST_INDENT = 8


class Node(NamedTuple):
    model: Any
    pk: int
    depth: int

    @property
    def anchor(self) -> str:
        return f"{self.model.key}-{self.pk}"


def matching(parts: QuerySet[Any], search: str, lookups: Sequence[str] = ("name",)) -> QuerySet[Any]:
    """Those that have every word of the search in one of these fields."""
    for word in search.replace("\x00", "").split()[:10]:
        parts = parts.filter(Q(*((f"{lookup}__icontains", word) for lookup in lookups), _connector=Q.OR))
    return parts


def tree(project: Project, search: str = "") -> list[Node]:
    """Each part after its parent, as ids only. A search keeps the parts that match, and all above and below them."""
    children, found = defaultdict(list), set()
    for model, parent_model in TREE.items():
        parts = listed_parts(project, model)
        for pk, parent in parts.values_list("id", model.parent_field):
            children[parent_model, parent].append((model, pk))
        if search:
            found |= {(model, pk) for pk in matching(parts, search).values_list("id", flat=True)}

    def below(parent: tuple[Any, int | None], depth: int, wanted: bool) -> Iterator[Node]:
        for key in children.get(parent, ()):
            keep = wanted or key in found
            lower = list(below(key, depth + 1, keep)) if key in children else []
            if keep or lower:
                yield Node(*key, depth)
                yield from lower

    return list(below((Element, None), 0, not search))


def with_parents(nodes: Sequence[Node], start: int, stop: int) -> list[Node]:
    """A slice of the tree, after the parts that its first one lies below."""
    shown = list(nodes[start:stop])
    for node in takewhile(lambda _: shown[0].depth > 0, reversed(nodes[:start])):
        if node.depth < shown[0].depth:
            shown.insert(0, node)
    return shown


def _own_modes(element: Any) -> QuerySet[FailureMode]:
    return FailureMode.objects.filter(function__element=element, archived_at=None)


def level_of(element: Element, has_modes: bool | None = None) -> int:
    """An index into the kind's `levels`: its depth, but an element that has failure modes is on the middle level."""
    if _own_modes(element).exists() if has_modes is None else has_modes:
        return 1
    return element.path.count(SEPARATOR)


def _elements(project: Project, ids: list[int]) -> Iterator[tuple[Any, dict[str, Any]]]:
    kind = project.kind
    for element in Element.objects.filter(pk__in=ids).annotate(has_modes=Exists(_own_modes(OuterRef("pk")))):
        level = level_of(element, element.has_modes)
        badges = [level_name(kind, level)] if kind.levels and element.name else []
        badges += [choice_name(kind, "work_types", element.work_type)] if element.work_type else []
        next_level = level_name(kind, level + 1) if level + 1 < len(kind.levels) else WORDING[Element].noun
        lower = [(Element.key, next_level)] if element.name else []
        yield element, {"badges": badges, "adds": [(Function.key, WORDING[Function].noun), *lower]}


def _functions(project: Project, ids: list[int]) -> Iterator[tuple[Any, dict[str, Any]]]:
    for function in Function.objects.filter(pk__in=ids).select_related("serves__element"):
        serves = full_name(function.serves) if function.serves else ""
        yield function, {"serves": serves, "adds": [(FailureMode.key, WORDING[FailureMode].noun)]}


def _felt_at(kind: Kind, effect: Effect) -> str:
    return choice_name(kind, "effect_places", effect.felt_at)


def _modes(project: Project, ids: list[int]) -> Iterator[tuple[Any, dict[str, Any]]]:
    held = {mode: some[: limits.EFFECTS_PER_MODE] for mode, some in effect_ids(ids).items()}
    effects = Effect.objects.in_bulk({pk for some in held.values() for pk in some})
    lines = Line.objects.filter(archived_at=None)
    counts = dict(lines.filter(mode__in=ids).order_by().values_list("mode").annotate(Count("id")))
    first = Prefetch("lines", lines.select_related("cause")[:CAUSES_SHOWN], to_attr="first_lines")
    for mode in FailureMode.objects.filter(pk__in=ids).prefetch_related(first):
        own = [(effects[pk], _felt_at(project.kind, effects[pk])) for pk in held[mode.pk]]
        yield mode, {"effects": own, "more_lines": max(counts.get(mode.pk, 0) - CAUSES_SHOWN, 0)}


def tree_rows(project: Project, nodes: Sequence[Node]) -> list[dict[str, Any]]:
    """All that the page shows of those parts."""
    details = {
        (model, part.pk): {"part": part, "name": name_of(part), "words": WORDING[model], **facts}
        for model, read in ((Element, _elements), (Function, _functions), (FailureMode, _modes))
        for part, facts in read(project, [node.pk for node in nodes if node.model is model])
    }
    return [
        details[node.model, node.pk] | {"anchor": node.anchor, "indent": min(node.depth, _DEEPEST_INDENT)}
        for node in nodes
    ]


def shared_parts(project: Project, model: Any, search: str) -> QuerySet[Any]:
    """The project's effects or causes."""
    parts = matching(parts_of(project, model), search)
    return parts.select_related("function__element") if model is Cause else parts


def shared_rows(project: Project, model: Any, parts: Sequence[Any]) -> list[dict[str, Any]]:
    """Effects with where they are felt, or causes with their lower function; and how many lines have each."""
    lines = Line.objects.filter(archived_at=None, **{f"{model.key}__in": parts}).order_by()
    counts = Counter(dict(lines.values_list(model.key).annotate(Count("id"))))
    if model is Effect:
        # A line that names no effect of its own has its mode's.
        through_mode = Count("mode__lines", filter=Q(mode__lines__archived_at=None, mode__lines__effect=None))
        held = ModeEffect.objects.filter(effect__in=parts).order_by()
        counts.update(dict(held.values_list("effect").annotate(count=through_mode)))

    def detail(part: Any) -> str:
        if model is Effect:
            return _felt_at(project.kind, part)
        return full_name(part.function) if part.function else ""

    return [{"part": part, "detail": detail(part), "lines": counts[part.pk]} for part in parts]
