"""What the Rate screen shows of each subject. Nothing here tells of another seat's rating in an open round."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from apps.projects.models import Member, Project, Topic
from apps.projects.selectors import factors_of
from apps.ratings.models import Rating, Round
from apps.ratings.selectors import RoundMap, ratings_of
from apps.ratings.services.ratings import require_seat
from apps.ratings.subjects import Subjects, effects_of_lines
from apps.worksheets.selectors import lines_of

MOST_SIBLINGS = 1_000
_SAID = ("value", "low", "high", "comment")


def _groups(project: Project, topic: str, ids: Sequence[int], rounds: RoundMap) -> dict[int, list[dict[str, int]]]:
    """By line, the open lines of its failure mode, itself included, each with its round.

    They can be given one severity together. Where effects carry the severity there is no need.
    """
    if topic != Topic.FMEA or project.kind.severity_on_effect:
        return {}
    group_of = dict(lines_of(project).filter(pk__in=ids).values_list("id", "mode"))
    members = defaultdict(list)
    for pk, group in lines_of(project).filter(mode__in=set(group_of.values())).values_list("id", "mode"):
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
    seat, project, subjects = require_seat(member), member.project, Subjects(member.project, topic)
    rounds, keys = RoundMap(project, topic), {factor.pk: factor.key for factor in factors_of(project, topic)}
    by_id = {found.pk: found for found in rounds.all}
    live = subjects.labels(ids)
    current = {pk: by_id[round_id] for pk, round_id in rounds.open_subjects([pk for pk in ids if pk in live]).items()}
    ratings = ratings_of(project, topic).filter(subject_id__in=current).order_by("round_id")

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
    effects = effects_of_lines(project, filter(subjects.line_id, current))
    return [
        {
            **vars(card),
            "type": subjects.type_of(pk).noun,
            "factors": [key for key in keys.values() if subjects.rated_on(key) is subjects.type_of(pk)],
            "effects": [abs(effect) for effect in effects.get(pk, ())],
            "round": current[pk],
            "group": groups.get(pk, []),
            "ratings": own[pk],
            "earlier": earlier[pk],
            "earlier_details": details[pk],
            "spread": {key: found for key in keys.values() if (found := _spread(cells[pk, key], by_id))},
        }
        for pk, card in subjects.cards(member, list(current)).items()
    ]
