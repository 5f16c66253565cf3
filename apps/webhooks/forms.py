from django import forms

from apps.webhooks.models import EventType
from apps.webhooks.targets import URL_CHARACTERS


class NewWebhookForm(forms.Form):
    url = forms.CharField(
        label="Address",
        max_length=URL_CHARACTERS,
        widget=forms.URLInput({"placeholder": "https://mes.example.com/riskpanel"}),
    )
    events = forms.MultipleChoiceField(
        label="Send a message when",
        choices=EventType.choices,
        initial=EventType.values,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one."},
    )


class WebhookForm(NewWebhookForm):
    active = forms.BooleanField(required=False, help_text="Untick to pause it. What happens meanwhile is never sent.")
    version = forms.IntegerField(widget=forms.HiddenInput)
