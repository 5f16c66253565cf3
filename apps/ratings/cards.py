"""What the Rate screen shows of each subject. Nothing here tells of another seat's rating in an open round."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from apps.projects.models import Member, Project
from apps.projects.selectors import factors_of
from apps.ratings.models import Rating, Round
from apps.ratings.selectors import RoundMap
from apps.ratings.services.ratings import require_seat
from apps.ratings.subjects import KINDS
from apps.worksheets.selectors import shown_facts

MOST_SIBLINGS = 1_000
_SAID = ("value", "low", "high", "comment")


def _groups(project: Project, topic: str, ids: Sequence[int], rounds: RoundMap) -> dict[int, list[dict[str, int]]]:
    """By subject, the open subjects of its group, itself included, each with its round."""
    kind = KINDS[topic]
    if not kind.group_field:
        return {}
    subjects = kind.subjects(project)
    group_of = dict(subjects.filter(pk__in=ids).values_list("id", kind.group_field))
    members = defaultdict(list)
    related = subjects.filter(**{f"{kind.group_field}__in": set(group_of.values())})
    for pk, group in related.values_list("id", kind.group_field):
        if (current := rounds.of(pk)) and current.is_open:
            members[group].append({"id": pk, "round": current.pk})
    return {pk: members[group] for pk, group in group_of.items() if len(members[group]) <= MOST_SIBLINGS}


def _has_new_comment(rating: Rating, rounds: dict[int, Round]) -> bool:
    return rating.commented_in_id is not None and rounds[rating.commented_in_id].is_open


def _closed_comment(rating: Rating, rounds: dict[int, Round]) -> str:
    """The comment as the closed rounds left it."""
    return (rating.earlier_comment or "") if _has_new_comment(rating, rounds) else rating.comment


def _spread(ratings: list[Rating], rounds: dict[int, Round]) -> dict[str, Any] | None:
    """Where the panel stood on one cell after those closed rounds, oldest first. It names nobody."""
    latest: dict[int, Rating] = {}
    restarts = [rating.round_id for rating in ratings if rating.value is not None and rounds[rating.round_id].fresh]
    for rating in ratings:
        if rating.round_id >= max(restarts, default=0):
            latest[rating.seat_id] = rating
    said = sorted((one.value, _closed_comment(one, rounds)) for one in latest.values() if one.value is not None)
    if not said:
        return None
    return {
        "counts": [{"value": value, "count": count} for value, count in Counter(value for value, _ in said).items()],
        "comments": [{"value": value, "comment": comment} for value, comment in said if comment],
    }


def cards(member: Member, topic: str, ids: Sequence[int]) -> list[dict[str, Any]]:
    """Of those subjects, the ones that can be rated now."""
    seat, project, kind = require_seat(member), member.project, KINDS[topic]
    rounds, keys = RoundMap(project, topic), {factor.pk: factor.key for factor in factors_of(project, topic)}
    by_id = {found.pk: found for found in rounds.all}
    live = kind.labels(project, ids)
    current = {pk: by_id[round_id] for pk, round_id in rounds.open_subjects([pk for pk in ids if pk in live]).items()}
    ratings = Rating.objects.filter(factor__in=keys, subject_id__in=current).order_by("round_id")

    own: dict[int, dict[str, Any]] = defaultdict(dict)
    earlier: dict[int, dict[str, float | None]] = defaultdict(dict)
    details: dict[int, dict[str, Any]] = defaultdict(dict)
    for rating in ratings.filter(seat=seat):
        subject, key = rating.subject_id, keys[rating.factor_id]
        if rating.round_id == current[subject].pk:
            own[subject][key] = {name: getattr(rating, name) for name in _SAID}
        else:
            earlier[subject][key] = rating.value
            details[subject][key] = {
                "low": rating.low,
                "high": rating.high,
                "comment": _closed_comment(rating, by_id),
                "new_comment": rating.comment if _has_new_comment(rating, by_id) else "",
            }

    cells: dict[tuple[int, str], list[Rating]] = defaultdict(list)
    closed = [found.pk for found in rounds.all if not found.is_open]
    continued = [pk for pk, found in current.items() if not found.fresh]
    for rating in ratings.filter(round__in=closed, subject_id__in=continued, seat__weight__gt=0):
        cells[rating.subject_id, keys[rating.factor_id]].append(rating)

    groups = _groups(project, topic, list(current), rounds)
    return [
        {
            **vars(card),
            "facts": shown_facts(member, card.facts),
            "round": current[card.id],
            "group": groups.get(card.id, []),
            "ratings": own[card.id],
            "earlier": earlier[card.id],
            "earlier_details": details[card.id],
            "spread": {key: found for key in keys.values() if (found := _spread(cells[card.id, key], by_id))},
        }
        for card in kind.cards(project, list(current))
    ]
