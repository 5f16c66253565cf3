import re
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.core.api import MAX_ID
from apps.core.errors import invalid
from apps.core.forms import LongText
from apps.projects.models import Project
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue
from apps.ratings.selectors import RoundMap, unrated_subjects, with_their_effects
from apps.ratings.subjects import EFFECT, Subjects, effect_subject
from apps.worksheets.models import Effect

EFFECTS_OFFERED = 500


def _now() -> int:
    return int(timezone.now().timestamp())


def subject_named(subjects: Subjects, name: str, factor: str) -> int:
    """The subject that is rated on that factor. A line's ref stands for its effect, if it has only one."""
    project, wanted = subjects.project, subjects.rated_on(factor)
    line = subjects.main.in_use(project).filter(ref=name).first() if wanted is EFFECT else None
    if not line or wanted.in_use(project).filter(name=name).exists():
        return wanted.named(project, [name])[0]
    if len(effects := line.effects) == 1:
        return effect_subject(effects[0].pk)
    names = ", ".join(f"“{effect.name}”" for effect in effects) or _("none yet")
    message = _("Severity is agreed for an effect. Name one of those that %(line)s has: %(names)s.")
    raise invalid("names", message % {"line": line, "names": names})


class TopicForm(forms.Form):
    def __init__(self, data: Any = None, *, project: Project, topic: str, **options: Any) -> None:
        super().__init__(data, **options)
        self.project, self.topic, self.subjects = project, topic, Subjects(project, topic)
        self.kind = self.subjects.main


class RoundForm(TopicForm):
    which = forms.ChoiceField(label="What to rate", required=False, initial="all", widget=forms.RadioSelect)
    names = forms.CharField(required=False, max_length=5000, help_text="Their refs or names, with commas between them.")
    with_effects = forms.BooleanField(
        label=gettext_lazy("Also rate the severity of those lines' effects"), required=False, initial=True
    )
    effects = forms.TypedMultipleChoiceField(
        label=gettext_lazy("Effects"), coerce=int, required=False, widget=forms.CheckboxSelectMultiple
    )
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
        if self.subjects.has_effects:
            self._offer_effects()
        else:
            del self.fields["with_effects"], self.fields["effects"]

    def _offer_effects(self) -> None:
        fields: Any = self.fields
        fields["which"].choices = [
            ("all", _("All effects and lines")),
            ("effects", _("All effects: severity only")),
            ("lines", _("All lines: every factor but severity")),
            ("unrated", _("Unrated effects and lines")),
            ("named", _("Those named or ticked below")),
        ]
        effects = EFFECT.in_use(self.project).values_list("id", "name")[: EFFECTS_OFFERED + 1]
        fields["effects"].choices = [(pk, Truncator(name).chars(160)) for pk, name in effects][:EFFECTS_OFFERED]
        if len(effects) > EFFECTS_OFFERED:
            message = _("The first %(count)d are listed. For another, name one of its lines above.")
            fields["effects"].help_text = message % {"count": EFFECTS_OFFERED}
        elif not effects:
            del fields["effects"]

    def subject_ids(self) -> list[int] | None:
        """None for all of them."""
        data = self.cleaned_data
        if data["which"] == "unrated":
            if not (unrated := unrated_subjects(self.project, self.topic)):
                every = _("Every effect and line is rated.") if self.subjects.has_effects else ""
                raise invalid("which", every or f"Every {self.kind.noun} is rated.")
            return unrated
        if wanted := {"effects": EFFECT, "lines": self.kind}.get(data["which"]):
            return [pk for pk in self.subjects.ids() if self.subjects.type_of(pk) is wanted]
        effects = [effect_subject(pk) for pk in data.get("effects", ())]
        if data["which"] == "named" or data["names"] or effects:
            ids = self.kind.named(self.project, [name for name in re.split(r"\s*,\s*", data["names"]) if name])
            return effects + (with_their_effects(self.project, ids) if data.get("with_effects") else ids)
        return None


class AgreeForm(TopicForm):
    """For an `effect`, it asks only for the value and the reason. Otherwise also for the subject and the factor."""

    subject = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID, widget=forms.HiddenInput)
    names = forms.CharField(required=False, max_length=5000)
    factor = forms.ChoiceField()
    value = forms.CharField(max_length=200, help_text="A number on the scale, or a level's label.")
    reason = LongText(required=True, help_text="It stays in the history, for whoever asks why.")
    replaces = forms.IntegerField(required=False, initial=0, min_value=0, max_value=MAX_ID, widget=forms.HiddenInput)
    # When the page was drawn, in seconds since 1970.
    seen = forms.IntegerField(required=False, initial=_now, widget=forms.HiddenInput)

    def __init__(self, data: Any = None, *, effect: Effect | None = None, **options: Any) -> None:
        super().__init__(data, auto_id="agree_%s", **options)
        self.effect = effect
        factor: Any = self.fields["factor"]
        factor.choices = [(found.key, found.name) for found in factors_of(self.project, self.topic)]
        self.fields["names"].label = self.kind.noun.capitalize()
        if effect:
            factor.widget = forms.HiddenInput()
            del self.fields["names"]
        elif self.subjects.has_effects:
            self.fields["names"].label = _("Line or effect")
            self.fields["names"].help_text = _("For severity, the effect's wording. For the others, the line's ref.")

    def _show_again(self, subject_id: int, **guards: int) -> None:
        """With the subject's name, since a dispute's form gave only its id."""
        name = self.subjects.type_of(subject_id).names(self.project, [abs(subject_id)]).get(abs(subject_id), "")
        self.data = {**dict(self.data.items()), "names": name, "subject": "", **guards}

    def offer_to_replace(self, standing: AgreedValue) -> None:
        """Sending the form again then replaces that value."""
        self._show_again(standing.subject_id, replaces=standing.pk)

    def check_no_later_round(self, subject_id: int) -> None:
        """An agreed value covers the ratings before it, so the person must know of any that came after their page."""
        last, seen = RoundMap(self.project, self.topic).of(subject_id), self.cleaned_data["seen"]
        if seen and last and last.closed_at and int(last.closed_at.timestamp()) > seen:
            self._show_again(subject_id, seen=_now())
            raise forms.ValidationError(
                f"{last} was closed after you opened this form. Look at its ratings, then record the value again."
            )

    def subject_id(self) -> int:
        if self.effect:
            return effect_subject(self.effect.pk)
        if name := self.cleaned_data["names"]:
            return subject_named(self.subjects, name, self.cleaned_data["factor"])
        if not self.cleaned_data["subject"]:
            raise invalid("names", "This field is required.")
        return int(self.cleaned_data["subject"])
