"""Numbers of subjects in words: "2 effects and 5 lines"."""

from collections import Counter
from collections.abc import Iterable

from django.utils.translation import gettext as _
from django.utils.translation import ngettext_lazy

from apps.ratings.subjects import EFFECT, MAIN_TYPES

_COUNTED = {
    "effect": ngettext_lazy("%(number)s effect", "%(number)s effects", "count"),
    "line": ngettext_lazy("%(number)s line", "%(number)s lines", "count"),
    "subsystem": ngettext_lazy("%(number)s subsystem", "%(number)s subsystems", "count"),
}


def _by_noun(topic: str, subject_ids: Iterable[int]) -> Counter[str]:
    """Effects first, as they are rated."""
    return Counter(EFFECT.noun if pk < 0 else MAIN_TYPES[topic].noun for pk in sorted(subject_ids))


def _in_words(noun: str, count: int) -> str:
    return _COUNTED[noun] % {"count": count, "number": f"{count:,}"}


def _joined(parts: list[str]) -> str:
    return _("%(first)s and %(second)s") % {"first": parts[0], "second": parts[1]} if len(parts) > 1 else "".join(parts)


def counted(topic: str, subject_ids: Iterable[int]) -> str:
    """Such as "2 effects and 5 lines". Empty if there are none."""
    return _joined([_in_words(noun, count) for noun, count in _by_noun(topic, subject_ids).items()])


def counted_among(topic: str, some: Iterable[int], every: Iterable[int]) -> str:
    """Such as "1 of 2 effects and 3 of 5 lines". It names only the types that are among `some`."""
    totals, message = _by_noun(topic, every), _("%(some)s of %(all)s")
    parts = _by_noun(topic, some).items()
    return _joined([message % {"some": f"{count:,}", "all": _in_words(noun, totals[noun])} for noun, count in parts])
