"""The structure of an FMEA, its lines, and the columns that a project adds."""

from functools import reduce
from itertools import accumulate
from typing import Any, ClassVar

from django.db import models
from django.db.models.functions import Coalesce

from apps.core import limits
from apps.history.phrases import Phrase, phrase
from apps.projects.builtin_scales import TERMS
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Project

# Between the names in an element's path: "Pump > Seal".
SEPARATOR = " > "
# Between a mode's effects, where they stand in one cell.
EFFECT_SEPARATOR = "\n"


def _optional_text() -> Any:
    return models.TextField(blank=True, default="", db_default="")


class Part(models.Model):
    """Something with a lasting id and a name. No two siblings in use have the same name, so a text finds one part."""

    # What the API and the history call this type of part.
    key: ClassVar[str]
    # The field that siblings have in common. Empty where all of a project's are siblings.
    parent_field: ClassVar[str] = ""
    # The path from a line to its part of this type.
    from_line: ClassVar[str]

    name = models.TextField()
    # Among its siblings, from 1.
    position = models.PositiveIntegerField(default=1)
    version = models.PositiveIntegerField(default=1, db_default=1)
    # Set once it is removed or merged into another. Archived lines and the history may still name it.
    archived_at = models.DateTimeField(null=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    @property
    def label(self) -> Phrase:
        return phrase(self.key, name=self.name[:80] or phrase("unnamed"))

    @property
    def full_name(self) -> str:
        """Tells it from a namesake elsewhere in the tree."""
        return self.name


class Element(Part):
    """A part of the product, or a step of the process. Lines that name no item are under one with an empty name."""

    key, parent_field, from_line = "element", "parent", "mode__function__element"

    project = models.ForeignKey(Project, models.CASCADE, related_name="elements")
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="children")
    # The names from the top of the tree down to this one. The structure's services keep it up to date.
    path = models.TextField(blank=True)
    # A key of the kind's `work_types`.
    work_type = _optional_text()

    @property
    def full_name(self) -> str:
        return self.path

    @property
    def paths_from_top(self) -> list[str]:
        """The paths of the elements above it, and then its own."""
        return list(accumulate(self.path.split(SEPARATOR), lambda above, name: above + SEPARATOR + name))


class Function(Part):
    """What an element must do. Lines that name no function are under one with an empty name."""

    key, parent_field, from_line = "function", "element", "mode__function"

    project = models.ForeignKey(Project, models.CASCADE, related_name="functions")
    element = models.ForeignKey(Element, models.CASCADE, related_name="functions")
    requirement = _optional_text()
    # The function of a higher element that this one helps to fulfil.
    serves = models.ForeignKey("self", models.SET_NULL, null=True, related_name="served_by")

    @property
    def full_name(self) -> str:
        return ": ".join(filter(None, (self.element.path, self.name)))


class Effect(Part):
    """It belongs to the project, and may follow from many modes."""

    key, from_line = "effect", "effect"

    project = models.ForeignKey(Project, models.CASCADE, related_name="effects")
    # A key of the kind's `effect_places`.
    felt_at = _optional_text()


class FailureMode(Part):
    key, parent_field, from_line = "mode", "function", "mode"

    project = models.ForeignKey(Project, models.CASCADE, related_name="modes")
    function = models.ForeignKey(Function, models.CASCADE, related_name="modes")

    @property
    def node(self) -> int:
        return 2 * self.pk + 1


class ModeEffect(models.Model):
    mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="mode_effects", db_index=False)
    effect = models.ForeignKey(Effect, models.CASCADE, related_name="mode_effects")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["mode", "effect"], name="one_effect_once_per_mode")]

    def __str__(self) -> str:
        return f"Effect {self.effect_id} of mode {self.mode_id}"


class Cause(Part):
    """It belongs to the project, and may feed many modes."""

    key, from_line = "cause", "cause"

    project = models.ForeignKey(Project, models.CASCADE, related_name="causes")
    # The function of a lower element whose failure this is.
    function = models.ForeignKey(Function, models.SET_NULL, null=True, related_name="causes")

    @property
    def node(self) -> int:
        return 2 * self.pk


class Line(models.Model):
    """One failure mode with one cause."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="lines", db_index=False)
    ref = models.CharField(max_length=limits.REF_CHARACTERS)
    position = models.PositiveIntegerField()
    mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="lines")
    cause = models.ForeignKey(Cause, models.CASCADE, null=True, related_name="lines")
    # Only where severity is rated on the line. A line without one has all of its mode's effects.
    effect = models.ForeignKey(Effect, models.CASCADE, null=True, related_name="lines")
    prevention = models.TextField(blank=True)
    detection = models.TextField(blank=True)
    characteristic = models.TextField(blank=True)
    version = models.PositiveIntegerField(default=1)
    archived_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["position"]
        indexes = [models.Index(fields=["project", "position"], name="line_in_order")]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "ref"], condition=models.Q(archived_at=None), name="one_line_per_ref"
            )
        ]

    def __str__(self) -> str:
        return str(self.label)

    @property
    def label(self) -> Phrase:
        return phrase("line", name=self.ref)

    @property
    def effects(self) -> list[Effect]:
        return [self.effect] if self.effect else [held.effect for held in self.mode.mode_effects.all()]

    @property
    def texts(self) -> dict[str, Any]:
        """The line as people read and edit it, by the keys of `COLUMNS`."""

        def follow(lookup: str) -> Any:
            return reduce(lambda thing, name: thing and getattr(thing, name), lookup.split("__"), self) or ""

        texts = {key: follow(column.lookup) for key, column in COLUMNS.items()}
        return texts | {"effect": EFFECT_SEPARATOR.join(effect.name for effect in self.effects)}

    @property
    def extra(self) -> list[list[str]]:
        """What it has in the project's own columns: [[heading, text], …]."""
        cells = sorted(self.cells.all(), key=lambda cell: cell.column.position)
        return [[cell.column.name, cell.text] for cell in cells]


class Column(Part):
    """A column that a project has added, or kept from an import. Its name is its heading."""

    key, from_line = "column", "cells__column"

    project = models.ForeignKey(Project, models.CASCADE, related_name="columns")
    # Whether experts see it during a blind round. An imported column often gives ratings away, so it starts hidden.
    shown_blind = models.BooleanField(default=False, db_default=False)


class Cell(models.Model):
    """A line's text in one of the project's own columns. An empty cell has no row."""

    line = models.ForeignKey(Line, models.CASCADE, related_name="cells", db_index=False)
    column = models.ForeignKey(Column, models.CASCADE, related_name="cells")
    text = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["line", "column"], name="one_cell_per_column")]

    def __str__(self) -> str:
        return self.text


def _one_of(first: str, second: str) -> models.Q:
    return models.Q(**{first: None}) ^ models.Q(**{second: None})


def _node(end: str) -> Coalesce:
    cause, mode = models.F(f"{end}_cause"), models.F(f"{end}_mode")
    return Coalesce(2 * cause, 2 * mode + 1, output_field=models.BigIntegerField())


class Link(models.Model):
    """One cause or failure mode leads to another.

    `source` and `target` give each end as one number, its `node`, which is how the engines know it.
    """

    project = models.ForeignKey(Project, models.CASCADE, related_name="links")
    source_cause = models.ForeignKey(Cause, models.CASCADE, null=True, related_name="links_out")
    source_mode = models.ForeignKey(FailureMode, models.CASCADE, null=True, related_name="links_out")
    target_cause = models.ForeignKey(Cause, models.CASCADE, null=True, related_name="links_in")
    target_mode = models.ForeignKey(FailureMode, models.CASCADE, null=True, related_name="links_in")
    strength = models.CharField(max_length=20, choices=[(term[0], term[0]) for term in TERMS])
    version = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(_node("source"), _node("target"), name="one_link_per_pair"),
            models.CheckConstraint(
                condition=_one_of("source_cause", "source_mode") & _one_of("target_cause", "target_mode"),
                name="link_has_two_ends",
            ),
        ]

    def __str__(self) -> str:
        return f"Link {self.pk}"

    @staticmethod
    def ends(source: int, target: int) -> dict[str, int | None]:
        """The fields of a link between those nodes."""
        return {
            f"{end}_{kind}_id": node // 2 if node % 2 == parity else None
            for end, node in (("source", source), ("target", target))
            for parity, kind in enumerate(("cause", "mode"))
        }

    @property
    def source(self) -> int:
        return 2 * self.source_cause_id if self.source_cause_id else 2 * (self.source_mode_id or 0) + 1

    @property
    def target(self) -> int:
        return 2 * self.target_cause_id if self.target_cause_id else 2 * (self.target_mode_id or 0) + 1
