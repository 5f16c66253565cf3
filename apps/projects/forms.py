from datetime import date
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.core import limits
from apps.core.forms import LongText
from apps.projects import builtin_scales
from apps.projects.header import header_texts
from apps.projects.kinds import DEFAULT_KIND, KINDS
from apps.projects.kinds.header import HeaderField
from apps.projects.models import Project, Role
from apps.projects.scales import Level

SCALES = [
    ("10", "Ten levels: the usual 1 to 10, with Action Priority"),
    ("7", "Seven terms: very low to very high"),
    ("5", "Five levels: 1 to 5"),
]
ROLE_HELP = "An expert rates. A manager reads and approves. A facilitator runs the project."


class ProjectForm(forms.Form):
    name = forms.CharField(max_length=limits.NAME_CHARACTERS)
    description = LongText(rows=3, help_text="Optional: the product or process, and what is in scope.")


def _kind_choices() -> list[tuple[str, str]]:
    return [
        (key, format_html('<span>{} <span class="sub">{}</span></span>', kind.title, kind.purpose))
        for key, kind in KINDS.items()
    ]


class NewProjectForm(ProjectForm):
    kind = forms.ChoiceField(
        label=_("Kind of FMEA"),
        choices=_kind_choices,
        initial=DEFAULT_KIND,
        required=False,
        widget=forms.RadioSelect,
        help_text=_("Design and process FMEAs follow AIAG & VDA (2019), and rate severity once for each effect."),
    )
    scale = forms.ChoiceField(
        choices=SCALES,
        initial="10",
        widget=forms.RadioSelect,
        help_text=_("You can edit its levels afterwards. The handbook's anchors come with ten levels only."),
    )

    def clean_kind(self) -> str:
        return self.cleaned_data["kind"] or DEFAULT_KIND


class ProjectSettingsForm(ProjectForm):
    anonymous = forms.BooleanField(
        required=False,
        label="Keep raters anonymous",
        help_text="Only facilitators can see who gave which rating. Others see ratings and comments without names.",
    )
    version = forms.IntegerField(widget=forms.HiddenInput)


def _header_input(field: HeaderField) -> forms.Field:
    if field.is_date:
        widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
        return forms.DateField(label=field.label, required=False, widget=widget)
    if field.is_long:
        return LongText(label=field.label)
    return forms.CharField(label=field.label, required=False, max_length=field.limit)


class HeaderForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, *, project: Project) -> None:
        super().__init__(data, initial={"version": project.version, **header_texts(project.kind, project.header)})
        for field in project.kind.header:
            self.fields[field.key] = _header_input(field)
            if field.is_date and (text := self.initial[field.key]):
                self.initial[field.key] = date.fromisoformat(text)

    def header(self) -> dict[str, str | date | None]:
        return {key: value for key, value in self.cleaned_data.items() if key != "version"}


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=Role.choices, initial=Role.EXPERT, help_text=ROLE_HELP)


class MemberForm(RoleForm):
    username = forms.CharField(max_length=150)
    field_order = ["username"]


class InvitationForm(RoleForm):
    seat = forms.TypedChoiceField(
        coerce=int, required=False, empty_value=None, help_text="They can take over a seat, with its ratings."
    )
    email = forms.EmailField(
        label="Email address",
        required=False,
        max_length=254,
        help_text="Optional. Where mail is set up, the link is sent there too.",
    )

    def __init__(self, *arguments: Any, project: Project, **options: Any) -> None:
        super().__init__(*arguments, **options)
        free = list(project.seats.filter(user=None).values_list("id", "name"))
        self.fields["seat"].choices = [("", "A new seat"), *free]  # type: ignore[attr-defined]
        if not free:
            self.fields["seat"].widget = forms.HiddenInput()


class SeatForm(forms.Form):
    name = forms.CharField(max_length=limits.NAME_CHARACTERS)
    weight = forms.FloatField(
        min_value=0, initial=1, help_text="A seat of weight 2 counts twice as much as one of 1. At 0 it is left out."
    )
    user = forms.TypedChoiceField(
        coerce=int,
        required=False,
        empty_value=None,
        label="Held by",
        help_text="Whoever holds a seat can see and change its ratings.",
    )
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *arguments: Any, project: Project, **options: Any) -> None:
        super().__init__(*arguments, **options)
        people = {
            member.user_id: str(member) for member in project.members.exclude(role=Role.MANAGER).select_related("user")
        }
        if holder := self.initial.get("user"):
            people.setdefault(holder, "A former expert")
        self.fields["user"].choices = [("", "Nobody"), *people.items()]  # type: ignore[attr-defined]


class NewFactorForm(forms.Form):
    name = forms.CharField(max_length=limits.NAME_CHARACTERS, widget=forms.TextInput({"placeholder": "Cost"}))
    key = forms.CharField(max_length=20, label="Short key", widget=forms.TextInput({"placeholder": "C", "size": 8}))


class BuiltinScaleForm(forms.Form):
    scale = forms.ChoiceField(choices=list(builtin_scales.TITLES.items()), label="Built-in scale")


class FactorForm(forms.Form):
    name = forms.CharField(max_length=limits.NAME_CHARACTERS)
    version = forms.IntegerField(widget=forms.HiddenInput)


class LevelForm(forms.Form):
    value = forms.FloatField()
    label = forms.CharField(max_length=limits.NAME_CHARACTERS)
    criteria = LongText(rows=1)
    low = forms.FloatField(required=False)
    middle = forms.FloatField(required=False)
    high = forms.FloatField(required=False)

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        row = int(str(self.prefix).rpartition("-")[2]) + 1
        for name, field in self.fields.items():
            field.widget.attrs["aria-label"] = f"Row {row}: {name}"

    @staticmethod
    def initial_for(level: Level) -> dict[str, Any]:
        numbers = zip(("value", "low", "middle", "high"), (level.value, *(level.triangle or ())), strict=False)
        shown = {name: int(number) if number == int(number) else number for name, number in numbers}
        return {"label": level.label, "criteria": level.criteria, **shown}

    def clean(self) -> None:
        if len({self.cleaned_data.get(name) is None for name in ("low", "middle", "high")}) > 1:
            self.add_error("low", "Give all three corners, or none.")

    def level(self) -> Level:
        data = self.cleaned_data
        triangle = None if data["low"] is None else (data["low"], data["middle"], data["high"])
        return Level(data["value"], data["label"], data["criteria"], triangle)


LevelFormSet = forms.formset_factory(LevelForm, extra=2, max_num=limits.LEVELS, validate_max=True, can_delete=True)
