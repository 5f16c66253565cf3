from typing import Any

from django import forms

from apps.core import limits
from apps.core.forms import LongText
from apps.reliability.engines.allocation import METHODS
from apps.reliability.forms.tables import TableForm

METHOD_CHOICES = [(method.name, method.title) for method in METHODS.values()]
QUANTITIES = {"failure_rate": "Failures per million hours", "mtbf": "MTBF, hours", "reliability": "Reliability"}


def _number(label: str, help_text: str, *, required: bool = False) -> forms.FloatField:
    # A text box, since a number box is too narrow for 0.9999999 and changes under the scroll wheel.
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
    return forms.FloatField(label=label, help_text=help_text, required=required, widget=widget)


class GoalForm(forms.Form):
    reliability = _number("Reliability goal", "The chance that the system lasts the mission: 0.95, say.", required=True)
    hours = _number("Mission time, hours", "How long the system must work.", required=True)
    method = forms.ChoiceField(choices=METHOD_CHOICES, help_text="The one that results open with.")
    alpha = _number("α, for ME-OWA", "At 0.5 all factors count alike; at 1 the highest decides.", required=True)


class SubsystemForm(forms.Form):
    name = forms.CharField(max_length=limits.REF_CHARACTERS)
    description = LongText(help_text="Experts see this while they rate.")
    present_rate = _number("Present failures per hour", "For ARINC and minimum effort.")
    present_reliability = _number("Or present reliability", "Over the mission time.")
    modules = forms.IntegerField(required=False, min_value=1, max_value=10**9, help_text="For AGREE.")
    importance = _number("Importance", "For AGREE: the chance that the system fails if this does.")
    operating_hours = _number("Operating hours", "For AGREE: how much of the mission it runs.")


class SubsystemTableForm(TableForm):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["pasted"].widget.attrs["placeholder"] = "Subsystem\tFailure rate\nPump\t0.003\nValve\t0.001"
        self.fields["pasted"].help_text = (
            "A column headed Subsystem. Others may hold a Description, ratings under each factor's name (with an "
            "Expert column if several rated), Failure rate, Reliability, Modules, Importance and Operating hours."
        )


class ViewForm(forms.Form):
    """What the reader looks at. It changes nothing."""

    method = forms.ChoiceField(choices=METHOD_CHOICES, required=False)
    alpha = forms.FloatField(min_value=0, max_value=1, required=False)
    show = forms.ChoiceField(choices=list(QUANTITIES.items()), required=False)
