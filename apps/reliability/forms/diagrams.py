import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from apps.core import limits
from apps.core.errors import invalid
from apps.core.figures import exact
from apps.core.tables import parse_number
from apps.reliability.formats.diagram import MOST_TO_DOUBLE, Json, quoted, read_json
from apps.reliability.forms.tables import TableForm

Choices = list[tuple[str, str]]


class DiagramForm(forms.Form):
    name = forms.CharField(max_length=limits.NAME_CHARACTERS)
    file = forms.FileField(label="Start from a file (optional)", required=False, help_text="A whole diagram as JSON.")

    def clean_file(self) -> Json:
        """The service's arguments: none without a file."""
        if not (file := self.cleaned_data["file"]):
            return {}
        if (document := read_json(file.read(limits.UPLOAD_BYTES + 1))) is None:
            raise ValidationError("The file holds no diagram.")
        return {"document": document}

    def values(self) -> Json:
        return {"name": self.cleaned_data["name"], **self.cleaned_data["file"]}


class DiagramSettingsForm(DiagramForm):
    file = forms.FileField(
        label="Replace it from a file (optional)", required=False, help_text="A whole diagram as JSON. You can undo it."
    )


class FailureField(forms.CharField):
    def to_python(self, value: Any) -> Any:
        """A comma before a space parts two numbers; one within a number is its decimal mark."""
        numbers = []
        for word in filter(None, re.split(r",?\s+|;", (super().to_python(value) or "").strip("()[]"))):
            if (number := parse_number(word.removesuffix("%"))) is None:
                raise ValidationError(f"{quoted(word)} is not a number. Put a space between vertices.")
            numbers.append(number / 100 if word.endswith("%") else number)
        return numbers


class UnitForm(forms.Form):
    name = forms.CharField(max_length=limits.REF_CHARACTERS, widget=forms.TextInput({"autocomplete": "off"}))
    failure = FailureField(
        widget=forms.TextInput({"autocomplete": "off", "spellcheck": "false"}),
        help_text="A probability such as 2e-4, or vertices with spaces between: a b c, or a a′ b c′ c.",
    )
    membership = forms.FloatField(label="Membership μ", required=False)
    upper_membership = forms.FloatField(label="Upper, 1 − ν", required=False)
    line = forms.CharField(
        label="Worksheet line", max_length=limits.REF_CHARACTERS, required=False, help_text="Its ref, if it has one."
    )
    description = forms.CharField(max_length=limits.NAME_CHARACTERS, required=False)

    @staticmethod
    def initial_for(name: str, unit: Json) -> Json:
        a, a_inner, b, c_inner, c = vertices = unit["failure"]
        vertices = [b] if a == c else [a, b, c] if (a, c) == (a_inner, c_inner) else vertices
        return unit | {"name": name, "failure": " ".join(map(exact, vertices))}

    def unit(self) -> Json:
        return {
            key: value
            for key in UnitForm.base_fields
            if key != "name" and (value := self.cleaned_data[key]) not in (None, "")
        }


class Joining(forms.Form):
    """Asks how something joins the selected part."""

    joint = forms.ChoiceField(label="Place it", widget=forms.RadioSelect)

    def __init__(self, *arguments: Any, joints: Choices, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["joint"].choices = joints  # type: ignore[attr-defined]


class NewUnitForm(Joining, UnitForm):
    pass


class UnitTableForm(Joining, TableForm):
    field_order = ["joint"]

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["joint"].label = "Place new units"
        self.fields["pasted"].widget.attrs["placeholder"] = "Pump\t0.002\nValve\t1e-4\t3e-4\t8e-4"
        self.fields["pasted"].help_text = (
            "A row to a unit: its name, then a probability or 3 or 5 vertices. Under a header, Membership, Upper "
            "membership, Line and Description are read too. A unit that is here already takes the new figures."
        )


class BlockForm(forms.Form):
    kind = forms.ChoiceField(
        label="It works while",
        choices=[
            ("series", "All its parts do (series)"),
            ("parallel", "Any part does (parallel)"),
            ("of", "At least k parts do (k of n)"),
        ],
        widget=forms.RadioSelect,
    )
    k = forms.IntegerField(label="k", required=False)
    name = forms.CharField(label="Name (optional)", max_length=limits.REF_CHARACTERS, required=False)


class MoveForm(Joining):
    target = forms.ChoiceField(label="Part", required=False)
    unit = forms.CharField(label="Or any unit, by name", required=False)

    def __init__(self, *arguments: Any, targets: Choices, all_drawn: bool, **options: Any) -> None:
        joints = [("series", "In series with"), ("parallel", "In parallel with"), ("of", "In the k-of-n block of")]
        super().__init__(*arguments, joints=joints, **options)
        self.fields["target"].choices = targets  # type: ignore[attr-defined]
        if all_drawn:
            del self.fields["unit"]


def best_count(text: str) -> int:
    if not (text.isdecimal() and len(text) < 4):
        raise invalid("best", f"Ask for 1 to {MOST_TO_DOUBLE} units to double.")
    return int(text)
