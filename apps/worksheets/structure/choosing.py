"""Form fields for choosing one part. They list a few, and static/js/part-choices.js searches for the others."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.core import limits
from apps.core.api import MAX_ID
from apps.projects.models import Project
from apps.worksheets.models import SEPARATOR, Element, FailureMode, Function
from apps.worksheets.structure.outline import matching
from apps.worksheets.structure.selectors import listed_parts, parts_of
from apps.worksheets.structure.wording import full_name

MOST_CHOICES = 50
# Where the words of a part's `full_name` stand.
_SEARCHED: dict[Any, tuple[str, ...]] = {
    Element: ("path",),
    Function: ("name", "element__path"),
    FailureMode: ("name", "function__name", "function__element__path"),
}
_ABOVE: dict[Any, str] = {Function: "element", FailureMode: "function__element"}


def with_names(parts: QuerySet[Any]) -> QuerySet[Any]:
    """With all that `full_name` reads."""
    return parts.select_related(_ABOVE[parts.model]) if parts.model in _ABOVE else parts


def search_choices(parts: QuerySet[Any], search: str = "", most: int = MOST_CHOICES) -> list[tuple[int, str]]:
    found = matching(with_names(parts), search, _SEARCHED.get(parts.model, ("name",)))
    return [(part.pk, full_name(part)) for part in (found.order_by("path") if parts.model is Element else found)[:most]]


def other_parts(part: Any) -> QuerySet[Any]:
    """Those of its type, without itself and the elements below it."""
    others = listed_parts(part.project, type(part)).exclude(pk=part.pk)
    return others.exclude(path__startswith=part.path + SEPARATOR) if isinstance(part, Element) else others


def named_functions(project: Project) -> QuerySet[Function]:
    return parts_of(project, Function).exclude(name="")


def functions_above(element: Element) -> QuerySet[Function]:
    return named_functions(element.project).filter(element__path__in=element.paths_from_top[:-1])


def functions_below(element: Element) -> QuerySet[Function]:
    return named_functions(element.project).filter(element__path__startswith=element.path + SEPARATOR)


class PartChoice(forms.TypedChoiceField):
    """Gives an id or None. `held` are the ids that it must list: the saved one, and the one that was sent."""

    def __init__(self, project: Project, parts: QuerySet[Any], *, held: list[Any], empty: str, **options: Any) -> None:
        self.parts = parts
        first = search_choices(parts, most=MOST_CHOICES + 1)
        ids = [int(pk) for pk in map(str, held) if pk.isdecimal() and len(pk) < len(str(MAX_ID))]
        kept = search_choices(parts_of(project, parts.model).filter(pk__in=ids))
        listed = dict(first[:MOST_CHOICES])
        choices = [*([("", empty)] if empty else []), *(one for one in kept if one[0] not in listed), *listed.items()]
        if len(first) > MOST_CHOICES:
            options |= {"template_name": "structure/_search_field.html", "widget": forms.Select({"size": 7})}
        super().__init__(choices=choices, coerce=int, empty_value=None, **options)


class PartName(forms.CharField):
    """Gives a name: a new one, or that of one of the `parts`, which it suggests."""

    def __init__(self, parts: QuerySet[Any], **options: Any) -> None:
        self.parts = parts
        options |= {
            "template_name": "structure/_suggesting_field.html",
            "widget": forms.TextInput({"list": "names-in-use", "data-choices": "name", "autocomplete": "off"}),
            "help_text": _("Type a new one, or choose one that the project has."),
        }
        super().__init__(max_length=limits.FIELD_CHARACTERS, **options)
