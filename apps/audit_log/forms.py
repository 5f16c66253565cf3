from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.audit_log.selectors import SUBJECTS
from apps.core.api import MAX_ID
from apps.projects.models import Project
from apps.worksheets.models import Line
from apps.worksheets.selectors import lines_of


class HistoryFilters(forms.Form):
    about = forms.ChoiceField(
        label=_("About"),
        choices=[("", _("Everything")), *((name, subject.title) for name, subject in SUBJECTS.items())],
        required=False,
    )
    user = forms.ChoiceField(label=_("By"), required=False)
    ref = forms.CharField(label=_("Line"), required=False, widget=forms.TextInput({"size": 7, "placeholder": _("Ref")}))
    since = forms.DateField(label=_("From"), required=False, widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(label=_("To"), required=False, widget=forms.DateInput({"type": "date"}))
    # A line's own page of history goes by id, since archived lines can share a ref.
    line = forms.IntegerField(min_value=1, max_value=MAX_ID, required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, *, project: Project) -> None:
        super().__init__(data)
        self.lines = lines_of(project, archived=None)
        self.found: Line | None = None
        # Former members are found through the seats that they held.
        users = User.objects.filter(memberships__project=project).union(User.objects.filter(seats__project=project))
        people = sorted(((user.username, user.display_name) for user in users), key=lambda pair: pair[1].casefold())
        self.fields["user"].choices = [("", _("Anyone")), *people]  # type: ignore[attr-defined]
        if data.get("line"):
            del self.fields["ref"]

    def clean(self) -> None:
        ref, line = self.cleaned_data.pop("ref", ""), self.cleaned_data.get("line")
        if not (ref or line):
            return
        matches = self.lines.filter(pk=line) if line else self.lines.filter(ref=ref)
        self.found = matches.filter(archived_at=None).first() or matches.last()
        if self.found:
            self.cleaned_data["line"] = self.found.pk
        else:
            self.add_error("line" if line else "ref", _("There is no such line."))
