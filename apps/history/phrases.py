"""Texts that Riskpanel writes into its records. They are stored as a key and values, and worded when shown."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

# Stored records name these keys, so a key is never renamed or removed, and never gains a placeholder.
WORDING = {
    # Labels: what a thing was called when it was changed.
    "action": _("Action %(number)s"),
    "actions": _("Actions"),
    "agreed_value": _("Agreed value %(number)s"),
    "allocation": _("Allocation"),
    "allocation_round": _("Allocation round %(number)s"),
    "attention_rule": _("Attention rule"),
    "baseline": _("Baseline %(number)s"),
    "cause": _("Cause “%(name)s”"),
    "column": _("Column “%(name)s”"),
    "diagram": _("Diagram %(name)s"),
    "effect": _("Effect “%(name)s”"),
    "element": _("Element “%(name)s”"),
    "factor": _("Factor %(name)s"),
    "function": _("Function “%(name)s”"),
    "invitation": _("Invitation %(number)s"),
    "line": _("Line %(name)s"),
    "link": _("Link from “%(source)s” to “%(target)s”"),
    "member": _("Member %(name)s"),
    "mode": _("Failure mode “%(name)s”"),
    "project": _("Project"),
    "ranking_settings": _("Ranking settings"),
    "rating_sheet": _("Rating sheet"),
    "round": _("Round %(number)s"),
    "seat": _("Seat %(name)s"),
    "subsystem": _("Subsystem %(name)s"),
    "unnamed": _("(no name)"),
    "webhook": _("Webhook %(number)s"),
    # Reasons.
    "action_done": _("Action %(number)s is done: %(description)s"),
    "imported_from_file": _("Imported from a file"),
    "imported_from_rating_sheet": _("Imported from a rating sheet"),
    "invited_by": _("Invited by %(name)s"),
    "new_address": _("New address"),
    "new_secret": _("New secret"),
    "ratings_converted": _("Its ratings are converted: %(conversion)s."),
    "rule_kept": _("Kept as it was meant when the scale of %(factor)s changed."),
    "undo": _("Undo"),
    # Which ratings were copied from an earlier project.
    "copied.by_seat": _("Each seat's"),
    "copied.none": _("None"),
    "copied.pooled": _("The pooled values"),
    # How a baseline was decided.
    "decision.accepted": _("Expressly accepted: unrated %(lines)s."),
    "decision.both": _("%(token)s %(unrated)s"),
    "decision.not_accepted": _("Not expressly accepted: unrated %(lines)s."),
    "decision.token": _("Made with the API token “%(name)s”."),
    "lines.many": _("lines %(names)s and %(count)s more"),
    "lines.one": _("line %(names)s"),
    "lines.several": _("lines %(names)s"),
    # What a check says about a finding.
    "check.agree_on_effect": _("The severity to agree is that of the effect “%(name)s”."),
    "check.challenged": _("Later ratings contradict the agreed %(factors)s."),
    "check.no_severity": _("It has no severity until it has an effect."),
    "check.over_rule": _("Over the rule: %(conditions)s."),
    "check.repeats": _("Line %(name)s has the same failure mode, effect and cause."),
    "check.risen": _("Rated higher since it was settled."),
    "check.same_effect": _("Line %(name)s has the same effect, with a severity of %(severity)s, not %(own)s."),
    "check.same_failure": _(
        "Line %(name)s has the same failure mode and effect, with a severity of %(severity)s, not %(own)s."
    ),
    "check.same_mode": _("Line %(name)s has the same failure mode, with a severity of %(severity)s, not %(own)s."),
    "check.set_aside": _("A fresh rating has set their earlier ones aside."),
    "check.severe_rating": _("An expert rates it as severe, and the panel's S does not show that."),
    "check.unconfirmed": _("Not rated since its action was finished."),
    "check.unrated": _("It has no value for %(factors)s."),
    "check.unrated_effect": _("Its failure modes have no severity yet."),
    # The blocks and units of a reliability diagram.
    "block.k_of_n": _("%(k)s of %(n)s (%(parts)s)"),
    "block.named": _("%(name)s · %(block)s"),
    "block.parallel": _("Parallel (%(parts)s)"),
    "block.series": _("Series (%(parts)s)"),
    "unit": _("failure %(failure)s, membership %(membership)s, upper membership %(upper_membership)s"),
    "unit.description": _("%(unit)s, description %(value)s"),
    "unit.line": _("%(unit)s, line %(value)s"),
}

# A phrase as it is stored: {"key": "line", "name": "12"}.
StoredPhrase = dict[str, Any]


@dataclass(frozen=True)
class Phrase:
    """A value is a text, a number, another phrase, or a list of those, which is shown with commas."""

    key: str
    values: dict[str, Any]

    def __str__(self) -> str:
        """The text in the active language."""
        return _worded(self, translated=True)

    @property
    def english(self) -> str:
        """For text that programs read, which must not follow the site's language."""
        return _worded(self, translated=False)

    def to_json(self) -> StoredPhrase:
        """Raises `KeyError` for an unknown key or a missing value, since a stored event can never be corrected."""
        stored = {"key": self.key}
        for name in _placeholders(self.key):
            stored[name] = _value_to_json(self.values[name])
        return stored

    @classmethod
    def from_json(cls, stored: StoredPhrase) -> "Phrase":
        return cls(stored["key"], {name: _value_from_json(value) for name, value in stored.items() if name != "key"})


def phrase(key: str, **values: Any) -> Phrase:
    return Phrase(key, values)


def name_lines(refs: list[str], most: int = 10) -> Phrase:
    """As in "line 4", or "lines 4, 7, … and 12 more"."""
    if len(refs) > most:
        return phrase("lines.many", names=refs[:most], count=f"{len(refs) - most:,}")
    return phrase("lines.several" if len(refs) > 1 else "lines.one", names=refs)


def text_and_phrase(text: Phrase | str) -> tuple[str, StoredPhrase | None]:
    """The two columns of a row that keeps the English text beside the phrase. What a user typed has no phrase."""
    return (text.english, text.to_json()) if isinstance(text, Phrase) else (text, None)


def worded(text: str, stored: StoredPhrase | None) -> str:
    """The stored phrase in the active language, or the text if there is no phrase."""
    return str(Phrase.from_json(stored)) if stored else text


@cache
def _placeholders(key: str) -> tuple[str, ...]:
    return tuple(re.findall(r"%\((\w+)\)", WORDING[key]))


def _worded(value: Any, *, translated: bool) -> Any:
    if isinstance(value, Phrase):
        template = gettext(WORDING[value.key]) if translated else WORDING[value.key]
        return template % {name: _worded(part, translated=translated) for name, part in value.values.items()}
    if isinstance(value, list):
        return ", ".join(str(_worded(part, translated=translated)) for part in value)
    return value


def _value_to_json(value: Any) -> Any:
    if isinstance(value, str | int):
        return value
    if isinstance(value, Phrase):
        return value.to_json()
    return [_value_to_json(part) for part in value] if isinstance(value, list) else str(value)


def _value_from_json(value: Any) -> Any:
    if isinstance(value, dict):
        return Phrase.from_json(value)
    return [_value_from_json(part) for part in value] if isinstance(value, list) else value
