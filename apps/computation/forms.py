from django import forms
from django.utils.html import format_html

from apps.computation.engines.method import OPERATORS
from apps.computation.engines.registry import METHODS
from apps.computation.services import MOST_TOP_K

OPERATOR_CHOICES = [(name, name.replace("-", " ").capitalize()) for name in OPERATORS]


class RankingSettingsForm(forms.Form):
    method = forms.ChoiceField(
        choices=[
            (name, format_html('<span>{} <span class="sub">{}</span></span>', method.title, method.explanation))
            for name, method in METHODS.items()
        ],
        widget=forms.RadioSelect,
    )
    alpha = forms.FloatField(
        label="α",
        min_value=0,
        max_value=1,
        help_text="At 0.5 all factors count alike; at 1 the worst factor decides. 0.7 is a usual choice.",
    )
    operator = forms.ChoiceField(
        label="Operator for OWGA-DEMATEL",
        choices=OPERATOR_CHOICES,
        help_text="The paper's power sum flattens ratings, so the number of modes a cause feeds counts for more.",
    )
    top_k = forms.IntegerField(
        label="Size of the top", min_value=1, max_value=MOST_TOP_K, help_text="How many lines you can act on at once."
    )
    version = forms.IntegerField(widget=forms.HiddenInput)
