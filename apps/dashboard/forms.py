from typing import Any

from django import forms

from apps.computation.engines.registry import METHODS
from apps.computation.forms import OPERATOR_CHOICES

SHOWS = {
    "": "All lines",
    "H": "High priority",
    "M": "Medium priority",
    "L": "Low priority",
    "severe": "Severe lines",
    "left-out": "Left out of the top",
    "unrated": "Unrated lines",
}


class ViewForm(forms.Form):
    """What the reader asks to see. What is left empty is the project's setting."""

    def asked(self) -> dict[str, Any]:
        """The valid fields. The page shows the errors of the others, and what it used instead."""
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}

    def problems(self) -> list[str]:
        return [f"{self[name].label}: {' '.join(map(str, texts))}" for name, texts in self.errors.items()]


class MethodForm(ViewForm):
    """How the reader wants it ranked."""

    method = forms.ChoiceField(required=False, choices=[(name, method.title) for name, method in METHODS.items()])
    alpha = forms.FloatField(label="α", required=False, min_value=0, max_value=1)
    operator = forms.ChoiceField(required=False, choices=OPERATOR_CHOICES)


class RankingForm(MethodForm):
    baseline = forms.CharField(required=False)
    item = forms.CharField(required=False)
    show = forms.ChoiceField(required=False, choices=list(SHOWS.items()))
