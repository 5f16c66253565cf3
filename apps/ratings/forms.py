import re
from typing import Any

from django import forms

from apps.core.api import MAX_ID
from apps.core.errors import invalid
from apps.core.forms import LongText
from apps.projects.models import Project
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue
from apps.ratings.selectors import unrated_subjects
from apps.ratings.subjects import KINDS


class TopicForm(forms.Form):
    def __init__(self, data: Any = None, *, project: Project, topic: str, **options: Any) -> None:
        super().__init__(data, **options)
        self.project, self.topic, self.kind = project, topic, KINDS[topic]


class RoundForm(TopicForm):
    which = forms.ChoiceField(label="What to rate", required=False, initial="all", widget=forms.RadioSelect)
    names = forms.CharField(required=False, max_length=5000, help_text="Their refs or names, with commas between them.")
    reason = LongText(help_text="The experts see this while they rate.")
    blind = forms.BooleanField(
        required=False, initial=True, help_text="Until it closes, experts see neither new ratings nor results."
    )
    fresh = forms.BooleanField(
        label="Rate afresh",
        required=False,
        help_text="For when things have changed: the first new rating of a factor sets all its earlier ones aside.",
    )

    def __init__(self, data: Any = None, **options: Any) -> None:
        super().__init__(data, auto_id="round_%s", **options)
        plural = f"{self.kind.noun}s"
        which: Any = self.fields["which"]
        which.choices = [("all", f"All {plural}"), ("unrated", f"Unrated {plural}"), ("named", "Those named below")]
        self.fields["names"].label = plural.capitalize()

    def subject_ids(self) -> list[int] | None:
        data = self.cleaned_data
        if data["which"] == "unrated":
            if not (unrated := unrated_subjects(self.project, self.topic)):
                raise invalid("which", f"Every {self.kind.noun} is rated.")
            return unrated
        if data["which"] == "named" or data["names"]:
            return self.kind.named(self.project, [name for name in re.split(r"\s*,\s*", data["names"]) if name])
        return None


class AgreeForm(TopicForm):
    subject = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID, widget=forms.HiddenInput)
    names = forms.CharField(required=False, max_length=5000)
    factor = forms.ChoiceField()
    value = forms.CharField(max_length=200, help_text="A number on the scale, or a level's label.")
    reason = LongText(required=True, help_text="It stays in the history, for whoever asks why.")
    replaces = forms.IntegerField(required=False, initial=0, min_value=0, max_value=MAX_ID, widget=forms.HiddenInput)

    def __init__(self, data: Any = None, **options: Any) -> None:
        super().__init__(data, auto_id="agree_%s", **options)
        factor: Any = self.fields["factor"]
        factor.choices = [(found.key, found.name) for found in factors_of(self.project, self.topic)]
        self.fields["names"].label = self.kind.noun.capitalize()

    def offer_to_replace(self, standing: AgreedValue) -> None:
        """Sending the form again then replaces that value. It names the subject, which a dispute's form gave by id."""
        subject = self.kind.subjects(self.project).get(pk=standing.subject_id)
        name = getattr(subject, self.kind.name_field)
        self.data = {**dict(self.data.items()), "replaces": standing.pk, "names": name, "subject": ""}

    def subject_id(self) -> int:
        if name := self.cleaned_data["names"]:
            return self.kind.named(self.project, [name])[0]
        if not self.cleaned_data["subject"]:
            raise invalid("names", "This field is required.")
        return int(self.cleaned_data["subject"])
