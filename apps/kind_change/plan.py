"""What a conversion would do. This reveals ratings, so it is for facilitators only."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.computation.engines.ranking import severe
from apps.computation.loading import load
from apps.core.database import consistent_read
from apps.core.errors import invalid
from apps.core.forms import version_of
from apps.history.phrases import name_lines
from apps.projects.access import require_facilitator
from apps.projects.kinds import KINDS
from apps.projects.kinds.kind import SEVERITY, Kind
from apps.projects.models import Member, Project
from apps.projects.selectors import factors_of
from apps.ratings.effects import severities
from apps.ratings.selectors import awaited_subjects
from apps.worksheets.models import Effect
from apps.worksheets.selectors import line_texts, lines_of
from apps.worksheets.structure.effects import held_effects, on_one_line
from apps.worksheets.structure.selectors import parts_of


class SeverityChange(NamedTuple):
    line: int
    before: float | None
    after: float | None
    severe_before: bool
    severe_after: bool
    # The effect that decides the new value, and the line whose ratings that effect takes. None where there is none.
    effect: str | None
    source_line: int | None


@dataclass(frozen=True)
class Plan:
    kind: Kind
    changes: list[SeverityChange] = field(default_factory=list)
    # Effects are given by name, since two that differ only in their line breaks become one.
    effects_of_modes: dict[int, list[str]] = field(default_factory=dict)
    # By effect, the line whose ratings of severity it takes: the most severe of those that state it.
    sources: dict[str, int] = field(default_factory=dict)
    # What must be put right first, since the conversion would make a risk look smaller or more settled than it is.
    obstacles: list[str] = field(default_factory=list)

    @property
    def digest(self) -> int:
        """A number that changes with what the preview shows."""
        return version_of([self.kind.key, self.changes])


def other_kinds(project: Project) -> list[Kind]:
    """Those with the same factors. Severity that is rated on effects is never spread over the lines again."""
    own = project.kind
    return [
        kind
        for kind in KINDS.values()
        if kind != own and list(kind.factors) == list(own.factors) and kind.severity_on_effect >= own.severity_on_effect
    ]


def _obstacles(project: Project, changes: Sequence[SeverityChange]) -> list[str]:
    rated = [change for change in changes if change.after is not None]
    falling = {change.line for change in rated if (change.before or 0) > (change.after or 0)}
    unflagged = {change.line for change in rated if change.severe_before and not change.severe_after} - falling
    remedies = {
        _("Give an effect to %(lines)s. Without one, S would fall to that of the mode's milder effects."): falling,
        _("Agree the severity of %(lines)s. Otherwise one expert's severe rating would stop counting."): unflagged,
        _("Wait for the experts who have yet to rate the severity of %(lines)s again, or close the round."): (
            awaited_subjects(project, SEVERITY)
        ),
    }
    refs = dict(lines_of(project).values_list("id", "ref")) if any(remedies.values()) else {}
    named = {remedy: [ref for pk, ref in refs.items() if pk in ids] for remedy, ids in remedies.items()}
    return [remedy % {"lines": name_lines(some)} for remedy, some in named.items() if some]


def _sources_among_archived(project: Project, names: Mapping[int, str]) -> dict[str, int]:
    """By effect, the most severe of the archived lines that state it."""
    effects = dict(lines_of(project, archived=True).filter(effect__archived_at=None).values_list("id", "effect"))
    rated = severities(factors_of(project)[0], [line for line, effect in effects.items() if effect])
    return {names[effects[line]]: line for line in sorted(rated, key=rated.__getitem__)}


def _onto_effects(project: Project, kind: Kind) -> Plan:
    with consistent_read():
        inputs = load(project.pk)
        names = {pk: on_one_line(name) for pk, name in parts_of(project, Effect).values_list("id", "name")}
        lines = list(lines_of(project).values_list("id", "mode", "effect"))
        held = held_effects({mode for _, mode, _ in lines})
    values = [None if np.isnan(value) else round(value, 9) for value in inputs.pooled.values[:, 0].tolist()]
    flags = severe(inputs.pooled).tolist()

    def gravity(row: int) -> tuple[float, bool]:
        return values[row] or 0, flags[row]

    of_modes = {mode: dict.fromkeys(names[pk] for pk in effects) for mode, effects in held.items()}
    stating = defaultdict(list)
    for row, (_line, mode, effect) in enumerate(lines):
        for name in (names[pk] for pk in ([effect] if effect else held[mode])):
            of_modes[mode][name] = None
            stating[name].append(row)
    source = {name: row for name, rows in stating.items() if values[row := max(rows, key=gravity)] is not None}

    changes = []
    for row, (line, mode, _effect) in enumerate(lines):
        unrated = next((name for name in of_modes[mode] if name not in source), None)
        worst = max((name for name in of_modes[mode] if name in source), key=lambda n: gravity(source[n]), default=None)
        taken = None if unrated or not worst else source[worst]
        after = None if taken is None else values[taken]
        flagged = any(flags[source[name]] for name in of_modes[mode] if name in source)
        if (after, flagged) != (values[row], flags[row]):
            origin = None if taken is None else lines[taken][0]
            changes.append(SeverityChange(line, values[row], after, flags[row], flagged, unrated or worst, origin))
    effects = {mode: list(some) for mode, some in of_modes.items()}
    # An effect that only archived lines state keeps their severity, for when one is restored.
    sources = {name: line for name, line in _sources_among_archived(project, names).items() if name not in stating}
    sources |= {name: lines[row][0] for name, row in source.items()}
    return Plan(kind, changes, effects, sources, _obstacles(project, changes))


def plan_conversion(member: Member, kind_key: str) -> Plan:
    require_facilitator(member)
    project, choices = member.project, {kind.key: kind for kind in other_kinds(member.project)}
    if not (kind := choices.get(kind_key)):
        message = _("This project is of the kind %(own)s, and can become: %(choices)s.")
        raise invalid("kind", message % {"own": project.kind_key, "choices": ", ".join(choices) or _("no other")})
    return Plan(kind) if kind.severity_on_effect == project.kind.severity_on_effect else _onto_effects(project, kind)


def describe_changes(project: Project, changes: Sequence[SeverityChange]) -> list[dict[str, Any]]:
    """Each with its line's texts, and the ref of its source line."""
    texts = line_texts(project, {pk for change in changes for pk in (change.line, change.source_line) if pk})
    return [
        texts[change.line] | change._asdict() | {"source_ref": change.source_line and texts[change.source_line]["ref"]}
        for change in changes
    ]
