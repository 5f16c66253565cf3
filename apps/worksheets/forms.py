import json
from typing import Any

from django import forms

from apps.core import limits
from apps.core.api import MAX_ID
from apps.core.forms import LongText
from apps.worksheets.fields import LABELS
from apps.worksheets.models import Line
from apps.worksheets.selectors import GAPS


class FilterForm(forms.Form):
    search = forms.CharField(required=False, widget=forms.SearchInput({"placeholder": "Any word"}))
    item = forms.CharField(required=False, widget=forms.Select({"data-submit-on-change": True}))
    show = forms.ChoiceField(
        required=False,
        choices=[("", "All lines"), *((name, gap[0]) for name, gap in GAPS.items()), ("archived", "Archived lines")],
        widget=forms.Select({"data-submit-on-change": True}),
    )
    line = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID)

    def __init__(self, *arguments: Any, items: list[str], **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["item"].widget.choices = [("", "All items"), *((path, path) for path in items)]


class LineForm(forms.Form):
    """One row of the worksheet. It carries the line as its editor first saw it, to tell their changes from others'."""

    version = forms.IntegerField(required=False, widget=forms.HiddenInput)
    seen = forms.JSONField(required=False, widget=forms.HiddenInput)
    everywhere = forms.BooleanField(required=False)

    def __init__(self, data: Any = None, **options: Any) -> None:
        super().__init__(data, auto_id=False, use_required_attribute=False, **options)
        for name, label in LABELS.items():
            self.fields[name] = LongText(label=label, required=name == "failure_mode")
            self.fields[name].widget.attrs["aria-label"] = label
        self.fields["ref"].widget.attrs["maxlength"] = limits.REF_CHARACTERS
        self.fields["item"].widget.attrs["placeholder"] = "Pump > Seal"
        for name in ("failure_mode", "cause"):
            self.fields[name].widget.attrs["data-suggest"] = name

    @classmethod
    def editing(cls, line: Line) -> "LineForm":
        return cls(initial={**line.texts, "version": line.version, "seen": line.texts})

    @property
    def cells(self) -> list[forms.BoundField]:
        return [self[name] for name in LABELS]

    @property
    def seen_texts(self) -> dict[str, Any]:
        seen = self.cleaned_data["seen"]
        return seen if isinstance(seen, dict) else {}

    def edits(self) -> dict[str, Any]:
        typed = {name: self.cleaned_data[name].replace("\r\n", "\n") for name in LABELS}
        return {name: text for name, text in typed.items() if text != self.seen_texts.get(name)}

    def rebased(self, line: Line) -> "LineForm":
        """These edits on top of the line as somebody else has since saved it. Saving again overwrites knowingly."""
        carried = {
            "version": line.version,
            "seen": json.dumps(line.texts),
            "everywhere": self.cleaned_data["everywhere"],
        }
        form = LineForm({**line.texts, **self.edits(), **carried})
        form.is_valid()
        form.add_error(
            None, f"Somebody else changed line {line.ref} while you were editing. Check it, then save again."
        )
        for name, text in line.texts.items():
            if text != self.seen_texts.get(name):
                form.add_error(name, f"They wrote: “{text}”" if text else "They cleared this.")
        return form
