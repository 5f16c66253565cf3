"""What a kind of FMEA declares."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.projects.builtin_scales import Anchors, builtin_scale
from apps.projects.kinds.columns import COLUMNS
from apps.projects.kinds.header import HEADER, HeaderField
from apps.projects.scales import Scale

# The key of the factor that every kind has, and lists first.
SEVERITY = "S"

Labels = Mapping[str, StrOrPromise]

SOD: Labels = {SEVERITY: _("Severity"), "O": _("Occurrence"), "D": _("Detection")}


@dataclass(frozen=True)
class Kind:
    key: str
    title: StrOrPromise
    # One sentence, for an engineer who is choosing a kind.
    purpose: StrOrPromise
    # The factors' names by key, severity first.
    factors: Labels
    # Whether lines are classed H, M or L by the Action Priority table.
    action_priority: bool = True
    # Whether severity is rated once for each effect, and a line takes its mode's highest. Otherwise each line is rated.
    severity_on_effect: bool = False
    # The headings that differ from those in `COLUMNS`, by key.
    own_headings: Labels = field(default_factory=dict)
    # What the three levels of the structure are called, from the top. Empty where the kind does not ask for them.
    levels: tuple[StrOrPromise, ...] = ()
    # Where an effect can be felt, by key.
    effect_places: Labels = field(default_factory=dict)
    # The types of an element on the lowest level, by key.
    work_types: Labels = field(default_factory=dict)
    # The words of its own ten-level scales, by factor key. A factor that has none gets the general ones.
    anchors: Mapping[str, Anchors] = field(default_factory=dict)
    # The fields at the top of its form.
    header: tuple[HeaderField, ...] = HEADER

    @property
    def headings(self) -> dict[str, str]:
        """Of every text column, by key."""
        return {key: str(self.own_headings.get(key, column.heading)) for key, column in COLUMNS.items()}

    @property
    def flags_heading(self) -> StrOrPromise:
        """For the column that shows a line's priority and marks it as severe."""
        return _("Action Priority") if self.action_priority else _("Flag")

    @property
    def rates_sod(self) -> bool:
        """Whether its factors are S, O and D, which the fuzzy rules are written for."""
        return list(self.factors) == list(SOD)

    def scale(self, name: str, factor: str) -> Scale:
        """The built-in scale "10", "7" or "5" for the factor with that key, in this kind's words."""
        return builtin_scale(name, factor, self.anchors.get(factor, ()))
