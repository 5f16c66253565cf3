"""Recognises columns that give a verdict on a line's risk, such as "Risk class".

An expert in a blind round sees a line's text fields and none of its kept columns, so a verdict must be kept.
"""

import re

from apps.core.tables import Cell
from apps.imports.reading import vocabulary
from apps.imports.reading.labels import Label, fold, listed

_GRADES = {
    *map(fold, vocabulary.TERMS),
    *listed(",".join([*vocabulary.TERMS.values(), vocabulary.VERDICTS])),
}
_CHARACTERISTIC_CLASSES = set(listed(vocabulary.CHARACTERISTIC_CLASSES))
_URGENCY = set(listed(vocabulary.URGENCY))
_EMPTY = set(listed(vocabulary.NO_RATING))
# What stands around a grade, as in "3 - High" and "High risk".
_AROUND = re.compile("|".join([r"[\W\d_]", *sorted(listed(vocabulary.IDEAS["hazard"]), key=len, reverse=True)]))
_LETTER_GRADE = re.compile("[a-e]|i{1,3}|iv|v")


def is_verdict(label: Label, sample: list[Cell]) -> bool:
    if label.has("characteristic") or any(label.only(idea) for idea in ("mode", "failure", "cause", "item")):
        return False
    if label.has("class") and (label.has("hazard", "effect", "S?", "O?") or _URGENCY & set(label.unknown)):
        return True
    texts = {text for cell in sample if (text := fold(str(cell))) not in _EMPTY}
    grades = {" ".join(_AROUND.sub(" ", text).split()) for text in texts}
    if label.has("class") and grades <= _CHARACTERISTIC_CLASSES:
        return False
    # Letters and Roman numerals are grades only under a heading that speaks of risk.
    known = grades & _GRADES | {grade for grade in grades if label.has("hazard") and _LETTER_GRADE.fullmatch(grade)}
    # Under such a heading, a stray remark among the grades does not make the column text.
    return len(known) * 2 > len(grades) if label.has("hazard", "class") else bool(known) and known == grades
