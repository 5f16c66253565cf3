from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from apps.core import limits


class TableForm(forms.Form):
    """A table that is pasted, or else uploaded."""

    pasted = forms.CharField(
        label="Paste from a spreadsheet",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 6, "wrap": "off", "spellcheck": "false"}),
    )
    file = forms.FileField(label="Or choose a file", required=False, help_text="Excel, OpenDocument or CSV.")

    def clean(self) -> dict[str, Any]:
        pasted, file = self.cleaned_data.get("pasted", "").strip(), self.cleaned_data.get("file")
        if not self.errors and bool(pasted) == bool(file):
            raise ValidationError("Paste a table or choose a file" + (", not both." if file else "."))
        return self.cleaned_data

    def table(self) -> dict[str, Any]:
        if file := self.cleaned_data["file"]:
            return {"data": file.read(limits.UPLOAD_BYTES + 1), "filename": file.name}
        return {"data": self.cleaned_data["pasted"].encode("utf-8-sig"), "filename": "the pasted table"}


def report_table(request: HttpRequest, noun: str, outcome: dict[str, Any]) -> None:
    added, ratings = outcome["added"], outcome.get("ratings")
    told = f"Added {added:,} {noun}{'s' * (added != 1)}"
    told += f", updated {outcome['updated']:,}" if outcome["updated"] else ""
    told += f", and took in {ratings:,} rating{'s' * (ratings != 1)}" if ratings else ""
    messages.success(request, f"{told}.")
    for warning in outcome["warnings"][:10]:
        messages.warning(request, warning)
