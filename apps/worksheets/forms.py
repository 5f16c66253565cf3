import json
from collections.abc import Iterable
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext as _

from apps.core import limits
from apps.core.api import MAX_ID
from apps.core.forms import LongText
from apps.projects.models import Member
from apps.worksheets.columns import visible_columns
from apps.worksheets.models import SEPARATOR, Column, Line
from apps.worksheets.selectors import GAPS, shown_texts


def column_field(column: Column) -> str:
    return f"column_{column.pk}"


class RowTexts(NamedTuple):
    """A row of the worksheet, by the names of `LineForm`'s fields. The ratings stand between its two parts."""

    standard: dict[str, Any]
    own: dict[str, str]


def row_texts(member: Member, line: Line, columns: Iterable[Column]) -> RowTexts:
    own = dict(line.extra)
    return RowTexts(shown_texts(member, line), {column_field(column): own.get(column.name, "") for column in columns})


class FilterForm(forms.Form):
    search = forms.CharField(required=False, widget=forms.SearchInput({"placeholder": "Any word"}))
    item = forms.CharField(required=False, widget=forms.Select({"data-submit-on-change": True}))
    show = forms.ChoiceField(
        required=False,
        choices=[("", "All lines"), *((name, gap[0]) for name, gap in GAPS.items()), ("archived", "Archived lines")],
        widget=forms.Select({"data-submit-on-change": True}),
    )
    line = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID)
    # The Structure pages link to the lines of one part.
    mode = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID)
    effect = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID)
    cause = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID)

    def __init__(self, *arguments: Any, items: list[str], heading: str, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["item"].label = heading
        self.fields["item"].widget.choices = [("", _("All")), *((path, path) for path in items)]


class LineForm(forms.Form):
    """One row of the worksheet. It carries the line as its editor first saw it, to tell their changes from others'."""

    version = forms.IntegerField(required=False, widget=forms.HiddenInput)
    seen = forms.JSONField(required=False, widget=forms.HiddenInput)
    everywhere = forms.BooleanField(required=False)

    def __init__(self, data: Any = None, *, member: Member, line: Line | None = None, **options: Any) -> None:
        self.member, self.columns = member, {column_field(column): column for column in visible_columns(member)}
        if line:
            texts = self.texts_of(line)
            options["initial"] = {**texts, "version": line.version, "seen": texts}
        super().__init__(data, auto_id=False, use_required_attribute=False, **options)
        self.headings = member.project.kind.headings | {name: column.name for name, column in self.columns.items()}
        for name, heading in self.headings.items():
            self.fields[name] = LongText(label=heading, required=name == "failure_mode")
            self.fields[name].widget.attrs["aria-label"] = heading
        self.fields["ref"].widget.attrs["maxlength"] = limits.REF_CHARACTERS
        levels = member.project.kind.levels[:2]
        self.fields["item"].widget.attrs["placeholder"] = SEPARATOR.join(map(str, levels)) or "Pump > Seal"
        if member.project.kind.severity_on_effect:
            self.fields["effect"].widget.attrs["placeholder"] = _("One to a line")
        for name in ("failure_mode", "cause"):
            self.fields[name].widget.attrs["data-suggest"] = name

    def clean(self) -> None:
        """Gives back what was typed into a column that has since been removed."""
        for name, seen in self.seen_texts.items():
            if name not in self.fields and (typed := self.data.get(name, "").replace("\r\n", "\n")) not in ("", seen):
                message = _("Somebody removed the column in which you typed “%(text)s”. Save again to keep the rest.")
                self.add_error(None, message % {"text": typed})

    def texts_of(self, line: Line) -> dict[str, Any]:
        standard, own = row_texts(self.member, line, self.columns.values())
        return standard | own

    @property
    def cells(self) -> list[forms.BoundField]:
        return [self[name] for name in self.headings if name not in self.columns]

    @property
    def own_cells(self) -> list[forms.BoundField]:
        return [self[name] for name in self.columns]

    @property
    def seen_texts(self) -> dict[str, Any]:
        seen = self.cleaned_data.get("seen")
        return seen if isinstance(seen, dict) else {}

    def _typed(self) -> dict[str, Any]:
        """The cells that differ from what the editor first saw."""
        typed = {name: self.cleaned_data[name].replace("\r\n", "\n") for name in self.headings}
        return {name: text for name, text in typed.items() if text != self.seen_texts.get(name, "")}

    def draft(self) -> dict[str, Any]:
        """The changes, as the services take them."""
        typed = self._typed()
        extra = [[column.name, typed.pop(name)] for name, column in self.columns.items() if name in typed]
        return typed | {"extra": extra}

    def rebased(self, line: Line) -> "LineForm":
        """These edits on top of the line as somebody else has since saved it. Saving again overwrites knowingly."""
        texts = self.texts_of(line)
        carried = {"version": line.version, "seen": json.dumps(texts), "everywhere": self.cleaned_data["everywhere"]}
        form = LineForm({**texts, **self._typed(), **carried}, member=self.member)
        form.is_valid()
        form.add_error(
            None, f"Somebody else changed line {line.ref} while you were editing. Check it, then save again."
        )
        for name, text in texts.items():
            if text != self.seen_texts.get(name, ""):
                form.add_error(name, f"They wrote: “{'; '.join(text.splitlines())}”" if text else "They cleared this.")
        return form
