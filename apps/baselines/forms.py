from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.text import Truncator

from apps.baselines.comparison import CHANGES, PRESENT
from apps.baselines.models import Baseline
from apps.core import limits
from apps.core.forms import LongText


class FreezeForm(forms.Form):
    name = forms.CharField(
        max_length=limits.NAME_CHARACTERS, widget=forms.TextInput({"placeholder": "Design review, revision B"})
    )
    note = LongText(help_text="Optional: what the manager should know.")


class DecisionForm(forms.Form):
    comment = LongText(rows=3, help_text="Kept with the baseline. A rejection needs one.")
    accept_unrated = forms.BooleanField(required=False, help_text="Their risk is unknown, not low.")

    def __init__(self, data: Any, *, unrated: int) -> None:
        super().__init__(data)
        self.fields["accept_unrated"].label = f"I accept it with {unrated:,} unrated line{'s' * (unrated > 1)}"
        if not unrated:
            del self.fields["accept_unrated"]


class ComparisonForm(forms.Form):
    before = forms.ChoiceField(label="From")
    after = forms.ChoiceField(label="To")
    change = forms.ChoiceField(choices=list(CHANGES.items()), required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, *, baselines: Iterable[Baseline]) -> None:
        super().__init__(data)
        choices = [(str(found.pk), f"{found}: {Truncator(found.name).chars(50)}") for found in baselines]
        for name in ("before", "after"):
            self.fields[name].choices = [(PRESENT, "The present"), *choices]  # type: ignore[attr-defined]
