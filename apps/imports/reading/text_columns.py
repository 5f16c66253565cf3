"""Which columns hold a line's text and its action's."""

from django.utils.translation import gettext as _

from apps.core.tables import Cell, column_letter, parse_number
from apps.imports.reading import vocabulary
from apps.imports.reading.header import Heading
from apps.imports.reading.labels import Label, fold, listed, words
from apps.imports.reading.results import quoted, some
from apps.imports.reading.roles import IGNORE, LINE_ROLES, Role
from apps.imports.reading.values import looks_rated
from apps.imports.reading.verdicts import is_verdict

# A role, and how well the label fits it. Of two columns that claim one role, the better fit has it.
Claim = tuple[str, int]
_NONE: Claim = ("", 0)
# The line's columns that the vocabulary knows in many wordings. Any other is known by its heading in `COLUMNS` alone.
_IN_VOCABULARY = {
    *("ref", "item", "function", "failure_mode", "effect", "cause"),
    *("prevention_controls", "detection_controls", "characteristic"),
}


def claim_by_heading(headings: list[Heading], roles: dict[int, Role]) -> None:
    """Adds to `roles`, before the vocabulary can take such a heading for something else."""
    free = LINE_ROLES.keys() - _IN_VOCABULARY - {role.kind for role in roles.values()}
    wanted = {fold(str(LINE_ROLES[role])): role for role in free}
    for index, heading in enumerate(headings):
        if index not in roles and (role := wanted.pop(fold(heading.own.text), "")):
            roles[index] = Role(role)


def claim_text_columns(headings: list[Heading], samples: list[list[Cell]], roles: dict[int, Role]) -> None:
    """Adds to `roles`, which has the ratings already."""
    last_rating = max((index for index, role in roles.items() if role.kind == "rating"), default=len(headings))
    claims = {
        index: _claim(heading, samples[index], index > last_rating)
        for index, heading in enumerate(headings)
        if index not in roles
    }
    taken, is_panel = {role.kind for role in roles.values()}, any(role.seat for role in roles.values())
    for index, (kind, _fit) in sorted(claims.items(), key=lambda claim: -claim[1][1]):
        if kind == "controls":
            kind = "prevention_controls" if "detection_controls" in taken else "detection_controls"
        # A panel's further RPN columns are single experts', and would show their ratings if they were kept.
        if kind == "ignore" or (kind == "rpn" and is_panel and kind in taken):
            roles[index] = IGNORE
        elif kind and (kind == "item" or kind not in taken):
            roles[index] = Role(kind)
            taken.add(kind)
    for index, role in list(roles.items()):
        lone_weight = role.kind == "weight" and not role.seat and "expert" not in taken
        # Without an action, a status or an owner is the line's own.
        lone_detail = role.kind in ("owner", "due", "status", "completed") and not any(
            kind.endswith("action") or kind == "evidence" for kind in taken
        )
        if index in claims and (lone_weight or lone_detail):
            del roles[index]


def claim_further_effects(
    headings: list[Heading], samples: list[list[Cell]], roles: dict[int, Role], warnings: list[str]
) -> None:
    """For kinds that rate the effect: a local effect alone would take the S of the end effect beside it."""

    def named(indexes: list[int]) -> str:
        return some(f"{column_letter(i)} ({quoted(' '.join(headings[i].own.text.split()))})" for i in indexes)

    left = []
    for index, heading in enumerate(headings):
        if index not in roles and samples[index] and _claim(heading, samples[index], False)[0] == "effect":
            if set(words(heading.own.text)).isdisjoint(listed(vocabulary.EFFECT_PLACES)):
                left.append(index)
            else:
                roles[index] = Role("effect")
    if left:
        message = _(
            "The S goes to the effects in column %(taken)s, and not to column %(left)s. "
            "If that has effects too, give it the role effect."
        )
        taken = sorted(index for index, role in roles.items() if role.kind == "effect")
        warnings.append(message % {"taken": named(taken), "left": named(left)})


def _claim(heading: Heading, sample: list[Cell], after_ratings: bool) -> Claim:
    label = heading.own
    group = {idea for above in heading.above for idea in above.ideas}
    numeric = bool(sample) and sum(parse_number(cell) is not None for cell in sample) * 2 > len(sample)
    if label.has("rpn") or label.unknown in (("sxoxd",), ("s", "o", "d"), ("sod",), ("s", "x", "o", "x", "d")):
        return ("ignore", 0) if label.has("revised") or "revised" in group else ("rpn", 1) if numeric else _NONE
    if label.has("priority"):
        return ("ignore", 0) if all(len(str(cell)) < 7 for cell in sample) else _NONE
    if label.has("id") and len(label.ideas) + len(label.unknown) <= 4 and not label.has("function", "action"):
        if label.only("id"):
            return "ref", 2
        if label.only("id", "hazard") or (label.text.casefold().startswith("item") and label.only("id", "item")):
            return ("ref", 1) if len(set(sample)) == len(sample) else _NONE
        if not label.only("id", "expert") and not any(word in label.text for word in ("/", "&")):
            return _NONE
    if label.only("expert", "id"):
        return "expert", 1
    if label.only("weight", "expert"):
        return ("weight", 1) if numeric else _NONE
    if label.only("item") and numeric:
        return ("ref", 0) if len(set(sample)) == len(sample) and "item" in label.text.casefold() else ("item", 0)
    if is_verdict(label, sample):
        return _NONE
    claim = _action_claim(label, group, after_ratings)
    if claim == _NONE and not (numeric or (sample and label.factor and all(map(looks_rated, sample)))):
        claim = _line_claim(label, group)
        if claim == _NONE and not label.known and heading.above:
            kind, fit = _line_claim(heading.above[0], set())
            claim = (kind, fit - 20) if len(heading.above[0].unknown) < 2 else _NONE
    return claim


def _action_claim(label: Label, group: set[str], after_ratings: bool) -> Claim:
    fit = -len(label.unknown)
    for idea in ("owner", "due", "completed", "status"):
        if label.has(idea) and not (label.has("recommended") and label.ideas[0] != idea):
            return idea, fit
    if not label.has("action", "control", "recommended", "taken", "prevention", "D") or label.has("initial"):
        return _NONE
    if label.has("taken") or ("taken" in group and after_ratings):
        return "evidence", fit
    planned = label.has("recommended") or (after_ratings and bool(group & {"recommended", "revised"}))
    if not (planned or label.has("action")):
        return _NONE
    if label.has("prevention", "D"):
        # On German forms the present controls are "measures" too. They stand among the ratings, or have no others.
        if not (planned or (after_ratings and "measure" not in label.text.casefold())):
            return _NONE
        return ("prevention_action" if label.has("prevention") else "detection_action"), fit
    return "action", fit + 5 * planned - 5 * label.has("failure", "revised")


def _line_claim(label: Label, group: set[str]) -> Claim:
    fit = -len(label.unknown)
    if label.has("prevention") and not label.has("D"):
        return "prevention_controls", fit
    if label.has("D") and not label.has("prevention"):
        return "detection_controls", fit + 5 * label.has("control", "action")
    if label.has("control") or (label.has("action") and label.has("initial")):
        return "controls", fit - 10
    if label.has("S", "O"):
        return _NONE
    if first := next((idea for idea in label.ideas if idea in ("cause", "effect")), ""):
        # "Failure mode (FM) ..." and "Failure mode and effect" name the mode; "Failure mode effect" does not.
        joined = label.ideas[0] == "mode" and any(sign in label.text.casefold() for sign in ("/", "&", " and "))
        return ("failure_mode", fit) if joined else (first, fit + 5)
    if label.has("S?"):
        return "effect", fit
    if label.has("mode"):
        return "failure_mode", fit + 10 + (5 if len(label.ideas) == 1 and len(label.text) > 5 else 0)
    if label.has("failure"):
        return "failure_mode", fit + 5
    if label.only("hazard"):
        return "failure_mode", fit - 5
    if label.has("characteristic", "class") and not label.has("function", "lower") and fit > -2:
        return "characteristic", fit
    if label.has("function") and not (label.ideas[0] == "item" and "/" in label.text):
        return "function", fit + 20 * (label.has("focus") or "focus" in group) - 20 * label.has("higher", "lower")
    if label.has("lower") or "lower" in group:
        return _NONE
    if label.has("focus", "higher") or label.only("item", "function", "id", "hazard"):
        return "item", 0
    return _NONE
