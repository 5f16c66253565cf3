"""The forms that add, edit, merge and split a part. Each serves every type of part."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from apps.core import limits
from apps.core.forms import LongText
from apps.worksheets.models import SEPARATOR, Column, Effect, Element, FailureMode, Function, Line
from apps.worksheets.selectors import lines_of
from apps.worksheets.structure import choosing
from apps.worksheets.structure.merging import SPLIT_BY
from apps.worksheets.structure.outline import level_of
from apps.worksheets.structure.selectors import listed_parts, parts_of
from apps.worksheets.structure.services import FIELDS
from apps.worksheets.structure.wording import WORDING, choice_name, full_name, level_name, name_of

# A longer name is edited in a box of several lines.
_SHORT_NAME = 80


def _name_field(part: Any, label: str, *, present: str = "") -> forms.Field:
    if "\n" in present or len(present) > _SHORT_NAME:
        return LongText(label=label, rows=3, required=True)
    limit = limits.NAME_CHARACTERS if isinstance(part, Column) else limits.FIELD_CHARACTERS
    return forms.CharField(label=label, max_length=limit, widget=forms.TextInput({"autocomplete": "off"}))


def _ticks(choices: Iterable[tuple[int, str]], **options: Any) -> forms.Field:
    return forms.TypedMultipleChoiceField(
        choices=list(choices), coerce=int, widget=forms.CheckboxSelectMultiple, **options
    )


class _FormOfPart(forms.Form):
    def __init__(self, data: Any, part: Any) -> None:
        super().__init__(data, initial={"version": part.version})
        self.part, self.project, self.kind = part, part.project, part.project.kind
        if part.pk:
            self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput)

    def choice(self, name: str, parts: QuerySet[Any], empty: str = "", **options: Any) -> forms.Field:
        options.setdefault("required", not empty)
        held = [self.initial.get(name), self.data.get(name)]
        return choosing.PartChoice(self.project, parts, held=held, empty=empty, **options)

    def search(self, name: str, text: str) -> list[tuple[int, str]]:
        """More choices for one field."""
        parts = getattr(self.fields.get(name), "parts", None)
        return [] if parts is None else choosing.search_choices(parts, text)


class PartForm(_FormOfPart):
    """Edits a part, or adds one that is given unsaved with its parent. A new effect or cause may be for a `mode`.

    It asks for those of the type's `FIELDS` that the project's kind has, and for any other that holds a value.
    The method `_NAME_field` makes the field for each of them, or None to leave it out.
    """

    def __init__(self, data: Any, part: Any, mode: FailureMode | None = None) -> None:
        super().__init__(data, part)
        self.mode, model = mode, type(part)
        self.initial.update({name: part.serializable_value(name) for name in {"name", *FIELDS[model]} - {"effects"}})
        self.level = self._level() if model is Element else 0
        noun = level_name(self.kind, self.level) if model is Element else str(WORDING[model].noun)
        if mode:
            self.fields["name"] = choosing.PartName(parts_of(self.project, model), label=noun)
        else:
            self.fields["name"] = _name_field(part, noun, present=part.name)
        # An unnamed element or function may stay so.
        self.fields["name"].required = bool(part.name or not part.pk)
        # The parent comes last, beside the place. A new part's parent is settled already.
        for name in sorted(FIELDS[model], key=part.parent_field.__eq__):
            if (part.pk or name != part.parent_field) and (field := getattr(self, f"_{name}_field")()):
                self.fields[name] = field
        if part.pk and (field := self._place_field()):
            self.fields["place"] = field

    def _level(self) -> int:
        if self.part.pk:
            return level_of(self.part)
        return level_of(self.part.parent) + 1 if self.part.parent else 0

    def _parent_field(self) -> forms.Field:
        parents = choosing.other_parts(self.part).exclude(name="")
        return self.choice("parent", parents, _("Nothing: it is at the top"), label=_("Lies below"))

    def _element_field(self) -> forms.Field:
        return self.choice("element", parts_of(self.project, Element), label=_("Belongs to"))

    def _function_field(self) -> forms.Field | None:
        if isinstance(self.part, FailureMode):
            return self.choice("function", listed_parts(self.project, Function), label=_("Is a failure of"))
        if not (self.kind.levels or self.part.function_id):
            return None
        functions = choosing.named_functions(self.project).filter(element__path__contains=SEPARATOR)
        return self.choice(
            "function",
            choosing.functions_below(self.mode.function.element) if self.mode else functions,
            _("Not stated"),
            label=_("Lower function that fails"),
            help_text=_("Optional: a function of an element below the failure mode's own."),
        )

    def _serves_field(self) -> forms.Field | None:
        if not ((self.kind.levels and self.part.element.parent_id) or self.part.serves_id):
            return None
        return self.choice(
            "serves",
            choosing.functions_above(self.part.element),
            _("Not stated"),
            label=_("Higher function that it serves"),
            help_text=_("Optional: a function of an element above its own."),
        )

    def _requirement_field(self) -> forms.Field | None:
        if not (self.kind.levels or self.part.requirement):
            return None
        return LongText(label=_("Requirement"), help_text=_("Optional: the requirement or characteristic to be met."))

    def _keyed_choice(self, choices: str, present: str, label: str) -> forms.Field | None:
        keys = dict.fromkeys(filter(None, (*getattr(self.kind, choices), present)))
        named = [("", _("Not stated")), *((key, choice_name(self.kind, choices, key)) for key in keys)]
        return forms.ChoiceField(label=label, choices=named, required=False) if keys else None

    def _work_type_field(self) -> forms.Field | None:
        if self.level < len(self.kind.levels) - 1 and not self.part.work_type:
            return None
        return self._keyed_choice("work_types", self.part.work_type, _("4M type"))

    def _felt_at_field(self) -> forms.Field | None:
        return self._keyed_choice("effect_places", self.part.felt_at, _("Where it is felt"))

    def _effects_field(self) -> forms.Field | None:
        if not (self.part.pk and self.kind.severity_on_effect):
            return None
        names = dict(self.part.mode_effects.values_list("effect", "effect__name"))
        self.initial["effects"] = list(names)
        help_text = _("Untick an effect to take it from this mode. Its lines' severity is the highest of those left.")
        return _ticks(names.items(), label=_("Effects"), required=False, help_text=help_text) if names else None

    def _shown_blind_field(self) -> forms.Field:
        return forms.BooleanField(
            label=_("Show it to experts during a blind round"),
            required=False,
            help_text=_("Leave this off if its texts could give a rating away."),
        )

    def _siblings(self, parent: int | None) -> QuerySet[Any]:
        """Those that the pages list below that parent, with the part itself if it is there."""
        field = self.part.parent_field
        return listed_parts(self.project, type(self.part)).filter(**({field: parent} if field else {}))

    def _place_field(self) -> forms.Field:
        part = self.part
        siblings = self._siblings(self.initial.get(part.parent_field))
        before = siblings.filter(Q(position__lt=part.position) | Q(position=part.position, pk__lt=part.pk))
        help_text = _("It is now number %(place)d of %(count)d. Leave this empty to keep the order.")
        help_text %= {"place": before.count() + 1, "count": siblings.count()}
        return forms.IntegerField(
            label=_("Move to number"), required=False, min_value=1, max_value=2**30, help_text=help_text
        )

    def values(self) -> dict[str, Any]:
        """As `add_part` and `update_part` take them."""
        values, field = dict(self.cleaned_data), self.part.parent_field
        if field:
            values.setdefault(field, self.initial[field])
        if place := values.pop("place", None):
            positions = self._siblings(values.get(field)).values_list("position", flat=True)
            values["position"] = next(iter(positions[place - 1 : place]), 2**30)
        return values


class MergeForm(_FormOfPart):
    def __init__(self, data: Any, part: Any) -> None:
        super().__init__(data, part)
        self.fields["into"] = self.choice(
            "into",
            choosing.other_parts(part),
            _("Choose one"),
            required=True,
            label=_("Merge it into"),
            help_text=_("The one that you choose remains, with its name."),
        )


def split_candidates(part: Any) -> QuerySet[Any]:
    """What a split of the part can hand to the new one."""
    project, model = part.project, SPLIT_BY[type(part)][1]
    if model is Line:
        return lines_of(project).filter(**{part.key: part})
    if isinstance(part, Effect):
        own_lines = part.lines.filter(archived_at=None)
        having = Q(pk__in=part.mode_effects.values("mode")) | Q(pk__in=own_lines.values("mode"))
        return choosing.with_names(parts_of(project, FailureMode).filter(having))
    return choosing.with_names(listed_parts(project, model).filter(**{part.key: part}))


class SplitForm(_FormOfPart):
    """`candidates` is one page of `split_candidates`."""

    def __init__(self, data: Any, part: Any, candidates: Iterable[Any]) -> None:
        super().__init__(data, part)
        self.fields["name"] = _name_field(part, _("Name of the new one"))
        self.fields["ids"] = _ticks(
            ((one.pk, self._label(one)) for one in candidates),
            label=WORDING[type(part)].takes,
            error_messages={"required": _("Choose what the new one takes over.")},
        )

    def _label(self, one: Any) -> str:
        if not isinstance(one, Line):
            return full_name(one) if isinstance(self.part, Effect) else name_of(one)
        other = (one.cause or _("No cause")) if isinstance(self.part, FailureMode) else full_name(one.mode)
        return f"{one.label}: {other}"
