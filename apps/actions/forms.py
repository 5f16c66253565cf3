from typing import Any

from django import forms

from apps.actions.models import Action, Kind, PriorityRule, Status
from apps.actions.selectors.actions import SHOWN, TARGETS
from apps.actions.selectors.rule import SCORED_METHODS, has_priorities
from apps.core import limits
from apps.core.figures import exact
from apps.core.forms import LongText
from apps.projects.models import Project
from apps.projects.selectors import scales_of
from apps.worksheets.models import Line
from apps.worksheets.selectors import lines_of


def _day(label: str) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"))


def _filter(choices: list[tuple[str, str]], label: str) -> forms.ChoiceField:
    widget = forms.Select({"data-submit-on-change": True})
    return forms.ChoiceField(label=label, required=False, choices=choices, widget=widget)


class FilterForm(forms.Form):
    search = forms.CharField(required=False, widget=forms.SearchInput({"placeholder": "Any word"}))
    status = _filter([("", "Any status"), *SHOWN.items()], "Status")
    whose = _filter([("", "Anyone"), ("mine", "Me")], "Owner")


class VersionedForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)


class ActionForm(VersionedForm):
    description = LongText(label="What is to be done", required=True, rows=3)
    kind = forms.ChoiceField(
        label="It is meant to",
        widget=forms.RadioSelect,
        initial=Kind.PREVENTION,
        choices=[(Kind.PREVENTION, "Prevent the cause"), (Kind.DETECTION, "Detect the cause or the failure")],
    )
    on_cause = forms.TypedChoiceField(
        label="It applies to", widget=forms.RadioSelect, coerce=lambda text: text == "cause", initial="line"
    )
    owner = forms.ChoiceField(required=False)
    owner_name = forms.CharField(
        label="Or someone without an account", required=False, max_length=limits.NAME_CHARACTERS
    )
    due = _day("Due date")
    target_o = forms.TypedChoiceField(label="Target occurrence", required=False, coerce=float, empty_value=None)
    target_d = forms.TypedChoiceField(label="Target detection", required=False, coerce=float, empty_value=None)

    def __init__(self, data: Any, *, project: Project, line: Line | None = None, action: Action | None = None) -> None:
        """For a new action on the `line`, or else to edit the `action`."""
        super().__init__(data, initial=self.values_of(action) if action else None)
        fields: dict[str, Any] = self.fields
        users = [member.user for member in project.members.filter(user__is_active=True).select_related("user")]
        users += [action.owner] if action and action.owner and action.owner not in users else []
        people = sorted(((user.username, user.display_name) for user in users), key=lambda pair: pair[1].casefold())
        fields["owner"].choices = [("", "No member"), *people]
        scales = scales_of(project)
        for name, key in TARGETS.items():
            if key not in scales:
                del fields[name]
                continue
            levels = {level.value: f"{exact(level.value)} · {level.label}" for level in scales[key].levels}
            if (held := getattr(action, name, None)) is not None:
                levels.setdefault(held, exact(held))
            fields[name].choices = [("", "No change"), *sorted(levels.items())]
        if action and action.kind == Kind.UNSPECIFIED:
            fields["kind"].choices = [*fields["kind"].choices, (Kind.UNSPECIFIED, "Not said")]
        if line and line.cause:
            sharing = lines_of(project).filter(cause=line.cause).count()
            others = f"{sharing:,} line{'s' * (sharing != 1)} at present"
            fields["on_cause"].choices = [
                ("line", "This line only"),
                ("cause", f"Every line with its cause ({others})"),
            ]
        else:
            del fields["on_cause"]

    @property
    def targets(self) -> list[forms.BoundField]:
        return [self[name] for name in TARGETS if name in self.fields]

    @staticmethod
    def values_of(action: Action) -> dict[str, Any]:
        return {**vars(action), "owner": action.owner.username if action.owner else ""}


class ProgressForm(VersionedForm):
    status = forms.ChoiceField(choices=Status.choices)
    due = _day("Due date")
    evidence = LongText(rows=3, help_text="What was done, and where the proof is: a report, a change order, a link.")


class ReasonForm(VersionedForm):
    reason = LongText(label="Why is no action needed?", required=True, rows=3)
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)


class RuleForm(VersionedForm):
    priority = forms.ChoiceField(
        label="Action Priority is", required=False, choices=[*PriorityRule.choices, ("", "Not a condition")]
    )
    severity = forms.FloatField(
        label="Or severity is at least",
        required=False,
        help_text="However rare or well detected. The panel's mean is rounded, so 8.5 counts as 9.",
    )
    score = forms.FloatField(
        label="Or the score is at least",
        required=False,
        help_text="A threshold alone can miss a severe failure that is rare, so keep another condition beside it.",
    )
    score_method = forms.ChoiceField(
        label="Method for that score",
        choices=[(name, method.title) for name, method in SCORED_METHODS.items()],
        help_text="At the project's α. It stays as it is when the project's ranking method changes.",
    )
    blind_rerating = forms.BooleanField(
        label="Re-rate blind after an action",
        required=False,
        help_text="Each expert then rates alone, and sees none of the project's results until you close that round.",
    )

    def __init__(self, *arguments: Any, project: Project, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.initial["score_method"] = self.initial["score_method"] or project.ranking_settings.method
        if not has_priorities(project):
            del self.fields["priority"]
