from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.core.database import in_batches
from apps.history.phrases import Phrase, phrase
from apps.projects.models import Project
from apps.worksheets.links.signals import explain_link
from apps.worksheets.models import Cause, FailureMode, Line, Link

KINDS = ("cause", "mode")


@dataclass(frozen=True)
class End:
    """A cause or a failure mode, as an end of a link."""

    node: int
    name: str
    item: str = ""
    # Whether it is on a line of the worksheet. A link rests while one of its ends is not.
    in_use: bool = True

    @property
    def kind(self) -> str:
        return KINDS[self.node % 2]

    @property
    def id(self) -> int | None:
        """None for the stand-in of a line without a cause."""
        return self.node // 2 if self.node > 0 else None

    def __str__(self) -> str:
        return f"{self.name} ({self.item})" if self.item else self.name


def node_of(kind: str, pk: int) -> int:
    return 2 * pk + KINDS.index(kind)


def _things(project: Project, kind: str) -> QuerySet[Any]:
    things: QuerySet[Any] = (
        Cause.objects.all() if kind == "cause" else FailureMode.objects.select_related("function__element")
    )
    in_use = Exists(Line.objects.filter(archived_at=None, **{kind: OuterRef("pk")}))
    return things.filter(project=project).annotate(in_use=in_use)


def _end(thing: Any) -> End:
    item = thing.function.element.path if isinstance(thing, FailureMode) else ""
    return End(thing.node, thing.name, item, thing.in_use)


def ends_named(project: Project, nodes: Iterable[int]) -> dict[int, End]:
    """By node, those that the project has. A negative node is the missing cause of the line with half that id."""
    nodes = set(nodes)
    ends: dict[int, End] = {}
    for parity, kind in enumerate(KINDS):
        for batch in in_batches(node // 2 for node in nodes if node > 0 and node % 2 == parity):
            ends |= {thing.node: _end(thing) for thing in _things(project, kind).filter(pk__in=batch)}
    for batch in in_batches(-node // 2 for node in nodes if node < 0):
        for pk, ref in Line.objects.filter(project=project, pk__in=batch).values_list("id", "ref"):
            ends[-2 * pk] = End(-2 * pk, f"No cause given, line {ref}", in_use=False)
    return ends


def matching_ends(project: Project, kind: str, search: str = "") -> QuerySet[Any]:
    """The causes or the modes in use whose text holds every word. Pass a page of them to `as_ends`."""
    things = _things(project, kind).filter(in_use=True)
    for word in search.split()[:10]:
        in_path = Q(function__element__path__icontains=word) if kind == "mode" else Q()
        things = things.filter(Q(name__icontains=word) | in_path)
    return things.order_by("name", "id")


def as_ends(things: Iterable[Any]) -> list[End]:
    return [_end(thing) for thing in things]


def link_rows(project: Project, links: Sequence[Link]) -> list[dict[str, Any]]:
    ends = ends_named(project, (node for link in links for node in (link.source, link.target)))

    def end(node: int) -> End:
        return ends.get(node) or End(node, "No longer on the worksheet", in_use=False)

    return [
        {
            "id": link.pk,
            "source": end(link.source),
            "target": end(link.target),
            "strength": link.strength,
            "resting": not (end(link.source).in_use and end(link.target).in_use),
            "version": link.version,
        }
        for link in links
    ]


def link_label(link: Link) -> Phrase:
    source, target = link.source_cause or link.source_mode, link.target_cause or link.target_mode
    return phrase("link", source=str(source)[:80], target=str(target)[:80])


def link_warnings(link: Link) -> list[str]:
    """What to tell whoever drew the link. This reveals ranks, so it is for facilitators only."""
    return [sentence for _, sentences in explain_link.send(Link, link=link) for sentence in sentences or ()]


def is_in_a_loop(link: Link) -> bool:
    """Whether lines and links lead from its target back to its source."""
    leads_to: defaultdict[int, set[int]] = defaultdict(set)
    for other in Link.objects.filter(project=link.project_id):
        leads_to[other.source].add(other.target)
    lines = Line.objects.filter(project=link.project_id, archived_at=None).order_by()
    for batch in in_batches({node // 2 for targets in leads_to.values() for node in targets if node % 2 == 0}):
        for cause, mode in lines.filter(cause__in=batch).values_list("cause", "mode"):
            leads_to[node_of("cause", cause)].add(node_of("mode", mode))
    reached, frontier = {link.target}, {link.target}
    while frontier:
        frontier = {onward for node in frontier for onward in leads_to[node]} - reached
        reached |= frontier
    return link.source in reached
