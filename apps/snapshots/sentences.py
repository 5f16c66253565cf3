"""The engines' sentences that a snapshot holds. Each is stored as a key and values, and translated when shown.

The engines import no Django and return English, so `sentence_for` finds the key by that English text.
"""

from dataclasses import dataclass

from django.utils.translation import gettext, gettext_noop

# The key of a sentence that has no entry below. Its value "text" is shown untranslated.
VERBATIM = "verbatim"

# Baselines store these keys, so never rename or remove one. If a sentence changes its meaning, give it a new key.
WORDING = {
    "2tuple-lowga.title": gettext_noop("2-tuple LOWGA"),
    "2tuple-lowga.explanation": gettext_noop(
        "A geometric mean in which the worst factor counts most. Nothing is rounded, so every opinion counts."
    ),
    "lowga.title": gettext_noop("LOWGA"),
    "lowga.explanation": gettext_noop("A geometric mean of the rounded ratings in which the worst counts most."),
    "me-owa.title": gettext_noop("ME-OWA"),
    "me-owa.explanation": gettext_noop("A mean of the ratings in which the worst counts most. α says how much more."),
    "rpn.title": gettext_noop("RPN"),
    "rpn.explanation": gettext_noop("The classic product of the rounded ratings. Familiar, but it leaves many ties."),
    "action-priority.title": gettext_noop("Action Priority"),
    "action-priority.explanation": gettext_noop(
        "High, medium or low from the AIAG-VDA table, which puts severity first, then occurrence."
    ),
    "action-priority.wrong-scales": gettext_noop("Action Priority needs S, O and D on scales from 1 to 10."),
    "fuzzy-rpn.title": gettext_noop("Fuzzy RPN"),
    "fuzzy-rpn.explanation": gettext_noop(
        "If-then rules, which the team can edit, turn S, O and D into a risk from 0.5 to 8.5."
    ),
    "fuzzy-rpn.extra-factors": gettext_noop("Fuzzy RPN has rules for S, O and D only."),
    "owga-dematel.title": gettext_noop("Fuzzy OWGA-DEMATEL"),
    "owga-dematel.explanation": gettext_noop(
        "Ranks causes: one that feeds many or serious failure modes comes first. A line has its cause's rank."
    ),
    "owga-dematel.closed-loop": gettext_noop(
        "Links form a closed loop that passes on all it receives, so influence in it has no limit. "
        "The Causes page names the loop: weaken or remove one of its links."
    ),
    "draws.closed-loop": gettext_noop(
        "In some draws of the panel: Links form a closed loop that passes on all it receives, so influence in it has "
        "no limit. The Causes page names the loop: weaken or remove one of its links."
    ),
    "draws.no-experts": gettext_noop(
        "No expert has rated: too few to say how the ranking varies within the panel. That takes three."
    ),
    "draws.one-expert": gettext_noop(
        "Only one expert has rated: too few to say how the ranking varies within the panel. That takes three."
    ),
    "draws.two-experts": gettext_noop(
        "Only 2 experts have rated: too few to say how the ranking varies within the panel. That takes three."
    ),
    "draws.no-two-raters": gettext_noop(
        "No factor of any line has two raters: too few to say how far the experts differ."
    ),
    "draws.too-narrow": gettext_noop(
        "This method rounds the ratings, so ranks move in jumps. On a worksheet this long its ranges are somewhat too "
        "narrow: the true rank can lie a little outside them more often than one time in ten."
    ),
}
_KEYS = {english: key for key, english in WORDING.items()}


@dataclass(frozen=True)
class Sentence:
    key: str
    values: dict[str, str]

    @property
    def english(self) -> str:
        # A later release may have stored a key that this one lacks. Showing the key lets the baseline still open.
        return self.values["text"] if self.key == VERBATIM else self._filled(WORDING.get(self.key, self.key))

    def __str__(self) -> str:
        return self._filled(gettext(WORDING[self.key])) if self.key in WORDING else self.english

    def _filled(self, wording: str) -> str:
        return wording % self.values if self.values else wording


def sentence_for(english: str) -> Sentence:
    return Sentence(_KEYS[english], {}) if english in _KEYS else Sentence(VERBATIM, {"text": english})
