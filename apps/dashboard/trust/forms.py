from typing import Any

from django import forms
from django.utils.text import Truncator

from apps.computation.engines.method import OPERATORS
from apps.core.api import MAX_ID
from apps.core.forms import LongText
from apps.projects.models import Project
from apps.worksheets.links.selectors import End, as_ends, ends_named, matching_ends
from apps.worksheets.links.services import STRENGTHS

ENDS_OFFERED = 100
Choices = list[tuple[int, str]]


class CausesForm(forms.Form):
    alpha = forms.FloatField(label="α", min_value=0, max_value=1, required=False)
    operator = forms.ChoiceField(choices=[(name, name.replace("-", " ").capitalize()) for name in OPERATORS])


def _choice(end: End) -> tuple[int, str]:
    return end.node, Truncator(str(end)).chars(120)


def end_choices(project: Project, search: str = "") -> list[tuple[str, Choices]]:
    """The first causes and modes that match, as groups of a select."""
    groups = []
    for kind, title in (("cause", "Causes"), ("mode", "Failure modes")):
        ends = as_ends(matching_ends(project, kind, search)[: ENDS_OFFERED + 1])
        cut = f" (the first {ENDS_OFFERED}; search for others)" if len(ends) > ENDS_OFFERED else ""
        if ends:
            groups.append((title + cut, [_choice(end) for end in ends[:ENDS_OFFERED]]))
    return groups


class EndSearchForm(forms.Form):
    search = forms.CharField(required=False, max_length=200)


class LinkForm(forms.Form):
    source = forms.IntegerField(label="This cause or failure mode", min_value=1, max_value=MAX_ID, widget=forms.Select)
    target = forms.IntegerField(label="Leads to", min_value=1, max_value=MAX_ID, widget=forms.Select)
    strength = forms.ChoiceField(choices=[(name, name) for name in STRENGTHS], initial="Medium")

    def __init__(self, data: Any, *, project: Project) -> None:
        super().__init__(data)
        groups = end_choices(project)
        offered = {node for _, choices in groups for node, _ in choices}
        self.has_ends, self.needs_search = len(offered) > 1, any(len(ends) == ENDS_OFFERED for _, ends in groups)
        self.is_valid()
        for name in ("source", "target"):
            # An end that was found by searching is still there when the link is refused.
            chosen = {getattr(self, "cleaned_data", {}).get(name, 0)} - offered
            found = [_choice(end) for end in ends_named(project, chosen).values()]
            self.fields[name].widget.choices = [("", "Choose…"), *found, *groups]

    def ends(self) -> list[forms.BoundField]:
        return [self["source"], self["target"]]


class LinkChangeForm(forms.Form):
    version = forms.IntegerField()
    page = forms.IntegerField(required=False, min_value=2)


class Ids(forms.TypedMultipleChoiceField):
    def valid_value(self, value: str) -> bool:
        return value.isascii() and value.isdigit() and len(value) < len(str(MAX_ID))


class DisputesRoundForm(forms.Form):
    scope = forms.ChoiceField(
        choices=[(name, name) for name in ("top", "all", "ticked")],
        error_messages={"required": "Choose the lines to rate again."},
    )
    subjects = Ids(coerce=int, required=False)
    effects = Ids(coerce=int, required=False)
    reason = LongText()
    blind = forms.BooleanField(required=False)
