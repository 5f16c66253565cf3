from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core import limits
from apps.projects.models import Member


class CopyForm(forms.Form):
    source = forms.TypedChoiceField(
        coerce=int,
        label="Earlier project",
        help_text=_(
            "Its kind, worksheet, links, scales and ranking settings are copied. "
            "So is its header, except the ID number, the dates and the team."
        ),
    )
    name = forms.CharField(max_length=limits.NAME_CHARACTERS, label="Name of the new project")
    ratings = forms.BooleanField(
        required=False,
        label="Copy the ratings too",
        help_text="Where you may not know who rated what, you get the panel's pooled values as one seat's ratings.",
    )

    def __init__(self, data: Any, *, memberships: Iterable[Member], **options: Any) -> None:
        super().__init__(data, **options)
        self.fields["source"].choices = [  # type: ignore[attr-defined]
            (member.project_id, member.project.name + (" (archived)" if member.project.archived_at else ""))
            for member in memberships
        ]
